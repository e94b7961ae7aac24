# A small set that spares most words a look-up. It ignores ASCII's case, and holds a few words too many.
from ...core.base cimport first_bytes, load64, u8, u64

cdef enum:
    FILTER_BITS = 16

cdef struct WordFilter:
    u8 bits[1 << (FILTER_BITS - 3)]


cdef inline size_t filter_bit(const u8* word, size_t size) noexcept nogil:
    cdef u64 letters = first_bytes(load64(word) | 0x2020202020202020ULL, size)
    return (letters + size) * 0x9E3779B97F4A7C15ULL >> (64 - FILTER_BITS)


cdef inline void add_to_filter(WordFilter* filter, const u8* word, size_t size) noexcept nogil:
    cdef size_t bit = filter_bit(word, size)
    filter.bits[bit >> 3] |= 1 << (bit & 7)


cdef inline bint may_hold(const WordFilter* filter, const u8* word, size_t size) noexcept nogil:
    cdef size_t bit = filter_bit(word, size)
    return filter.bits[bit >> 3] >> (bit & 7) & 1
