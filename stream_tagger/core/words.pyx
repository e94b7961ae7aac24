"""Numbers byte strings in the order they are added; the same table is used in place from a model."""
from libc.string cimport memset

from .base cimport PADDING, items, require
from .memory cimport extend, put, reserve


cdef class Words:
    def __init__(self, words=()):
        self.own_slots = Buffer()
        self.own_offsets = Buffer()
        self.own_text = Buffer()
        self.clear()
        for word in words:
            self.add(word)

    def clear(self):
        self.count = self.own_offsets.size = self.own_text.size = 0
        (<u32*>extend(self.own_offsets, sizeof(u32)))[0] = 0
        self.offsets = <const u32*>self.own_offsets.data
        self.text = <const u8*>reserve(self.own_text, 0)
        self.rehash(max(self.mask + 1, <size_t>16))

    @staticmethod
    def mapped(sections, str name):
        """A read-only table over the arrays that `sections` made, checked so that it is safe."""
        cdef Words words = Words.__new__(Words)
        cdef size_t slot_count, text_size, at, free = 0, in_range = 0
        cdef bint is_unsorted = False
        cdef u32 entry
        words.mapped_arrays = arrays = [
            sections[f"{name}.{part}"] for part in ("slots", "offsets", "text")]
        words.slots = <const Slot*>items(arrays[0], sizeof(Slot), &slot_count)
        words.offsets = <const u32*>items(arrays[1], sizeof(u32), &words.count)
        words.text = <const u8*>items(arrays[2], 1, &text_size)
        require(words.count and slot_count & (slot_count - 1) == 0, "a word table is malformed")
        words.count -= 1
        words.mask = slot_count - 1
        require(<size_t>words.offsets[words.count] + PADDING <= text_size, "word text is missing")
        for at in range(words.count):
            is_unsorted |= words.offsets[at] > words.offsets[at + 1]
        require(not is_unsorted, "word offsets are out of order")
        for at in range(slot_count):  # without a branch, since every start checks several tables
            entry = words.slots[at].entry
            free += entry == 0
            in_range += <size_t>(entry & ID_MASK) - 1 < words.count
        require(free + in_range == slot_count, "a word id is out of range")
        require(free > 0, "a word table has no free slot")
        return words

    def shrink(self):
        """For a table that is stored and seldom read, five eighths full is fast enough."""
        if 16 * self.count <= 5 * self.mask:
            self.rehash((self.mask + 1) // 2)

    def sections(self, str name):
        return {
            f"{name}.slots": (<const char*>self.slots)[:(self.mask + 1) * sizeof(Slot)],
            f"{name}.offsets": (<const char*>self.offsets)[:(self.count + 1) * sizeof(u32)],
            f"{name}.text": self.text[:self.offsets[self.count]] + bytes(PADDING),
        }

    def add(self, bytes word):
        require(self.mapped_arrays is None, "a model's word table is read-only")
        cdef bytes padded = word + bytes(16)
        return self.intern(padded, len(word))

    def index(self, bytes word):
        cdef bytes padded = word + bytes(16)
        return find(self, padded, len(word))

    def __len__(self):
        return self.count

    def __getitem__(self, size_t word_id):
        if word_id >= self.count:
            raise IndexError(word_id)
        return text_of(self, word_id)[:size_of(self, word_id)]

    cdef i32 intern(self, const u8* word, size_t size) except -1 nogil:
        cdef i32 found = find(self, word, size)
        if found >= 0:
            return found
        found = self.append(word, size)
        self.place(found)
        if 2 * self.count > self.mask:
            self.rehash(2 * (self.mask + 1))
        return found

    cdef i32 append(self, const u8* word, size_t size) except -1 nogil:
        """Number it without looking for it. A table that is filled this way cannot find words."""
        if self.count + 1 >= ID_MASK or (self.own_text.size + size) >> 32:
            raise MemoryError("more than 16 million different words, or 4 GiB of them")
        put(self.own_text, word, size)
        (<u32*>extend(self.own_offsets, sizeof(u32)))[0] = self.own_text.size
        self.text = self.own_text.data
        self.offsets = <const u32*>self.own_offsets.data
        self.count += 1
        return self.count - 1

    cdef int rehash(self, size_t slot_count) except -1 nogil:
        cdef size_t word_id
        self.slots = <const Slot*>reserve(self.own_slots, slot_count * sizeof(Slot))
        memset(self.own_slots.data, 0, slot_count * sizeof(Slot))
        self.mask = slot_count - 1
        for word_id in range(self.count):
            self.place(word_id)
        return 0

    cdef void place(self, size_t word_id) noexcept nogil:
        cdef Key key = key_of(text_of(self, word_id), size_of(self, word_id))
        cdef Slot* slots = <Slot*>self.own_slots.data
        cdef size_t at = key.hash & self.mask
        while slots[at].entry:
            at = (at + 1) & self.mask
        slots[at] = Slot(key.head, key.tail, min(key.size, <u32>255) << 24 | (word_id + 1))
