/* Looks at a short word all at once, since a loop over its bytes ends where no processor can guess.
 * The compiler's own vector type needs no choice at run time. Sixteen bytes must be readable. */
#ifndef STREAM_TAGGER_SIXTEEN_BYTES_H
#define STREAM_TAGGER_SIXTEEN_BYTES_H

#include <stdint.h>
#include <string.h>

typedef uint8_t Bytes __attribute__((vector_size(16)));

static inline Bytes load_bytes(const uint8_t *at) {
    Bytes bytes;
    memcpy(&bytes, at, 16);
    return bytes;
}

static inline Bytes in_range(Bytes bytes, uint8_t low, uint8_t high) {
    return (Bytes)((Bytes)(bytes - low) <= (uint8_t)(high - low));
}

/* How many bytes come before the first whose top bit is set. */
static inline size_t before_flag(Bytes flags) {
#if defined(__SSE2__)
    typedef char Chars __attribute__((vector_size(16)));
    return __builtin_ctz(__builtin_ia32_pmovmskb128((Chars)flags) | 1 << 16);
#else
    uint64_t halves[2];
    flags &= 0x80;
    memcpy(halves, &flags, 16);
    if (halves[0]) return __builtin_ctzll(halves[0]) / 8;
    return halves[1] ? 8 + __builtin_ctzll(halves[1]) / 8 : 16;
#endif
}

/* Whether a word has at most 16 bytes, and none of them is flagged. */
static inline int none_among(Bytes flags, size_t size) {
    return before_flag(flags) >= size;
}

/* Whether none of 32 bytes is NUL or beyond ASCII. */
static inline int is_ascii_text(const uint8_t *text) {
    Bytes first = load_bytes(text), second = load_bytes(text + 16);
    return none_among(first | (first - 1) | second | (second - 1), 16);
}

static inline int is_short_ascii(const uint8_t *word, size_t size) {
    return none_among(load_bytes(word), size);
}

static inline int is_short_ascii_word(const uint8_t *word, size_t size) {
    return none_among(~in_range(load_bytes(word) | 32, 'a', 'z'), size);
}

/* Of Latin and Cyrillic letters, in valid UTF-8. It reads 17 bytes. */
static inline int is_short_word(const uint8_t *word, size_t size) {
    Bytes bytes = load_bytes(word);
    Bytes leads = in_range(bytes, 0xC3, 0xC9) | in_range(bytes, 0xD0, 0xD1);
    Bytes letters = in_range(bytes | 32, 'a', 'z') | in_range(bytes, 0x80, 0xBF) | leads;
    Bytes times_or_divided = (Bytes)((bytes == 0xC3) & ((load_bytes(word + 1) | 32) == 0xB7));
    return none_among(~letters | times_or_divided, size);
}

/* With nothing that a plain form changes: most of Latin, and Greek and Cyrillic up to U+047F. */
static inline int is_short_and_plain(const uint8_t *word, size_t size) {
    Bytes bytes = load_bytes(word);
    Bytes special = (Bytes)((bytes == '&') | (bytes == '`') | (bytes == 0xC2));
    return none_among(special | in_range(bytes, 0xCA, 0xCD) | in_range(bytes, 0xD2, 0xFF), size);
}

/* How many of 16 bytes come before one that could start an invisible character. It reads 18. */
static inline size_t before_invisible(const uint8_t *text) {
    Bytes bytes = load_bytes(text), second = load_bytes(text + 1), third = load_bytes(text + 2);
    Bytes dashes_and_quotes = (Bytes)(second == 0x80) & in_range(third, 0x90, 0xA7);
    Bytes leads = (Bytes)((bytes == 0xC2) | ((bytes == 0xD8) & (second == 0x9C)) | (bytes >= 0xEF)
                          | ((bytes == 0xE1) & (second == 0xA0)));
    return before_flag(leads | ((Bytes)(bytes == 0xE2) & ~dashes_and_quotes));
}

/* Surely without white space or a control character, and not empty. */
static inline int is_short_and_unspaced(const uint8_t *word, size_t size) {
    Bytes bytes = load_bytes(word);
    Bytes leads = (Bytes)((bytes <= ' ') | (bytes == 0xC2));
    return none_among(leads | in_range(bytes, 0xE1, 0xE3), size) & (size > 0);
}

static inline int is_short_json_text(const uint8_t *word, size_t size) {
    Bytes bytes = load_bytes(word);
    return none_among((Bytes)((bytes < 32) | (bytes == '"') | (bytes == '\\')), size);
}

/* Copies all sixteen. */
static inline void lower_ascii(uint8_t *target, const uint8_t *word) {
    Bytes bytes = load_bytes(word);
    bytes |= in_range(bytes, 'A', 'Z') & 32;
    memcpy(target, &bytes, 16);
}

#endif
