from .base cimport Row, i32, prefetch, u16, u32, u64

cdef struct Table:  # a copy of a Weights' fields, which a loop that stores need not read again
    const u32* cells
    const u16* shifts
    u64 starts
    u64 buckets


cdef class Weights:
    cdef const u32* cells
    cdef const u16* shifts
    cdef u64 starts, buckets
    cdef object arrays


cdef inline size_t bucket_of(u64 key, u64 buckets) noexcept nogil:
    return (key >> 32) * buckets >> 32


cdef inline size_t start_of(u64 key, u32 shift, u64 starts) noexcept nogil:
    return <u32>((<u32>(key >> 8) | 1) * (2 * shift + 1)) * starts >> 32


cdef inline Table table_of(Weights weights) noexcept nogil:
    return Table(weights.cells, weights.shifts, weights.starts, weights.buckets)


cdef inline Row row_in(Table table, u64 key) noexcept nogil:
    cdef u32 shift = table.shifts[bucket_of(key, table.buckets)]
    return Row(table.cells + start_of(key, shift, table.starts), key & 0xFFFF)


cdef inline void expect_row_in(Table table, u64 key) noexcept nogil:
    """Prefetch what row_in will read."""
    prefetch(table.shifts + bucket_of(key, table.buckets))


cdef inline Row row_of(Weights weights, u64 key) noexcept nogil:
    return row_in(table_of(weights), key)


cdef inline void expect_row(Weights weights, u64 key) noexcept nogil:
    expect_row_in(table_of(weights), key)


cdef inline i32 weight_in(Row row, size_t column) noexcept nogil:
    cdef u32 cell = row.cells[column]
    return (<i32>cell >> 16) & -<i32>(cell & 0xFFFF == row.mark)


cdef inline i32 sum_of_weights(Weights weights, const u64* keys, size_t count) noexcept nogil:
    """Of a table with one column."""
    cdef i32 total = 0
    cdef size_t at
    for at in range(count):
        total += weight_in(row_of(weights, keys[at]), 0)
    return total


cdef inline u32 number_in(Row row, size_t which) noexcept nogil:
    """Of a table that serves as an index: each 32-bit number takes two columns. 0 means none."""
    return <u16>weight_in(row, 2 * which) | <u32><u16>weight_in(row, 2 * which + 1) << 16
