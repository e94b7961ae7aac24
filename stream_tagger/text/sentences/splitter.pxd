cimport cython

from ...core.base cimport i32, u64
from ...core.batch cimport Batch
from ...core.memory cimport Buffer
from ...core.weights cimport Weights
from ..common.vocabulary cimport Vocabulary
from .block cimport RECENT, Block, Entry
from .endings cimport Ending, Offers
from .features cimport Outline


@cython.final
cdef class Splitter:
    cdef Vocabulary words
    cdef Weights weights  # or None
    cdef Offers offers
    cdef u64 firm_rules  # a bit for each
    cdef i32 caution
    cdef Block block  # in hand
    cdef Entry recent[RECENT]

    cdef void open_tokens(self, Batch batch, size_t first) noexcept nogil
    cdef int find_ends(self, Batch batch, size_t first, Buffer ends) except -1 nogil
    cdef size_t sentence_end(self, size_t start) except? 0 nogil
    cdef int ends_sentence(self, Ending* ending) except -1 nogil
    cdef inline bint is_plain(self, const Ending* ending, i32 lead) noexcept nogil
    cdef i32 lead_in_context(self, const Ending* ending, Outline outline, i32 by_shapes,
                             u64* keys) except? -1 nogil
