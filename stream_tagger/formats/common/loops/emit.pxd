# Writes users' text so that it cannot break a line, a column or a string.
from libc.math cimport fabs
from libc.stdio cimport snprintf
from libc.string cimport memcpy

from ....core.base cimport PADDING, Span, i64, lowest_bit, u8, u32, u64
from ....core.batch cimport Batch
from ....core.characters cimport (
    entity_at, is_short_and_unspaced, next_point, put_point, put_tidy, space_size,
)
from ....core.memory cimport Buffer, extend, put, put_byte, put_text, room_after
from ....core.spans cimport position_of, starts_with, trimmed
from ....text.common.hyphens cimport hyphen_before

cdef enum:
    LONGEST_NUMBER = 21

cdef enum Escape:
    AS_IS
    NO_SPACES  # white space becomes "_"
    ONE_FIELD  # tabs and line ends become spaces
    TIDY  # likewise, and no white space stands at an end or beside more
    SGML
    XML  # as content or as an attribute's value
    XML_AGAIN  # likewise, of text whose entities already stand for their characters


cdef inline u8* copy_short(u8* target, const u8* text, size_t size) noexcept nogil:
    """Copy padded text and return its end: one fixed-size copy serves nearly every word."""
    if size <= 32:
        memcpy(target, text, 32)
    elif size <= PADDING:  # as features are
        memcpy(target, text, PADDING)
    else:
        memcpy(target, text, size)
    return target + size


cdef inline int put_short(Buffer out, const u8* text, size_t size) except -1 nogil:
    copy_short(<u8*>extend(out, size), text, size)
    return 0


cdef inline int put_xml(Buffer out, const u8* text, size_t size, bint is_escaped) except -1 nogil:
    """Only XML's own five entities are written, since CWB decodes no others."""
    cdef size_t at = 0, start = out.size
    cdef u32 point
    while at < size:
        point = next_point(text, &at)
        if point == c"&" and is_escaped:
            if starts_with(text, Span(at, size), "amp;"):
                at += 4
            else:
                point = entity_at(text, &at, size) or point
        if point in b'<>&"':
            put_text(out, b"&lt;" if point == c"<" else b"&gt;" if point == c">"
                     else b"&amp;" if point == c"&" else b"&quot;")
        elif point < 32 or point in (0xFFFE, 0xFFFF):  # XML has no way to write these
            put_byte(out, c"_")
        elif point < 128:
            put_byte(out, point)
        else:
            put_point(out, point)
    return put_byte(out, c"_") if trimmed(out.data, Span(start, out.size)).start == out.size else 0


cdef inline int put_tidy_field(Buffer out, const u8* text, size_t size) except -1 nogil:
    cdef size_t start = out.size
    put_tidy(out, text, size)
    return put_byte(out, c"_") if out.size == start else 0


cdef inline int put_escaped(Buffer out, const u8* text, size_t size, Escape escape) except -1 nogil:
    cdef size_t at = 0, space
    cdef bint blank = True
    if escape == AS_IS:
        return put_short(out, text, size)
    if escape == TIDY:
        return put_tidy_field(out, text, size)
    if escape >= XML:
        return put_xml(out, text, size, escape == XML_AGAIN)
    while at < size:
        space = space_size(text + at)
        blank &= space > 0
        if space and (escape == NO_SPACES or text[at] < 32):
            put_byte(out, c"_" if escape == NO_SPACES else c" ")
            at += space
            continue
        if escape == SGML and text[at] in b"<>&":
            put_text(out, b"&lt;" if text[at] == c"<" else b"&gt;" if text[at] == c">" else b"&amp;")
        else:
            put_byte(out, text[at] or c"_")
        at += 1
    return put_byte(out, c"_") if blank and (escape != NO_SPACES or not size) else 0


cdef inline int put_span(Buffer out, Batch batch, Span span, Escape escape) except -1 nogil:
    cdef const u8* text = batch.text.data + span.start
    cdef size_t size = span.end - span.start
    if escape < SGML and (not batch.spaced or is_short_and_unspaced(text, size)):
        return put_short(out, text, size)
    return put_escaped(out, text, size, escape)


cdef inline int put_broken_part(Buffer out, const u8* text, Span* source) except -1 nogil:
    """Of a multiword token, up to the last line end that --join-hyphens took out. Leaves the rest."""
    cdef size_t newline
    while (newline := position_of(text, source[0], c"\n")) < source.end:
        put(out, text + source.start,
            hyphen_before(text, Span(source.start, newline)).start - source.start)
        source.start = trimmed(text, Span(newline + 1, source.end)).start
    return 0


cdef inline u64 digits_of(u64 first, u64 second) noexcept nogil:
    """Four for each of two numbers below 10,000, as bytes in their order. All are divided at once."""
    cdef u64 parts = first | second << 32
    cdef u64 upper = parts * 10486 >> 20 & 0x0000007F0000007FULL  # each part divided by 100
    parts = upper | (parts - 100 * upper) << 16
    upper = parts * 103 >> 10 & 0x000F000F000F000FULL  # and by 10
    return upper | (parts - 10 * upper) << 8


cdef inline u8* write_digits(u8* target, u64 digits, size_t count) noexcept nogil:
    """The first `count` of them, less leading zeros. Returns their end."""
    cdef size_t zeros = lowest_bit(digits | 1ULL << 8 * (count - 1)) // 8
    digits = (digits | 0x3030303030303030ULL) >> 8 * zeros
    memcpy(target, &digits, 8)
    return target + count - zeros


cdef inline u8* write_number(u8* target, u64 number) noexcept nogil:
    """Returns its end. It needs room for LONGEST_NUMBER bytes."""
    if number < 100:  # as nearly every word's ID is
        target[0], target[1] = c"0" + number // 10, c"0" + number % 10
        target[0] = target[number < 10]
        return target + 1 + (number >= 10)
    if number >= 100_000_000:
        return target + snprintf(<char*>target, LONGEST_NUMBER, "%llu", <unsigned long long>number)
    return write_digits(target, digits_of(number // 10000, number % 10000), 8)


cdef inline int put_number(Buffer out, u64 number) except -1 nogil:
    cdef u8* end = write_number(<u8*>room_after(out, LONGEST_NUMBER), number)
    out.size = end - out.data
    return 0


cdef inline int put_decimal(Buffer out, double value) except -1 nogil:
    """Four decimals, with a full stop whatever the locale."""
    cdef u64 units = <i64>(min(fabs(value), 1e14) * 10000 + 0.5), whole = units // 10000
    cdef u64 digits = digits_of(whole % 10000, units % 10000)
    cdef u8* point = <u8*>room_after(out, LONGEST_NUMBER + 6)
    point[0] = c"-"
    point += (value < 0) & (units > 0)
    point = write_digits(point, digits, 4) if whole < 10000 else write_number(point, whole)
    digits = (digits >> 32 | 0x30303030) << 8 | c"."
    memcpy(point, &digits, 8)
    out.size = point + 5 - out.data
    return 0
