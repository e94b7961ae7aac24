"""Counts a batch's tokens by their values, with one look-up for each token.

A token's key is exact, and has sixteen bytes: one field's text if that is short, and a code whose
digits are the group and the numbers of the other values.
"""
cimport cython
from libc.string cimport memcpy, memset

from ...core.base cimport (
    Span, first_bytes, load64, pair, prefetch, require, second_bytes, u8, u32, u64,
)
from ...core.layers cimport SpanLayer, span_count, spans_in
from ...core.memory cimport Buffer, extend, put_byte, reserve
from ...core.words cimport Words, size_of, text_of
from ...formats.common.loops.emit cimport put_short
from .table cimport END_OF_VALUE, Entry, entry_bytes
from .values cimport Column

cdef enum:
    STRETCH = 128  # tokens whose slots are fetched together
    AHEAD = 16  # tallies, by which one is fetched before it is read
    INLINE_BYTES = 12
    NUMBERED = 15  # in place of a size: the head is a value's number, and not its text
    CODE_BITS = 28

cdef struct Tally:
    u64 head  # bytes 0-7 of the text
    u64 tail  # bytes 8-11, the size in four bits, and the code
    u32 count  # zero in an empty slot
    u32 documents
    u32 last_document
    u32 token  # its first


@cython.final
cdef class ChunkCounter:
    cdef bint is_escaped
    cdef list columns
    cdef SpanLayer inline_layer  # or None: the field whose text is in the keys
    cdef Column inline_column  # which numbers only the values that do not fit there
    cdef Buffer codes  # u64, for each token
    cdef Buffer slots  # Tally
    cdef Buffer used  # u32: the slots in use, in the order of their first tokens
    cdef Buffer entries
    cdef size_t mask

    def __init__(self, bint is_escaped):
        self.columns, self.is_escaped = [], is_escaped
        self.codes, self.slots, self.used, self.entries = Buffer(), Buffer(), Buffer(), Buffer()
        self.resize(4 * STRETCH)

    def __call__(self, list layers, list bounds, list groups):
        """Gives entries. Document i has the tokens from bounds[i] to bounds[i + 1], and groups[i]."""
        cdef size_t document, token, end, token_count = max(bounds)
        if self.used.size:  # the last chunk was given up
            self.used.size = 0
            self.resize(self.mask + 1)
        self.take(layers, token_count)
        self.make_codes(token_count, bounds, groups)
        for document in range(len(groups)):
            token, end = bounds[document], bounds[document + 1]
            while token < end:
                if 2 * (self.used.size // sizeof(u32) + STRETCH) > self.mask:
                    self.resize(2 * (self.mask + 1))
                self.count(token, min(end - token, <size_t>STRETCH), document)
                token += STRETCH
        return self.take_entries(groups)

    cdef int take(self, list layers, size_t token_count) except -1:
        cdef Column column
        self.columns = self.columns or [Column(self.is_escaped) for _ in layers]
        self.inline_layer = self.inline_column = None
        for column, layer in zip(self.columns, layers, strict=True):
            is_text = isinstance(layer, SpanLayer) and span_count(layer) >= token_count
            if is_text and self.inline_layer is None and not self.is_escaped:
                self.inline_layer, self.inline_column = layer, column
                column.fill(None, 0)
            else:
                column.fill(layer, token_count)
        return 0

    cdef int make_codes(self, size_t token_count, list bounds, list groups) except -1:
        cdef u64* codes = <u64*>reserve(self.codes, token_count * sizeof(u64))
        cdef size_t token, document
        cdef u64 group, base, limit = max(groups) + 1
        cdef const u32* numbers
        cdef Column column
        for document, group in enumerate(groups):
            for token in range(<size_t>bounds[document], <size_t>bounds[document + 1]):
                codes[token] = group
        for column in self.columns:
            if column is not self.inline_column:
                numbers, base = column.numbers, column.values.count
                if limit >> 40:  # a column has less than 2^24 values
                    limit = renumber(codes, token_count)
                limit *= base
                for token in range(token_count):
                    codes[token] = codes[token] * base + numbers[token]
        if limit >> CODE_BITS:
            renumber(codes, token_count)
        return 0

    cdef int resize(self, size_t slot_count) except -1:
        cdef Buffer old = self.slots
        cdef u32* used = <u32*>self.used.data
        cdef size_t at, place
        cdef Tally tally
        self.slots, self.mask = Buffer(), slot_count - 1
        cdef Tally* slots = <Tally*>self.slots.zeroed(slot_count * sizeof(Tally))
        for at in range(self.used.size // sizeof(u32)):
            tally = (<Tally*>old.data)[used[at]]
            place = pair(tally.head, tally.tail) & self.mask
            while slots[place].count:
                place = (place + 1) & self.mask
            slots[place], used[at] = tally, place
        return 0

    cdef int count(self, size_t first, size_t count, u32 document) except -1:
        cdef u64 heads[STRETCH]
        cdef u64 tails[STRETCH]
        cdef u32 places[STRETCH]
        cdef const u64* codes = <u64*>self.codes.data + first
        cdef Tally* slots = <Tally*>self.slots.data
        cdef size_t at, place, mask = self.mask
        cdef Tally* tally
        if self.inline_layer is None:
            memset(heads, 0, count * sizeof(u64))
            memset(tails, 0, count * sizeof(u64))
        else:
            self.spell(first, count, heads, tails)
        for at in range(count):
            tails[at] |= codes[at] << 64 - CODE_BITS
            places[at] = pair(heads[at], tails[at]) & mask
            prefetch(slots + places[at])
        for at in range(count):
            place = places[at]
            while slots[place].count and (
                    (slots[place].head ^ heads[at]) | (slots[place].tail ^ tails[at])):
                place = (place + 1) & mask
            tally = slots + place
            if not tally.count:
                tally[0] = Tally(heads[at], tails[at], 0, 1, document, first + at)
                (<u32*>extend(self.used, sizeof(u32)))[0] = place
            tally.count += 1
            tally.documents += tally.last_document != document
            tally.last_document = document
        return 0

    cdef int spell(self, size_t first, size_t count, u64* heads, u64* tails) except -1:
        cdef const Span* spans = spans_in(self.inline_layer) + first
        cdef const u8* text = self.inline_layer.text.data
        cdef const u8* value
        cdef u64 at, size
        for at in range(count):
            value, size = text + spans[at].start, spans[at].end - spans[at].start
            if 0 < size <= INLINE_BYTES:
                heads[at] = first_bytes(load64(value), size)
                tails[at] = second_bytes(load64(value + 8), size) | size << 32
            elif size:
                heads[at], tails[at] = self.inline_column.number_of(value, size), <u64>NUMBERED << 32
            else:
                heads[at], tails[at] = c"_", 1ULL << 32
        return 0

    cdef bytes take_entries(self, list groups):
        """In the order of their first tokens. It leaves the slots empty."""
        cdef const u32* used = <u32*>self.used.data
        cdef Tally* slots = <Tally*>self.slots.data
        cdef size_t at, count = self.used.size // sizeof(u32)
        self.entries.size = 0
        for at in range(count):
            prefetch(slots + used[min(at + AHEAD, count - 1)])
            self.put_entry(slots + used[at], groups[slots[used[at]].last_document])
            slots[used[at]].count = 0
        self.used.size = 0
        return self.entries.content()

    cdef int put_entry(self, const Tally* tally, u32 group) except -1:
        cdef Buffer out = self.entries
        cdef size_t number, start = out.size, size = tally.tail >> 32 & 15
        cdef Column column
        extend(out, sizeof(Entry))
        for column in self.columns:
            if column is self.inline_column and size != NUMBERED:
                memcpy(extend(out, size), tally, 16)
            else:
                number = tally.head if column is self.inline_column else column.numbers[tally.token]
                put_short(out, text_of(column.values, number), size_of(column.values, number))
            put_byte(out, END_OF_VALUE)
        size = out.size - start - sizeof(Entry)
        require(size >> 32 == 0, "a token is too long")
        (<Entry*>(out.data + start))[0] = Entry(
            tally.count, tally.documents, tally.last_document, group, size)
        extend(out, start + entry_bytes(size) - out.size)
        return 0


cdef Py_ssize_t renumber(u64* codes, size_t count) except -1:
    """To make them shorter. Returns how many differ, which is less than 2^24."""
    cdef Words seen = Words()
    cdef size_t at
    for at in range(count):
        codes[at] = seen.intern(<u8*>(codes + at), sizeof(u64))
    return seen.count
