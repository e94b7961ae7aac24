# Addresses and emoticons, which are never cut.
from libc.string cimport memcmp

from ...core.base cimport Span, u8
from ...core.characters cimport first_character

cdef enum:
    LONGEST_ADDRESS = 256


cdef inline bint in_name(u8 byte) noexcept nogil:
    return c"a" <= byte | 32 <= c"z" or c"0" <= byte <= c"9"


cdef inline size_t url_end(const u8* text, size_t start, size_t end) noexcept nogil:
    """Less any punctuation after it, and any bracket that it did not open."""
    cdef size_t at = start
    cdef Py_ssize_t brackets = 0
    while at < end and text[at] not in b'<>"' and text[at] != 0xE2:
        brackets += (text[at] in b"([") - (text[at] in b")]")
        if brackets < 0 or (text[at] == c"&" and first_character(text, Span(at, end)) in b'<>"'):
            break
        at += 1
    while at > start and text[at - 1] in b".,;:!?'":
        at -= 1
    return at


cdef inline size_t address_end(const u8* text, size_t start, size_t end) noexcept nogil:
    """The end of the URL or e-mail address that starts here, or 0."""
    cdef size_t at = start, stop = min(end, start + LONGEST_ADDRESS)
    while at < stop and in_name(text[at]):
        at += 1
    if at + 3 < end and (memcmp(text + at, b"://", 3) == 0 or memcmp(text + start, b"www.", 4) == 0
                         or memcmp(text + start, b"mailto:", 7) == 0):
        return url_end(text, at, end)
    while at < stop and (in_name(text[at]) or text[at] in b"._+-"):
        at += 1
    if at + 1 >= stop or text[at] != c"@" or not in_name(text[at + 1]):
        return 0
    at += 1
    while at < end and (in_name(text[at]) or text[at] in b"._-"):
        at += 1
    while not in_name(text[at - 1]):
        at -= 1
    return at


cdef inline size_t emoticon_end(const u8* text, size_t start, size_t end) noexcept nogil:
    cdef size_t at = start + 1
    if at == end:
        return 0
    if text[start] in b":;=":
        at += at + 1 < end and text[at] == c"-"
        if text[at] not in b")(DPp/":
            return 0
        at += 1
        while at < end and text[at] == text[at - 1] and text[at] != c"/":
            at += 1
    elif text[start] == c"<" and text[at] == c"3":
        at += 1
    elif text[start] in b"^-" and text[at] == c"_" and at + 1 < end and text[at + 1] == text[start]:
        at += 2
    else:
        return 0
    return at if at == end or (text[at] in b".,!?" and at + 1 == end) else 0
