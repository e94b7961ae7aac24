"""Splits each token as its best reading says.

The two best by the token alone are remembered. Only where they are close do its neighbours count.
"""
cimport cython

import msgpack

from ...core.base cimport Span, i32, prefetch, u8, u32, u64
from ...core.batch cimport Batch
from ...core.characters cimport (
    first_point, is_short_and_plain, is_short_ascii_word, next_point, step_back, to_lower,
)
from ...core.memory cimport Buffer, reserve
from ...core.spelling cimport has_entry
from ...core.weights cimport Weights, sum_of_weights
from ...core.words cimport key_of
from ..common.tokens cimport Tokens
from ..common.vocabulary cimport Vocabulary
from ..common.word_filter cimport WordFilter, add_to_filter, may_hold
from .readings cimport (
    CONTEXT_FEATURES, OWN_FEATURES, PREFIX, SUFFIX, Neighbour, Reading, Readings, rule_at,
)
from .splitter cimport Multiwords, add_whole_tokens

from .readings import EVIDENCE_COLUMNS

cdef enum:
    MEMO_SLOTS = 1 << 16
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
    return key_of(text + token.start, token.end - token.start).hash | 1


@cython.final
cdef class RankedReadings(Multiwords):
    cdef Readings readings
    cdef Weights weights
    cdef Buffer memo, places
    cdef WordFilter listed  # these two spare most words of ASCII a look-up
    cdef u8 edges[1 << 10]
    cdef u8 other_edges[1 << 10]  # and this most other words

    def __init__(self, sections, Vocabulary words):
        super().__init__(words.spelling)
        rules = msgpack.unpackb(sections["readings.rules"])
        self.readings = Readings(words, rules, Weights(sections, "readings.evidence", EVIDENCE_COLUMNS))
        self.weights = Weights(sections, "readings", 1)
        self.plain = self.readings.plain
        self.memo, self.places = Buffer(), Buffer()
        self.memo.zeroed(MEMO_SLOTS * sizeof(Choice))
        for side, text, _, _ in rules:
            note_edge(self.other_edges, text, side == SUFFIX)
            if text.isascii() and text.isalpha():
                self.catch(side, text)

    cdef int catch(self, int side, str letters) except -1:
        cdef bytes padded = letters.encode() + bytes(8)
        if side == PREFIX or side == SUFFIX:
            note_edge(self.edges, letters, side == SUFFIX)
        else:
            add_to_filter(&self.listed, padded, len(letters))
        return 0

    cdef inline bint is_doubtful(self, const u8* word, size_t size) noexcept nogil:
        """Without a branch."""
        cdef size_t last_two = size - min(size, <size_t>2)
        return may_hold(&self.listed, word, size) | ((size > 1) & (
            (not is_short_ascii_word(word, size)) | self.spelling.has_own_cases
            | (self.edges[letter_pair(word[0], word[1])] & FIRST_LETTERS != 0)
            | (self.edges[letter_pair(word[last_two], word[last_two + 1])] & LAST_LETTERS != 0)))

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
                | self.other_edges[letter_pair(to_lower(first), to_lower(second))] & FIRST_LETTERS
                | self.other_edges[letter_pair(to_lower(before), to_lower(last))] & LAST_LETTERS)

    cdef int split(self, Batch batch, const Tokens* tokens) except -1 nogil:
        cdef u32* places = <u32*>reserve(self.places, (tokens.count + 1) * sizeof(u32))
        cdef const u8* text = batch.text.data
        cdef const Span* spans = tokens.spans
        cdef size_t at, count = 0, kept = 0, done = 0
        cdef Reading reading
        for at in range(tokens.count):
            places[count] = at
            count += self.is_doubtful(text + spans[at].start, spans[at].end - spans[at].start)
        for at in places[:count]:
            places[kept] = at
            kept += self.stays_doubtful(text + spans[at].start, spans[at].end - spans[at].start) != 0
        for at in places[:kept]:
            prefetch(self.slot_of(memo_key(text, spans[at])))
        for at in places[:kept]:
            self.choose(batch.text.data, tokens, at, &reading)
            if reading.prefix or reading.suffix:
                add_whole_tokens(batch, spans + done, at - done)
                self.add_reading(batch, spans[at], reading)
                done = at + 1
        return add_whole_tokens(batch, spans + done, tokens.count - done)

    cdef inline Choice* slot_of(self, u64 key) noexcept nogil:
        return <Choice*>self.memo.data + (key >> 1) % MEMO_SLOTS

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
