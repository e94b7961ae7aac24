"""Counts tokens by their values. A hash only says where to look: whole keys are compared."""
cimport cython
from libc.string cimport memchr, memcmp, memcpy, memset

from ...core.base cimport Span, first_bytes, i32, items, load64, mix, pair, prefetch, require
from ...core.characters cimport entity_at, put_point
from ...core.layers cimport LabelLayer, SpanLayer, label_count, labels_in, span_count, spans_in
from ...core.memory cimport extend, put, put_byte, reserve
from ...core.spans cimport starts_with
from ...formats.common.loops.emit cimport copy_short

cdef enum:
    PLACE_BITS = 40  # of a slot; a place is an entry's offset in eights of bytes, plus one
    STRETCH = 64  # keys whose slots are fetched together
    MOST_FIELDS = 8

cdef struct Column:  # a layer's values, as spans of a text or as labels
    const u8* text
    const Span* spans
    const i32* labels
    const u32* offsets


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


cdef inline void expect(Table table, const u64* hashes, size_t count) noexcept nogil:
    """Prefetch these keys' slots, and then their entries."""
    cdef const u64* slots = <u64*>table.slots.data
    cdef size_t at
    for at in range(count):
        prefetch(slots + (hashes[at] & table.mask))
    for at in range(count):
        prefetch(entry_in(table, slots[hashes[at] & table.mask] or 1))


@cython.final
cdef class Table:
    def __init__(self):
        self.entries, self.slots = Buffer(), Buffer()
        self.clear(0)

    cdef int clear(self, size_t expected) except -1:
        cdef size_t slot_count = 16
        while slot_count < expected:
            slot_count *= 2
        self.entries.size = self.count = 0
        return self.rehash(slot_count)

    cdef int rehash(self, size_t slot_count) except -1 nogil:
        """From the entries, so that the old slots and the new are never held together."""
        cdef u64* slots = <u64*>reserve(self.slots, slot_count * sizeof(u64))
        cdef size_t at, offset = 0
        cdef const Entry* entry
        cdef u64 hash
        memset(slots, 0, slot_count * sizeof(u64))
        self.mask = slot_count - 1
        while offset < self.entries.size:
            entry = <Entry*>(self.entries.data + offset)
            hash = hash_of(entry.group, key_in(entry), entry.size)
            at = hash & self.mask
            while slots[at]:
                at = (at + 1) & self.mask
            slots[at] = slot_of(hash, offset)
            offset += entry_bytes(entry.size)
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
        if size >> 32 or offset >> PLACE_BITS:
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
        self.entries, self.slots = Buffer(), Buffer()
        self.clear(0)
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
        cdef Buffer aligned = Buffer()
        cdef const Entry* theirs[STRETCH]
        cdef u64 hashes[STRETCH]
        cdef const Entry* other
        cdef Entry* entry
        put(aligned, <const char*>entries, size)
        while offset < size:
            count = 0
            while offset < size and count < STRETCH:
                theirs[count] = other = <Entry*>(aligned.data + offset)
                offset += entry_bytes(other.size)
                require(offset <= size and other.group < group_count, "an entry is malformed")
                hashes[count] = hash_of(own_groups[other.group], key_in(other), other.size)
                count += 1
            expect(self, hashes, count)
            for at in range(count):
                other = theirs[at]
                entry = self.entry_for(hashes[at], own_groups[other.group], key_in(other), other.size)
                # Group 0 is their document 0 alone, which an earlier chunk may have begun.
                entry.documents += other.documents - (
                    entry.count and other.group == 0 and entry.last_document == first_document)
                entry.count += other.count
                entry.last_document = max(entry.last_document, first_document + other.last_document)


cdef Column column_of(layer, size_t token_count) except *:
    cdef LabelLayer labels
    if isinstance(layer, SpanLayer):
        require(span_count(layer) >= token_count, "a layer is too short")
        return Column((<SpanLayer>layer).text.data, spans_in(layer), NULL, NULL)
    labels = layer
    require(label_count(labels) >= token_count, "a layer is too short")
    return Column(labels.labels.text, NULL, labels_in(labels), labels.labels.offsets)


cdef inline Span value_in(const Column* column, size_t token) noexcept nogil:
    if column.spans != NULL:
        return column.spans[token]
    cdef i32 label = column.labels[token]
    return Span(column.offsets[label], column.offsets[label + 1]) if label >= 0 else Span(0, 0)


cdef bint is_there(layer) except -1:
    return layer is not None and layer.present


def blanks_in(layer, size_t token_count):
    """How many tokens have no value, or an underscore."""
    if not is_there(layer):
        return token_count
    cdef Column column = column_of(layer, token_count)
    cdef size_t token, blanks = 0
    cdef Span value
    for token in range(token_count):
        value = value_in(&column, token)
        blanks += value.start == value.end or (
            value.start + 1 == value.end and column.text[value.start] == c"_")
    return blanks


cdef int put_unescaped(Buffer out, const u8* text, size_t size) except -1 nogil:
    cdef size_t at = 0
    cdef u32 point
    while at < size:
        at += 1
        if text[at - 1] != c"&":
            put_byte(out, text[at - 1])
        elif starts_with(text, Span(at, size), "amp;"):  # entity_at would undo a second escaping too
            at += 4
            put_byte(out, c"&")
        else:
            point = entity_at(text, &at, size)
            put_point(out, point or c"&")
    return 0


@cython.final
cdef class ChunkCounter:
    cdef Table table
    cdef Buffer keys
    cdef Column columns[MOST_FIELDS]
    cdef size_t column_count
    cdef bint is_escaped

    def __init__(self, bint is_escaped):
        """In escaped text, as VRT is, an entity stands for its character."""
        self.table, self.keys, self.is_escaped = Table(), Buffer(), is_escaped

    def __call__(self, list layers, list bounds, list groups):
        """The entries. Document i has the tokens from bounds[i] to bounds[i + 1], and groups[i].

        A layer that is absent, like an empty value, counts as an underscore.
        """
        cdef size_t at, token, end, token_count = max(bounds)
        cdef u32 group
        require(len(layers) <= MOST_FIELDS, "too many layers")
        self.column_count = len(layers)
        for at, layer in enumerate(layers):
            self.columns[at] = column_of(layer, token_count) if is_there(layer) else Column(
                NULL, NULL, NULL, NULL)
        self.table.clear(token_count // 4)
        for at, group in enumerate(groups):
            token, end = bounds[at], bounds[at + 1]
            with nogil:
                while token < end:
                    self.count_stretch(token, min(end - token, <size_t>STRETCH), at, group)
                    token += STRETCH
        return self.table.entries.content()

    cdef int count_stretch(self, size_t first, size_t count, u64 document, u32 group) except -1 nogil:
        cdef size_t starts[STRETCH + 1]
        cdef u64 hashes[STRETCH]
        cdef size_t at, field
        cdef Entry* entry
        self.keys.size = starts[0] = 0
        for at in range(count):
            for field in range(self.column_count):
                self.put_value(self.columns + field, first + at)
            starts[at + 1] = self.keys.size
        for at in range(count):
            hashes[at] = hash_of(group, self.keys.data + starts[at], starts[at + 1] - starts[at])
        expect(self.table, hashes, count)
        for at in range(count):
            entry = self.table.entry_for(
                hashes[at], group, self.keys.data + starts[at], starts[at + 1] - starts[at])
            entry.documents += (entry.count == 0) | (entry.last_document != document)
            entry.last_document = document
            entry.count += 1
        return 0

    cdef inline int put_value(self, const Column* column, size_t token) except -1 nogil:
        cdef Span value = Span(0, 0) if column.text == NULL else value_in(column, token)
        cdef size_t size = value.end - value.start
        if not size:
            put_byte(self.keys, c"_")
        elif self.is_escaped and memchr(column.text + value.start, c"&", size) != NULL:
            put_unescaped(self.keys, column.text + value.start, size)
        else:
            copy_short(<u8*>extend(self.keys, size), column.text + value.start, size)
        return put_byte(self.keys, END_OF_VALUE)
