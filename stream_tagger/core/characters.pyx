"""UTF-8: checking it, classes of characters, plain forms, and splitting at white space."""
from libc.string cimport memcpy

from .base cimport VectorOps, bytes_between, first_bytes, load64, lowest_bit, u16, u64
from .memory cimport put, put_text, reserve, room_after
from .vector cimport vector_ops

cdef extern from "unicode_table.h":
    enum:
        BLOCK_BITS
    const Character* CHARACTERS
    const u16* BLOCK_NUMBERS
    const u16* CHARACTER_NUMBERS

cdef enum:
    LAST_POINT = 0x10FFFF
    REPLACEMENT = 0xFFFD
    LONGEST_ENTITY = 32

cdef VectorOps vector = vector_ops()


cdef const Character* looked_up(u32 point) noexcept nogil:
    if point > LAST_POINT:  # only a damaged model has such bytes
        point = REPLACEMENT
    cdef size_t block = BLOCK_NUMBERS[point >> BLOCK_BITS]
    return CHARACTERS + CHARACTER_NUMBERS[block << BLOCK_BITS | point & ((1 << BLOCK_BITS) - 1)]


cdef Character common_table[COMMON_POINTS]
cdef u32 code
for code in range(COMMON_POINTS):
    common_table[code] = looked_up(code)[0]
COMMON = common_table


cdef int put_point(Buffer out, u32 point) except -1 nogil:
    out.size += write_point(<u8*>room_after(out, 4), point)
    return 0


cdef u32 entity_named(const u8* name, size_t size) noexcept with gil:
    from html import unescape
    cdef str meaning = unescape(f"&{name[:size].decode()};")
    return ord(meaning) if len(meaning) == 1 else 0


cdef u32 entity_at(const u8* text, size_t* at, size_t end) noexcept nogil:
    """Just past an ampersand: step over the rest of its entity and return the character, or 0.

    Text that was escaped twice, as in "&amp;quot;", has one entity too.
    """
    cdef u32 point = 0, named
    cdef size_t stop, limit
    while point == 0 or point == c"&":
        stop, limit = at[0], min(end, at[0] + LONGEST_ENTITY)
        while stop < limit and (c"a" <= text[stop] | 32 <= c"z" or c"0" <= text[stop] <= c"9"
                                or text[stop] == c"#"):
            stop += 1
        if stop == limit or stop < at[0] + 2 or text[stop] != c";":
            break
        named = entity_named(text + at[0], stop - at[0])
        if not named:
            break
        point, at[0] = named, stop + 1
    return point


cdef int compose(Buffer form) except -1 with gil:
    from unicodedata import normalize
    cdef bytes composed = normalize("NFC", form.content().decode("utf-8", "replace")).encode()
    form.size = 0
    return put(form, <const char*>composed, len(composed))


cdef int make_plain(const u8* word, size_t size, Buffer out) except -1 nogil:
    cdef size_t at = 0
    cdef u32 point
    cdef bint marked = False
    out.size = 0
    while size - at >= 8 and is_short_and_plain(word + at, 8):
        at += 8
    if at < size and continues(word[at]):
        at = step_back(word, at)
    put(out, word, at)
    while at < size:
        point = next_character(word, &at, size)
        marked |= point >= 0x300 and character(point).shape_kind == MARK
        if may_be_apostrophe(point) and (
                (at < size and kind_of(first_point(word + at)) == LETTER)
                or (at == size and kind_of(first_point(word)) == LETTER)):
            point = c"'"
        if ligature_letters(point) != NULL:
            put_text(out, ligature_letters(point))
        else:
            put_point(out, plain_point(point))
    # Unicode normalisation is quadratic in a run of marks, and no real word is this long.
    return compose(out) if marked and size <= 1024 else 0


cdef int make_lower(const u8* word, size_t size, Buffer out) except -1 nogil:
    """Copies the word, and then looks only at the characters outside ASCII."""
    cdef size_t block = 0, at, written
    cdef u8* target = <u8*>reserve(out, 4 * size)
    cdef u64 leads, eight
    cdef bint has_capitals = False
    while block < size:
        lower_ascii(target + block, word + block)
        eight = first_bytes(load64(word + block), size - block)
        leads = eight & eight << 1 & 0x8080808080808080ULL
        while leads:
            has_capitals |= character(first_point(word + block + lowest_bit(leads) // 8)).to_lower != 0
            leads &= leads - 1
        block += 8
    out.size = size
    if has_capitals:
        at = written = 0
        while at < size:
            written += write_point(target + written, to_lower(next_point(word, &at)))
        out.size = written
    return 0


cdef int put_tidy(Buffer out, const u8* text, size_t size) except -1 nogil:
    """Without white space at its ends. Inside, a run of it or a control character is one space."""
    cdef u8* target = <u8*>room_after(out, size)
    cdef size_t at = 0, written = 0, start
    while at < size:
        start = at
        while at < size and space_size(text + at):
            at += space_size(text + at)
        if start < at < size and written:
            if at - start == space_size(text + start) and text[start] >= 0x80:
                memcpy(target + written, text + start, at - start)  # such as a no-break space
                written += at - start
            else:
                target[written] = c" "
                written += 1
        if at < size:
            target[written] = text[at] or c"_"
            at, written = at + 1, written + 1
    out.size += written
    return 0


cdef int split_at_spaces(const u8* text, Span line, Buffer spans) except -1 nogil:
    """Append the spans between white space. Starts and ends alternate, as a Span has them."""
    cdef u64 spaces, leads, edges, ones, carried = 0, after_space = 1
    cdef size_t block = line.start
    cdef u32* out
    cdef int bit
    while block <= line.end:
        out = <u32*>room_after(spans, 64 * sizeof(u32))
        vector.space_masks(text + block, &spaces, &leads)
        spaces |= carried
        carried = 0
        while leads:
            bit = lowest_bit(leads)
            leads &= leads - 1
            ones = (1ULL << space_size(text + block + bit)) - 1
            spaces |= ones << bit
            carried |= ones >> 1 >> (63 - bit)
        if line.end - block < 64:
            spaces |= 0xFFFFFFFFFFFFFFFFULL << (line.end - block)
        edges = spaces ^ (spaces << 1 | after_space)
        after_space = spaces >> 63
        while edges:
            out[0] = block + lowest_bit(edges)
            out += 1
            edges &= edges - 1
        spans.size = <u8*>out - spans.data
        block += 64
    return 0


def script_of(str letter):
    """A number for its script, or 0 if it is no letter."""
    return character(ord(letter)).script


def forms(bytes word):
    """The plain and the lower-cased plain form of a word, before any model's own spelling."""
    cdef Buffer padded = Buffer(), plain = Buffer(), lower = Buffer()
    put(padded, <const char*>word, len(word))
    plain_form(padded.data, padded.size, plain)
    lower_form(plain.data, plain.size, lower)
    return plain.content(), lower.content()


cdef inline bint is_short_characters(u64 eight) noexcept nogil:
    """Whether these are valid ones of one or two bytes, without NUL. The last may be cut short."""
    cdef u64 tops = 0x8080808080808080ULL
    cdef u64 leads = bytes_between(eight ^ tops, 0x42, 0x5F)
    cdef u64 trailers = bytes_between(eight ^ tops, 0, 0x3F)
    return leads << 8 == trailers and leads | trailers | bytes_between(eight, 1, 0x7F) == tops


def is_clean(bytes data):
    """Whether the bytes are valid UTF-8 without NUL and without a byte-order mark."""
    cdef const u8* text = data
    cdef size_t at = 0, size = len(data), start, index
    cdef u64 word
    cdef u32 point
    cdef u8 tail[4]
    while at < size:
        if at + 32 <= size and is_ascii_text(text + at):
            at += 32
            continue
        if at + 8 <= size:
            word = load64(text + at)
            if is_short_characters(word):
                at += 8 - (word >> 62 == 3)
                continue
        if 0 < text[at] < 0x80:
            at += 1
            continue
        if not 0xC2 <= text[at] <= 0xF4:
            return False
        tail[1] = tail[2] = tail[3] = 0
        memcpy(tail, text + at, min(<size_t>4, size - at))
        start = 0
        point = next_point(tail, &start)
        for index in range(1, start):
            if not continues(tail[index]):
                return False
        if (start != <size_t>2 + (point >= 0x800) + (point >= 0x10000) or point > LAST_POINT
                or 0xD800 <= point <= 0xDFFF or point == 0xFEFF):
            return False
        at += start
    return True
