from libc.string cimport memcmp

from .base cimport first_bytes, i32, load64, mix, pair, second_bytes, u8, u32, u64
from .memory cimport Buffer

cdef enum:
    INLINE_BYTES = 12
    ID_MASK = 0xFFFFFF
    COMMON_SHARE = 3  # a third of a lexicon's known words were seen three times or more

cdef struct Slot:
    u64 head  # bytes 0-7 of the word
    u32 tail  # bytes 8-11
    u32 entry  # min(size, 255) << 24 | id + 1; zero in an empty slot

cdef struct Key:
    u64 head
    u64 hash
    u32 tail
    u32 size


cdef class Words:
    cdef const Slot* slots
    cdef const u32* offsets
    cdef const u8* text
    cdef size_t mask, count
    cdef Buffer own_slots, own_offsets, own_text
    cdef object mapped_arrays

    cdef i32 intern(self, const u8* word, size_t size) except -1 nogil
    cdef i32 append(self, const u8* word, size_t size) except -1 nogil
    cdef int rehash(self, size_t slot_count) except -1 nogil
    cdef void place(self, size_t word_id) noexcept nogil


cdef inline Key key_of(const u8* word, size_t size) noexcept nogil:
    cdef Key key
    cdef size_t at = INLINE_BYTES
    key.head = first_bytes(load64(word), size)
    key.tail = <u32>second_bytes(load64(word + 8), size)
    key.size = size
    key.hash = pair(key.head, <u64>size << 32 | key.tail)
    while at < size:
        key.hash = mix(key.hash + first_bytes(load64(word + at), size - at))
        at += 8
    return key


cdef inline size_t size_of(Words words, size_t word_id) noexcept nogil:
    return words.offsets[word_id + 1] - words.offsets[word_id]


cdef inline const u8* text_of(Words words, size_t word_id) noexcept nogil:
    return words.text + words.offsets[word_id]


cdef inline i32 find_key(Words words, const Key* key, const u8* word) noexcept nogil:
    cdef size_t at = key.hash & words.mask
    cdef u32 size = min(key.size, <u32>255)
    cdef const Slot* slot = words.slots + at
    cdef i32 found
    while slot.entry:
        if not ((slot.head ^ key.head) | (slot.tail ^ key.tail) | ((slot.entry >> 24) ^ size)):
            found = (slot.entry & ID_MASK) - 1
            if size <= INLINE_BYTES or (size_of(words, found) == key.size
                                        and memcmp(text_of(words, found), word, key.size) == 0):
                return found
        at = (at + 1) & words.mask
        slot = words.slots + at
    return -1


cdef inline i32 id_if_short(const Slot* slot, const Key* key) noexcept nogil:
    """Without a branch: the id if the slot holds this whole word inline, else -1."""
    cdef u64 differs = ((slot.head ^ key.head) | (slot.tail ^ key.tail)
                        | ((slot.entry >> 24) ^ key.size) | (key.size > INLINE_BYTES))
    return (<i32>(slot.entry & ID_MASK) & -<i32>(differs == 0)) - 1


cdef inline i32 find(Words words, const u8* word, size_t size) noexcept nogil:
    """The word's id, or -1. Sixteen bytes after the word must be readable."""
    cdef Key key = key_of(word, size)
    return find_key(words, &key, word)
