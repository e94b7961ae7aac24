# Where a tokeniser that knows only the model's words would cut.
from ...core.base cimport i32
from ..common.vocabulary cimport Vocabulary, is_known
from .pieces cimport (
    CAPITAL_LETTER, NEXT_SPAN, NO_FOLLOWER, SMALL_LETTER, SYMBOLS, Piece, Pieces, extent,
    is_alphanumeric, is_number, is_symbol, is_word, propose,
)
from .rules cimport (
    CUT, EXCLAMATION, INNER_SYMBOL, KEEP, KNOWN_SPAN, LAST_STOP, LETTERS_AND_DIGITS,
    OUTER_SYMBOL, REPEATED_SYMBOL, STOP_AFTER_LETTER, STOP_AFTER_WORD,
)


cdef inline int apply_general_rule(Pieces pieces, Vocabulary words, Piece* right, bint whole_is_known,
                                   i32 horizon) except -1 nogil:
    """The first that fits the gap before this piece."""
    cdef const Piece* left = right - 1
    if is_symbol(right, c".") and is_word(left.shape) and not is_word(right[1].shape):
        if right[1].shape == NEXT_SPAN + NO_FOLLOWER:
            propose(right, LAST_STOP, CUT)
        elif left.shape == CAPITAL_LETTER or (left.shape == SMALL_LETTER and is_symbol(left - 1, c".")):
            propose(right, STOP_AFTER_LETTER, KEEP)
        elif whole_is_known or is_known(words, pieces.text, extent(left, right), horizon):
            propose(right, STOP_AFTER_WORD, KEEP)
        else:
            propose(right, STOP_AFTER_WORD, CUT)
    elif whole_is_known:
        propose(right, KNOWN_SPAN, KEEP)
    elif is_alphanumeric(left.shape) and is_alphanumeric(right.shape):
        propose(right, LETTERS_AND_DIGITS, KEEP)
    elif left.shape == right.shape:
        propose(right, REPEATED_SYMBOL, KEEP if left.shape - SYMBOLS in b".!?-=*_~+`'" else CUT)
    elif left.shape - SYMBOLS in b"!?" and right.shape - SYMBOLS in b"!?":
        propose(right, EXCLAMATION, KEEP)
    elif is_inner_symbol(left) or is_inner_symbol(right):
        propose(right, INNER_SYMBOL, KEEP)
    else:
        propose(right, OUTER_SYMBOL, CUT)
    return 0


cdef inline bint is_inner_symbol(const Piece* symbol) noexcept nogil:
    if not (is_alphanumeric(symbol[-1].shape) and is_alphanumeric(symbol[1].shape)):
        return False
    if is_number(symbol[-1].shape) and is_number(symbol[1].shape):
        return symbol.shape - SYMBOLS in b".,:/-"
    return symbol.shape - SYMBOLS in b"-'._&"
