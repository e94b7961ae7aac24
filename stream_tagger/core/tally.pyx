"""Counts by integer key, in memory that follows the number of different keys."""
from .base cimport exactly, items
from .memory cimport put

cdef enum:
    FIRST_SIZE = 256


cdef class Tally:
    def __init__(self):
        self.memory = Buffer()
        self.mask = FIRST_SIZE - 1
        self.entries = <Entry*>self.memory.zeroed((self.mask + 1) * sizeof(Entry))

    def add_all(self, keys, amounts):
        """Both are arrays of 64-bit integers."""
        cdef size_t count, at
        cdef const u64* key = <const u64*>items(keys, sizeof(u64), &count)
        cdef const i64* amount = <const i64*>exactly(amounts, sizeof(i64), count)
        for at in range(count):
            value_of(self, key[at])[0] += amount[at]

    def pairs(self):
        """Each key and its value, as 64-bit integers in turn."""
        cdef Buffer out = Buffer()
        cdef Entry entry
        cdef size_t at
        for at in range(self.mask + 1):
            entry = self.entries[at]
            if entry.key:
                entry.key -= 1
                put(out, &entry, sizeof(Entry))
        return out.content()

    cdef i64* insert(self, u64 key) except NULL nogil:
        self.count += 1
        if 2 * self.count > self.mask:
            with gil:
                self.double()
        cdef Entry* entry = entry_for(self, key)
        entry.key = key + 1
        return &entry.value

    cdef int double(self) except -1:
        cdef Buffer larger = Buffer()
        cdef Entry* old = self.entries
        cdef size_t at, old_count = self.mask + 1
        self.entries = <Entry*>larger.zeroed(2 * old_count * sizeof(Entry))
        self.mask = 2 * old_count - 1
        for at in range(old_count):
            if old[at].key:
                entry_for(self, old[at].key - 1)[0] = old[at]
        self.memory = larger
        return 0
