# Tells from a token's first two bytes and its last two that no rule can match it.
#
# Each pair of bytes has bits, and a token is in doubt if its two pairs share one.
from libc.string cimport memcpy, memset

from ...core.base cimport u8, u16

cdef enum:
    BY_START = 1  # every last pair has it, so a first pair with it is enough
    BY_END = 2  # and the reverse
    BY_BOTH = 0xFC  # a rule for a whole token has one of these at each edge

cdef struct Edges:
    u8 first[1 << 16]
    u8 last[1 << 16]


cdef inline u8 bit_of_both(size_t rule) noexcept:
    return 4 << rule % 6


cdef inline u16 pair_at(const u8* text) noexcept nogil:
    cdef u16 pair
    memcpy(&pair, text, 2)
    return pair


cdef inline bint may_match(const Edges* edges, const u8* token, size_t size) noexcept nogil:
    return edges.first[pair_at(token)] & edges.last[pair_at(token + size - min(size, <size_t>2))] != 0


cdef inline void open_edges(Edges* edges, u8 odd_start, u8 odd_end) noexcept:
    """These bits go to the pairs that a plain spelling may change: beyond ASCII, or of an entity."""
    cdef size_t odd, other
    memset(edges.first, BY_END, sizeof(edges.first))
    memset(edges.last, BY_START, sizeof(edges.last))
    for odd in range(256):
        if odd >= 128 or odd in b"&;`" or (odd < 32 and odd not in b"\t\n\r"):
            for other in range(256):
                edges.first[odd | other << 8] = edges.first[other | odd << 8] = BY_END | odd_start
                edges.last[odd | other << 8] = edges.last[other | odd << 8] = BY_START | odd_end


cdef inline int mark_pair(u8* side, bytes pair, u8 bits) except -1:
    """In either case. A question mark stands for any byte, since a rule may have only one."""
    firsts, seconds = [
        range(256) if byte == b"?" else byte + byte.upper() for byte in (pair[:1], pair[1:])]
    for first in firsts:
        for second in seconds:
            side[first | second << 8] |= bits
    return 0
