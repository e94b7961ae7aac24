# The rules that settle a gap, because treebanks have too few examples to teach it.
from ...core.base cimport i32
from ...core.characters cimport first_point, is_lower
from ..common.vocabulary cimport ELISION, ENCLITIC, FUNCTION_WORDS, Vocabulary, is_known
from .pieces cimport (
    CAPITAL_LETTER, CAPITALISED_WORD, DIGITS, SMALL_LETTER, SYMBOLS, WHOLE, Piece, Pieces, extent,
    is_alphanumeric, is_number, is_symbol, is_word, keep_together, propose,
)
from .rules cimport (
    AS_BEFORE, BESIDE_WHOLE, BOTH_OR_NEITHER, CLOSING_QUOTE, CODE, CUT, DASH, DRAWING, ELIDED_WORD,
    HANDLE, HYPHENATED_WORD, IN_NUMBER, KEEP, LISTED_ENCLITIC, MARK_AFTER_WORD, MARK_IN_WORD,
    OPENING_QUOTE, PRICE, YEAR,
)
from .stop_rules cimport settle_stop

cdef enum:
    LONGEST_HYPHENATED_WORD = 4  # pieces, as in "-t-il"
    FAR_COMMONER = 20  # times the rank


cdef inline int apply_firm_rules(Pieces pieces, Vocabulary words, bint whole_is_known,
                                 i32 horizon) except -1 nogil:
    """Those that know words overrule those that see only shapes."""
    cdef Piece* piece
    cdef Py_ssize_t index
    if is_drawing(pieces):
        keep_together(pieces.items, pieces.items + pieces.count - 1, DRAWING)
        return 0
    for index in range(1, pieces.count):
        settle_by_shapes(pieces.items + index, words.is_legacy)
    for index in reversed(range(pieces.count)):  # so that "U.S." is seen before "U."
        piece = pieces.items + index
        if is_symbol(piece, c"."):
            settle_stop(pieces, words, piece, whole_is_known)
        elif is_symbol(piece, c"'") and not is_alphanumeric(piece[-1].shape):
            settle_opening_quote(pieces, words, piece)
        elif is_symbol(piece, c"'") and not is_alphanumeric(piece[1].shape):
            settle_closing_quote(pieces, words, piece, horizon)
        elif is_symbol(piece, c"-") and piece[1].rule == BOTH_OR_NEITHER:
            settle_hyphenated_word(pieces, words, piece)
            settle_enclitic(pieces, words, piece)
        elif is_symbol(piece, c"-") and is_symbol(piece - 1, c"-") and is_word(piece[1].shape):
            settle_dash(pieces, words, piece)
        elif piece.shape - SYMBOLS in b"!?" and is_word(piece[-1].shape):
            settle_mark_after_word(pieces, words, piece)
        elif piece.shape - SYMBOLS in b"@#" and not is_alphanumeric(piece[-1].shape):
            settle_handle(piece)
        elif piece.shape - SYMBOLS in b":*_" and not words.is_legacy:
            settle_mark_in_word(pieces, piece)
    return 0


cdef inline void settle_by_shapes(Piece* right, bint is_legacy) noexcept nogil:
    if right.shape == WHOLE or right[-1].shape == WHOLE:
        propose(right, BESIDE_WHOLE, CUT)
    elif is_price(right):
        propose(right, PRICE, CUT)
    elif joins_both_or_neither(right - 1):
        propose(right, BOTH_OR_NEITHER, AS_BEFORE)
        if right[-1].shape - SYMBOLS in b".," and not is_legacy:
            keep_together(right - 2, right, IN_NUMBER)
    elif is_in_code(right):
        propose(right, CODE, KEEP)


cdef inline bint is_drawing(Pieces pieces) noexcept nogil:
    """Such as an arrow, or a rule between the parts of a message."""
    cdef Py_ssize_t index
    for index in range(pieces.count):
        if pieces.items[index].shape - SYMBOLS not in b"-=*~_#+|<>\\/$":
            return False
    return True


cdef inline bint is_in_code(const Piece* right) noexcept nogil:
    """Whether a letter and a number meet before this piece, as in "Q1" and "B2B"."""
    if is_number(right.shape):
        return right[-1].shape in (SMALL_LETTER, CAPITAL_LETTER) and not is_symbol(right - 2, c"'")
    return is_word(right.shape) and is_number(right[-1].shape) and right[-1].rule == CODE


cdef inline bint is_price(const Piece* right) noexcept nogil:
    """Whether a number and a currency sign meet before this piece."""
    return ((is_symbol(right, c"$") and is_number(right[-1].shape))
            or (is_symbol(right - 1, c"$") and is_number(right.shape)))


cdef inline bint joins_both_or_neither(const Piece* symbol) noexcept nogil:
    if is_number(symbol[-1].shape) and is_number(symbol[1].shape):
        return symbol.shape - SYMBOLS in b"-/&.,:"
    return is_alphanumeric(symbol[-1].shape) and is_alphanumeric(symbol[1].shape) and (
        symbol.shape - SYMBOLS in b"-/&")


cdef inline int settle_opening_quote(Pieces pieces, Vocabulary words, Piece* quote) except -1 nogil:
    """It stays only on the words that are known to start with an apostrophe, and on years."""
    cdef Piece* word = quote + 1
    cdef bint is_closed = is_symbol(word + 1, c"'") and not is_word(word[2].shape)
    if word.shape == DIGITS + 1 and not (is_closed or is_number(word[2].shape)):
        keep_together(quote, word + (word[1].shape == SMALL_LETTER), YEAR)
    elif not is_alphanumeric(word.shape):
        return 0
    elif words.usage(pieces.text, extent(quote, word + is_closed)) == ELISION and not (
            word.shape == CAPITALISED_WORD and word.end - word.start > 3
            and words.is_common(pieces.text, extent(word, word))):  # as in "'Cause of death'"
        keep_together(quote, word + is_closed, ELIDED_WORD)
    elif is_closed:
        propose(word, OPENING_QUOTE, CUT)
        propose(word + 1, CLOSING_QUOTE, CUT)
    elif words.rank(pieces.text, extent(quote, word)) < 0:
        propose(word, OPENING_QUOTE, CUT)
    return 0


cdef inline int settle_closing_quote(Pieces pieces, Vocabulary words, Piece* quote,
                                     i32 horizon) except -1 nogil:
    """After a whole word or a name it marks no elision. After an "s" it may be a possessive."""
    if (pieces.text[quote.start - 1] | 32 != c"s"
            and not is_known(words, pieces.text, extent(quote - 1, quote), horizon)
            and (quote[-1].capitals or words.rank(pieces.text, extent(quote - 1, quote - 1)) >= 0)):
        propose(quote, CLOSING_QUOTE, CUT)
    return 0


cdef inline int settle_hyphenated_word(Pieces pieces, Vocabulary words, Piece* hyphen) except -1 nogil:
    """Some treebanks leave the hyphen on the word after it: French has "dit -il" and "a -t-il"."""
    cdef Piece* last = hyphen + 1
    while is_symbol(last + 1, c"-") and is_word(last[2].shape) and (
            last - hyphen < LONGEST_HYPHENATED_WORD):
        last += 2
    if is_word(last.shape) and words.is_common(pieces.text, extent(hyphen, last)):
        keep_together(hyphen, last, HYPHENATED_WORD)
    return 0


cdef inline int settle_enclitic(Pieces pieces, Vocabulary words, Piece* hyphen) except -1 nogil:
    """Only more enclitics may follow it, and "rendez-vous" stays whole if it is known so."""
    cdef Piece* last = hyphen + 1
    while is_word(last.shape) and last - hyphen < LONGEST_HYPHENATED_WORD and not words.is_legacy:
        if ((last[1].rule == LISTED_ENCLITIC or not (
                is_alphanumeric(last[1].shape) or last[2].rule == BOTH_OR_NEITHER))
                and words.usage(pieces.text, extent(hyphen, last)) == ENCLITIC
                and words.lower_rank(pieces.text, extent(hyphen - 1, last)) < 0):
            keep_together(hyphen, last, LISTED_ENCLITIC)
            propose(hyphen, LISTED_ENCLITIC, CUT)
        if not is_symbol(last + 1, c"-"):
            break
        last += 2
    return 0


cdef inline int settle_dash(Pieces pieces, Vocabulary words, Piece* hyphen) except -1 nogil:
    """Before a word. Where it opens the span it may be an option's, as in "--verbose"."""
    cdef Piece* word = hyphen + 1
    if hyphen - pieces.items > 1 or (
            0 <= words.lower_rank(pieces.text, extent(word, word)) < FUNCTION_WORDS):
        propose(word, DASH, CUT)
    return 0


cdef inline int settle_mark_after_word(Pieces pieces, Vocabulary words, Piece* mark) except -1 nogil:
    """It may stay on a name such as "Yahoo!", which is about as common with it as without."""
    cdef i32 marked = words.rank(pieces.text, extent(mark - 1, mark))
    if marked < 0 or 0 <= words.rank(pieces.text, extent(mark - 1, mark - 1)) < marked // FAR_COMMONER:
        if not is_alphanumeric(mark[1].shape):
            propose(mark, MARK_AFTER_WORD, CUT)
    return 0


cdef inline void settle_handle(Piece* sign) noexcept nogil:
    """It needs a letter, unlike "#1"."""
    cdef Piece* last = sign
    cdef bint has_letters = False
    while is_alphanumeric(last[1].shape) or is_symbol(last + 1, c"_"):
        last += 1
        has_letters |= is_word(last.shape)
    if has_letters and (sign[-1].shape != sign.shape):
        keep_together(sign, last, HANDLE)


cdef inline void settle_mark_in_word(Pieces pieces, Piece* mark) noexcept nogil:
    """Between a word and its ending, and not one of a pair, as in "*so*ish"."""
    if is_word(mark[-1].shape) and is_word(mark[1].shape) and mark[1].capitals == 0 and (
            is_lower(first_point(pieces.text + mark[1].start)) and mark[-2].shape != mark.shape
            and mark[2].shape != mark.shape):
        keep_together(mark - 1, mark + 1, MARK_IN_WORD)
