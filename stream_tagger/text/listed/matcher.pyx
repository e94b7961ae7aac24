"""Finds the listed forms that the earlier passes have not left as one word.

The leftmost wins, and then the longest. Most start and end where words do. One that would take
only some of a word needs a reason, which `may_cut` gives.
"""
cimport cython

from ...core.base cimport u64
from ...core.batch cimport word_count
from ...core.layers cimport flags_in, spans_in
from ...core.markup cimport is_tag
from ...core.memory cimport put
from ..common.wholes cimport address_end
from .forms cimport ListedForms
from .parts cimport LETTERS, SIGN, SPACE, UNSPACED_LETTER, part_at, without_signs
from .prefixes cimport may_go_on

cdef enum:
    LONGEST_DIVISIBLE = 256  # bytes; asking about a longer word again and again would take too long


@cython.final
cdef class Matcher:
    def __init__(self, ListedForms forms, Vocabulary words):
        self.words, self.finder, self.prefixes = words, FormFinder(forms), Prefixes(forms, words)
        self.matches = Buffer()

    cdef int find(self, Batch batch, size_t first) except -1 nogil:
        """Set `matches` to those among the batch's words from this one on."""
        cdef Candidate form
        cdef Span match
        self.matches.size = 0
        if first == word_count(batch):
            return 0
        self.text, self.word_count = batch.text.data, word_count(batch)
        self.sources, self.joined = spans_in(batch.sources), flags_in(batch.joined)
        self.end = self.sources[self.word_count - 1].end
        form.first_word = first
        form.last = part_at(self.words, self.text, 0, 0)
        form.after = part_at(self.words, self.text, self.sources[first].start, self.end)
        while form.after.span.start < self.end:
            form.before, form.first = form.last, form.after
            form.last, form.is_plain = form.first, form.first.kind < SIGN
            form.after = part_at(self.words, self.text, form.last.span.end, self.end)
            if form.first.kind != SPACE and self.take_longest(&form):
                match = Span(form.first.span.start, form.last.span.end)
                put(self.matches, &match, sizeof(Span))
        return 0

    cdef int take_longest(self, Candidate* longest) except -1 nogil:
        """Whether a form is to be kept from this one part on. The candidate then grows to that."""
        cdef u64 prefix = 0
        cdef bint found = False
        while self.sources[longest.first_word].end <= longest.first.span.start:
            longest.first_word += 1
        cdef Candidate form = longest[0]
        form.last_word = form.first_word
        while True:
            while form.last_word + 1 < self.word_count and (
                    self.sources[form.last_word + 1].start < form.last.span.end):
                form.last_word += 1
            if form.last.kind != SPACE and self.is_to_be_kept(&form):
                longest[0], found = form, True
            prefix = self.prefixes.extended(prefix, self.text, &form.last)
            if form.after.span.start == self.end or not may_go_on(self.prefixes, prefix):
                return found
            form.last = form.after
            form.after = part_at(self.words, self.text, form.last.span.end, self.end)
            form.is_plain &= form.last.kind < SIGN

    cdef int is_to_be_kept(self, const Candidate* form) except -1 nogil:
        cdef Span span = Span(form.first.span.start, form.last.span.end)
        cdef Span left = Span(self.sources[form.first_word].start, span.start)
        cdef Span right = Span(span.end, self.sources[form.last_word].end)
        if form.first_word == form.last_word and (form.is_plain or form.first.kind != LETTERS or (
                left.start == left.end and right.start == right.end)):
            return False  # of what is not cut, only such as "IL-2" in "IL-2/IL-4" is set free
        return (self.finder.number_of(self.text, span) >= 0
                and self.may_cut(form, form.first_word, left, &form.first, &form.before)
                and self.may_cut(form, form.last_word, right, &form.last, &form.after))

    cdef int may_cut(self, const Candidate* form, size_t word, Span rest, const Part* inside,
                     const Part* outside) except -1 nogil:
        """Between two parts at the form's edge, which leaves this much of a word outside it."""
        cdef bint is_cut = form.first_word < form.last_word
        if rest.start >= rest.end:
            return True
        if self.is_indivisible(word):
            return False
        if UNSPACED_LETTER in (inside.kind, outside.kind):
            return is_cut and not self.is_familiar(self.sources[word])
        if form.is_plain or outside.kind < SIGN or outside.first == inside.first:  # as in "etc..."
            return False
        if without_signs(self.words, self.text, rest).start == rest.end:
            return is_cut or not self.is_familiar(self.sources[word])
        return not (binds(self.text, outside, is_cut) or self.is_familiar(self.sources[word]))

    cdef bint is_indivisible(self, size_t word) noexcept nogil:
        """As are addresses, tags, and the words of a multiword token."""
        cdef Span source = self.sources[word]
        return (self.joined[word] or (word + 1 < self.word_count and self.joined[word + 1])
                or source.end - source.start > LONGEST_DIVISIBLE or is_tag(self.text, source)
                or address_end(self.text, source.start, source.end) > 0)

    cdef int is_familiar(self, Span word) except -1 nogil:
        """To the model or to the lexicon."""
        return (self.words.rank(self.text, word) >= 0 or self.words.lower_rank(self.text, word) >= 0
                or self.finder.number_of(self.text, word) >= 0)


cdef inline bint binds(const u8* text, const Part* sign, bint is_cut) noexcept nogil:
    """Whether it makes one name or number of its two sides; or a compound, if the form is whole."""
    if sign.first in (c",", c":") and sign.span.start:
        return c"0" <= text[sign.span.start - 1] <= c"9" and c"0" <= text[sign.span.end] <= c"9"
    return sign.first in (c".", c"_", c"@") or (sign.first in (c"-", c"'", c"&") and not is_cut)
