# No treebank has every currency sign, emoji and mark, so one that a model lacks is scored as a like
# word that it knows well. That gives the right tag in any tag set.
from ..core.base cimport i32, u8, u32
from ..core.characters cimport (
    EMOJI, EMOJI_STYLE, LETTER, MARK, SYMBOL, character, first_point, next_point,
)
from ..core.words cimport Words, size_of, text_of

cdef enum Symbol:
    NO_SYMBOL
    CURRENCY
    PICTOGRAPH
    PER_CENT
    DASH  # this and the rest are punctuation
    QUOTE
    OPENING
    CLOSING
    STOP
    COMMA  # or any other mark
    SYMBOLS

cdef enum:
    KEYCAP = 0x20E3

cdef struct StandIns:
    i32 words[<int>SYMBOLS]  # of the lexicon, or -1


cdef inline Symbol kind_of_mark(Py_UCS4 point) noexcept nogil:
    if point in "-‐‑‒–—―⸺⸻〜":
        return DASH
    if point in "\"'«»‹›„‚“”‘’‟「」『』〝〞":
        return QUOTE
    if point in "([{⟨〈《【〔（［｛¿¡":
        return OPENING
    if point in ")]}⟩〉》】〕）］｝":
        return CLOSING
    if point in ".!?…‼⁇⁈⁉‽。！？．।॥۔؟։።":
        return STOP
    if point < 128:
        return COMMA if point in ",:;" else NO_SYMBOL
    if (character(point).kind != SYMBOL or character(point).is_sign or character(point).is_currency
            or character(point).is_invisible or point in "§¶‰‱′″％＆＃＠"):  # which stand for words
        return NO_SYMBOL
    return COMMA


cdef inline Symbol mark_in(const u8* word, size_t size) noexcept nogil:
    """If the word is one mark. A row of one kind counts too, unless it may be a ruled line."""
    cdef size_t at = 0, count = 0
    cdef u32 first = first_point(word)
    while at < size:
        if next_point(word, &at) != first:
            return NO_SYMBOL
        count += 1
    return kind_of_mark(first) if count <= 2 else NO_SYMBOL


cdef inline Symbol symbol_in(const u8* word, size_t size) noexcept nogil:
    """What a word in its plain form is made of, if it is all symbols."""
    cdef size_t at = 0
    cdef u32 point
    cdef Symbol found = NO_SYMBOL
    cdef bint has_others = False
    while at < size:
        point = next_point(word, &at)
        if character(point).is_currency:
            found = CURRENCY
        elif character(point).is_sign or character(point).kind == EMOJI:
            found = PICTOGRAPH
        elif character(point).kind == LETTER:
            return NO_SYMBOL
        elif point == EMOJI_STYLE or point == KEYCAP:
            found, has_others = PICTOGRAPH, False
        elif character(point).kind != MARK:
            has_others = True
    return mark_in(word, size) if has_others else found


cdef inline StandIns stand_ins_among(Words lexicon, size_t common_words,
                                     bint has_marks) noexcept nogil:
    """The commonest of each kind.

    A smiley serves for emoji, the per cent sign for those and currencies, and a comma for any mark.
    """
    cdef StandIns found
    cdef i32* commonest = found.words
    cdef const u8* word
    cdef size_t word_id, size
    cdef int kind
    for kind in range(<int>SYMBOLS):
        commonest[kind] = -1
    for word_id in reversed(range(min(common_words, lexicon.count))):
        word, size = text_of(lexicon, word_id), size_of(lexicon, word_id)
        if size == 1 and word[0] == c"%":
            commonest[<int>PER_CENT] = word_id
        elif 2 <= size <= 3 and word[0] == c":" and word[size - 1] == c")":
            commonest[<int>PICTOGRAPH] = word_id
        elif size <= 4 and symbol_in(word, size) == CURRENCY:
            commonest[<int>CURRENCY] = word_id
        elif size <= 4 and character(first_point(word)).kind == EMOJI:
            commonest[<int>PICTOGRAPH] = word_id
        elif has_marks and 0 < size <= 4 and mark_in(word, size) != NO_SYMBOL:
            commonest[<int>mark_in(word, size)] = word_id
    cdef i32 sign = commonest[<int>PER_CENT]
    if sign < 0:
        sign = max(commonest[<int>CURRENCY], commonest[<int>PICTOGRAPH])
    if commonest[<int>COMMA] < 0:
        commonest[<int>COMMA] = commonest[<int>STOP]
    for kind in range(<int>CURRENCY, <int>SYMBOLS):
        if commonest[kind] < 0:
            commonest[kind] = sign if kind < <int>DASH else commonest[<int>COMMA]
    return found
