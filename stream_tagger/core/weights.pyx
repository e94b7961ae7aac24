"""A sparse matrix of int16 weights, by feature key and column, that is read without a branch.

Rows are interleaved in one array of cells (row displacement). A small table gives each bucket of
keys the shift at which all its rows fell on free cells.
"""
from .base cimport exactly, i16, items, require
from .memory cimport Buffer, extend

cdef enum:
    VECTOR_CELLS = 8  # vector code reads whole groups of cells


cdef class Weights:
    def __init__(self, sections, str name, size_t columns):
        cdef size_t cell_count, bucket_count
        self.arrays = sections[f"{name}.cells"], sections[f"{name}.shifts"]
        self.cells = <const u32*>items(self.arrays[0], sizeof(u32), &cell_count)
        self.shifts = <const u16*>items(self.arrays[1], sizeof(u16), &bucket_count)
        require(bucket_count and cell_count > columns + VECTOR_CELLS, "a weight table is too small")
        self.starts = cell_count - columns - VECTOR_CELLS
        self.buckets = bucket_count

    def rows(self, keys, size_t columns):
        """int16 [key, column], for u64 keys."""
        cdef size_t count, at, column
        cdef const u64* key = <const u64*>items(keys, sizeof(u64), &count)
        cdef Buffer out = Buffer()
        cdef i16* values = <i16*>extend(out, count * columns * sizeof(i16))
        require(self.starts + columns <= len(self.arrays[0]) // sizeof(u32), "too many columns")
        for at in range(count):
            for column in range(columns):
                values[at * columns + column] = weight_in(row_of(self, key[at]), column)
        return out.content()


def place(keys, columns, values, bounds, size_t buckets, size_t starts, size_t width):
    """Lay out weights that `bounds` groups by bucket: (cells, shifts), or None if space runs out."""
    cdef size_t count, groups, group, at, placed, cell
    cdef const u64* key = <const u64*>items(keys, sizeof(u64), &count)
    cdef const u16* column = <const u16*>exactly(columns, sizeof(u16), count)
    cdef const i16* value = <const i16*>exactly(values, sizeof(i16), count)
    cdef const u32* bound = <const u32*>items(bounds, sizeof(u32), &groups)
    cdef Buffer cell_memory = Buffer(), shift_memory = Buffer()
    cell_memory.size = (starts + width + VECTOR_CELLS) * sizeof(u32)
    shift_memory.size = buckets * sizeof(u16)
    cdef u32* cells = <u32*>cell_memory.zeroed(cell_memory.size)
    cdef u16* shifts = <u16*>shift_memory.zeroed(shift_memory.size)
    cdef u32 shift
    for group in range(groups - 1):
        for shift in range(65536):
            placed = bound[group]
            while placed < bound[group + 1]:
                cell = start_of(key[placed], shift, starts) + column[placed]
                if cells[cell]:
                    break
                cells[cell] = <u32><u16>value[placed] << 16 | key[placed] & 0xFFFF
                placed += 1
            else:
                shifts[bucket_of(key[bound[group]], buckets)] = shift
                break
            for at in range(bound[group], placed):
                cells[start_of(key[at], shift, starts) + column[at]] = 0
        else:
            return None
    return cell_memory.content(), shift_memory.content()
