from libc.string cimport memcpy

from .base cimport Span, i32, u8, u16, u32
from .memory cimport Buffer, reserve

cdef extern from "sixteen_bytes.h" nogil:
    bint is_ascii_text(const u8* text)
    bint is_short_ascii(const u8* word, size_t size)
    bint is_short_ascii_word(const u8* word, size_t size)
    bint is_short_word(const u8* word, size_t size)
    bint is_short_and_plain(const u8* word, size_t size)
    bint is_short_and_unspaced(const u8* word, size_t size)
    size_t before_invisible(const u8* text)
    bint is_short_json_text(const u8* word, size_t size)
    void lower_ascii(u8* target, const u8* word)

cdef extern from "character.h":
    enum:
        LETTER "KIND_LETTER"
        DIGIT "KIND_DIGIT"
        MARK "KIND_MARK"  # belongs to the character before it
        SYMBOL "KIND_SYMBOL"
        EMOJI "KIND_EMOJI"

    ctypedef struct Character:
        u8 kind, shape_kind
        bint stays_in_word, is_currency, is_sign, is_alphabetic, is_decimal, is_upper, is_lower
        bint is_invisible, extends_grapheme
        u16 script
        i32 to_lower, to_upper

ctypedef int Kind

cdef enum:
    NO_BREAK_SPACE = 0xA0  # white space, and so in a token only as an entity
    EMOJI_STYLE = 0xFE0F  # makes an emoji of the digit or arrow before it

cdef enum:
    COMMON_POINTS = 0x800  # those of one or two bytes

cdef const Character* COMMON  # spares most characters a call into this module

cdef const Character* looked_up(u32 point) noexcept nogil
cdef u32 entity_at(const u8* text, size_t* at, size_t end) noexcept nogil
cdef int put_point(Buffer out, u32 point) except -1 nogil
cdef int make_plain(const u8* word, size_t size, Buffer out) except -1 nogil
cdef int make_lower(const u8* word, size_t size, Buffer out) except -1 nogil
cdef int put_tidy(Buffer out, const u8* text, size_t size) except -1 nogil
cdef int split_at_spaces(const u8* text, Span line, Buffer spans) except -1 nogil


cdef inline const Character* character(u32 point) noexcept nogil:
    return COMMON + point if point < COMMON_POINTS else looked_up(point)


cdef inline int plain_form(const u8* word, size_t size, Buffer out) except -1 nogil:
    """Set `out` to the form that models see: composed, with straight quotes and no entities.

    As for lower_form, sixteen bytes after the word must be readable.
    """
    if not is_short_and_plain(word, size):
        return make_plain(word, size, out)
    memcpy(reserve(out, size), word, 16)
    out.size = size
    return 0


cdef inline int lower_form(const u8* word, size_t size, Buffer out) except -1 nogil:
    if not is_short_ascii(word, size):
        return make_lower(word, size, out)
    lower_ascii(<u8*>reserve(out, size), word)
    out.size = size
    return 0


cdef inline Kind kind_of(u32 point) noexcept nogil:
    return character(point).kind


cdef inline bint is_upper(u32 point) noexcept nogil:
    return character(point).is_upper


cdef inline bint is_lower(u32 point) noexcept nogil:
    return character(point).is_lower


cdef inline u32 to_lower(u32 point) noexcept nogil:
    return point + character(point).to_lower


cdef inline u32 to_upper(u32 point) noexcept nogil:
    return point + character(point).to_upper


cdef inline size_t write_point(u8* target, u32 point) noexcept nogil:
    """Returns its size."""
    if point < 0x80:
        target[0] = point
        return 1
    cdef int size = 2 + (point >= 0x800) + (point >= 0x10000), at
    for at in range(size - 1, 0, -1):
        target[at] = 0x80 | point & 63
        point >>= 6
    target[0] = (0xF00 >> size) | point
    return size


cdef inline bint continues(u8 byte) noexcept nogil:
    return byte & 0xC0 == 0x80


cdef inline u32 next_point(const u8* text, size_t* at) noexcept nogil:
    """Decode one character of valid UTF-8 and step past it."""
    cdef const u8* here = text + at[0]
    cdef u32 lead = here[0]
    if lead < 0xC0:
        at[0] += 1
        return lead
    if lead < 0xE0:
        at[0] += 2
        return (lead & 31) << 6 | here[1] & 63
    if lead < 0xF0:
        at[0] += 3
        return (lead & 15) << 12 | (here[1] & 63) << 6 | here[2] & 63
    at[0] += 4
    return (lead & 7) << 18 | (here[1] & 63) << 12 | (here[2] & 63) << 6 | here[3] & 63


cdef inline u32 first_point(const u8* text) noexcept nogil:
    cdef size_t at = 0
    return next_point(text, &at)


cdef inline u32 next_character(const u8* text, size_t* at, size_t end) noexcept nogil:
    """As next_point, but an entity such as "&amp;" is the one character that it stands for."""
    cdef u32 point = next_point(text, at)
    return entity_at(text, at, end) or point if point == c"&" else point


cdef inline u32 first_character(const u8* text, Span span) noexcept nogil:
    cdef size_t at = span.start
    return next_character(text, &at, span.end)


cdef inline size_t step_back(const u8* text, size_t at) noexcept nogil:
    """The start of the character before `at`, which must be above zero."""
    at -= 1
    while at and continues(text[at]):
        at -= 1
    return at


cdef inline size_t space_size(const u8* text) noexcept nogil:
    """The bytes of the white space character here, or 0: str.isspace, and the zero-width space."""
    if text[0] < 0x80:
        return 9 <= text[0] <= 13 or 28 <= text[0] <= 32
    if text[0] == 0xC2:
        return 2 * (text[1] == 0x85 or text[1] == 0xA0)
    if not 0xE1 <= text[0] <= 0xE3:
        return 0
    cdef u32 point = first_point(text)
    return 3 * (0x2000 <= point <= 0x200B or point in (
        0x1680, 0x2028, 0x2029, 0x202F, 0x205F, 0x3000))


cdef inline u32 plain_point(u32 point) noexcept nogil:
    """Straight quotes for curly ones, and the hyphen for its typographic twins."""
    if 0x2018 <= point <= 0x201B or point == 0x2BC or point == 0xB4:
        return c"'"
    if 0x201C <= point <= 0x201F:
        return c'"'
    return c"-" if point == 0x2010 or point == 0x2011 else point


cdef inline bint may_be_apostrophe(u32 point) noexcept nogil:
    """The backtick, the prime and the full-width apostrophe are taken for one in a word."""
    return point in (c"`", 0x2032, 0xFF07)


cdef inline const char* ligature_letters(u32 point) noexcept nogil:
    """NULL if it is no Latin ligature."""
    cdef const char** letters = ["ff", "fi", "fl", "ffi", "ffl", "st", "st"]
    return letters[point - 0xFB00] if 0xFB00 <= point <= 0xFB06 else NULL
