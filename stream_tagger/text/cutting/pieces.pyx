"""Cuts text without spaces into runs of letters, runs of digits, and symbols."""
from ...core.base cimport pair
from ...core.characters cimport (
    DIGIT, EMOJI, EMOJI_STYLE, LETTER, MARK, NO_BREAK_SPACE, Kind, character, first_point, is_upper,
    kind_of, may_be_apostrophe, next_character, plain_point,
)
from ...core.markup cimport tag_end
from ...core.memory cimport extend
from ...core.words cimport key_of
from ..common.wholes cimport address_end, emoticon_end
from .rules cimport CUT, NO_PROPOSAL, NO_RULE


cdef u32 follower_class(u32 point) noexcept nogil:
    """All that matters of the character that opens the next span; both are 0 at the text's end."""
    if point and kind_of(point) <= DIGIT:
        return 1 + kind_of(point) + 2 * is_upper(point)
    return symbol_shape(point) if point else 0


cdef inline u32 symbol_shape(u32 point) noexcept nogil:
    """What is learned of one currency sign holds for all."""
    return SYMBOLS + (c"$" if character(point).is_currency else plain_point(point))


cdef inline int put_margin(Buffer pieces, u32 shape) except -1 nogil:
    cdef size_t _
    for _ in range(MARGIN):
        (<Piece*>extend(pieces, sizeof(Piece)))[0] = Piece(
            start=0, end=0, shape=shape, hash=shape, capitals=0, rule=NO_RULE, proposal=CUT, is_cut=True)
    return 0


cdef class Pieces:
    def __cinit__(self):
        self.memory = Buffer()
        self.plain = Buffer()
        self.lower = Buffer()

    cdef int cut_up(self, const u8* text, Span span, u32 follower) except -1 nogil:
        cdef size_t at
        cdef bint addresses = False
        for at in range(span.start, span.end - 1):
            addresses |= text[at] in b":@."
        self.text = text
        self.memory.size = self.count = self.whole_shape = 0
        put_margin(self.memory, NOTHING)
        at = span.start
        while at < span.end:
            at += self.add_piece(at, span.end, addresses)
        put_margin(self.memory, NEXT_SPAN + follower)
        self.items = <Piece*>self.memory.data + MARGIN
        return 0

    cdef int add_piece(self, size_t start, size_t end, bint addresses) except -1 nogil:
        """Append the piece that starts here, and return its size."""
        cdef const u8* text = self.text
        cdef size_t at = start, probe, length = 1
        cdef u32 point = next_character(text, &at, end), following, shape = WHOLE, hash = 0
        cdef u32 capitals = 0
        cdef Kind kind = kind_of(point), next_kind
        cdef bint joiner = False
        if kind == MARK:
            kind = LETTER
        if (may_be_apostrophe(point) and at < end and kind_of(first_point(text + at)) == LETTER
                and is_word((<Piece*>(self.memory.data + self.memory.size))[-1].shape)):
            point = c"'"
        if kind > DIGIT:
            probe = emoticon_end(text, start, end) or tag_end(text, start, end)
        else:
            probe = address_end(text, start, end) if addresses and point < 128 else 0
        if probe:
            at = probe
        else:
            capitals = is_upper(point)
            while kind <= DIGIT and at < end and text[at] < 128 and kind_of(text[at]) == kind:
                length += 1  # as below, without the tests that ASCII cannot fail
                capitals += is_upper(text[at])
                at += 1
            while at < end:
                probe = at
                following = next_character(text, &probe, end)
                next_kind = kind_of(following)
                if kind == LETTER and character(following).stays_in_word:
                    next_kind = MARK
                if next_kind == kind <= DIGIT:
                    length += 1
                    capitals += is_upper(following)
                elif 0x1F1E6 <= min(point, following) and max(point, following) <= 0x1F1FF:
                    point = 0x1F3F3  # two regional letters make one flag, and no more join it
                elif following == EMOJI_STYLE and kind != LETTER:
                    kind = EMOJI
                elif next_kind != MARK and not (joiner and kind == EMOJI and next_kind > MARK):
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
            elif point == NO_BREAK_SPACE:
                hash = point
            elif kind != EMOJI and not character(point).is_invisible:
                shape = hash = symbol_shape(point)
            if kind <= DIGIT:
                self.spelling.plain(text + start, at - start, self.plain)
                self.spelling.lower(self.plain.data, self.plain.size, self.lower)
                hash = key_of(self.lower.data, self.lower.size).hash
        (<Piece*>extend(self.memory, sizeof(Piece)))[0] = Piece(
            start=start, end=at, shape=shape, hash=hash, capitals=capitals, rule=NO_RULE,
            proposal=NO_PROPOSAL, is_cut=False)
        self.whole_shape = pair(self.whole_shape, shape)
        self.count += 1
        return at - start
