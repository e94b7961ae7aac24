# What the classifier sees of a gap. Trained weights depend on these: add one, but never edit one.
from ...core.base cimport pair, u32, u64
from ..common.decisions cimport PROPOSAL, feature_key, set_feature
from ..common.vocabulary cimport AFFIX, Vocabulary
from .pieces cimport (
    DIGITS, NEXT_SPAN, SMALL_WORD, SYMBOLS, Piece, Pieces, extent, is_alphanumeric, is_number, is_symbol,
    is_word,
)
from .rules cimport CUT

cdef enum:
    LONGEST_BRACKETS = 6  # pieces

cdef enum:  # unless a name says otherwise, each also has the shapes on both sides of the gap
    SHAPES_AND_PROPOSAL = PROPOSAL + 1
    SHAPE_BEFORE
    SHAPE_AFTER
    SHAPES_AROUND
    LEFT_TEXT
    RIGHT_TEXT
    LEFT_TEXT_AND_TEXT_AFTER
    RIGHT_TEXT_AND_TEXT_BEFORE
    TEXT_BEFORE
    TEXT_AFTER
    LEFT_TEXT_AND_SHAPE_AFTER
    PLACE_IN_WHOLE_SHAPE
    TWO_SHAPES_BEFORE
    TWO_SHAPES_AFTER
    KNOWN_SPAN_AND_SHAPE_AFTER
    # These carry over to words that training never saw.
    WORD_KIND
    WORD_KIND_AND_SHAPE_AFTER
    ONLY_REPETITION
    ONLY_AFFIX
    COMMON_FEATURES
    # Only newer models have these, and only beside a symbol whose use does not hang on the word, as
    # that of a full stop or an apostrophe does. CLASSES are coarser than shapes: "5%" teaches "100%".
    CLASSES = COMMON_FEATURES
    CLASSES_AND_CLASS_BEFORE
    CLASSES_AND_CLASS_AFTER
    SYMBOL_BETWEEN_WORDS
    ONLY_OPENING_BRACKET
    GAP_FEATURES


cdef inline int describe_gap(Pieces pieces, Vocabulary words, const Piece* right, bint whole_is_known,
                             u64* keys) except -1 nogil:
    """The one before this piece. Returns how many features it has."""
    cdef const Piece* left = right - 1
    cdef u64 proposes_cut = right.proposal == CUT
    cdef u64 shapes = <u64>left.shape << 32 | right.shape
    cdef u64 before = pair(shapes, left[-1].shape), after = pair(shapes, right[1].shape)
    cdef u64 left_text = <u64>left.hash << 32 | right.shape
    cdef u64 right_text = <u64>right.hash << 32 | left.shape
    cdef u64 kind = word_kind(pieces, words, left if is_word(left.shape) else right)
    set_feature(keys, PROPOSAL, 0, proposes_cut)
    set_feature(keys, SHAPES_AND_PROPOSAL, proposes_cut, shapes)
    set_feature(keys, SHAPE_BEFORE, 0, before)
    set_feature(keys, SHAPE_AFTER, 0, after)
    keys[SHAPES_AROUND] = feature_key(SHAPES_AROUND + before, 0, after)
    set_feature(keys, LEFT_TEXT, 0, left_text)
    set_feature(keys, RIGHT_TEXT, 0, right_text)
    set_feature(keys, LEFT_TEXT_AND_TEXT_AFTER, right[1].hash, left_text)
    set_feature(keys, RIGHT_TEXT_AND_TEXT_BEFORE, left[-1].hash, right_text)
    set_feature(keys, TEXT_BEFORE, left[-1].hash, shapes)
    set_feature(keys, TEXT_AFTER, right[1].hash, shapes)
    set_feature(keys, LEFT_TEXT_AND_SHAPE_AFTER, right[1].shape, left_text)
    set_feature(keys, PLACE_IN_WHOLE_SHAPE, right - pieces.items, pieces.whole_shape)
    set_feature(keys, TWO_SHAPES_BEFORE, left[-2].shape, before)
    set_feature(keys, TWO_SHAPES_AFTER, right[2].shape, after)
    set_feature(keys, KNOWN_SPAN_AND_SHAPE_AFTER, proposes_cut + 2 * whole_is_known, after)
    set_feature(keys, WORD_KIND, kind, shapes)
    set_feature(keys, WORD_KIND_AND_SHAPE_AFTER, kind, after)
    set_feature(
        keys, ONLY_REPETITION, is_number(left.shape) and not words.is_legacy, repetition(left, right))
    set_feature(keys, ONLY_AFFIX, 0, 2 if joins_affix(pieces, words, right) else proposes_cut)
    cdef const Piece* symbol = right if is_alphanumeric(left.shape) else left
    if words.is_legacy or is_alphanumeric(symbol.shape) or symbol.shape - SYMBOLS in b".'":
        return COMMON_FEATURES
    cdef u64 classes = class_of(left) << 32 | class_of(right)
    cdef u64 sides = is_alphanumeric(symbol[-1].shape) + 2 * is_alphanumeric(symbol[1].shape)
    set_feature(keys, CLASSES, 0, classes)
    set_feature(keys, CLASSES_AND_CLASS_BEFORE, class_of(left - 1), classes)
    set_feature(keys, CLASSES_AND_CLASS_AFTER, class_of(right + 1), classes)
    set_feature(keys, SYMBOL_BETWEEN_WORDS, sides + 4 * (symbol == left), class_of(symbol))
    set_feature(keys, ONLY_OPENING_BRACKET, proposes_cut, opening_bracket(pieces, right))
    return GAP_FEATURES


cdef inline u64 class_of(const Piece* piece) noexcept nogil:
    if is_alphanumeric(piece.shape):
        return SMALL_WORD if is_word(piece.shape) else DIGITS
    return min(piece.shape, <u32>NEXT_SPAN)


cdef inline int opening_bracket(Pieces pieces, const Piece* right) noexcept nogil:
    """Inside brackets that open in this span: 1 if the opening one stays in a word, or else 2."""
    cdef const Piece* piece = right - 1
    while piece >= pieces.items and right - piece <= LONGEST_BRACKETS and not is_symbol(piece, c")"):
        if is_symbol(piece, c"("):
            return 1 + (piece.is_cut if piece + 1 == right else piece[1].is_cut)
        piece -= 1
    return 0


cdef inline int word_kind(Pieces pieces, Vocabulary words, const Piece* word) except -1 nogil:
    """Its length, and whether it is common. 0 if it is no word."""
    if not is_word(word.shape):
        return 0
    return 2 * min(word.end - word.start, <u32>8) + words.is_common(pieces.text, extent(word, word))


cdef inline u64 repetition(const Piece* left, const Piece* right) noexcept nogil:
    """Which of four pieces have their neighbour's shape, and which of these two are symbols."""
    return ((left.shape == right.shape) + 2 * (left.shape == left[-1].shape)
            + 4 * (right.shape == right[1].shape) + 8 * is_alphanumeric(left.shape)
            + 16 * is_alphanumeric(right.shape))


cdef inline int joins_affix(Pieces pieces, Vocabulary words, const Piece* hyphen) except -1 nogil:
    return is_symbol(hyphen, c"-") and is_word(hyphen[-1].shape) and is_word(hyphen[1].shape) and (
        words.usage(pieces.text, extent(hyphen - 1, hyphen)) == AFFIX
        or words.usage(pieces.text, extent(hyphen, hyphen + 1)) == AFFIX)
