# A block's tokens, as the pass that cuts them hands them on.
from libc.string cimport memcpy

from ...core.base cimport PADDING, Span, u32
from ...core.memory cimport Buffer, extend

cdef struct Tokens:
    const Span* spans
    size_t count
    const u32* doubtful  # the places of the few that an older model's sieve caught, in order
    size_t doubtful_count


cdef inline int put_spans(Buffer buffer, const Span* spans, size_t count) except -1 nogil:
    """From another buffer. It copies whole groups, for which the padding of both has room."""
    cdef Span* target = <Span*>extend(buffer, count * sizeof(Span))
    cdef size_t at = 0
    while True:
        memcpy(target + at, spans + at, PADDING)
        at += PADDING // sizeof(Span)
        if at >= count:
            return 0
