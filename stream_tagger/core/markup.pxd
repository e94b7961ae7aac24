# Tags of HTML or XML in raw text, such as <i> and <a href="x">. Each is one token, and no word.
from .base cimport Span, u8

cdef enum:
    LONGEST_TAG = 1024  # bytes


cdef inline size_t name_end(const u8* text, size_t start, size_t end) noexcept nogil:
    """`start` if there is no name."""
    cdef size_t at = start
    while at < end and (c"a" <= text[at] | 32 <= c"z" or (
            at > start and (c"0" <= text[at] <= c":" or text[at] in b"-_"))):
        at += 1
    return at


cdef inline size_t value_end(const u8* text, size_t start, size_t end) noexcept nogil:
    """Of an attribute's value; `start` if there is none."""
    cdef size_t at = start + 1
    if start < end and text[start] in b"\"'":
        while at < end and text[at] != text[start] and text[at] not in b"<\n":
            at += 1
        return at + 1 if at < end and text[at] == text[start] else start
    at = start
    while at < end and text[at] > c" " and text[at] not in b"<>":
        at += 1
    return at


cdef inline size_t tag_end(const u8* text, size_t start, size_t end) noexcept nogil:
    """Of the tag that starts here, or 0. Each attribute needs a value, unlike "a<b and c>d"."""
    cdef size_t name = start + 1, at
    end = min(end, start + LONGEST_TAG)
    if text[start] != c"<" or name >= end:
        return 0
    name += text[name] == c"/"
    at = name_end(text, name, end)
    if at == name:
        return 0
    while at < end and text[at] == c" ":
        name = at + 1
        at = name_end(text, name, end)
        if at > name:
            if at == end or text[at] != c"=" or value_end(text, at + 1, end) == at + 1:
                return 0
            at = value_end(text, at + 1, end)
    at += at < end and text[at] == c"/"
    return at + 1 if at < end and text[at] == c">" else 0


cdef inline bint is_tag(const u8* text, Span token) noexcept nogil:
    return text[token.start] == c"<" and tag_end(text, token.start, token.end) == token.end
