"""Splits each token as its best reading says.

The two best by the token alone are remembered. Only where they are close do its neighbours count.
"""
cimport cython

from unicodedata import normalize

import msgpack

from ...core.base cimport Span, first_bytes, i32, load64, lowest_bit, prefetch, u8, u32, u64
from ...core.batch cimport Batch
from ...core.characters cimport (
    first_point, is_short_and_plain, is_short_ascii_word, next_point, step_back, to_lower,
)
from ...core.memo cimport fingerprint
from ...core.memory cimport Buffer
from ...core.spelling cimport has_entry
from ...core.weights cimport Weights, sum_of_weights
from ...core.words cimport key_of
from ..common.tokens cimport Tokens
from ..common.vocabulary cimport Vocabulary
from .edges cimport BY_BOTH, BY_END, BY_START, Edges, bit_of_both, mark_pair, may_match, open_edges
from .readings cimport (
    CONTEXT_FEATURES, OWN_FEATURES, PREFIX, SUFFIX, Neighbour, Reading, Readings, rule_at,
)
from .splitter cimport Multiwords, add_whole_tokens

from .readings import EVIDENCE_COLUMNS

cdef enum:
    MEMO_SLOTS = 1 << 16
    WHOLE_BITS = 11
    GROUP = 64  # tokens, with a bit each
    CLOSE = 5 * 128  # five nats

cdef enum:  # what two characters may be to a rule
    FIRST_LETTERS = 1
    LAST_LETTERS = 2

cdef struct Choice:
    u64 key  # odd, unless the slot is empty
    Reading best
    Reading second
    i32 lead


cdef inline size_t letter_pair(u32 first, u32 second) noexcept nogil:
    return (first & 31) << 5 | second & 31


cdef void note_edge(u8* edges, str text, bint is_last) except *:
    """A rule of one character matches beside any other."""
    for other in range(32 if len(text) == 1 else 1):
        first, second = (chr(other) + text)[-2:] if is_last else (text + chr(other))[:2]
        edges[letter_pair(ord(first), ord(second))] |= LAST_LETTERS if is_last else FIRST_LETTERS


cdef inline u64 memo_key(const u8* text, Span token) noexcept nogil:
    return fingerprint(key_of(text + token.start, token.end - token.start)) | 1


cdef inline u64 short_key(const u8* text, Span token) noexcept nogil:
    """Its size and bytes, which tell a token of up to seven from every other."""
    cdef size_t size = min(token.end - token.start, <u32>8)
    return first_bytes(load64(text + token.start), size) << 8 | size


@cython.final
cdef class RankedReadings(Multiwords):
    cdef Readings readings
    cdef Weights weights
    cdef Buffer memo
    cdef Edges edges  # this spares most words of ASCII a look-up
    cdef u8 letter_edges[1 << 10]  # and this most other words
    cdef u64 wholes[1 << WHOLE_BITS]  # the short keys of common words that those let by, in vain

    def __init__(self, sections, Vocabulary words):
        super().__init__(words.spelling)
        rules = msgpack.unpackb(sections["readings.rules"])
        self.readings = Readings(words, rules, Weights(sections, "readings.evidence", EVIDENCE_COLUMNS))
        self.weights = Weights(sections, "readings", 1)
        self.plain = self.readings.plain
        self.memo = Buffer()
        self.memo.zeroed(MEMO_SLOTS * sizeof(Choice))
        self.note_rules({(side, text) for side, text, _, _ in rules})

    cdef int note_rules(self, set rules) except -1:
        sides = {side for side, _ in rules}
        open_edges(
            &self.edges, BY_BOTH | BY_START * (PREFIX in sides), BY_BOTH | BY_END * (SUFFIX in sides))
        if self.spelling.has_own_cases:
            mark_pair(self.edges.first, b"??", BY_START)
        for number, (side, text) in enumerate(sorted(rules)):
            note_edge(self.letter_edges, text, side == SUFFIX)
            # A token may have its accents as separate marks.
            start, end = normalize("NFD", text).encode()[:2], text.encode()[-2:]
            if side == SUFFIX:
                mark_pair(self.edges.last, end.rjust(2, b"?"), BY_END)
            elif side == PREFIX or len(end) == 1:
                mark_pair(self.edges.first, start.ljust(2, b"?"), BY_START)
            else:
                mark_pair(self.edges.first, start, bit_of_both(number))
                mark_pair(self.edges.last, end, bit_of_both(number))
        return 0

    cdef inline bint stays_doubtful(self, const u8* word, size_t size) noexcept nogil:
        """A closer look at one that has accents, say, or another alphabet."""
        cdef size_t at = 0, last_at = step_back(word, size)
        if not last_at or is_short_ascii_word(word, size) or self.spelling.has_own_cases or (
                not is_short_and_plain(word, size)):
            return True
        cdef u32 first = next_point(word, &at), second = first_point(word + at)
        cdef u32 before = first_point(word + step_back(word, last_at))
        cdef u32 last = first_point(word + last_at)
        return (has_entry(self.spelling, first) | has_entry(self.spelling, second)
                | has_entry(self.spelling, before) | has_entry(self.spelling, last)
                | self.letter_edges[letter_pair(to_lower(first), to_lower(second))] & FIRST_LETTERS
                | self.letter_edges[letter_pair(to_lower(before), to_lower(last))] & LAST_LETTERS)

    cdef int split(self, Batch batch, const Tokens* tokens) except -1 nogil:
        cdef const Span* spans = tokens.spans
        cdef size_t at, first = 0, done = 0
        cdef u64 doubts
        cdef Reading reading
        while first < tokens.count:
            doubts = self.doubts_among(
                batch.text.data, spans + first, min(tokens.count - first, <size_t>GROUP))
            while doubts:
                at = first + lowest_bit(doubts)
                doubts &= doubts - 1
                self.choose(batch.text.data, tokens, at, &reading)
                if reading.prefix or reading.suffix:
                    add_whole_tokens(batch, spans + done, at - done)
                    self.add_reading(batch, spans[at], reading)
                    done = at + 1
            first += GROUP
        return add_whole_tokens(batch, spans + done, tokens.count - done)

    cdef inline u64 doubts_among(self, const u8* text, const Span* spans, size_t count) noexcept nogil:
        """Each pass looks closer at those that are left. The last prefetches their choices."""
        cdef u64 matches = 0, left = 0, doubts = 0, key
        cdef size_t at, size
        for at in range(count):
            size = spans[at].end - spans[at].start
            matches |= <u64>may_match(&self.edges, text + spans[at].start, size) << at
        while matches:
            at = lowest_bit(matches)
            matches &= matches - 1
            key = short_key(text, spans[at])
            left |= <u64>(self.whole_slot(key)[0] != key) << at
        while left:
            at = lowest_bit(left)
            left &= left - 1
            if self.stays_doubtful(text + spans[at].start, spans[at].end - spans[at].start):
                doubts |= 1ULL << at
                prefetch(self.slot_of(memo_key(text, spans[at])))
        return doubts

    cdef inline Choice* slot_of(self, u64 key) noexcept nogil:
        return <Choice*>self.memo.data + (key >> 1) % MEMO_SLOTS

    cdef inline u64* whole_slot(self, u64 key) noexcept nogil:
        return self.wholes + (key * 0x9E3779B97F4A7C15ULL >> 64 - WHOLE_BITS)

    cdef inline int choose(self, const u8* text, const Tokens* tokens, size_t at,
                           Reading* chosen) except -1 nogil:
        cdef Span token = tokens.spans[at]
        cdef u64 key = memo_key(text, token)
        cdef Choice* choice = self.slot_of(key)
        cdef Neighbour sides[2]
        if choice.key != key:
            choice.key = 0
            self.rank(text, token, choice)
            choice.key = key
        chosen[0] = choice.best
        if choice.lead < CLOSE:
            self.readings.neighbours(text, tokens.spans, at, tokens.count, sides)
            if self.in_context(choice.second, sides) > choice.lead + self.in_context(choice.best, sides):
                chosen[0] = choice.second
        elif token.end - token.start < 8 and not (chosen.prefix or chosen.suffix):
            self.whole_slot(short_key(text, token))[0] = short_key(text, token)
        return 0

    cdef int rank(self, const u8* text, Span token, Choice* choice) except -1 nogil:
        cdef u64 keys[OWN_FEATURES]
        cdef i32 score, best = -(1 << 30), second = best - CLOSE
        cdef Reading reading
        self.readings.take(text, token)
        self.readings.find_all()
        choice.best, choice.lead = self.readings.found[0], CLOSE
        if self.readings.count == 1:
            return 0
        for reading in self.readings.found[:self.readings.count]:
            self.readings.describe(reading, keys)
            score = sum_of_weights(self.weights, keys, OWN_FEATURES)
            if score > best:
                choice.second, second = choice.best, best
                choice.best, best = reading, score
            elif score > second:
                choice.second, second = reading, score
        choice.lead = best - second
        return 0

    cdef i32 in_context(self, Reading reading, const Neighbour* sides) noexcept nogil:
        cdef u64 keys[CONTEXT_FEATURES]
        self.readings.describe_context(reading, sides, keys)
        return sum_of_weights(self.weights, keys, CONTEXT_FEATURES)

    cdef int add_reading(self, Batch batch, Span token, Reading reading) except -1 nogil:
        """The stem keeps its capitals."""
        self.readings.take(batch.text.data, token)
        cdef Span stem = self.readings.stem_of(reading)
        stem = Span(self.in_plain(stem.start), self.in_plain(stem.end))
        self.readings.spell(reading, self.plain.data + stem.start, stem.end - min(stem.start, stem.end))
        cdef const u8* words = self.readings.spelled.data
        if rule_at(self.readings, reading.prefix).spells and (
                rule_at(self.readings, reading.suffix).spells):
            return self.add_cut(batch, token, words, self.readings.spelled.size)
        return self.add_respelled(batch, token, words, self.readings.spelled.size)

    cdef size_t in_plain(self, size_t in_lower) noexcept nogil:
        """The same place; a capital may have another size than its small letter."""
        cdef size_t lower = 0, plain = 0
        while lower < in_lower and plain < self.plain.size:
            next_point(self.readings.lower.data, &lower)
            next_point(self.plain.data, &plain)
        return plain
