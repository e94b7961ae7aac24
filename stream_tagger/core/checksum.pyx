"""zlib's CRC-32, several times as fast where the processor can multiply without carries."""
import os
import zlib

from .base cimport items, u8, u32

cdef extern from * nogil:
    """
    #if defined(__x86_64__)
    #include <wmmintrin.h>
    #define can_fold() __builtin_cpu_supports("pclmul")

    /* Leaves 64 bytes that have the same remainder as all these blocks of 64. The factors are
     * x^544 and x^480 modulo the polynomial, with their bits reversed. */
    __attribute__((target("pclmul")))
    static void fold(const unsigned char *data, size_t blocks, unsigned before, char *rest) {
        const __m128i factors = _mm_set_epi64x(0x1c6e41596, 0x154442bd4);
        const __m128i *next = (const __m128i *)data;
        __m128i sums[4];
        for (int at = 0; at < 4; at++) sums[at] = _mm_loadu_si128(next++);
        sums[0] ^= _mm_cvtsi32_si128(~before);  /* a CRC-32 is kept with its bits flipped */
        while (--blocks) {
            __builtin_prefetch(next + 256);
            for (int at = 0; at < 4; at++)
                sums[at] = _mm_clmulepi64_si128(sums[at], factors, 0x00)
                    ^ _mm_clmulepi64_si128(sums[at], factors, 0x11) ^ _mm_loadu_si128(next++);
        }
        for (int at = 0; at < 4; at++) _mm_storeu_si128((__m128i *)rest + at, sums[at]);
    }
    #else
    #define can_fold() 0
    #define fold(data, blocks, before, rest)
    #endif
    """
    bint can_fold()
    void fold(const u8* data, size_t blocks, u32 before, char* rest)

cdef enum:
    BLOCK = 64

cdef bint folds = can_fold() and not os.environ.get("STREAM_TAGGER_PORTABLE")


def crc32(data, u32 before=0):
    """`before` is the checksum of what came before."""
    cdef size_t size
    cdef const u8* start = <const u8*>items(data, 1, &size)
    cdef char rest[BLOCK]
    if not folds or size < BLOCK:
        return zlib.crc32(data, before)
    with nogil:
        fold(start, size // BLOCK, before, rest)
    return zlib.crc32(data[size - size % BLOCK:], zlib.crc32(rest[:BLOCK], 0xFFFFFFFF))
