cimport cython

from ...core.base cimport Span, u8, u32
from ...core.memory cimport Buffer
from ..common.vocabulary cimport Vocabulary
from .windows cimport Unit, Windows


@cython.final
cdef class Segmenter(Windows):
    cdef Vocabulary words

    cdef int segment(self, const u8* text, Buffer spans) except -1 nogil
    cdef int read(self, const u8* text, Buffer spans) except -1 nogil
    cdef int add_graphemes(self, const u8* text, Span span) except -1 nogil
    cdef inline bint extends(self, Unit* unit, u32 point) noexcept nogil
    cdef inline int describe(self, u32 point, Unit* unit) noexcept nogil
