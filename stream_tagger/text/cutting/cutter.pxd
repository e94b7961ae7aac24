cimport cython

from ...core.base cimport Span, u8, u32, u64
from ...core.memory cimport Buffer
from ..common.sieve cimport Sieve
from ..common.tokens cimport Tokens
from ..common.vocabulary cimport Vocabulary
from .gaps cimport Gaps
from .memo cimport Cuts

cdef struct Pending:  # a span that is no simple word
    const Span* span
    const Span* place  # among the simple words' tokens
    bint is_ordinary  # or else it has the rest
    u32 follower
    u64 key
    void* memo_set


@cython.final
cdef class Cutter:
    cdef Vocabulary words
    cdef Gaps gaps
    cdef Buffer memo, tokens, doubtful
    cdef const Sieve* sieve  # these three are of the block in hand
    cdef const u8* text
    cdef const Span* end

    cdef int cut(self, const u8* text, Buffer spans, const Sieve* sieve, Tokens* tokens) except -1 nogil
    cdef int cut_stretch(self, const Span* spans, size_t count) except -1 nogil
    cdef inline int look_closer(self, Pending* pending) except -1 nogil
    cdef inline int add_pending(self, const Pending* pending) except -1 nogil
    cdef inline bint is_ordinary(self, Span span) noexcept nogil
    cdef inline int add_ordinary(self, Span span) except -1 nogil
    cdef inline int add_remembered(self, Span span, const Cuts* cuts) except -1 nogil
    cdef int add_decided(self, const Pending* pending) except -1 nogil
    cdef inline int add_token(self, Span token, bint is_doubtful) except -1 nogil
