cimport cython

from ...core.base cimport Span, u8, u32
from ...core.batch cimport Batch
from ...core.memory cimport Buffer
from ..common.tokens cimport Tokens
from ..common.vocabulary cimport Vocabulary
from .windows cimport Windows


@cython.final
cdef class Joiner(Windows):
    cdef Vocabulary words
    cdef u32 joins  # a bit for each pair of kinds of characters that a word's space may part
    cdef u8 first_bytes[256]  # whether a token that starts with each may be joined to the one before
    cdef Buffer joined

    cdef int join(self, Batch batch, Tokens* tokens) except -1 nogil
    cdef inline bint may_join(self, const u8* text, const Span* token) noexcept nogil
    cdef int read(self, const u8* text, const Span* tokens, size_t count) except -1 nogil
