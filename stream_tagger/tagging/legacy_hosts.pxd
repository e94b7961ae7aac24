from ..core.base cimport Span, i32, u8
from ..core.batch cimport Batch
from ..core.memory cimport Buffer
from ..core.words cimport Key, Words

cdef enum:
    HOST = -2  # in place of an unknown word's id


cdef class LegacyHosts:
    cdef Words lexicon, hosts, clitics
    cdef i32 stand_in  # in the lexicon, or -1
    cdef Buffer lower

    cdef int mark(self, Batch batch, size_t token, Key* key, i32* word_id) except -1 nogil
    cdef int is_among(self, Words words, const u8* text, Span word) except -1 nogil
