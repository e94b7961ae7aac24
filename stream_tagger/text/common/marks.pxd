# The marks that end a sentence, and those that may trail after them.
from ...core.base cimport Span, u8, u32
from ...core.characters cimport next_character, plain_point

cdef enum:
    ELLIPSIS = 0x2026


cdef inline bint is_wide_stop(u32 point) noexcept nogil:
    """Of the scripts that put no space after a sentence."""
    return point in (0x3002, 0xFF01, 0xFF1F)


cdef inline bint is_stop(u32 point) noexcept nogil:
    return point in (c".", c"!", c"?", ELLIPSIS, 0x61F, 0x6D4, 0x964, 0x1362) or is_wide_stop(point)


cdef inline bint is_closing(u32 point) noexcept nogil:
    return plain_point(point) in (c"'", c'"', c")", c"]", 0xAB, 0xBB, 0x300D)


cdef inline bint is_terminal(const u8* text, Span token) noexcept nogil:
    cdef size_t at = token.start
    while at < token.end:
        if not is_stop(next_character(text, &at, token.end)):
            return False
    return True


cdef inline bint is_closer(const u8* text, Span token) noexcept nogil:
    cdef size_t at = token.start
    while at < token.end:
        if not is_closing(next_character(text, &at, token.end)):
            return False
    return True
