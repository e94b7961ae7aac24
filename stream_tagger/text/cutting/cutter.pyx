"""Cuts a block's spans into tokens, each in the cheapest way that will do.

A simple word is a token as it stands, and so is a comma after it. An ordinary one loses the mark on each
side. Only for the rest are the gaps decided, and the answers are remembered.
"""
cimport cython

from ...core.base cimport lowest_bit, prefetch
from ...core.characters cimport is_short_word
from ...core.memo cimport holds, new_entry, open_memo, recall, set_for
from ...core.memory cimport extend
from ...core.weights cimport Weights
from ..common.sieve cimport is_one_word, is_simple
from ..common.tokens cimport SPARE_SPANS, put_spans
from ..common.vocabulary cimport without_punctuation
from ..common.word_filter cimport may_hold
from .memo cimport LONGEST_REMEMBERED, MEMO_SETS, cuts_key
from .pieces cimport follower_of

cdef enum:
    STRETCH = 256  # spans that are looked at together
    LONG_WORD = 6  # bytes; nothing shows that an unknown one may be an abbreviation
    LONGEST_LIST_LABEL = 3  # as in "(iii)"


@cython.final
cdef class Cutter:
    def __init__(self, sections, Vocabulary words):
        self.words = words
        self.gaps = Gaps(words, Weights(sections, "gaps", 1))
        self.tokens, self.doubtful, self.memo = Buffer(), Buffer(), Buffer()
        open_memo(self.memo, MEMO_SETS)

    cdef int cut(self, const u8* text, Buffer spans, const Sieve* sieve, Tokens* tokens) except -1 nogil:
        """The tokens are valid until the next call, and the sieve must be the same for every call."""
        cdef const Span* span = <Span*>spans.data
        self.text, self.sieve, self.end = text, sieve, <Span*>(spans.data + spans.size)
        self.tokens.size = self.doubtful.size = 0
        cdef size_t count
        while span < self.end:
            count = min(<size_t>(self.end - span), <size_t>STRETCH)
            self.cut_stretch(span, count)
            span += count
        tokens[0] = Tokens(
            spans=<Span*>self.tokens.data, count=self.tokens.size // sizeof(Span),
            doubtful=<u32*>self.doubtful.data, doubtful_count=self.doubtful.size // sizeof(u32))
        return 0

    cdef int cut_stretch(self, const Span* spans, size_t count) except -1 nogil:
        """Most are simple words. Each loop over the others prefetches what the next one reads."""
        cdef Pending others[STRETCH + 1]
        cdef Span simple[2 * STRETCH + SPARE_SPANS]
        cdef Pending* other
        cdef Pending* last = others
        cdef Span* token = simple
        cdef const Span* done = simple
        cdef const u8* text = self.text
        cdef const Sieve* sieve = self.sieve if self.sieve.is_used else NULL
        cdef size_t at, start, size, has_comma, is_word
        for at in range(count):  # without a branch
            start, size = spans[at].start, spans[at].end - spans[at].start
            has_comma = (text[start + size - 1] == c",") & (size > 1)
            size -= has_comma
            is_word = is_short_word(text + start, size) | (size == 1)
            if sieve != NULL:
                is_word = is_simple(sieve, text + start, size)
            last.span, last.place = spans + at, token
            token[0], token[1] = Span(start, start + size), Span(start + size, start + size + 1)
            last += 1 - is_word
            token += is_word << has_comma
        for other in others[:last - others]:
            self.look_closer(other)
        for other in others[:last - others]:
            if not (other.is_ordinary or holds(other.memo_set, other.key)):
                self.words.expect(text, other.span[0])
        for other in others[:last - others]:
            put_spans(self.tokens, done, other.place - done)
            done = other.place
            self.add_pending(other)
        return put_spans(self.tokens, done, token - done)

    cdef inline int look_closer(self, Pending* pending) except -1 nogil:
        pending.is_ordinary = self.is_ordinary(pending.span[0])
        if not pending.is_ordinary:
            pending.follower = follower_of(self.words, self.text, pending.span, self.end)
            pending.key = cuts_key(self.text, pending.span[0], pending.follower)
            pending.memo_set = set_for(self.memo, MEMO_SETS, pending.key)
            prefetch(pending.memo_set)
        return 0

    cdef inline int add_pending(self, const Pending* pending) except -1 nogil:
        if pending.is_ordinary:
            return self.add_ordinary(pending.span[0])
        cdef const Cuts* cuts = <Cuts*>recall(pending.memo_set, pending.key)
        return self.add_decided(pending) if cuts == NULL else self.add_remembered(pending.span[0], cuts)

    cdef inline bint is_ordinary(self, Span span) noexcept nogil:
        """Whether this is a word with at most a mark on each side, of which there is no doubt."""
        cdef const u8* text = self.text
        cdef Span word = without_punctuation(text, span)
        cdef size_t size = word.end - word.start, marks = span.end - span.start - size
        if marks > (text[span.end - 1] == c",") and (
                size < (LONG_WORD if text[span.end - 1] == c"." else LONGEST_LIST_LABEL + 1)
                or may_hold(&self.words.punctuated, text + word.start, size)):
            return False
        return is_one_word(self.sieve, text + word.start, size)

    cdef inline int add_ordinary(self, Span span) except -1 nogil:
        cdef Span word = without_punctuation(self.text, span)
        cdef Span[3] tokens = [Span(span.start, word.start), word, Span(word.end, span.end)]
        cdef size_t first = span.start == word.start, end = 2 + (word.end < span.end), at
        for at in range(first, end):
            self.add_token(tokens[at], False)
        return 0

    cdef inline int add_remembered(self, Span span, const Cuts* cuts) except -1 nogil:
        cdef Span token = Span(span.start, span.start)
        cdef u32 ends = cuts.ends
        cdef int last_byte
        while ends:
            last_byte = lowest_bit(ends)
            ends &= ends - 1
            token = Span(token.end, span.start + last_byte + 1)
            self.add_token(token, cuts.doubtful >> last_byte & 1)
        return 0

    cdef int add_decided(self, const Pending* pending) except -1 nogil:
        cdef Span span = pending.span[0], token = Span(span.start, span.start)
        cdef Cuts found = Cuts(pending.key, ends=0, doubtful=0)
        cdef bint is_short = span.end - span.start <= LONGEST_REMEMBERED, is_doubtful
        cdef Py_ssize_t index
        self.gaps.decide(self.text, span, pending.follower)
        for index in range(self.gaps.count):
            if not self.gaps.items[index + 1].is_cut:
                continue
            token = Span(token.end, self.gaps.items[index].end)
            is_doubtful = not is_simple(self.sieve, self.text + token.start, token.end - token.start)
            self.add_token(token, is_doubtful)
            if is_short:
                found.ends |= 1U << (token.end - 1 - span.start)
                found.doubtful |= <u32>is_doubtful << (token.end - 1 - span.start)
        if is_short:
            (<Cuts*>new_entry(pending.memo_set))[0] = found
        return 0

    cdef inline int add_token(self, Span token, bint is_doubtful) except -1 nogil:
        if is_doubtful:
            (<u32*>extend(self.doubtful, sizeof(u32)))[0] = self.tokens.size // sizeof(Span)
        (<Span*>extend(self.tokens, sizeof(Span)))[0] = token
        return 0
