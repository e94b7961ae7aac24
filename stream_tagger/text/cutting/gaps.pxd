from ...core.base cimport Span, i32, u8, u32, u64
from ...core.weights cimport Weights
from ..common.vocabulary cimport Vocabulary
from .pieces cimport Pieces


cdef class Gaps(Pieces):
    cdef Vocabulary words
    cdef Weights weights
    cdef u64 firm_rules  # a bit for each
    cdef i32 horizon  # the words of a lower rank are known
    cdef bint whole_is_known

    cdef int apply_rules(self, const u8* text, Span span, u32 follower) except -1 nogil
    cdef int decide(self, const u8* text, Span span, u32 follower) except -1 nogil
