# Remembers eight bytes under a 64-bit hash, in sets that each fill a cache line.
#
# A new entry takes its set's last place and moves up one whenever it is recalled, so the many keys
# that come only once cannot push the common ones out.
from .base cimport CACHE_LINE, u64
from .memory cimport Buffer, on_cache_line
from .words cimport Key

cdef enum:
    WAYS = 4

cdef struct Memory:  # its users read it as a struct of their own
    u64 key  # odd, unless the place is empty
    u64 value


cdef inline u64 fingerprint(Key word) noexcept nogil:
    """Stands in for a word's bytes. Its hash, which models store, can be that of a longer word too."""
    return word.hash + (<u64>word.size << 32)


cdef inline int open_memo(Buffer memo, size_t sets) except -1 nogil:
    memo.zeroed(sets * CACHE_LINE)
    return 0


cdef inline void* set_for(Buffer memo, size_t sets, u64 key) noexcept nogil:
    return on_cache_line(memo) + (key >> 1) % sets * CACHE_LINE


cdef inline bint holds(const void* in_set, u64 key) noexcept nogil:
    cdef const Memory* ways = <const Memory*>in_set
    return (ways[0].key == key) | (ways[1].key == key) | (ways[2].key == key) | (ways[3].key == key)


cdef inline void* recall(void* in_set, u64 key) noexcept nogil:
    """The key's entry, or NULL."""
    cdef Memory* ways = <Memory*>in_set
    cdef size_t way
    if ways[0].key == key:
        return ways
    for way in range(1, WAYS):
        if ways[way].key == key:
            ways[way - 1], ways[way] = ways[way], ways[way - 1]
            return ways + way - 1
    return NULL


cdef inline void* new_entry(void* in_set) noexcept nogil:
    cdef Memory* ways = <Memory*>in_set
    return ways + (ways[0].key & 1) + (ways[1].key & 1) + (ways[2].key & 1)
