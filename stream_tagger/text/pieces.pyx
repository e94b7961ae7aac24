"""Cuts text without spaces into runs of letters, runs of digits and symbols, and describes the gaps.

A general rule proposes whether each gap separates two tokens. That proposal is one feature of
a classifier whose other weights are learned from the model's training corpus.
"""
from libc.string cimport memcmp

from ..core.base cimport pair
from ..core.batch cimport Batch
from ..core.characters cimport (
    DIGIT, EMOJI, LETTER, MARK, Kind, character, first_point, is_upper, kind_of, lower_form,
    next_point, plain_form, plain_point, split_at_spaces,
)
from ..core.memory cimport extend, put, put_byte
from ..core.words cimport find, key_of

cdef enum:  # shapes; a symbol's shape is its own code point plus SYMBOLS
    NOTHING
    SMALL_LETTER
    CAPITAL_LETTER
    SMALL_WORD
    CAPITALISED_WORD
    CAPITALS
    DIGITS  # plus the number of digits, up to four more
    WHOLE = DIGITS + 5  # an address, emoticon or emoji
    SYMBOLS = 32
    NEXT_SPAN = 0x200000
    LONGEST_ADDRESS = 256

FEATURES = GAP_FEATURES
RULE_KEYS = pair(0, 0), pair(0, 1)


cdef inline bint is_word(u32 shape) noexcept nogil:
    return SMALL_LETTER <= shape <= CAPITALS


cdef inline bint is_number(u32 shape) noexcept nogil:
    return DIGITS <= shape < WHOLE


cdef inline bint is_alphanumeric(u32 shape) noexcept nogil:
    return SMALL_LETTER <= shape < WHOLE


cdef inline bint in_name(u8 byte) noexcept nogil:
    return c"a" <= byte | 32 <= c"z" or c"0" <= byte <= c"9"


cdef size_t address_end(const u8* text, size_t start, size_t end) noexcept nogil:
    """The end of the URL or e-mail address that starts here, or 0."""
    cdef size_t at = start, stop = min(end, start + LONGEST_ADDRESS)
    cdef Py_ssize_t brackets = 0
    while at < stop and in_name(text[at]):
        at += 1
    if at + 3 < end and (memcmp(text + at, b"://", 3) == 0 or memcmp(text + start, b"www.", 4) == 0
                         or memcmp(text + start, b"mailto:", 7) == 0):
        stop = at
        while at < end and text[at] not in b'<>"' and text[at] != 0xE2:
            brackets += (text[at] in b"([") - (text[at] in b")]")
            if brackets < 0:
                break
            at += 1
        while at > stop and text[at - 1] in b".,;:!?'":
            at -= 1
        return at
    while at < stop and (in_name(text[at]) or text[at] in b"._+-"):
        at += 1
    if at + 1 >= stop or text[at] != c"@" or not in_name(text[at + 1]):
        return 0
    at += 1
    while at < end and (in_name(text[at]) or text[at] in b"._-"):
        at += 1
    while not in_name(text[at - 1]):
        at -= 1
    return at


cdef size_t emoticon_end(const u8* text, size_t start, size_t end) noexcept nogil:
    cdef size_t at = start + 1
    if at == end:
        return 0
    if text[start] in b":;=":
        at += at + 1 < end and text[at] == c"-"
        if text[at] not in b")(DPp/":
            return 0
        at += 1
        while at < end and text[at] == text[at - 1] and text[at] != c"/":
            at += 1
    elif text[start] == c"<" and text[at] == c"3":
        at += 1
    elif text[start] in b"^-" and text[at] == c"_" and at + 1 < end and text[at + 1] == text[start]:
        at += 2
    else:
        return 0
    return at if at == end or (text[at] in b".,!?" and at + 1 == end) else 0


cdef u32 follower_class(u32 point) noexcept nogil:
    """All that matters of the character that opens the next span; both are 0 at the text's end."""
    if point and kind_of(point) <= DIGIT:
        return 1 + kind_of(point) + 2 * is_upper(point)
    return SYMBOLS + plain_point(point) if point else 0


cdef class Pieces:
    def __init__(self, Words lexicon):
        self.lexicon = lexicon
        self.memory = Buffer()
        self.plain = Buffer()
        self.lower = Buffer()

    cdef int cut_up(self, const u8* text, Span span, u32 follower) except -1 nogil:
        cdef size_t at, index, _
        cdef bint addresses = False
        cdef u32 after = NEXT_SPAN + follower
        cdef Piece* piece
        for at in range(span.start, span.end - 1):
            addresses |= text[at] in b":@."
        self.text, self.ends_text = text, follower == 0
        self.memory.size = self.count = 0
        for _ in range(MARGIN):
            (<Piece*>extend(self.memory, sizeof(Piece)))[0] = Piece(0, 0, NOTHING, 0, CUT)
        at = span.start
        while at < span.end:
            at += self.add_piece(at, span.end, addresses)
        for _ in range(MARGIN):
            (<Piece*>extend(self.memory, sizeof(Piece)))[0] = Piece(0, 0, after, after, CUT)
        self.items = <Piece*>self.memory.data + MARGIN
        self.whole_shape = 0
        for index in range(self.count):
            piece = self.items + index
            self.whole_shape = pair(self.whole_shape, piece.shape)
            if piece.shape == WHOLE or piece[-1].shape == WHOLE:
                piece.gap = CUT
            elif (piece[-1].shape == SYMBOLS + c"-" and is_alphanumeric(piece.shape)
                  and is_alphanumeric(piece[-2].shape)):
                piece.gap = AS_BEFORE  # a hyphen joins on both sides or on neither
        self.whole_is_known = self.count > 1 and self.knows(span.start, span.end)
        return 0

    cdef int add_piece(self, size_t start, size_t end, bint addresses) except -1 nogil:
        """Append the piece that starts here, and return its size."""
        cdef const u8* text = self.text
        cdef size_t at = start, probe, length = 1, capitals
        cdef u32 point = next_point(text, &at), following, shape = WHOLE, hash = 0
        cdef Kind kind = kind_of(point), next_kind
        cdef bint joiner = False
        if kind == MARK:
            kind = LETTER
        if kind > DIGIT:
            probe = emoticon_end(text, start, end)
        else:
            probe = address_end(text, start, end) if addresses and point < 128 else 0
        if probe:
            at = probe
        else:
            capitals = is_upper(point)
            while at < end:
                probe = at
                following = next_point(text, &probe)
                next_kind = kind_of(following)
                if kind == LETTER and character(following).stays_in_word:
                    next_kind = MARK
                if next_kind == kind <= DIGIT:
                    length += 1
                    capitals += is_upper(following)
                elif 0x1F1E6 <= min(point, following) and max(point, following) <= 0x1F1FF:
                    point = 0x1F3F3  # two regional letters make one flag, and no more join it
                elif next_kind != MARK and not (joiner and kind == next_kind == EMOJI):
                    break
                joiner = following == 0x200D
                at = probe
            at = min(at, end)
            if kind == LETTER:
                if length == 1:
                    shape = SMALL_LETTER + capitals
                else:
                    shape = SMALL_WORD + (capitals > 0) + (capitals == length)
            elif kind == DIGIT:
                shape = DIGITS + min(length, <size_t>5) - 1
            elif kind != EMOJI:
                shape = hash = SYMBOLS + plain_point(point)
            if kind <= DIGIT:
                plain_form(text + start, at - start, self.plain)
                lower_form(self.plain.data, self.plain.size, self.lower)
                hash = key_of(self.lower.data, self.lower.size).hash
        (<Piece*>extend(self.memory, sizeof(Piece)))[0] = Piece(start, at, shape, hash, ASK)
        self.count += 1
        return at - start

    cdef int knows(self, size_t start, size_t end) except -1 nogil:
        if end - start > LONGEST_ADDRESS:
            return False
        plain_form(self.text + start, end - start, self.plain)
        return find(self.lexicon, self.plain.data, self.plain.size) >= 0

    cdef int rule(self, Py_ssize_t index) except -1 nogil:
        """Whether a tokeniser that knows only the model's words would cut before this piece."""
        cdef const Piece* right = self.items + index
        cdef const Piece* left = right - 1
        cdef bint last = index + 1 == <Py_ssize_t>self.count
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
        return 0

    def examples(self, Batch batch, size_t end, set cuts):
        """The features (u64) and answers (u8) of each open gap in the batch's text up to `end`."""
        cdef Buffer spans = Buffer(), keys = Buffer(), answers = Buffer()
        cdef const u8* text = batch.text.data
        cdef u64 row[GAP_FEATURES]
        split_at_spaces(text, Span(0, min(end, batch.size)), spans)
        cdef const Span* span = <Span*>spans.data
        cdef size_t count = spans.size // sizeof(Span), at, index
        for at in range(count):
            self.cut_up(text, span[at], follower_class(
                first_point(text + span[at + 1].start) if at + 1 < count else 0))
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
