cimport cython

from ...core.base cimport u8, u64
from ...core.memory cimport Buffer
from ..common.vocabulary cimport Vocabulary
from .parts cimport Part


@cython.final
cdef class Prefixes:
    cdef Vocabulary words
    cdef Buffer bits
    cdef size_t bit_count

    cdef u64 extended(self, u64 prefix, const u8* text, const Part* part) except? 0 nogil


cdef inline bint may_go_on(Prefixes prefixes, u64 prefix) noexcept nogil:
    """True of a few others too."""
    cdef size_t bit = prefix & (prefixes.bit_count - 1)
    return prefixes.bits.data[bit >> 3] >> (bit & 7) & 1
