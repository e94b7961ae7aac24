cimport cython

from ...core.base cimport i32, u8, u16, u64
from ...core.memory cimport Buffer
from ...core.spelling cimport Spelling
from ...core.words cimport Words

cdef enum:
    BIT = 16  # the unit of scores

cdef struct Score:
    i32 likelihood  # of a word in this language, as a logarithm
    i32 fit  # how much likelier it is there than in another language with the same letters


@cython.final
cdef class Profile:
    cdef readonly i32 least_fit  # of the words in a text of this language, on average
    cdef Spelling spelling
    cdef Words words
    cdef Buffer shares  # double, for each word
    cdef Buffer script_shares  # float, for each script
    cdef Buffer counts  # u16, by the hash of one, two or three letters in a row
    cdef Buffer stands_alone, plain, lower
    cdef double total  # of the shares
    cdef double letters, letter_squares  # the sum of their counts, and of those counts' squares

    cdef int spell(self, const u8* word, size_t size) except -1 nogil
    cdef int learn(self, double share) except -1
    cdef u16* count_of(self, u64 letters) noexcept nogil
    cdef Score score(self) noexcept nogil
