cimport cython

from ...core.batch cimport Batch
from ...core.weights cimport Weights
from ..common.vocabulary cimport Vocabulary
from .block cimport Block
from .endings cimport Ending


@cython.final
cdef class Splitter:
    cdef Vocabulary words
    cdef Weights weights  # or None
    cdef Block block  # in hand

    cdef void open_tokens(self, Batch batch) noexcept nogil
    cdef size_t sentence_end(self, size_t start) except? 0 nogil
    cdef int ends_sentence(self, Ending* ending) except -1 nogil
