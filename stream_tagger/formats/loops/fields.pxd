# What the scanners and writers of the formats with a token a line share.
from libc.string cimport memcmp, strlen

from ...core.base cimport Span, u8

cdef enum:  # CoNLL-U columns
    ID = 0
    FORM = 1
    LEMMA = 2
    UPOS = 3
    XPOS = 4
    FEATS = 5
    MISC = 9
    CONLLU_COLUMNS = 10
    UPOS_AND_FEATS = -1


cdef inline int conllu_column(str name) except -2:
    return {"upos": UPOS, "xpos": XPOS, "feats": FEATS, "upos+feats": UPOS_AND_FEATS}[name]


cdef inline bint starts_with(const u8* text, Span span, const char* prefix) noexcept nogil:
    cdef size_t size = strlen(prefix)
    return span.end - span.start >= size and memcmp(text + span.start, prefix, size) == 0


cdef inline bint is_underscore(const u8* text, Span span) noexcept nogil:
    return span.end - span.start == 1 and text[span.start] == c"_"


cdef inline Span trimmed(const u8* text, Span span) noexcept nogil:
    while span.start < span.end and text[span.start] in b" \t":
        span.start += 1
    while span.start < span.end and text[span.end - 1] in b" \t":
        span.end -= 1
    return span


cdef inline size_t position_of(const u8* text, Span span, u8 byte) noexcept nogil:
    """The first such byte in the span, or its end."""
    cdef size_t at = span.start
    while at < span.end and text[at] != byte:
        at += 1
    return at


cdef inline bint is_element(const u8* text, Span markup, const char* name) noexcept nogil:
    """Whether the markup opens with `name`, such as "<s", and not with a longer name."""
    return starts_with(text, markup, name) and text[markup.start + strlen(name)] in b" >"
