/* What the table in unicode_table.h says of a code point. */
#ifndef STREAM_TAGGER_CHARACTER_H
#define STREAM_TAGGER_CHARACTER_H

#include <stdint.h>

/* Word shapes hash these numbers. */
enum { KIND_LETTER, KIND_DIGIT, KIND_MARK, KIND_SYMBOL, KIND_EMOJI };

typedef struct {
    uint8_t kind;          /* for cutting text into tokens */
    uint8_t shape_kind;    /* for features; it takes some symbols for marks, as stored models do */
    uint8_t stays_in_word; /* a script's own punctuation that follows a letter, as Hebrew's geresh */
    uint8_t is_currency;
    uint8_t is_sign;       /* any other symbol outside ASCII that is no punctuation or accent */
    uint8_t is_alphabetic, is_decimal, is_upper, is_lower;
    uint8_t is_invisible;  /* such as the soft hyphen, and the marks of direction */
    uint8_t extends_grapheme;
    uint16_t script;       /* of a letter; 0 for anything else */
    int32_t to_lower, to_upper; /* to add to the code point */
} Character;

#endif
