"""Adds a block's words to the batch. This class splits no token, and those that do build on it."""
from libc.string cimport strlen

from ...core.base cimport u32
from ...core.characters cimport (
    MARK, first_point, is_upper, kind_of, ligature_letters, next_character, next_point, put_point,
    step_back,
)
from ...core.memory cimport put
from ...core.spans cimport position_of


cdef class Multiwords:
    def __init__(self, Spelling spelling):
        self.spelling = spelling
        self.plain, self.lower, self.scratch = Buffer(), Buffer(), Buffer()

    cdef int split(self, Batch batch, const Tokens* tokens) except -1 nogil:
        return add_whole_tokens(batch, tokens.spans, tokens.count)

    cdef int add_cut(self, Batch batch, Span token, const u8* words, size_t size) except -1 nogil:
        """Cut the user's characters as these words, with tabs between, spell the token."""
        cdef size_t at = 0, end
        cdef Span word = Span(token.start, token.start)
        while at < size:
            end = position_of(words, Span(at, size), c"\t")
            word.start = word.end
            word.end = token.end if end == size else self.after_characters(
                batch.text.data, Span(word.start, token.end), length_of(words + at, end - at))
            if word.start < word.end:
                add_word(batch, word, word, word.start > token.start)
            at = end + 1
        return 0

    cdef int add_respelled(self, Batch batch, Span token, const u8* words, size_t size) except -1 nogil:
        """Write the words, with the capitals of the token in `plain`."""
        cdef size_t at = 0, end, probe
        cdef Span word
        cdef bint capital = is_upper(first_point(self.plain.data))
        cdef bint capitals = capital and is_upper(
            first_point(self.plain.data + step_back(self.plain.data, self.plain.size)))
        while at < size:
            end = position_of(words, Span(at, size), c"\t")
            probe = at
            if at < end:
                self.plain.size = 0
                while probe < end and (capitals or (capital and probe == 0)):
                    put_point(self.plain, self.spelling.capital(next_point(words, &probe)))
                put(self.plain, words + probe, end - min(probe, end))
                batch.store(self.plain.data, self.plain.size, &word)
                add_word(batch, word, token, at > 0)
            at = end + 1
        return 0

    cdef size_t after_characters(self, const u8* text, Span span, Py_ssize_t count) noexcept nogil:
        """Step past so many characters of the span's plain form, and their marks."""
        cdef size_t at = span.start, following
        cdef u32 point
        while at < span.end:
            following = at
            point = next_character(text, &following, span.end)
            if kind_of(point) != MARK and (point < 128 or not self.spelling.leaves_out(point)):
                if count <= 0:
                    break
                count -= strlen(ligature_letters(point)) if ligature_letters(point) != NULL else 1
            at = following
        return at


cdef Py_ssize_t length_of(const u8* plain, size_t size) noexcept nogil:
    """In characters, without their marks."""
    cdef size_t at = 0
    cdef Py_ssize_t length = 0
    while at < size:
        length += kind_of(next_point(plain, &at)) != MARK
    return length
