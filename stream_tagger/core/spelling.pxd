cimport cython

from .base cimport u8, u32
from .memory cimport Buffer

cpdef enum Change:  # to a character, in the plain form; models store these numbers
    UNCHANGED = 0
    TWIN = 1  # another shape of a character, such as the long s
    ACCENTED = 2  # a letter that loses its accent
    OPTIONAL = 3  # a mark that is left out after a letter

cdef enum:
    FILTER_SIZE = 1 << 12

cdef struct Entry:  # a zero leaves that form to Unicode
    u32 point
    u32 change
    u32 plain
    u32 lower
    u32 last_lower  # at the end of a word
    u32 upper


@cython.final
cdef class Spelling:
    cdef const Entry* entries  # in order
    cdef size_t count
    cdef u8 may_have_entry[FILTER_SIZE]
    cdef bint changes_ascii, has_own_cases
    cdef Buffer accented, restored
    cdef object array

    cdef const Entry* entry_of(self, u32 point) noexcept nogil
    cdef bint leaves_out(self, u32 point) noexcept nogil
    cdef u32 plain_letter(self, u32 point) noexcept nogil
    cdef int plain(self, const u8* word, size_t size, Buffer out) except -1 nogil
    cdef int lower(self, const u8* word, size_t size, Buffer out) except -1 nogil
    cdef u32 capital(self, u32 point) noexcept nogil
    cdef int restore_accents(self, const u8* word, size_t size, Buffer lemma) except -1 nogil


cdef inline bint has_entry(Spelling spelling, u32 point) noexcept nogil:
    """True of a few other characters too."""
    return spelling.may_have_entry[point % FILTER_SIZE]
