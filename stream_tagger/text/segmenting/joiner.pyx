"""Joins tokens into words with spaces, as Vietnamese has "chiến tranh" and French "10 000".

It comes after the cutting at marks, so that it sees "000" and not "000),".
"""
cimport cython
from libc.string cimport memset

from ...core.base cimport require
from ...core.characters cimport (
    COMMON_POINTS, DIGIT, LETTER, MARK, first_point, is_upper, kind_of, space_size, step_back,
    write_point,
)
from ...core.layers cimport span_count, spans_in
from ...core.memory cimport reserve
from ..common.marks cimport is_terminal
from .windows cimport CLOSED, EDGE, OPEN, Unit, add_unit

cdef enum:  # the kinds of units
    SMALL_WORD = EDGE + 1
    CAPITALISED_WORD
    CAPITALS
    SYMBOLS
    NUMBER  # plus the digits that it starts with, up to four

cdef enum Side:  # the kind of character beside a space; models store these numbers
    OF_LETTER = 0
    OF_DIGIT = 1
    OF_SYMBOL = 2
    SIDES = 3

cdef enum:
    ANY_BEFORE = 1 | 1 << SIDES | 1 << 2 * SIDES  # the bits of the joins that have one side after


cdef inline int side_of(u32 point) noexcept nogil:
    if kind_of(point) == DIGIT:
        return OF_DIGIT
    return OF_LETTER if kind_of(point) in (LETTER, MARK) else OF_SYMBOL


def side_for(str character):
    return side_of(ord(character))


cdef inline u32 unit_kind(const u8* text, Span token) noexcept nogil:
    cdef size_t at = token.start
    cdef u32 first = first_point(text + at)
    if kind_of(first) == LETTER:
        if not is_upper(first):
            return SMALL_WORD
        at = step_back(text, token.end)
        return CAPITALS if at > token.start and is_upper(first_point(text + at)) else CAPITALISED_WORD
    while at < min(token.end, token.start + 4) and c"0" <= text[at] <= c"9":
        at += 1
    return NUMBER + at - token.start if kind_of(first) == DIGIT else SYMBOLS


@cython.final
cdef class Joiner(Windows):
    def __init__(self, Vocabulary words, sections=None):
        cdef u32 point
        cdef u8[4] start
        super().__init__(sections, "joins")
        self.words, self.joined = words, Buffer()
        for before, after in words.conventions.joins:
            require(0 <= before < SIDES and 0 <= after < SIDES, "the joins are malformed")
            self.joins |= 1 << (SIDES * before + after)
        for point in range(COMMON_POINTS):
            write_point(start, point)
            self.first_bytes[start[0]] |= self.joins >> side_of(point) & ANY_BEFORE != 0
        memset(self.first_bytes + 0xE0, True, 256 - 0xE0)  # of the longer characters

    def load(self, Batch batch):
        """All its words, for examples."""
        self.read(batch.text.data, spans_in(batch.words), span_count(batch.words))

    cdef int join(self, Batch batch, Tokens* tokens) except -1 nogil:
        cdef const u8* text = batch.text.data
        cdef size_t at = 1, count = 0
        while at < tokens.count and not (self.first_bytes[text[tokens.spans[at].start]]
                                         and self.may_join(text, tokens.spans + at)):
            at += 1
        if at >= tokens.count:
            return 0
        self.read(text, tokens.spans, tokens.count)
        self.score()
        cdef Span* joined = <Span*>reserve(self.joined, tokens.count * sizeof(Span))
        for at in range(tokens.count):
            if self.units[at].gap == OPEN and self.scores[at] <= 0:
                joined[count - 1].end = tokens.spans[at].end
            else:
                joined[count] = tokens.spans[at]
                count += 1
        batch.spaced |= count < tokens.count
        tokens[0] = Tokens(spans=joined, count=count, doubtful=NULL, doubtful_count=0)
        return 0

    cdef inline bint may_join(self, const u8* text, const Span* token) noexcept nogil:
        """To the token before it, over one space or line end."""
        cdef size_t space = token[-1].end
        cdef u32 joins = self.joins >> side_of(first_point(text + token.start))
        return (joins & ANY_BEFORE
                and joins >> SIDES * side_of(first_point(text + step_back(text, space))) & 1
                and space < token.start == space + space_size(text + space)
                and self.words.spelling.plain_letter(first_point(text + space)) == c" ")

    cdef int read(self, const u8* text, const Span* tokens, size_t count) except -1 nogil:
        """A sentence's last mark is as the text's edge, so that lines and prose are read alike."""
        cdef size_t at
        cdef Unit unit
        self.open()
        for at in range(count):
            unit = Unit(hash=EDGE, start=tokens[at].start, kind=EDGE, gap=CLOSED)
            if not is_terminal(&self.words.stops, text, tokens[at]):
                unit.hash = self.words.lower_hash(text, tokens[at])
                unit.kind = unit_kind(text, tokens[at])
                unit.gap = OPEN if at and self.may_join(text, tokens + at) else CLOSED
            add_unit(self, unit)
        return self.close()
