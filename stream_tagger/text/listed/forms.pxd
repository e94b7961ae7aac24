cimport cython

from ...core.base cimport Span, i32, u8
from ...core.memory cimport Buffer
from ...core.spelling cimport Spelling
from ...core.words cimport Words


@cython.final
cdef class ListedForms:
    cdef Words words  # in their plain form
    cdef Spelling spelling
    cdef bint has_spaces


@cython.final
cdef class FormFinder:
    cdef ListedForms forms
    cdef Buffer plain, lower

    cdef i32 number_of(self, const u8* text, Span word) except -2 nogil
    cdef i32 in_any_case(self) except -2 nogil
