cimport cython

from ...core.base cimport Span, u8
from ...core.batch cimport Batch
from ...core.memory cimport Buffer
from .segmenter cimport Segmenter


@cython.final
cdef class SpanFinder:
    cdef Buffer spans  # of the last block
    cdef Segmenter segmenter  # or None

    cdef int find(self, Batch batch, Span block) except -1 nogil
    cdef bint join_tags(self, const u8* text, Span block) noexcept nogil
