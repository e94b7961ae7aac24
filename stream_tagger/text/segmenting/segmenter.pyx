"""Cuts spans into words where a treebank has no space between them, as in Chinese and Thai.

It decides each gap beside a letter of the model's segmented scripts, and leaves the rest of a span
to the pass that cuts at marks.
"""
cimport cython

from ...core.base cimport pair
from ...core.batch cimport Batch
from ...core.characters cimport (
    DIGIT, LETTER, Character, character, first_point, next_character, plain_point, split_at_spaces,
)
from ...core.markup cimport tag_end
from ...core.memory cimport reserve
from ...core.spelling cimport has_entry
from ..common.marks cimport has_mark, is_wide_stop
from ..common.vocabulary cimport is_segmented
from ..common.wholes cimport address_end, in_name
from .windows cimport CLOSED, CUT, EDGE, OPEN, Unit, add_unit

cdef enum:
    LONGEST_URL = 512  # bytes that are kept from being segmented

cdef enum:  # the kinds of units; that of a letter has its script in the upper half
    NUMBER = EDGE + 1
    STOP
    OTHER_SYMBOL
    WHOLE  # an address, a handle or a tag
    CAPITAL = 1  # these two are added to a letter's
    WITH_MARKS = 2

cdef enum:  # what a unit says of the gaps beside it
    JOINS_LETTERS = 1  # it is a letter or a digit
    OPENS_TO_LETTERS = 2
    OPENS_TO_ALL = 4  # an alphabet's abbreviations and apostrophes are left to their own rules


cdef inline size_t whole_end(const u8* text, size_t start, size_t end) noexcept nogil:
    """Of the tag, the handle or the address in ASCII that starts here; or 0."""
    cdef size_t at = start + 1
    if text[start] in b"@#":
        while at < end and (in_name(text[at]) or text[at] == c"_"):
            at += 1
        return at if at > start + 1 else 0
    if not in_name(text[start]):
        return tag_end(text, start, end)
    while at < min(end, start + LONGEST_URL) and text[at] < 128:
        at += 1
    return address_end(text, start, at)


cdef inline bint opens(int side, int other) noexcept nogil:
    return side & OPENS_TO_ALL or (side & OPENS_TO_LETTERS and other & JOINS_LETTERS)


cdef inline bint stands_apart(const u8* text, const Unit* unit, const Unit* neighbour) noexcept nogil:
    """Treebanks have too few addresses to teach it, and some have no wide stops."""
    if unit.kind == WHOLE:
        return text[neighbour.start] >= 128
    return unit.kind == STOP and neighbour.kind != STOP and is_wide_stop(first_point(text + unit.start))


@cython.final
cdef class Segmenter(Windows):
    def __init__(self, Vocabulary words, sections=None):
        super().__init__(sections, "segments")
        self.words = words

    def load(self, Batch batch):
        """Its whole text, for examples."""
        cdef Buffer spans = Buffer()
        split_at_spaces(batch.text.data, Span(0, batch.size), spans)
        self.read(batch.text.data, spans)

    cdef int segment(self, const u8* text, Buffer spans) except -1 nogil:
        """Replace the spans with their parts."""
        cdef size_t at, count = 0
        cdef bint is_cut, is_space, after_space = True
        self.read(text, spans)
        self.score()
        cdef u32* edges = <u32*>reserve(spans, (self.count + 1) * sizeof(Span))
        for at in range(self.count):  # starts and ends alternate, as a Span has them
            is_space = self.units[at].kind == EDGE
            is_cut = self.units[at].gap + (self.scores[at] > 0) >= CUT
            edges[count] = edges[count + 1] = self.units[at].start
            count += 2 * is_cut + is_space + after_space
            after_space = is_space
        spans.size = count * sizeof(u32)
        return 0

    cdef int read(self, const u8* text, Buffer spans) except -1 nogil:
        cdef Span span
        self.open()
        for span in (<Span*>spans.data)[:spans.size // sizeof(Span)]:
            self.add_graphemes(text, span)
            add_unit(self, Unit(hash=EDGE, start=span.end, kind=EDGE, gap=CLOSED))
        return self.close()

    cdef int add_graphemes(self, const u8* text, Span span) except -1 nogil:
        cdef size_t at = span.start, end
        cdef Unit unit
        cdef Unit* last = NULL
        cdef u32 point
        cdef int side, last_side = 0
        while at < span.end:
            unit.start, end = at, 0
            if text[at] < 128 and not (at > span.start and in_name(text[at - 1]) and in_name(text[at])):
                end = whole_end(text, at, span.end)
            point = next_character(text, &at, span.end)
            if end:
                at, unit.hash, unit.kind, side = end, WHOLE, WHOLE, 0
            elif last != NULL and self.extends(last, point):
                continue
            else:
                side = self.describe(point, &unit)
                if not side and (last_side & OPENS_TO_ALL or last_side == OPENS_TO_LETTERS):
                    side = OPENS_TO_LETTERS  # or a full stop before a year would open a fraction
            if last == NULL:
                unit.gap = CLOSED
            elif stands_apart(text, &unit, last) or stands_apart(text, last, &unit):
                unit.gap = CUT
            else:
                unit.gap = OPEN if opens(side, last_side) or opens(last_side, side) else CLOSED
            add_unit(self, unit)
            last, last_side = <Unit*>(self.memory.data + self.memory.size) - 1, side
        return 0

    cdef inline bint extends(self, Unit* unit, u32 point) noexcept nogil:
        """Whether the character belongs to this unit, to which it is then added."""
        if has_entry(self.words.spelling, point) and self.words.spelling.leaves_out(point):
            return True
        if not (character(point).extends_grapheme or character(point).stays_in_word):
            return False
        unit.hash = pair(unit.hash, point)
        unit.kind |= WITH_MARKS if unit.kind >> 16 else 0
        return True

    cdef inline int describe(self, u32 point, Unit* unit) noexcept nogil:
        """Returns what it says of the gaps beside it."""
        if has_entry(self.words.spelling, point):
            point = self.words.spelling.plain_letter(point)
        cdef const Character* about = character(point)
        unit.hash = plain_point(point + about.to_lower)
        if about.kind == DIGIT:
            unit.kind = NUMBER
            return JOINS_LETTERS
        if about.kind != LETTER:
            unit.kind = STOP if has_mark(&self.words.stops, point) else OTHER_SYMBOL
            return 0
        unit.kind = <u32>about.script << 16 | CAPITAL * about.is_upper
        if not is_segmented(self.words, about.script):
            return JOINS_LETTERS
        return JOINS_LETTERS | (OPENS_TO_LETTERS if about.is_upper or about.is_lower else OPENS_TO_ALL)
