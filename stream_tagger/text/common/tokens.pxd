# A block's tokens, as the pass that cuts them hands them on.
from libc.string cimport memcpy

from ...core.base cimport PADDING, Span, u32
from ...core.memory cimport Buffer, extend

cdef enum:
    SPARE_SPANS = PADDING // 8  # that put_spans may read past the last

cdef struct Tokens:
    const Span* spans
    size_t count
    const u32* doubtful  # the places of the few that an older model's sieve caught, in order
    size_t doubtful_count


cdef inline int put_spans(Buffer buffer, const Span* spans, size_t count) except -1 nogil:
    """It copies whole groups, for which a buffer's padding has room."""
    cdef Span* target = <Span*>extend(buffer, count * sizeof(Span))
    cdef size_t at = 0
    while True:
        memcpy(target + at, spans + at, PADDING)
        at += SPARE_SPANS
        if at >= count:
            return 0
