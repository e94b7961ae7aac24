/* What every module may use: eight bytes at a time, and the table of the loops in vector.h. */
#ifndef STREAM_TAGGER_BASE_H
#define STREAM_TAGGER_BASE_H

#include <stdint.h>
#include <string.h>

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "stream-tagger maps little-endian arrays in place"
#endif

/* GCC takes a function that only prefetches to do nothing, and drops the calls to it. */
static inline void prefetch(const void *address) {
    __builtin_prefetch(address);
    __asm__ volatile("");
}

/* Of a table in weights.pxd. A cell is weight << 16 | mark, and counts only with the row's mark. */
typedef struct {
    const uint32_t *cells;
    uint32_t mark;
} Row;

/* Sums each token's five rows, and marks the tags within `margin` of its best. */
typedef struct {
    const uint8_t *const *line_up; /* profiles; a token's window starts at its place */
    const uint32_t *places;
    const uint8_t *const *profiles; /* by token, only to be prefetched */
    size_t count, profile_size;
    int width, margin; /* width is 16..64 */
    int16_t *sums;     /* `width` a token */
    uint64_t *kept;
} Folding;

typedef struct {
    uint16_t tag;
    int16_t score;
} Scored;

typedef struct {
    const char *name;
    /* One bit for each of 64 bytes: ASCII white space, and bytes that may open a Unicode space. */
    void (*space_masks)(const uint8_t *text, uint64_t *spaces, uint64_t *leads);
    void (*column_masks)(const uint8_t *text, uint64_t *tabs, uint64_t *newlines);
    void (*fold)(const Folding *folding);
    /* Sets `sums` to the rows' weights, rounding their 1..64 columns up to a multiple of 8. */
    void (*sum_cells)(const Row *rows, size_t count, int columns, int32_t *sums);
    /* Sets `sums` to the sum of the rows, whose width is a multiple of 64. */
    void (*sum_rows)(const int8_t *const *rows, size_t count, size_t width, int16_t *sums);
    /* Sets each of up to 64 candidates' `scores` to its own, plus twice the sum of its tag's eight
     * parts in four rows of 64. Returns a bit for each that is within `margin` of the best.
     * Candidates are read and scored in eights, so `parts` must have any 16-bit tag's. */
    uint64_t (*weigh)(const int8_t *const *rows, const Scored *candidates, size_t count,
                      const uint8_t *parts, int32_t margin, int32_t *scores);
    size_t (*count_newlines)(const uint8_t *text, size_t size);
} VectorOps;

#define EACH_BYTE(value) (0x0101010101010101ULL * (value))

static inline uint64_t load64(const uint8_t *at) {
    uint64_t word;
    memcpy(&word, at, 8);
    return word;
}

static inline int highest_bit(uint64_t bits) {
    return 63 - __builtin_clzll(bits);
}

/* Keeps the first `count` bytes without a branch: word lengths are unpredictable. */
static inline uint64_t first_bytes(uint64_t word, size_t count) {
    static const uint8_t ones[16] = {255, 255, 255, 255, 255, 255, 255, 255};
    return word & load64(ones + 8 - (count < 8 ? count : 8));
}

/* The same for the bytes 8 to 15 of a word that has `count` bytes in all. */
static inline uint64_t second_bytes(uint64_t word, size_t count) {
    static const uint8_t ones[24] = {255, 255, 255, 255, 255, 255, 255, 255};
    return word & load64(ones + 16 - (count < 16 ? count : 16));
}

/* The top bit of each byte that is ASCII and lies in low..high. */
static inline uint64_t bytes_between(uint64_t word, unsigned low, unsigned high) {
    uint64_t seven = word & EACH_BYTE(0x7f);
    return (seven + EACH_BYTE(0x80 - low)) & ~(seven + EACH_BYTE(0x7f - high)) & ~word
           & EACH_BYTE(0x80);
}

#endif
