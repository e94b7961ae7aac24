"""Decides which gaps between the pieces of a span separate two tokens.

Firm rules settle some. For the rest a general rule makes a proposal, which is one feature of a
classifier whose other weights are learned from the model's training corpus.
"""
from ...core.base cimport pair
from ...core.batch cimport Batch
from ...core.characters cimport first_character, split_at_spaces
from ...core.memory cimport Buffer, put, put_byte
from ...core.weights cimport sum_of_weights
from .firm_rules cimport settle_gaps
from .pieces cimport (
    AS_BEFORE, ASK, CAPITAL_LETTER, CUT, KEEP, SMALL_LETTER, SYMBOLS, Piece, extent, follower_class,
    is_alphanumeric, is_number, is_symbol, is_word,
)
from ..common.vocabulary cimport AFFIX

cdef enum:
    GAP_FEATURES = 20

FEATURES = GAP_FEATURES
RULE_KEYS = pair(0, 0), pair(0, 1)


cdef class Gaps(Pieces):
    def __init__(self, Vocabulary words, Weights weights=None):
        """Without weights it only gives examples."""
        self.words, self.weights = words, weights
        # Training knows all its own words, so it pretends that the rarer half is new.
        self.horizon = words.lexicon.count if weights is not None else words.known_count // 2

    cdef int open_gaps(self, const u8* text, Span span, u32 follower) except -1 nogil:
        """Cut the span up, and leave ASK only in the gaps that the classifier decides."""
        cdef Py_ssize_t index
        self.cut_up(text, span, follower)
        self.ends_text = follower == 0
        self.whole_shape = 0
        for index in range(self.count):
            self.whole_shape = pair(self.whole_shape, self.items[index].shape)
        self.whole_is_known = self.count > 1 and self.knows(span.start, span.end)
        return settle_gaps(self, self.words, self.whole_is_known)

    cdef int decide(self, const u8* text, Span span, u32 follower) except -1 nogil:
        """Leave the span's pieces with CUT or KEEP in each gap."""
        cdef u64 keys[GAP_FEATURES]
        cdef Piece* piece
        cdef Py_ssize_t index
        self.open_gaps(text, span, follower)
        for index in range(1, self.count):
            piece = self.items + index
            if piece.gap == ASK:
                self.features(index, keys)
                piece.gap = CUT if sum_of_weights(self.weights, keys, GAP_FEATURES) > 0 else KEEP
            elif piece.gap == AS_BEFORE:
                piece.gap = piece[-1].gap
        return 0

    cdef int knows(self, size_t start, size_t end) except -1 nogil:
        return 0 <= self.words.rank(self.text, Span(start, end)) < self.horizon

    cdef int rule(self, Py_ssize_t index) except -1 nogil:
        """Whether a tokeniser that knows only the model's words would cut before this piece."""
        cdef const Piece* right = self.items + index
        cdef const Piece* left = right - 1
        cdef bint last = index + 1 == self.count
        if right.shape == SYMBOLS + c"." and is_word(left.shape) and not is_word(right[1].shape):
            if last and self.ends_text:
                return True
            if left.shape == CAPITAL_LETTER or (
                    left.shape == SMALL_LETTER and left[-1].shape == right.shape):
                return False
            return not (self.whole_is_known or self.knows(left.start, right.end))
        if self.whole_is_known or (is_alphanumeric(left.shape) and is_alphanumeric(right.shape)):
            return False
        if left.shape == right.shape:
            return left.shape - SYMBOLS not in b".!?-=*_~+`'"
        if left.shape - SYMBOLS in b"!?" and right.shape - SYMBOLS in b"!?":
            return False
        if left.shape - SYMBOLS in b"@#" and is_word(right.shape) and index == 1:
            return False
        return not (joins(left) or joins(right))

    cdef int features(self, Py_ssize_t index, u64* keys) except -1 nogil:
        cdef const Piece* right = self.items + index
        cdef const Piece* left = right - 1
        cdef u64 shapes = <u64>left.shape << 32 | right.shape
        cdef u64 proposal = self.rule(index)
        cdef u64 before = pair(shapes, left[-1].shape), after = pair(shapes, right[1].shape)
        cdef u64 left_word = <u64>left.hash << 32 | right.shape
        cdef u64 right_word = <u64>right.hash << 32 | left.shape
        keys[0] = pair(0, proposal)
        keys[1] = pair(1 + 32 * proposal, shapes)
        keys[2] = pair(2, before)
        keys[3] = pair(3, after)
        keys[4] = pair(4 + before, after)
        keys[5] = pair(5, left_word)
        keys[6] = pair(6, right_word)
        keys[7] = pair(7 + 32 * <u64>right[1].hash, left_word)
        keys[8] = pair(8 + 32 * <u64>left[-1].hash, right_word)
        keys[9] = pair(9 + 32 * <u64>left[-1].hash, shapes)
        keys[10] = pair(10 + 32 * <u64>right[1].hash, shapes)
        keys[11] = pair(11 + 32 * <u64>right[1].shape, left_word)
        keys[12] = pair(12 + 32 * index, self.whole_shape)
        keys[13] = pair(13 + 32 * <u64>left[-2].shape, before)
        keys[14] = pair(14 + 32 * <u64>right[2].shape, after)
        keys[15] = pair(15 + 32 * (proposal + 2 * self.whole_is_known), after)
        # These carry over to words that training never saw.
        cdef const Piece* word = left if is_word(left.shape) else right
        cdef u64 kind = 0
        if is_word(word.shape):
            kind = 2 * min(word.end - word.start, <u32>8) + self.words.is_common(
                self.text, extent(word, word))
        keys[16] = pair(16 + 32 * kind, shapes)
        keys[17] = pair(17 + 32 * kind, after)
        keys[18] = pair(18, (left.shape == right.shape) + 2 * (left.shape == left[-1].shape)
                        + 4 * (right.shape == right[1].shape) + 8 * is_alphanumeric(left.shape)
                        + 16 * is_alphanumeric(right.shape))
        keys[19] = pair(19, 2 if self.joins_affix(right) else proposal)
        return 0

    cdef int joins_affix(self, const Piece* hyphen) except -1 nogil:
        return is_symbol(hyphen, c"-") and is_word(hyphen[-1].shape) and is_word(hyphen[1].shape) and (
            self.words.usage(self.text, extent(hyphen - 1, hyphen)) == AFFIX
            or self.words.usage(self.text, extent(hyphen, hyphen + 1)) == AFFIX)

    def examples(self, Batch batch, set cuts):
        """The features (u64) and answers (u8) of each open gap in the batch's text."""
        cdef Buffer spans = Buffer(), keys = Buffer(), answers = Buffer()
        cdef const u8* text = batch.text.data
        cdef u64 row[GAP_FEATURES]
        split_at_spaces(text, Span(0, batch.size), spans)
        cdef const Span* span = <Span*>spans.data
        cdef size_t count = spans.size // sizeof(Span), at
        cdef Py_ssize_t index
        for at in range(count):
            self.open_gaps(text, span[at], follower_class(
                first_character(text, span[at + 1]) if at + 1 < count else 0))
            for index in range(1, self.count):
                if self.items[index].gap == ASK:
                    self.features(index, row)
                    put(keys, row, sizeof(row))
                    put_byte(answers, self.items[index].start in cuts)
        return keys.content(), answers.content()


cdef inline bint joins(const Piece* symbol) noexcept nogil:
    """Whether this is a symbol inside a word or number, as in "o'clock" and "3,000"."""
    if not (is_alphanumeric(symbol[-1].shape) and is_alphanumeric(symbol[1].shape)):
        return False
    if is_number(symbol[-1].shape) and is_number(symbol[1].shape):
        return symbol.shape - SYMBOLS in b".,:/-"
    return symbol.shape - SYMBOLS in b"-'._&"
