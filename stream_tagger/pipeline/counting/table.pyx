"""The whole list's entries. A hash only says where to look: whole keys are compared."""
cimport cython
from libc.string cimport memcmp, memcpy, memset

from ...core.base cimport first_bytes, items, load64, mix, pair, prefetch, require
from ...core.memory cimport extend, reserve

cdef enum:
    PLACE_BITS = 40  # of a slot; a place is an entry's offset in eights of bytes, plus one
    STRETCH = 64  # keys whose slots are fetched together


cdef inline u64 hash_of(u32 group, const u8* key, size_t size) noexcept nogil:
    cdef u64 hash = <u64>group << 32 | size
    cdef size_t at = 0
    while at < size:
        hash = pair(hash, first_bytes(load64(key + at), size - at))
        at += 8
    return mix(hash)


cdef inline u64 slot_of(u64 hash, size_t offset) noexcept nogil:
    return hash >> PLACE_BITS << PLACE_BITS | (offset // 8 + 1)


cdef inline Entry* entry_in(Table table, u64 slot) noexcept nogil:
    return <Entry*>(table.entries.data + 8 * ((slot & (1ULL << PLACE_BITS) - 1) - 1))


cdef inline void expect_entry(Table table, u64 hash) noexcept nogil:
    """Prefetch what the first slot with this hash leads to."""
    cdef const u64* slots = <u64*>table.slots.data
    cdef size_t at = hash & table.mask
    while slots[at] and (slots[at] ^ hash) >> PLACE_BITS:
        at = (at + 1) & table.mask
    prefetch(entry_in(table, slots[at] or 1))
    prefetch(key_in(entry_in(table, slots[at] or 1)) + 8)


@cython.final
cdef class Table:
    def __init__(self):
        self.entries, self.slots, self.count = Buffer(), Buffer(), 0
        self.rehash(16)

    cdef int rehash(self, size_t slot_count) except -1 nogil:
        """From the entries, so that the old slots and the new are never held together."""
        cdef u64* slots = <u64*>reserve(self.slots, slot_count * sizeof(u64))
        cdef size_t at, place, count, offset = 0
        cdef size_t offsets[STRETCH]
        cdef u64 hashes[STRETCH]
        cdef const Entry* entry
        memset(slots, 0, slot_count * sizeof(u64))
        self.mask = slot_count - 1
        while offset < self.entries.size:
            count = 0
            while offset < self.entries.size and count < STRETCH:
                entry = <Entry*>(self.entries.data + offset)
                offsets[count], hashes[count] = offset, hash_of(entry.group, key_in(entry), entry.size)
                prefetch(slots + (hashes[count] & self.mask))
                offset += entry_bytes(entry.size)
                count += 1
            for at in range(count):
                place = hashes[at] & self.mask
                while slots[place]:
                    place = (place + 1) & self.mask
                slots[place] = slot_of(hashes[at], offsets[at])
        return 0

    cdef Entry* entry_for(self, u64 hash, u32 group, const u8* key, size_t size) except NULL nogil:
        """A new one has no tokens yet. It is valid until the next call."""
        cdef u64* slots = <u64*>self.slots.data
        cdef size_t at = hash & self.mask, offset = self.entries.size
        cdef Entry* entry
        while slots[at]:
            if (slots[at] ^ hash) >> PLACE_BITS == 0:
                entry = entry_in(self, slots[at])
                if entry.group == group and entry.size == size and not memcmp(key_in(entry), key, size):
                    return entry
            at = (at + 1) & self.mask
        if offset >> PLACE_BITS:
            with gil:
                raise MemoryError()
        entry = <Entry*>extend(self.entries, entry_bytes(size))
        entry[0] = Entry(0, 0, 0, group, size)
        memcpy(entry + 1, key, size)
        slots[at] = slot_of(hash, offset)
        self.count += 1
        if 4 * self.count > 3 * self.mask:
            self.rehash(2 * (self.mask + 1))
        return entry

    cdef Buffer take_entries(self):
        """The table starts afresh, and so frees its slots."""
        entries = self.entries
        self.__init__()
        return entries

    def tokens_in(self, u32 group):
        cdef size_t offset = 0
        cdef u64 tokens = 0
        cdef const Entry* entry
        while offset < self.entries.size:
            entry = <Entry*>(self.entries.data + offset)
            tokens += entry.count * (entry.group == group)
            offset += entry_bytes(entry.size)
        return tokens

    def merge(self, bytes entries, groups, u64 first_document):
        """Add a ChunkCounter's entries, whose documents and groups are numbered from 0.

        `groups` has this table's number for each of theirs, as u32.
        """
        cdef size_t at, count, group_count, offset = 0, size = len(entries)
        cdef const u32* own_groups = <const u32*>items(groups, sizeof(u32), &group_count)
        cdef const u8* data = entries
        cdef const Entry* theirs[STRETCH]
        cdef u64 hashes[STRETCH]
        cdef const Entry* other
        cdef Entry* entry
        require(<size_t>data % 8 == 0 and size % 8 == 0, "the entries are not aligned")
        while offset < size:
            count = 0
            while offset < size and count < STRETCH:
                theirs[count] = other = <Entry*>(data + offset)
                offset += entry_bytes(other.size)
                require(offset <= size and other.group < group_count, "an entry is malformed")
                hashes[count] = hash_of(own_groups[other.group], key_in(other), other.size)
                prefetch(<u64*>self.slots.data + (hashes[count] & self.mask))
                count += 1
            for at in range(count):
                expect_entry(self, hashes[at])
            for at in range(count):
                other = theirs[at]
                entry = self.entry_for(hashes[at], own_groups[other.group], key_in(other), other.size)
                # Group 0 is their document 0 alone, which an earlier chunk may have begun.
                entry.documents += other.documents - (
                    entry.count and other.group == 0 and entry.last_document == first_document)
                entry.count += other.count
                entry.last_document = max(entry.last_document, first_document + other.last_document)
