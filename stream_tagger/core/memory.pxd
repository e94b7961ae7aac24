from libc.string cimport memcpy, strlen

from .base cimport CACHE_LINE, PADDING, u8


cdef class Buffer:
    cdef u8* data
    cdef size_t capacity
    cdef size_t size  # bytes appended so far; unused by callers that only reserve

    cdef int grow(self, size_t needed) except -1 nogil
    cdef void* zeroed(self, size_t size) except NULL nogil
    cpdef bytes content(self)


cdef inline void* reserve(Buffer buffer, size_t size) except NULL nogil:
    """Room for `size` bytes and the padding. The content stays, but may move."""
    if size + PADDING > buffer.capacity:
        buffer.grow(size + PADDING)
    return buffer.data


cdef inline u8* on_cache_line(Buffer buffer) noexcept nogil:
    """The first such place in it. The padding makes up for what comes before."""
    return <u8*>((<size_t>buffer.data + CACHE_LINE - 1) & ~<size_t>(CACHE_LINE - 1))


cdef inline void* room_after(Buffer buffer, size_t size) except NULL nogil:
    """For up to `size` more bytes. The caller adds those that it writes to the buffer's size."""
    return <u8*>reserve(buffer, buffer.size + size) + buffer.size


cdef inline void* extend(Buffer buffer, size_t size) except NULL nogil:
    """Append `size` bytes for the caller to fill."""
    buffer.size += size
    return <u8*>reserve(buffer, buffer.size) + buffer.size - size


cdef inline int put(Buffer buffer, const void* source, size_t size) except -1 nogil:
    memcpy(extend(buffer, size), source, size)
    return 0


cdef inline int put_byte(Buffer buffer, u8 byte) except -1 nogil:
    (<u8*>extend(buffer, 1))[0] = byte
    return 0


cdef inline int put_text(Buffer buffer, const char* text) except -1 nogil:
    return put(buffer, text, strlen(text))
