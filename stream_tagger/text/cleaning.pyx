"""Gives the other passes a block without its invisible marks, and with its broken words joined.

Where there are any, they work on a copy, and their tokens are then found again in the original.
"""
cimport cython
from libc.string cimport memchr

from ..core.characters cimport (
    LETTER, MARK, before_invisible, character, first_point, is_upper, kind_of, next_point, space_size,
    step_back,
)
from ..core.layers cimport span_count, spans_in
from ..core.memory cimport extend, put, put_byte
from .common.hyphens cimport hyphen_before, is_visible_hyphen

cdef enum:
    LONGEST_HALF = 128  # bytes
    SHORT_HALF = 3  # one that is a word may well be a syllable too
    LONG_COMPOUND = 8
    CONJUNCTIONS = 12  # "and" is among so many of a language's commonest words


cdef inline bint is_removed(u32 point) noexcept nogil:
    """Those that enclose a run of text are tokens of their own."""
    return character(point).is_invisible and kind_of(point) == MARK


cdef inline size_t next_invisible(const u8* text, size_t at, size_t end) noexcept nogil:
    """Or `end`."""
    cdef size_t passed
    while at < end:
        passed = before_invisible(text + at)
        if passed == 16:
            at += 16
        elif at + passed < end and is_removed(first_point(text + at + passed)):
            return at + passed
        else:
            at += passed + 1
    return end


cdef inline bint is_in_word(const u8* text) noexcept nogil:
    return kind_of(first_point(text)) in (LETTER, MARK)


@cython.final
cdef class Cleaner:
    def __init__(self, Vocabulary words, bint joins_hyphens):
        self.words, self.joins_hyphens = words, joins_hyphens
        self.copy, self.removals, self.word = Buffer(), Buffer(), Buffer()

    cdef int clean(self, Batch batch, Span* block) except -1 nogil:
        """Whether it needed a copy, to which `block` then points."""
        cdef const u8* text = batch.text.data
        cdef size_t at = block.start, done = block.start, end = block.end
        cdef const u8* newline
        cdef Span line_break, run
        self.original = block[0]
        self.copy.size = self.removals.size = 0
        while at < end:
            newline = <const u8*>memchr(text + at, c"\n", end - at) if self.joins_hyphens else NULL
            line_break = Span(end, end)
            if newline != NULL:
                self.find_break(text, block[0], newline - text, &line_break)
            run.start = next_invisible(text, at, line_break.start)
            while run.start < line_break.start:
                at = run.start
                while at < line_break.start and is_removed(first_point(text + at)):
                    next_point(text, &at)
                run.end = at
                self.remove(text, run, False, &done)
                run.start = next_invisible(text, at, line_break.start)
            self.remove(text, line_break, True, &done)
            at = max(<size_t>line_break.end, (newline - text) + 1 if newline != NULL else end)
        if not self.removals.size:
            return False
        put(self.copy, text + done, end - done)
        put_byte(self.copy, c"\n")
        batch.store(self.copy.data, self.copy.size, block)
        block.end -= 1
        self.cleaned = block[0]
        return True

    cdef int remove(self, const u8* text, Span removed, bint is_break, size_t* done) except -1 nogil:
        """Invisible marks between spaces stay, as a token."""
        if removed.start == removed.end:
            return 0
        cdef bint follows_text = removed.start > self.original.start and not space_size(
            text + step_back(text, removed.start))
        if not follows_text and (removed.end == self.original.end or space_size(text + removed.end)):
            return 0
        put(self.copy, text + done[0], removed.start - done[0])
        done[0] = removed.end
        (<Removal*>extend(self.removals, sizeof(Removal)))[0] = Removal(
            place=self.copy.size, shift=removed.end - self.original.start - self.copy.size,
            is_break=is_break, follows_text=follows_text)
        return 0

    cdef int find_break(self, const u8* text, Span block, size_t newline, Span* found) except -1 nogil:
        """What parts a word at this line end; empty if nothing does.

        A compound keeps its hyphen, unless the model knows it without. In "pre- and post-war"
        nothing is broken.
        """
        cdef Span hyphen = hyphen_before(text, Span(block.start, newline))
        cdef size_t at = newline + 1
        found[0] = Span(newline, newline)
        while at < block.end and text[at] in b" \t":
            at += 1
        if hyphen.start == hyphen.end or at >= block.end or kind_of(first_point(text + at)) != LETTER:
            return 0
        cdef Span left = Span(hyphen.start, hyphen.start), right = Span(at, at)
        while left.start > block.start and left.end - left.start < LONGEST_HALF and is_in_word(
                text + step_back(text, left.start)):
            left.start = step_back(text, left.start)
        while at < min(<size_t>block.end, right.start + LONGEST_HALF) and is_in_word(text + at):
            next_point(text, &at)
        right.end = at
        self.word.size = 0
        put(self.word, text + left.start, left.end - left.start)
        put(self.word, text + right.start, right.end - right.start)
        found[0] = Span(hyphen.start, right.start)
        if not is_visible_hyphen(first_point(text + hyphen.start)) or (
                self.words.lower_rank(self.word.data, Span(0, self.word.size)) >= 0):
            return 0
        if self.opens_another_compound(text, right, block.end):
            found[0] = Span(newline, newline)
        elif self.are_two_words(text, left, right):
            found.start = hyphen.end
        return 0

    cdef int are_two_words(self, const u8* text, Span left, Span right) except -1 nogil:
        if is_upper(first_point(text + right.start)):
            return not is_upper(first_point(text + step_back(text, left.end)))
        return min(left.end - left.start, right.end - right.start) > SHORT_HALF and (
            self.words.is_common(text, left) and self.words.is_common(text, right))

    cdef int opens_another_compound(self, const u8* text, Span word, size_t end) except -1 nogil:
        """Whether it is one of the commonest words, before a long one or one with a hyphen."""
        cdef size_t at = word.end + 1
        while at < min(end, <size_t>word.end + LONG_COMPOUND) and is_in_word(text + at):
            next_point(text, &at)
        return 0 <= self.words.rank(text, word) < CONJUNCTIONS and at < end and (
            text[word.end] == c" " and (text[at] == c"-" or at >= word.end + LONG_COMPOUND))

    cdef void restore(self, Batch batch, size_t first) noexcept nogil:
        """Point the tokens from this one on at the original. A joined word stays in the copy."""
        cdef const Removal* removals = <Removal*>self.removals.data
        cdef size_t token, before, inside, count = self.removals.size // sizeof(Removal)
        cdef Span source, place
        cdef Span* word
        cdef bint is_as_written
        for token in range(first, span_count(batch.sources)):
            source, word = spans_in(batch.sources)[token], spans_in(batch.words) + token
            is_as_written = word.start == source.start
            place = Span(source.start - self.cleaned.start, source.end - self.cleaned.start)
            before = self.removals_before(place.start)
            while before < count and removals[before].place == place.start and (
                    removals[before].follows_text):
                before += 1
            inside = before
            while inside < count and (removals[inside].place < place.end or (
                    removals[inside].place == place.end and not removals[inside].is_break)):
                is_as_written &= not removals[inside].is_break
                inside += 1
            source = Span(self.in_original(place.start, before), self.in_original(place.end, inside))
            spans_in(batch.sources)[token] = source
            if is_as_written:
                word[0] = source

    cdef inline size_t in_original(self, size_t place, size_t passed) noexcept nogil:
        """Of a place in the copy, after so many removals."""
        cdef const Removal* removals = <Removal*>self.removals.data
        return self.original.start + place + (removals[passed - 1].shift if passed else 0)

    cdef size_t removals_before(self, size_t place) noexcept nogil:
        cdef size_t low = 0, high = self.removals.size // sizeof(Removal), middle
        while low < high:
            middle = (low + high) // 2
            if (<Removal*>self.removals.data)[middle].place < place:
                low = middle + 1
            else:
                high = middle
        return low
