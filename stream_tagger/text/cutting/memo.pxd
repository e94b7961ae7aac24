# Spans' cuts. They depend on nothing but the key, so a worker's history changes no token.
from ...core.base cimport Span, pair, u8, u32, u64
from ...core.memo cimport fingerprint
from ...core.words cimport key_of

cdef enum:
    MEMO_SETS = 1 << 16
    LONGEST_REMEMBERED = 32  # bytes

cdef struct Cuts:  # an entry of a memo
    u64 key
    u32 ends  # a bit for the last byte of each token
    u32 doubtful  # such a bit for each token that the sieve caught


cdef inline u64 cuts_key(const u8* text, Span span, u32 follower) noexcept nogil:
    return pair(fingerprint(key_of(text + span.start, span.end - span.start)), follower) | 1
