cimport cython

from ..core.base cimport Span, u8, u32
from ..core.batch cimport Batch
from ..core.memory cimport Buffer
from .common.vocabulary cimport Vocabulary

cdef struct Removal:
    u32 place  # in the copy
    u32 shift  # bytes left out so far, with these
    bint is_break  # of a word, at a line's end; or else it is invisible
    bint follows_text  # and so belongs to the token before it


@cython.final
cdef class Cleaner:
    cdef Vocabulary words
    cdef bint joins_hyphens
    cdef Buffer copy, removals, word
    cdef Span original, cleaned  # the last block that needed a copy

    cdef int clean(self, Batch batch, Span* block) except -1 nogil
    cdef int remove(self, const u8* text, Span removed, bint is_break, size_t* done) except -1 nogil
    cdef int find_break(self, const u8* text, Span block, size_t newline, Span* found) except -1 nogil
    cdef int are_two_words(self, const u8* text, Span left, Span right) except -1 nogil
    cdef int opens_another_compound(self, const u8* text, Span word, size_t end) except -1 nogil
    cdef void restore(self, Batch batch, size_t first) noexcept nogil
    cdef inline size_t in_original(self, size_t place, size_t passed) noexcept nogil
    cdef size_t removals_before(self, size_t place) noexcept nogil
