# Tells a word that a treebank corrects from one that it takes as written.
from libc.string cimport strlen

from ...core.base cimport Span, u8, u32
from ...core.characters cimport SYMBOL, kind_of, next_point, to_lower
from ...core.spans cimport position_of, starts_with


cdef inline Span value_of(const u8* text, Span items, const char* name) noexcept nogil:
    """In FEATS or MISC, given the name with its equals sign. It ends at 0 if there is none."""
    while items.start < items.end:
        if starts_with(text, items, name):
            return Span(items.start + strlen(name), position_of(text, items, c"|"))
        items.start = position_of(text, items, c"|") + 1
    return Span(0, 0)


cdef inline u32 next_letter(const u8* text, size_t* at, size_t end) noexcept nogil:
    """Or digit, in lower case; 0 after the last."""
    cdef u32 point
    while at[0] < end:
        point = next_point(text, at)
        if kind_of(point) != SYMBOL:
            return to_lower(point)
    return 0


cdef inline bint have_one_spelling(const u8* text, Span first, Span second) noexcept nogil:
    """But for capitals and marks, as have "nt" and "n't"."""
    cdef size_t in_first = first.start, in_second = second.start, count = 0
    cdef u32 letter
    while (letter := next_letter(text, &in_first, first.end)) == next_letter(
            text, &in_second, second.end):
        if not letter:
            return count > 0
        count += 1
    return False


cdef inline bint is_corrected(const u8* text, Span form, Span feats, Span misc) noexcept nogil:
    cdef Span correct = value_of(text, misc, "CorrectForm=")
    cdef bint is_typo = value_of(text, feats, "Typo=Yes").end or value_of(text, misc, "Typo=Yes").end
    if not correct.end:
        return is_typo
    # An abbreviation is meant as it is written, and has its full form there.
    return (is_typo or not value_of(text, feats, "Abbr=Yes").end) and not have_one_spelling(
        text, form, correct)
