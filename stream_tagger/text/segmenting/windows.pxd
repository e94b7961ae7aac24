from ...core.base cimport Row, i32, u8, u32, u64
from ...core.memory cimport Buffer, extend
from ...core.weights cimport Weights
from ...core.words cimport Words

cdef enum:
    REACH = 3  # units on each side of a gap
    EDGE = 1  # the hash and the kind of a space, and of what lies outside the text

cpdef enum Gap:
    CLOSED = 0  # left to another pass
    OPEN = 1  # to be decided
    CUT = 2

cdef struct Unit:  # a grapheme, or a token
    u32 hash
    u32 start  # in the text
    u32 kind
    u32 gap  # before it

cdef struct Longest:  # of the known words at a gap
    u8 ending
    u8 starting
    u8 spanning


cdef class Windows:
    cdef Weights weights, dictionary
    cdef Buffer memory, score_memory, longest_memory
    cdef const Unit* units  # these three are of the last text to be closed
    cdef i32* scores  # above zero where a word starts with the unit
    cdef size_t count
    cdef Longest* longest
    cdef Words rows  # these two only while it gives examples
    cdef Buffer found

    cdef int open(self) except -1 nogil
    cdef int close(self) except -1 nogil
    cdef int score(self) except -1 nogil
    cdef int add_ngrams(self, Py_ssize_t first, Py_ssize_t end) except -1 nogil
    cdef int add_known_words(self, Py_ssize_t first) except -1 nogil
    cdef inline int add_longest_words(self, Py_ssize_t gap) except -1 nogil
    cdef int note(self, u64 key, size_t column, Py_ssize_t gap) except -1 nogil
    cdef int free(self) except -1 nogil


cdef inline int add_unit(Windows windows, Unit unit) except -1 nogil:
    (<Unit*>extend(windows.memory, sizeof(Unit)))[0] = unit
    return 0
