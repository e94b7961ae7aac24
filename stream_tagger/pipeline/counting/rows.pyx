"""Sorts a table's entries in place, and writes them as rows of TSV."""
from ...core.base cimport items, mix, prefetch, require, u8, u32, u64
from ...core.memory cimport Buffer, put, put_byte, reserve
from ...formats.common.loops.emit cimport put_decimal, put_number
from .table cimport END_OF_VALUE, Entry, Table, entry_bytes, key_in

cdef enum:  # the steps of the order; each later one takes eight bytes of the key
    BY_GROUP = 0
    BY_COUNT = 1
    BY_KEY = 2

cdef enum:
    PIECE_BYTES = 1 << 20
    AHEAD = 16  # entries, by which one is fetched before it is read

cdef struct Item:
    u64 rank  # at the step that its sorting has reached
    Entry* entry


cdef inline u64 rank_at(const Entry* entry, size_t step) noexcept nogil:
    if step < BY_KEY:
        return entry.group if step == BY_GROUP else ~entry.count
    cdef size_t at, start = 8 * (step - BY_KEY)
    cdef u64 rank = 0
    for at in range(start, start + 8):  # adding one makes the end of a value the least byte
        rank = rank << 8 | (<u8>(key_in(entry)[at] + 1) if at < entry.size else 0)
    return rank


cdef struct Part:
    Item* items
    size_t count
    size_t step


cdef Part at_next_step(Part part) noexcept nogil:
    cdef size_t at
    if part.count < 2 or (part.step >= BY_KEY and part.items[0].rank == 0):  # the keys have ended
        return Part(part.items, 0, 0)
    for at in range(part.count):
        prefetch(key_in(part.items[min(at + AHEAD, part.count - 1)].entry))
        part.items[at].rank = rank_at(part.items[at].entry, part.step + 1)
    return Part(part.items, part.count, part.step + 1)


cdef void sort(Part part) noexcept nogil:
    """Three-way quicksort, in which the items of equal rank go on to the next step."""
    cdef Part parts[3]
    cdef size_t less, at, more, largest
    cdef Item* own
    cdef u64 pivot
    while part.count > 1:
        own, less = part.items, 0
        pivot = own[mix(part.count) % part.count].rank
        for at in range(part.count):  # without branches, which could not be predicted
            own[at], own[less] = own[less], own[at]
            less += own[less].rank < pivot
        more = less
        for at in range(less, part.count):
            own[at], own[more] = own[more], own[at]
            more += own[more].rank == pivot
        parts[0] = Part(own, less, part.step)
        parts[1] = at_next_step(Part(own + less, more - less, part.step))
        parts[2] = Part(own + more, part.count - more, part.step)
        largest = parts[1].count > parts[0].count
        largest = 2 if parts[2].count > parts[largest].count else largest
        for at in range(3):
            if at != largest:  # which keeps the stack shallow
                sort(parts[at])
        part = parts[largest]


cdef int put_cell(Buffer out, const u8* text, size_t size) except -1 nogil:
    """With its tab, and quoted as in CSV if it must be."""
    cdef size_t at
    cdef bint is_plain = True
    for at in range(size):
        is_plain &= text[at] not in b'"\t\n\r'
    if is_plain:
        put(out, text, size)
    else:
        put_byte(out, c'"')
        for at in range(size):
            put_byte(out, text[at])
            if text[at] == c'"':
                put_byte(out, c'"')
        put_byte(out, c'"')
    return put_byte(out, c"\t")


def heading_row(names):
    cdef Buffer out = Buffer()
    cdef bytes name
    for name in names:
        put_cell(out, name, len(name))
    return out.content()[:-1] + b"\n"


cdef class Rows:
    """Gives pieces of whole rows: by group, commonest first, and then by the values' code points."""
    cdef Buffer entries, order, totals, out
    cdef list group_cells
    cdef size_t count, written

    def __init__(self, Table table, places, list group_cells=None):
        """Empties the table. `places` has each group's place in the order, as u32.

        `group_cells` has what starts the rows of each place, if anything does.
        """
        cdef size_t at, group_count, offset = 0
        cdef const u32* place_of = <const u32*>items(places, sizeof(u32), &group_count)
        cdef Entry* entry
        self.count, self.group_cells = table.count, group_cells
        self.entries = table.take_entries()
        self.order, self.totals, self.out = Buffer(), Buffer(), Buffer()
        cdef Item* order = <Item*>reserve(self.order, self.count * sizeof(Item))
        cdef u64* totals = <u64*>self.totals.zeroed(group_count * sizeof(u64))
        for at in range(self.count):
            entry = <Entry*>(self.entries.data + offset)
            offset += entry_bytes(entry.size)
            require(entry.group < group_count and place_of[entry.group] < group_count, "no such group")
            entry.group = place_of[entry.group]
            totals[entry.group] += entry.count
            order[at] = Item(entry.group, entry)
        require(group_cells is None or len(group_cells) == group_count, "a group has no cell")
        with nogil:
            sort(Part(order, self.count, BY_GROUP))

    def __iter__(self):
        return self

    def __next__(self):
        cdef const Item* order = <Item*>self.order.data
        cdef const Entry* later
        if self.written == self.count:
            raise StopIteration
        self.out.size = 0
        while self.written < self.count and self.out.size < PIECE_BYTES:
            later = order[min(self.written + AHEAD, self.count - 1)].entry
            prefetch(later)
            prefetch(key_in(later) + 8)
            self.put_row(order[self.written].entry)
            self.written += 1
        return self.out.content()

    cdef int put_row(self, const Entry* entry) except -1:
        cdef size_t at, start = 0
        cdef bytes cell
        if self.group_cells is not None:
            cell = self.group_cells[entry.group]
            put_cell(self.out, cell, len(cell))
        for at in range(entry.size):
            if key_in(entry)[at] == END_OF_VALUE:
                put_cell(self.out, key_in(entry) + start, at - start)
                start = at + 1
        put_number(self.out, entry.count)
        put_byte(self.out, c"\t")
        put_decimal(self.out, 1e6 * entry.count / (<u64*>self.totals.data)[entry.group])
        put_byte(self.out, c"\t")
        put_number(self.out, entry.documents)
        return put_byte(self.out, c"\n")
