cimport cython

from ...core.base cimport u8, u32
from ...core.layers cimport LabelLayer, SpanLayer
from ...core.memory cimport Buffer
from ...core.words cimport Words


@cython.final
cdef class Column:
    cdef Words values
    cdef u32* numbers  # for each token
    cdef Buffer own_numbers, of_labels, plain
    cdef bint is_escaped

    cdef int fill(self, layer, size_t token_count) except -1
    cdef int fill_from_labels(self, LabelLayer layer, size_t token_count) except -1 nogil
    cdef int fill_from_spans(self, SpanLayer layer, size_t token_count) except -1 nogil
    cdef Py_ssize_t number_of(self, const u8* text, size_t size) except -1 nogil
