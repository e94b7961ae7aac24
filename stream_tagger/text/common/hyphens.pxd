# The hyphens with which a line end breaks a word.
from ...core.base cimport Span, u8, u32
from ...core.characters cimport LETTER, MARK, first_point, kind_of, step_back


cdef inline bint is_visible_hyphen(u32 point) noexcept nogil:
    """As a compound may have too."""
    return point in (c"-", 0x2010)


cdef inline Span hyphen_before(const u8* text, Span line) noexcept nogil:
    """The one after a letter at the line's end; or an empty span.

    The others are the soft hyphen, the double one of Fraktur, and the sign that OCR takes that for.
    """
    while line.start < line.end and text[line.end - 1] in b" \t\r":
        line.end -= 1
    cdef size_t at = step_back(text, line.end) if line.start < line.end else line.start
    if at > line.start and kind_of(first_point(text + step_back(text, at))) in (LETTER, MARK) and (
            is_visible_hyphen(first_point(text + at)) or first_point(text + at) in (0xAD, 0x2E17, 0xAC)):
        return Span(at, line.end)
    return Span(line.end, line.end)
