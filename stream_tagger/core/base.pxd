# Types and inline helpers that every compiled module uses.
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

ctypedef uint8_t u8
ctypedef uint16_t u16
ctypedef uint32_t u32
ctypedef uint64_t u64
ctypedef int8_t i8
ctypedef int16_t i16
ctypedef int32_t i32
ctypedef int64_t i64

cdef enum:
    PADDING = 128  # readable bytes after every text, for loads of whole blocks
    CACHE_LINE = 64
    TAG_BITS = 12
    TAG_MASK = 4095
    SKIPPED = 255  # never valid in UTF-8, so it can mark a line that was left out

cdef struct Span:
    u32 start
    u32 end

cdef extern from "base.h" nogil:
    ctypedef struct Row:
        const u32* cells
        u32 mark
    ctypedef struct Folding:
        const u8** line_up
        const u32* places
        const u8** profiles
        size_t count
        size_t profile_size
        int width
        int margin
        i16* sums
        u64* kept
    ctypedef struct Scored:
        u16 tag
        i16 score
    ctypedef struct VectorOps:
        const char* name
        void (*space_masks)(const u8*, u64*, u64*) noexcept nogil
        void (*column_masks)(const u8*, u64*, u64*) noexcept nogil
        void (*fold)(const Folding*) noexcept nogil
        void (*sum_cells)(const Row*, size_t, int, i32*) noexcept nogil
        void (*sum_rows)(const i8**, size_t, size_t, i16*) noexcept nogil
        u64 (*weigh)(const i8**, const Scored*, size_t, const u8*, i32, i32*) noexcept nogil
        size_t (*count_newlines)(const u8*, size_t) noexcept nogil
    u64 load64(const u8* at)
    u64 first_bytes(u64 word, size_t count)
    u64 second_bytes(u64 word, size_t count)
    u64 bytes_between(u64 word, unsigned low, unsigned high)
    int highest_bit(u64 bits)
    int lowest_bit "__builtin_ctzll"(u64 bits)
    void prefetch(const void* address)


cdef inline u64 mix(u64 value) noexcept nogil:
    value = (value ^ (value >> 32)) * 0x9E3779B97F4A7C15ULL
    return value ^ (value >> 29)


cdef inline u64 pair(u64 first, u64 second) noexcept nogil:
    return mix(first * 0xD6E8FEB86659FD93ULL + second)


cdef inline const void* items(object source, size_t item_size, size_t* count) except? NULL:
    """The memory of an array, which the caller must keep alive."""
    cdef Py_buffer view
    count[0] = 0
    PyObject_GetBuffer(source, &view, PyBUF_SIMPLE)
    cdef const void* data = view.buf
    cdef size_t size = view.len
    PyBuffer_Release(&view)
    require(size % item_size == 0, "an array ends inside an item")
    count[0] = size // item_size
    return data


cdef inline const void* exactly(object source, size_t item_size, size_t count) except? NULL:
    cdef size_t found
    cdef const void* data = items(source, item_size, &found)
    require(found == count, "an array has the wrong size")
    return data


cdef inline int require(bint holds, const char* otherwise) except -1:
    if not holds:
        raise ValueError(otherwise.decode("ascii"))
    return 0
