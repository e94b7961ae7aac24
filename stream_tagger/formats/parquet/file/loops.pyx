"""Finds the longest value and the longest row in a Parquet file's pages, without decoding them."""
from libc.string cimport memcpy

from ....core.base cimport items, require, u8, u32, u64


def longest_value(page):
    """In a Parquet page that has each string after four bytes of its size."""
    cdef size_t size, at = 0, longest = 0
    cdef const u8* data = <const u8*>items(page, 1, &size)
    cdef u32 length
    while at + sizeof(u32) <= size:
        memcpy(&length, data + at, sizeof(u32))
        longest = max(longest, <size_t>length)
        at += sizeof(u32) + length
    return min(longest, size)


cdef class RowLengths:
    """Reads a column's repetition levels, in which 0 starts a row."""
    cdef size_t bits, block
    cdef size_t current, record  # values in the row in hand, and in the longest of its block
    cdef readonly size_t rows
    cdef readonly list longest  # for each block of rows, the most values that one has

    def __init__(self, size_t bits, size_t block):
        require(bits <= 8 and block, "the lists are nested too deep")
        self.bits, self.block, self.longest = bits, block, []

    def add(self, levels, size_t count):
        """They come as runs: of one level, or of packed ones in groups of eight."""
        cdef size_t size, at = 0, length, index, bit
        cdef const u8* data = <const u8*>items(levels, 1, &size)
        cdef u64 header
        cdef u32 pair
        while count and self.bits and at < size:
            header = read_number(data, &at, size)
            if header & 1:
                length = min(<size_t>(header >> 1) * 8, count, (size - at) * 8 // self.bits)
                for index in range(length):
                    bit = index * self.bits
                    pair = data[at + bit // 8] | data[min(at + bit // 8 + 1, size - 1)] << 8
                    self.follow(pair >> bit % 8 & (1 << self.bits) - 1, 1)
                at += (length * self.bits + 7) // 8
            else:
                length = min(<size_t>(header >> 1), count) if at < size else 0
                if length:
                    self.follow(data[at], length)
                at += 1
            count -= length

    cdef int follow(self, u32 level, size_t times) except -1:
        if level == 0 or self.rows == 0:
            self.rows += times if level == 0 else 1
            self.current = 0
            while len(self.longest) * self.block < self.rows:
                self.longest.append(1)
                self.record = 1
        self.current = self.current + times if level else 1
        if self.current > self.record:
            self.longest[-1] = self.record = self.current
        return 0


cdef inline u64 read_number(const u8* data, size_t* at, size_t size) noexcept:
    """Seven bits a byte, the lowest first."""
    cdef u64 number = 0
    cdef size_t shift = 0
    cdef u8 byte = 128
    while byte & 128 and at[0] < size and shift < 35:
        byte = data[at[0]]
        number |= <u64>(byte & 127) << shift
        at[0], shift = at[0] + 1, shift + 7
    return number
