"""Lifts the text out of a JSON record as UTF-8, which spares decoding and encoding it.

Python's parser still reads and judges the rest, and the whole of any record that is unusual.
"""
from libc.string cimport memcmp, memcpy

from ...core.base cimport Span, i32, u8
from ...core.characters cimport is_short_json_text, put_point
from ...core.memory cimport Buffer, reserve


def lifted_text(bytes line, bytes key):
    """The record with an empty string for its own member of this name, and that string; or None."""
    cdef const u8* text = line
    cdef size_t at = 0, size = len(line), depth = 0, start
    cdef Span found = Span(0, 0)
    cdef Buffer content = Buffer()
    cdef bint is_name = False, is_wanted = False
    while at < size:
        if text[at] != c'"':
            if text[at] not in b" \t\r\n:":
                depth += (text[at] in b"{[") - (text[at] in b"}]")
                is_name, is_wanted = depth == 1 and text[at] in b"{,", False
            at += 1
        elif is_wanted:
            found.start = at + 1
            found.end = unescape(text, found.start, size, content)
            if not found.end:
                return None
            at, is_wanted = found.end + 1, False
        else:
            start = at = at + 1
            while at < size and text[at] != c'"':
                if text[at] == c"\\" and is_name:
                    return None
                at += 1 + (text[at] == c"\\")
            is_wanted = is_name and at < size and at - start == <size_t>len(key) and not memcmp(
                text + start, <const u8*>key, at - start)
            if is_wanted and found.end:  # of two such members, the last would count
                return None
            at, is_name = at + 1, False
    return (line[:found.start] + line[found.end:], content.content()) if found.end else None


cdef size_t unescape(const u8* text, size_t at, size_t size, Buffer out) except? 0:
    """Returns the place of the closing quote, or 0 if the string is not valid text."""
    cdef u8* target = <u8*>reserve(out, size)  # an escape is longer than its character
    cdef i32 point
    while at < size:
        while at + 16 <= size and is_short_json_text(text + at, 16):
            memcpy(target, text + at, 16)
            at, target = at + 16, target + 16
        while at < size and text[at] >= 32 and text[at] not in b'"\\':
            target[0] = text[at]
            at, target = at + 1, target + 1
        out.size = target - out.data
        if at == size or text[at] != c"\\":
            return at if at < size and text[at] == c'"' else 0
        point = escaped_point(text, &at, size)
        if point < 0:
            return 0
        put_point(out, point)
        target = out.data + out.size
    return 0


cdef i32 escaped_point(const u8* text, size_t* at, size_t size) noexcept:
    """Steps past the escape here. -1 if it is none, or only half of a surrogate pair."""
    cdef const char* letters = b'"\\/bfnrt'
    cdef const char* meanings = b'"\\/\b\f\n\r\t'
    cdef size_t letter
    for letter in range(8):
        if at[0] + 1 < size and text[at[0] + 1] == letters[letter]:
            at[0] += 2
            return meanings[letter]
    cdef i32 first = code_unit(text, at, size), second
    if not 0xD800 <= first <= 0xDFFF:
        return first
    second = code_unit(text, at, size)
    if first >= 0xDC00 or not 0xDC00 <= second <= 0xDFFF:
        return -1
    return 0x10000 + ((first - 0xD800) << 10) + second - 0xDC00


cdef i32 code_unit(const u8* text, size_t* at, size_t size) noexcept:
    """Steps past a backslash, a "u" and four hexadecimal digits; or gives -1."""
    cdef i32 unit = 0
    cdef u8 digit
    if at[0] + 6 > size or memcmp(text + at[0], b"\\u", 2):
        return -1
    for digit in text[at[0] + 2:at[0] + 6]:
        if not (c"0" <= digit <= c"9" or c"a" <= digit | 32 <= c"f"):
            return -1
        unit = 16 * unit + (digit & 15) + 9 * (digit > c"9")
    at[0] += 6
    return unit
