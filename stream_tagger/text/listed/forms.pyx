"""Which words of a text are a lexicon's forms. Tokenising and tagging must agree on that."""
cimport cython

from ...core.characters cimport plain_form, space_size
from ...core.words cimport find


@cython.final
cdef class ListedForms:
    """Once it is filled, threads may share it."""

    def __init__(self, Spelling spelling):
        self.words, self.spelling = Words(), spelling

    def add(self, bytes plain_word):
        """Returns its number."""
        self.has_spaces |= b" " in plain_word
        return self.words.add(plain_word)


@cython.final
cdef class FormFinder:
    """Serves one thread."""

    def __init__(self, ListedForms forms):
        self.forms, self.plain, self.lower = forms, Buffer(), Buffer()

    cdef i32 number_of(self, const u8* text, Span word) except -2 nogil:
        """The word as it stands, or else in lower case; then so in the model's spelling; or -1.

        In that last step any white space stands for a form's space.
        """
        plain_form(text + word.start, word.end - word.start, self.plain)
        cdef i32 form = self.in_any_case()
        if form >= 0:
            return form
        self.forms.spelling.plain(text + word.start, word.end - word.start, self.plain)
        if self.forms.has_spaces:
            make_spaces_single(self.plain)
        return self.in_any_case()

    cdef i32 in_any_case(self) except -2 nogil:
        """Of the word in `plain`."""
        cdef i32 form = find(self.forms.words, self.plain.data, self.plain.size)
        if form >= 0:
            return form
        self.forms.spelling.lower(self.plain.data, self.plain.size, self.lower)
        return find(self.forms.words, self.lower.data, self.lower.size)


cdef void make_spaces_single(Buffer word) noexcept nogil:
    cdef size_t at = 0, written = 0, space
    while at < word.size:
        space = space_size(word.data + at)
        if not (space and written and word.data[written - 1] == c" "):
            word.data[written] = c" " if space else word.data[at]
            written += 1
        at += space or 1
    word.size = written
