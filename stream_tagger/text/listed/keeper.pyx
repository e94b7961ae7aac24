"""Makes one word of each listed form, however the earlier passes have cut or split it."""
cimport cython

from ...core.base cimport u8
from ...core.batch cimport word_count
from ...core.characters cimport first_character, plain_point, space_size, step_back
from ...core.layers cimport flags_in, spans_in
from ...core.memory cimport extend
from ..multiwords.splitter cimport add_word
from .forms cimport ListedForms
from .parts cimport SPACE, Part, part_at, without_signs


@cython.final
cdef class Keeper:
    def __init__(self, ListedForms forms, Vocabulary words):
        self.words, self.matcher, self.taken = words, Matcher(forms, words), Buffer()

    cdef int keep(self, Batch batch, size_t first) except -1 nogil:
        """Among the batch's words from this one on."""
        self.matcher.find(batch, first)
        if not self.matcher.matches.size:
            return 0
        cdef const Span* form = <Span*>self.matcher.matches.data
        cdef const Span* no_form = form + self.matcher.matches.size // sizeof(Span)
        cdef size_t done = 0  # where the last form ends
        cdef bint is_spaced = False  # the last word is a form with a space, as no multiword token is
        cdef Word word
        cdef Span source
        self.take_words(batch, first)
        for word in (<Word*>self.taken.data)[:self.taken.size // sizeof(Word)]:
            source = word.source
            if done <= source.start and (form == no_form or source.end <= form.start):
                add_word(batch, word.text, source, word.is_joined and not is_spaced)
                is_spaced = False
                continue
            while form < no_form and form.start < source.end:
                self.add_rest(batch, Span(max(done, <size_t>source.start), form.start))
                word.is_joined &= not is_spaced
                is_spaced = has_space(batch.text.data, form[0])
                add_word(batch, form[0], form[0], word.is_joined and not is_spaced)
                batch.spaced |= is_spaced
                done = form.end
                form += 1
            self.add_rest(batch, Span(done, source.end))
        return 0

    cdef int take_words(self, Batch batch, size_t first) except -1 nogil:
        """Out of the batch."""
        cdef size_t at
        self.taken.size = 0
        for at in range(first, word_count(batch)):
            (<Word*>extend(self.taken, sizeof(Word)))[0] = Word(
                spans_in(batch.words)[at], spans_in(batch.sources)[at], flags_in(batch.joined)[at])
        batch.words.size = batch.sources.size = first * sizeof(Span)
        batch.joined.size = first
        return 0

    cdef int add_rest(self, Batch batch, Span rest) except -1 nogil:
        """What a form left of a word. It loses the signs at its ends, but for that of "'s" or "l'"."""
        if rest.start >= rest.end:
            return 0
        cdef const u8* text = batch.text.data
        cdef Span word = without_signs(self.words, text, rest)
        if word.start < word.end:
            if word.start > rest.start and step_back(text, word.start) == rest.start and (
                    starts_with_apostrophe(text, rest)):
                word.start = rest.start
            if word.end < rest.end and step_back(text, rest.end) == word.end and (
                    starts_with_apostrophe(text, Span(word.end, rest.end))):
                word.end = rest.end
        self.add_signs(batch, Span(rest.start, word.start))
        if word.start < word.end:
            add_word(batch, word, word, False)
        return self.add_signs(batch, Span(word.end, rest.end))

    cdef int add_signs(self, Batch batch, Span signs) except -1 nogil:
        """A run of the same one, such as "...", is one word."""
        cdef Part run, part = part_at(self.words, batch.text.data, signs.start, signs.end)
        while part.span.start < signs.end:
            run = part
            while part.span.start < signs.end and part.first == run.first:
                run.span.end = part.span.end
                part = part_at(self.words, batch.text.data, part.span.end, signs.end)
            if run.kind != SPACE:
                add_word(batch, run.span, run.span, False)
        return 0


cdef inline bint starts_with_apostrophe(const u8* text, Span span) noexcept nogil:
    return plain_point(first_character(text, span)) == c"'"


cdef bint has_space(const u8* text, Span span) noexcept nogil:
    cdef size_t at
    for at in range(span.start, span.end):
        if space_size(text + at):
            return True
    return False
