# The marks that end a sentence, and those that may trail after them.
from ...core.base cimport Span, u8, u32
from ...core.characters cimport next_character, plain_point

cdef enum:
    EN_DASH = 0x2013
    ELLIPSIS = 0x2026
    WIDE_FULL_STOP = 0x3002
    MARKED_POINTS = 0x20000  # no later character is punctuation

cdef struct Marks:  # a set of them
    u8 bits[MARKED_POINTS >> 3]


cdef inline int add_marks(Marks* marks, str characters) except -1:
    cdef u32 point
    for point in map(ord, characters):
        if point < MARKED_POINTS:
            marks.bits[point >> 3] |= 1 << (point & 7)
    return 0


cdef inline bint has_mark(const Marks* marks, u32 point) noexcept nogil:
    return point < MARKED_POINTS and marks.bits[point >> 3] >> (point & 7) & 1


cdef inline bint is_wide_stop(u32 point) noexcept nogil:
    """Of the scripts that put no space after a sentence."""
    return point in (WIDE_FULL_STOP, 0xFF01, 0xFF1F)


cdef inline bint is_closing(u32 point) noexcept nogil:
    """The last two close a run of text in another direction."""
    return plain_point(point) in (
        c"'", c'"', c")", c"]", 0xAB, 0xBB, 0x3009, 0x300B, 0x300D, 0x300F, 0x3011, 0x3015, 0xFF09,
        0x202C, 0x2069)


cdef inline bint is_terminal(const Marks* stops, const u8* text, Span token) noexcept nogil:
    cdef size_t at = token.start
    while at < token.end:
        if not has_mark(stops, next_character(text, &at, token.end)):
            return False
    return True


cdef inline bint is_closer(const u8* text, Span token) noexcept nogil:
    cdef size_t at = token.start
    while at < token.end:
        if not is_closing(next_character(text, &at, token.end)):
            return False
    return True
