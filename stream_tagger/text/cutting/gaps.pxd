from ...core.base cimport Span, i32, u8, u32, u64
from ...core.weights cimport Weights
from .pieces cimport Piece, Pieces
from ..common.vocabulary cimport Vocabulary


cdef class Gaps(Pieces):
    cdef Vocabulary words
    cdef Weights weights
    cdef i32 horizon  # the words of a lower rank are known
    cdef u64 whole_shape
    cdef bint whole_is_known, ends_text

    cdef int open_gaps(self, const u8* text, Span span, u32 follower) except -1 nogil
    cdef int decide(self, const u8* text, Span span, u32 follower) except -1 nogil
    cdef int knows(self, size_t start, size_t end) except -1 nogil
    cdef int rule(self, Py_ssize_t index) except -1 nogil
    cdef int features(self, Py_ssize_t index, u64* keys) except -1 nogil
    cdef int joins_affix(self, const Piece* hyphen) except -1 nogil
