cimport cython

from ...core.base cimport Span, u8, u32, u64
from ...core.batch cimport Batch
from ...core.weights cimport Weights
from ..common.vocabulary cimport Vocabulary

cdef struct Ending:  # the place after a run of tokens, where a sentence may end
    size_t start  # of the sentence
    size_t mark  # the run's first token, which is the punctuation if there is any
    size_t last
    bint has_footnote


@cython.final
cdef class Splitter:
    cdef Vocabulary words
    cdef Weights weights  # or None
    cdef const u8* text
    cdef const Span* tokens
    cdef size_t end  # of the tokens in hand

    cdef void open_tokens(self, Batch batch) noexcept nogil
    cdef size_t sentence_end(self, size_t start) except? 0 nogil
    cdef int next_ending(self, Ending* ending) except -1 nogil
    cdef void take_trailers(self, Ending* ending) noexcept nogil
    cdef size_t footnote_size(self, size_t first) noexcept nogil
    cdef bint is_reference(self, size_t first, size_t last) noexcept nogil
    cdef bint touches(self, size_t token) noexcept nogil
    cdef int verdict(self, const Ending* ending) except -1 nogil
    cdef int after_full_stop(self, const Ending* ending) except -1 nogil
    cdef int is_before_starter(self, size_t token) except -1 nogil
    cdef int features(self, const Ending* ending, bint proposal, u64* keys) except -1 nogil
    cdef u32 shape(self, const Ending* ending, size_t token) noexcept nogil
    cdef u64 form(self, const Ending* ending, size_t token) noexcept nogil
