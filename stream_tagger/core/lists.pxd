from .base cimport Span, u8, u32, u64
from .weights cimport Weights, number_in, row_of


cdef class Lists:
    cdef const u8* items
    cdef const u32* starts
    cdef size_t count, item_count
    cdef Weights index  # of lists that are found by a key
    cdef Weights added  # or None: the keys that adapting a model added, which hide those
    cdef object arrays


cdef inline Span list_at(Lists lists, size_t number) noexcept nogil:
    """The range of its items."""
    return Span(lists.starts[number], lists.starts[number + 1])


cdef inline size_t number_for(Lists lists, u64 key) noexcept nogil:
    """That of the key's list. List 0 is empty, and serves any other key."""
    cdef size_t number = number_in(row_of(lists.index, key), 0), later
    if lists.added is not None:
        later = number_in(row_of(lists.added, key), 0)
        number = later if 0 < later < lists.count else number
    return number if number < lists.count else 0


cdef inline Span list_for(Lists lists, u64 key) noexcept nogil:
    return list_at(lists, number_for(lists, key))
