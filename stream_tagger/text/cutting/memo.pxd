# The latest spans' cuts. They depend on nothing but the key, so a worker's history changes no token.
from ...core.base cimport Span, first_bytes, load64, pair, second_bytes, u8, u16, u32, u64
from ...core.memory cimport Buffer

cdef enum:
    MEMO_SLOTS = 1 << 16
    LONGEST_REMEMBERED = 16  # bytes

cdef struct Cuts:
    u64 head  # the key: the span's bytes,
    u64 tail
    u32 context  # and its size and follower
    u16 ends  # a bit for the last byte of each token
    u16 doubtful  # such a bit for each token that the sieve caught


cdef inline Cuts cuts_key(const u8* text, Span span, u32 follower) noexcept nogil:
    cdef size_t size = span.end - span.start
    return Cuts(
        head=first_bytes(load64(text + span.start), size),
        tail=second_bytes(load64(text + span.start + 8), size),
        context=follower << 5 | min(size, <size_t>(LONGEST_REMEMBERED + 1)), ends=0, doubtful=0)


cdef inline Cuts* slot_of(Buffer memo, const Cuts* key) noexcept nogil:
    return <Cuts*>memo.data + pair(pair(key.head, key.context), key.tail) % MEMO_SLOTS


cdef inline bint holds(const Cuts* slot, const Cuts* key) noexcept nogil:
    return not ((slot.head ^ key.head) | (slot.tail ^ key.tail) | (slot.context ^ key.context))
