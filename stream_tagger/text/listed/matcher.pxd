cimport cython

from ...core.base cimport Span, u8
from ...core.batch cimport Batch
from ...core.memory cimport Buffer
from ..common.vocabulary cimport Vocabulary
from .forms cimport FormFinder
from .parts cimport Part
from .prefixes cimport Prefixes

cdef struct Candidate:  # some parts in a row
    Part before
    Part first
    Part last
    Part after
    size_t first_word  # those of the batch that it overlaps
    size_t last_word
    bint is_plain  # it has no sign and no space


@cython.final
cdef class Matcher:
    cdef Vocabulary words
    cdef FormFinder finder
    cdef Prefixes prefixes
    cdef Buffer matches  # Span
    cdef const u8* text  # these five are of the block in hand
    cdef const Span* sources
    cdef const u8* joined
    cdef size_t word_count, end

    cdef int find(self, Batch batch, size_t first) except -1 nogil
    cdef int take_longest(self, Candidate* longest) except -1 nogil
    cdef int is_to_be_kept(self, const Candidate* form) except -1 nogil
    cdef int may_cut(self, const Candidate* form, size_t word, Span rest, const Part* inside,
                     const Part* outside) except -1 nogil
    cdef bint is_indivisible(self, size_t word) noexcept nogil
    cdef int is_familiar(self, Span word) except -1 nogil
