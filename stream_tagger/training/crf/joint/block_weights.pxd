cimport cython
from libc.string cimport memset

from ....core.base cimport u8, u32
from ....core.memory cimport Buffer
from ....tagging.scorers.joint cimport BLOCK, MOST_COLUMNS

cdef enum:
    MOST_BLOCKS = MOST_COLUMNS // BLOCK

cdef struct Used:  # the blocks of a row that are needed, and a number a column
    size_t count
    u32 blocks[MOST_BLOCKS]
    u8 is_listed[MOST_BLOCKS]
    float numbers[MOST_COLUMNS]


@cython.final
cdef class BlockWeights:
    cdef Buffer index, blocks
    cdef Buffer first_blocks  # as they started
    cdef float damping, tolerance, limit

    cdef void fetch(self, const u32* rows, size_t count, const Used* used) noexcept nogil
    cdef void sum(self, const u32* rows, size_t count, Used* used) noexcept nogil
    cdef int descend(self, const u32* rows, size_t count, const Used* used, float rate) except -1 nogil
    cdef void clip(self) noexcept nogil


cdef inline void forget_blocks(Used* used) noexcept nogil:
    while used.count:
        used.count -= 1
        used.is_listed[used.blocks[used.count]] = False
        memset(used.numbers + used.blocks[used.count] * BLOCK, 0, BLOCK * sizeof(float))


cdef inline void use_block(Used* used, size_t part) noexcept nogil:
    used.blocks[used.count] = part // BLOCK
    used.count += not used.is_listed[part // BLOCK]
    used.is_listed[part // BLOCK] = True
