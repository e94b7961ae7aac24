/* The few loops that need vector instructions, each with a portable twin that gives the same result.
 * Callers keep PADDING readable bytes after every text, so whole blocks may be loaded.
 * Only vector.pyx includes this, since immintrin.h is slow to compile. */
#ifndef STREAM_TAGGER_VECTOR_H
#define STREAM_TAGGER_VECTOR_H

#include <stdlib.h>

#include "base.h"

#define FOLD_AHEAD 64

static inline __attribute__((always_inline)) void prefetch_profile(Folding job, size_t token) {
    for (size_t at = 0; token < job.count && at < job.profile_size; at += 64)
        prefetch(job.profiles[token] + at);
}

#define FOLD_EACH(folding, fold_one, ...)                                                   \
    do {                                                                                    \
        Folding job = *(folding);                                                           \
        for (size_t token = 0; token < FOLD_AHEAD; token++) prefetch_profile(job, token);   \
        for (size_t token = 0; token < job.count; token++) {                                \
            prefetch_profile(job, token + FOLD_AHEAD);                                      \
            job.kept[token] = fold_one(job.line_up + job.places[token], job.width,          \
                                       job.margin, job.sums + token * job.width, ##__VA_ARGS__); \
        }                                                                                   \
    } while (0)

static inline uint64_t top_bits(uint64_t word) {
    return ((word >> 7) * 0x0102040810204080ULL) >> 56;
}

static void space_masks_portable(const uint8_t *text, uint64_t *spaces, uint64_t *leads) {
    uint64_t space = 0, lead = 0;
    for (int at = 0; at < 64; at += 8) {
        uint64_t word = load64(text + at), high = word ^ EACH_BYTE(0x80);
        space |= top_bits(bytes_between(word, 9, 13) | bytes_between(word, 28, 32)) << at;
        lead |= top_bits(bytes_between(high, 0x42, 0x42) | bytes_between(high, 0x61, 0x63)) << at;
    }
    *spaces = space;
    *leads = lead;
}

static void column_masks_portable(const uint8_t *text, uint64_t *tabs, uint64_t *newlines) {
    uint64_t tab = 0, newline = 0;
    for (int at = 0; at < 64; at += 8) {
        uint64_t word = load64(text + at);
        tab |= top_bits(bytes_between(word, '\t', '\t')) << at;
        newline |= top_bits(bytes_between(word, '\n', '\n')) << at;
    }
    *tabs = tab;
    *newlines = newline;
}

static inline uint64_t
fold_one_portable(const uint8_t *const *window, int width, int margin, int16_t *sums) {
    const int16_t *rows[5];
    int best = INT16_MIN;
    uint64_t kept = 0;
    for (int row = 0; row < 5; row++) rows[row] = (const int16_t *)window[row] + row * width;
    for (int tag = 0; tag < width; tag++) {
        sums[tag] = (int16_t)(rows[0][tag] + rows[1][tag] + rows[2][tag] + rows[3][tag]
                              + rows[4][tag]);
        best = sums[tag] > best ? sums[tag] : best;
    }
    for (int tag = 0; tag < width; tag++) kept |= (uint64_t)(sums[tag] >= best - margin) << tag;
    return kept;
}

static void fold_portable(const Folding *folding) {
    FOLD_EACH(folding, fold_one_portable);
}

static void sum_cells_portable(const Row *rows, size_t count, int columns, int32_t *sums) {
    for (int start = 0; start < columns; start += 8) {
        int32_t block[8] = {0};
        for (size_t row = 0; row < count; row++)
            for (int at = 0; at < 8; at++) {
                uint32_t cell = rows[row].cells[start + at];
                block[at] += ((cell & 0xffff) == rows[row].mark) * ((int32_t)cell >> 16);
            }
        memcpy(sums + start, block, sizeof(block));
    }
}

static void sum_rows_portable(const int8_t *const *rows, size_t count, size_t width, int16_t *sums) {
    for (size_t start = 0; start < width; start += 64) {
        int16_t block[64] = {0};
        for (size_t row = 0; row < count; row++)
            for (int at = 0; at < 64; at++) block[at] = (int16_t)(block[at] + rows[row][start + at]);
        memcpy(sums + start, block, sizeof(block));
    }
}

static uint64_t weigh_portable(const int8_t *const *rows, const Scored *candidates, size_t count,
                               const uint8_t *parts, int32_t margin, int32_t *scores) {
    int16_t sums[64];
    int32_t best = INT32_MIN;
    uint64_t kept = 0;
    sum_rows_portable(rows, 4, 64, sums);
    for (size_t at = 0; at < count; at++) {
        int32_t score = candidates[at].score;
        for (int slot = 0; slot < 8; slot++) score += 2 * sums[parts[8 * candidates[at].tag + slot]];
        scores[at] = score;
        best = score > best ? score : best;
    }
    for (size_t at = 0; at < count; at++) kept |= (uint64_t)(best - scores[at] <= margin) << at;
    return kept;
}

static size_t count_newlines_portable(const uint8_t *text, size_t size) {
    size_t count = 0;
    for (size_t at = 0; at < size; at++) count += text[at] == '\n';
    return count;
}

#if defined(__x86_64__)
#include <immintrin.h>
#define AVX2 __attribute__((target("avx2,bmi2,popcnt")))
#define LOAD(at) _mm256_loadu_si256((const __m256i *)(at))

AVX2 static inline uint64_t between_avx2(const uint8_t *text, int low, int high) {
    __m256i base = _mm256_set1_epi8((char)low), range = _mm256_set1_epi8((char)(high - low));
    __m256i first = _mm256_sub_epi8(LOAD(text), base);
    __m256i second = _mm256_sub_epi8(LOAD(text + 32), base);
    uint32_t lower = _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_min_epu8(first, range), first));
    uint32_t upper = _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_min_epu8(second, range), second));
    return (uint64_t)upper << 32 | lower;
}

AVX2 static void space_masks_avx2(const uint8_t *text, uint64_t *spaces, uint64_t *leads) {
    uint64_t lead = between_avx2(text, 0xc2, 0xc2) | between_avx2(text, 0xe1, 0xe3);
    *spaces = between_avx2(text, 9, 13) | between_avx2(text, 28, 32);
    *leads = lead;
}

AVX2 static void column_masks_avx2(const uint8_t *text, uint64_t *tabs, uint64_t *newlines) {
    uint64_t newline = between_avx2(text, '\n', '\n');
    *tabs = between_avx2(text, '\t', '\t');
    *newlines = newline;
}

AVX2 static inline __m256i sum_window_avx2(const uint8_t *const *window, int width, int tag) {
    __m256i sum = LOAD((const int16_t *)window[0] + tag);
    for (int row = 1; row < 5; row++)
        sum = _mm256_add_epi16(sum, LOAD((const int16_t *)window[row] + row * width + tag));
    return sum;
}

/* The last block overlaps the one before it, so rows need no padding. */
AVX2 static inline __attribute__((always_inline)) uint64_t
fold_blocks_avx2(const uint8_t *const *window, int width, int margin, int16_t *sums, int blocks) {
    __m256i block[4], best = _mm256_set1_epi16(INT16_MIN);
    uint64_t dropped = 0;
    for (int index = 0; index < blocks; index++) {
        int tag = index == blocks - 1 ? width - 16 : index * 16;
        block[index] = sum_window_avx2(window, width, tag);
        _mm256_storeu_si256((__m256i *)(sums + tag), block[index]);
        best = _mm256_max_epi16(best, block[index]);
    }
    /* Flipping all bits but the sign turns the signed maximum into an unsigned minimum. */
    __m128i flip = _mm_set1_epi16(INT16_MAX);
    __m128i half = _mm_max_epi16(_mm256_castsi256_si128(best), _mm256_extracti128_si256(best, 1));
    best = _mm256_broadcastw_epi16(_mm_xor_si128(_mm_minpos_epu16(_mm_xor_si128(half, flip)), flip));
    __m256i least = _mm256_subs_epi16(best, _mm256_set1_epi16((int16_t)margin));
    for (int index = 0; index < blocks; index++) {
        __m256i below = _mm256_cmpgt_epi16(least, block[index]);
        uint64_t bits = (uint32_t)_mm_movemask_epi8(
            _mm_packs_epi16(_mm256_castsi256_si128(below), _mm256_extracti128_si256(below, 1)));
        dropped |= bits << (index == blocks - 1 ? width - 16 : index * 16);
    }
    return ~dropped & (~0ULL >> (64 - width));
}

AVX2 static void fold_avx2(const Folding *folding) {
    if (folding->width <= 32) FOLD_EACH(folding, fold_blocks_avx2, 2);
    else if (folding->width <= 48) FOLD_EACH(folding, fold_blocks_avx2, 3);
    else FOLD_EACH(folding, fold_blocks_avx2, 4);
}

/* A matching mark becomes -1 in the weight's half, so one multiplication selects and widens. */
AVX2 static inline __attribute__((always_inline)) void
sum_blocks_avx2(const Row *rows, size_t count, int start, int32_t *sums, int blocks) {
    __m256i block[3] = {0};
    for (size_t row = 0; row < count; row++) {
        __m256i mark = _mm256_set1_epi32((int)rows[row].mark);
        for (int at = 0; at < blocks; at++) {
            __m256i cells = LOAD(rows[row].cells + start + 8 * at);
            __m256i ours = _mm256_slli_epi32(_mm256_cmpeq_epi16(cells, mark), 16);
            block[at] = _mm256_sub_epi32(block[at], _mm256_madd_epi16(cells, ours));
        }
    }
    for (int at = 0; at < blocks; at++) _mm256_storeu_si256((__m256i *)(sums + start) + at, block[at]);
}

AVX2 static void sum_cells_avx2(const Row *rows, size_t count, int columns, int32_t *sums) {
    int start = 0;
    for (; start + 16 < columns; start += 24) sum_blocks_avx2(rows, count, start, sums, 3);
    if (start + 8 < columns) sum_blocks_avx2(rows, count, start, sums, 2);
    else if (start < columns) sum_blocks_avx2(rows, count, start, sums, 1);
}

AVX2 static void sum_rows_avx2(const int8_t *const *rows, size_t count, size_t width, int16_t *sums) {
    for (size_t start = 0; start < width; start += 64) {
        __m256i block[4] = {0};
        for (size_t row = 0; row < count; row++)
            for (int at = 0; at < 4; at++) {
                __m128i bytes = _mm_loadu_si128((const __m128i *)(rows[row] + start) + at);
                block[at] = _mm256_add_epi16(block[at], _mm256_cvtepi8_epi16(bytes));
            }
        for (int at = 0; at < 4; at++) _mm256_storeu_si256((__m256i *)(sums + start) + at, block[at]);
    }
}

/* 64 bytes, as four tables for shuffling. */
typedef struct {
    __m256i quarters[4];
} Plane;

AVX2 static inline void set_half_avx2(Plane *plane, int half, __m256i bytes) {
    plane->quarters[2 * half] = _mm256_permute2x128_si256(bytes, bytes, 0x00);
    plane->quarters[2 * half + 1] = _mm256_permute2x128_si256(bytes, bytes, 0x11);
}

/* For each eight places, the sum of the plane's bytes there. */
AVX2 static inline __m256i sum_at_avx2(const Plane *plane, __m256i places) {
    __m256i is_odd = _mm256_slli_epi16(places, 3), is_upper = _mm256_slli_epi16(places, 2), halves[2];
    for (int half = 0; half < 2; half++)
        halves[half] = _mm256_blendv_epi8(_mm256_shuffle_epi8(plane->quarters[2 * half], places),
                                          _mm256_shuffle_epi8(plane->quarters[2 * half + 1], places),
                                          is_odd);
    return _mm256_sad_epu8(_mm256_blendv_epi8(halves[0], halves[1], is_upper), _mm256_setzero_si256());
}

/* Only bytes can be shuffled, so each sum of four, plus 512, is kept as 4 * mean - excess. */
AVX2 static inline void split_sums_avx2(const int8_t *const *rows, Plane *means, Plane *excesses) {
    for (int half = 0; half < 2; half++) {
        __m256i row[4];
        for (int at = 0; at < 4; at++)
            row[at] = _mm256_xor_si256(LOAD(rows[at] + 32 * half), _mm256_set1_epi8((char)128));
        __m256i mean = _mm256_avg_epu8(_mm256_avg_epu8(row[0], row[1]), _mm256_avg_epu8(row[2], row[3]));
        __m256i excess = _mm256_add_epi8(mean, mean);
        excess = _mm256_add_epi8(excess, excess);
        for (int at = 0; at < 4; at++) excess = _mm256_sub_epi8(excess, row[at]);
        set_half_avx2(means, half, mean);
        set_half_avx2(excesses, half, excess);
    }
}

AVX2 static uint64_t weigh_avx2(const int8_t *const *rows, const Scored *candidates, size_t count,
                                const uint8_t *parts, int32_t margin, int32_t *scores) {
    Plane means, excesses;
    __m256i least = _mm256_set1_epi32(-(1 << 30)), best = least;
    uint64_t dropped = 0;
    split_sums_avx2(rows, &means, &excesses);
    for (size_t first = 0; first < count; first += 8) {
        __m256i sums[2];
        for (int half = 0; half < 2; half++) { /* in the order that packing undoes */
            const Scored *from = candidates + first + 2 * half;
            __m256i places = _mm256_setr_epi64x(
                load64(parts + 8 * from[0].tag), load64(parts + 8 * from[1].tag),
                load64(parts + 8 * from[4].tag), load64(parts + 8 * from[5].tag));
            sums[half] = _mm256_sub_epi32(_mm256_slli_epi32(sum_at_avx2(&means, places), 2),
                                          sum_at_avx2(&excesses, places));
        }
        __m256i sum = _mm256_sub_epi32(_mm256_packus_epi32(sums[0], sums[1]), _mm256_set1_epi32(8 * 512));
        __m256i score = _mm256_add_epi32(_mm256_srai_epi32(LOAD(candidates + first), 16),
                                         _mm256_add_epi32(sum, sum));
        __m256i is_real = _mm256_cmpgt_epi32(_mm256_set1_epi32((int)(count - first)),
                                             _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
        score = _mm256_blendv_epi8(least, score, is_real);
        _mm256_storeu_si256((__m256i *)(scores + first), score);
        best = _mm256_max_epi32(best, score);
    }
    best = _mm256_max_epi32(best, _mm256_permute2x128_si256(best, best, 1));
    best = _mm256_max_epi32(best, _mm256_shuffle_epi32(best, 0x4E));
    best = _mm256_max_epi32(best, _mm256_shuffle_epi32(best, 0xB1));
    least = _mm256_sub_epi32(best, _mm256_set1_epi32(margin));
    for (size_t first = 0; first < count; first += 8) {
        __m256i below = _mm256_cmpgt_epi32(least, LOAD(scores + first));
        dropped |= (uint64_t)_mm256_movemask_ps(_mm256_castsi256_ps(below)) << first;
    }
    return ~dropped & (~0ULL >> (64 - count));
}

AVX2 static size_t count_newlines_avx2(const uint8_t *text, size_t size) {
    size_t count = 0, at = 0;
    for (; at + 64 <= size; at += 64) count += __builtin_popcountll(between_avx2(text + at, 10, 10));
    return count + count_newlines_portable(text + at, size - at);
}
#endif

static inline VectorOps choose_vector_ops(void) {
#if defined(__x86_64__)
    const char *portable = getenv("STREAM_TAGGER_PORTABLE");
    if (!(portable && *portable) && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2"))
        return (VectorOps){"avx2", space_masks_avx2, column_masks_avx2, fold_avx2, sum_cells_avx2,
                           sum_rows_avx2, weigh_avx2, count_newlines_avx2};
#endif
    return (VectorOps){"portable", space_masks_portable, column_masks_portable, fold_portable,
                       sum_cells_portable, sum_rows_portable, weigh_portable, count_newlines_portable};
}

#endif
