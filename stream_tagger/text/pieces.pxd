from ..core.base cimport Span, u8, u32, u64
from ..core.memory cimport Buffer
from ..core.words cimport Words

cdef enum:
    GAP_FEATURES = 16
    MARGIN = 3  # pieces of context on each side

cdef enum Gap:  # what to do between a piece and the one before it
    ASK
    CUT
    KEEP
    AS_BEFORE

cdef struct Piece:
    u32 start
    u32 end
    u32 shape
    u32 hash
    Gap gap


cdef u32 follower_class(u32 point) noexcept nogil


cdef class Pieces:
    cdef Words lexicon
    cdef Buffer memory, plain, lower
    cdef Piece* items  # MARGIN pieces before and after them may be read
    cdef size_t count
    cdef const u8* text
    cdef u64 whole_shape
    cdef bint whole_is_known, ends_text

    cdef int cut_up(self, const u8* text, Span span, u32 follower) except -1 nogil
    cdef int add_piece(self, size_t start, size_t end, bint addresses) except -1 nogil
    cdef int knows(self, size_t start, size_t end) except -1 nogil
    cdef int rule(self, Py_ssize_t index) except -1 nogil
    cdef int features(self, Py_ssize_t index, u64* keys) except -1 nogil
