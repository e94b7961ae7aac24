cimport cython

from ...core.base cimport Span
from ...core.batch cimport Batch
from ...core.memory cimport Buffer
from ..common.vocabulary cimport Vocabulary
from .matcher cimport Matcher

cdef struct Word:  # as the earlier passes made it
    Span text
    Span source
    bint is_joined


@cython.final
cdef class Keeper:
    cdef Vocabulary words
    cdef Matcher matcher
    cdef Buffer taken  # Word

    cdef int keep(self, Batch batch, size_t first) except -1 nogil
    cdef int take_words(self, Batch batch, size_t first) except -1 nogil
    cdef int add_rest(self, Batch batch, Span rest) except -1 nogil
    cdef int add_signs(self, Batch batch, Span signs) except -1 nogil
