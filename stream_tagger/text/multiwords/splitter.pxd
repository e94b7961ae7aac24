from libc.string cimport memset

from ...core.base cimport Span, u8
from ...core.batch cimport Batch
from ...core.layers cimport push_flag, push_span
from ...core.memory cimport Buffer, extend
from ...core.spelling cimport Spelling
from ..common.sieve cimport Sieve
from ..common.tokens cimport Tokens, put_spans


cdef class Multiwords:
    cdef Spelling spelling
    cdef Sieve sieve  # empty, but for older models
    cdef Buffer plain, lower, scratch

    cdef int split(self, Batch batch, const Tokens* tokens) except -1 nogil
    cdef int add_cut(self, Batch batch, Span token, const u8* words, size_t size) except -1 nogil
    cdef int add_respelled(self, Batch batch, Span token, const u8* words, size_t size) except -1 nogil
    cdef size_t after_characters(self, const u8* text, Span span, Py_ssize_t count) noexcept nogil


cdef Py_ssize_t length_of(const u8* plain, size_t size) noexcept nogil


cdef inline int add_word(Batch batch, Span word, Span source, bint joined) except -1 nogil:
    push_span(batch.words, word)
    push_span(batch.sources, source)
    return push_flag(batch.joined, joined)


cdef inline int add_whole_tokens(Batch batch, const Span* tokens, size_t count) except -1 nogil:
    if count:
        put_spans(batch.words, tokens, count)
        put_spans(batch.sources, tokens, count)
        memset(extend(batch.joined, count), False, count)
    return 0
