"""A growable block of memory that is freed with its owner."""
from cpython.buffer cimport PyBuffer_FillInfo
from libc.stdlib cimport calloc, free, realloc

cdef extern from *:
    """
    #ifdef STREAM_TAGGER_TIGHT  /* spare room would hide an overrun from a sanitizer */
    #define EXACT_UP_TO 8192
    #else
    #define EXACT_UP_TO 0
    #endif

    #include <sys/mman.h>
    #define HUGE_PAGE ((size_t)2 << 20)
    /* Large tables are read at random, and small pages would make most reads a page walk. */
    static void prefer_huge_pages(void *memory, size_t size) {
    #ifdef MADV_HUGEPAGE
        size_t before = (size_t)memory % 4096;
        if (size >= 2 * HUGE_PAGE) madvise((char *)memory - before, before + size, MADV_HUGEPAGE);
    #endif
    }
    """
    size_t EXACT_UP_TO
    void prefer_huge_pages(void* memory, size_t size) nogil


cdef class Buffer:
    def __dealloc__(self):
        free(self.data)

    cdef int grow(self, size_t needed) except -1 nogil:
        cdef size_t capacity = max(needed, 2 * self.capacity) if needed > EXACT_UP_TO else needed
        cdef void* moved = realloc(self.data, capacity)
        if moved == NULL:
            raise MemoryError()
        prefer_huge_pages(moved, capacity)
        self.data = <u8*>moved
        self.capacity = capacity
        return 0

    cdef void* zeroed(self, size_t size) except NULL nogil:
        """Start afresh with zeros, whose pages cost no memory until they are touched."""
        cdef void* fresh = calloc(size + PADDING, 1)
        if fresh == NULL:
            with gil:
                raise MemoryError()
        prefer_huge_pages(fresh, size + PADDING)
        free(self.data)
        self.data = <u8*>fresh
        self.capacity = size + PADDING
        return fresh

    cpdef bytes content(self):
        return self.data[:self.size] if self.size else b""

    def __getbuffer__(self, Py_buffer* view, int flags):
        """The content without a copy, valid only until this buffer next changes."""
        PyBuffer_FillInfo(view, self, reserve(self, self.size), self.size, True, flags)
