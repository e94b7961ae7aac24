from .base cimport i64, mix, u64
from .memory cimport Buffer

cdef struct Entry:
    u64 key  # stored plus one, so that zero marks an empty entry
    i64 value


cdef class Tally:
    cdef Entry* entries
    cdef size_t mask, count
    cdef Buffer memory

    cdef i64* insert(self, u64 key) except NULL nogil
    cdef int double(self) except -1


cdef inline Entry* entry_for(Tally tally, u64 key) noexcept nogil:
    """The key's entry, or the empty one where it would go."""
    cdef size_t at = mix(key) & tally.mask
    while tally.entries[at].key != key + 1 and tally.entries[at].key:
        at = (at + 1) & tally.mask
    return tally.entries + at


cdef inline i64* value_of(Tally tally, u64 key) except NULL nogil:
    cdef Entry* entry = entry_for(tally, key)
    return &entry.value if entry.key else tally.insert(key)
