cimport cython

from ...core.base cimport u8, u32, u64
from ...core.memory cimport Buffer

cdef enum:
    END_OF_VALUE = 255  # never valid in UTF-8

cdef struct Entry:  # its key follows it: each field's value, and END_OF_VALUE after each
    u64 count
    u64 documents
    u64 last_document  # that it occurred in
    u32 group  # the number of its value of --by
    u32 size  # of the key


@cython.final
cdef class Table:
    cdef Buffer entries  # in the order of their first tokens
    cdef Buffer slots  # u64: bits of the hash, over the entry's place; zero if empty
    cdef size_t mask
    cdef readonly size_t count

    cdef int rehash(self, size_t slot_count) except -1 nogil
    cdef Entry* entry_for(self, u64 hash, u32 group, const u8* key, size_t size) except NULL nogil
    cdef Buffer take_entries(self)


cdef inline const u8* key_in(const Entry* entry) noexcept nogil:
    return <const u8*>(entry + 1)


cdef inline size_t entry_bytes(size_t key_size) noexcept nogil:
    return sizeof(Entry) + (key_size + 7) // 8 * 8
