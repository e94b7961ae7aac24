"""A matrix of weights in training, in blocks of columns that take memory only once they change.

A row is a run of block numbers in `index`. Block 0 stays zero, and stands for all unchanged ones.
"""
cimport cython
from libc.math cimport fabsf

from ....core.base cimport exactly, items, prefetch, require
from ....core.memory cimport extend, put
from ...common.descent cimport step_down

cdef struct Block:
    float values[BLOCK]
    float squares[BLOCK]  # of the gradients so far


@cython.final
cdef class BlockWeights:
    def __init__(self, size_t places, settings):
        self.damping = settings.damping
        self.tolerance = settings.tolerance
        self.limit = settings.largest_weight
        self.index, self.blocks, self.first_blocks = Buffer(), Buffer(), Buffer()
        self.index.size = places * sizeof(u32)
        self.index.zeroed(self.index.size)
        memset(extend(self.blocks, sizeof(Block)), 0, sizeof(Block))

    def start_from(self, places, values):
        """Give the blocks at these u32 places of the index, which have none yet, float32 values
        and sums of squares."""
        cdef size_t count, at
        cdef const u32* place = <const u32*>items(places, sizeof(u32), &count)
        cdef const Block* given = <const Block*>exactly(values, sizeof(Block), count)
        for at in range(count):
            require(place[at] < self.index.size // sizeof(u32), "a block is out of range")
            (<u32*>self.index.data)[place[at]] = self.blocks.size // sizeof(Block)
            put(self.blocks, given + at, sizeof(Block))
        self.first_blocks.size = 0
        put(self.first_blocks, self.blocks.data, self.blocks.size)

    def pull_back(self, float share):
        """Leave this share of what each weight has moved from its start."""
        cdef Block* blocks = <Block*>self.blocks.data
        cdef const Block* firsts = <Block*>self.first_blocks.data
        cdef size_t at, column
        cdef float first
        for at in range(self.blocks.size // sizeof(Block)):
            for column in range(BLOCK):
                first = firsts[at].values[column] if at < self.first_blocks.size // sizeof(Block) else 0
                blocks[at].values[column] = first + share * (blocks[at].values[column] - first)

    def arrays(self):
        """The u32 index, and float32 [block, value or squares, column]; valid until the next change."""
        return memoryview(self.index), memoryview(self.blocks)

    cdef void fetch(self, const u32* rows, size_t count, const Used* used) noexcept nogil:
        cdef const u32* index = <u32*>self.index.data
        cdef size_t at, row
        for row in range(count):
            for at in range(used.count):
                prefetch(<Block*>self.blocks.data + index[rows[row] + used.blocks[at]])

    cdef void sum(self, const u32* rows, size_t count, Used* used) noexcept nogil:
        """Set the used numbers to the sum of these rows."""
        cdef const u32* index = <u32*>self.index.data
        cdef const Block* blocks = <Block*>self.blocks.data
        cdef const float* values
        cdef float sums[BLOCK]
        cdef size_t at, row, column
        for at in range(used.count):
            memset(sums, 0, sizeof(sums))
            for row in range(count):
                values = blocks[index[rows[row] + used.blocks[at]]].values
                for column in range(BLOCK):
                    sums[column] += values[column]
            for column in range(BLOCK):
                used.numbers[used.blocks[at] * BLOCK + column] = sums[column]

    cdef int descend(self, const u32* rows, size_t count, const Used* used, float rate) except -1 nogil:
        """Take an AdaGrad step in each row, with the used numbers as its gradient."""
        cdef float gradients[BLOCK]
        cdef float largest
        cdef u32* number
        cdef size_t at, row, column
        for at in range(used.count):
            largest = 0
            for column in range(BLOCK):
                gradients[column] = used.numbers[used.blocks[at] * BLOCK + column]
                largest = max(largest, fabsf(gradients[column]))
            for row in range(count if largest > self.tolerance else 0):
                number = <u32*>self.index.data + rows[row] + used.blocks[at]
                if not number[0]:
                    number[0] = self.blocks.size // sizeof(Block)
                    memset(extend(self.blocks, sizeof(Block)), 0, sizeof(Block))
                step_block_down(<Block*>self.blocks.data + number[0], gradients, rate, self.damping)
        return 0

    cdef void clip(self) noexcept nogil:
        cdef Block* blocks = <Block*>self.blocks.data
        cdef size_t at, column
        for at in range(self.blocks.size // sizeof(Block)):
            for column in range(BLOCK):
                blocks[at].values[column] = max(min(blocks[at].values[column], self.limit), -self.limit)


cdef inline void step_block_down(Block* block, const float* gradients, float rate,
                                 float damping) noexcept nogil:
    cdef size_t column
    for column in range(BLOCK):
        step_down(block.values + column, block.squares + column, gradients[column], rate, damping)
