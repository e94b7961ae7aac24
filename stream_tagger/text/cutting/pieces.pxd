from ...core.base cimport Span, u8, u32, u64
from ...core.characters cimport first_character
from ...core.memory cimport Buffer
from ...core.spelling cimport Spelling
from ..common.vocabulary cimport CONJUNCTION, Vocabulary
from .rules cimport KEEP, GapRule, Proposal

cdef enum:
    MARGIN = 3  # pieces of context on each side

cdef enum:  # shapes; a symbol's shape is its own code point plus SYMBOLS
    NOTHING
    SMALL_LETTER
    CAPITAL_LETTER
    SMALL_WORD
    CAPITALISED_WORD
    CAPITALS
    DIGITS  # plus the number of digits, up to four more
    WHOLE = DIGITS + 5  # an address, a tag, an emoticon, an emoji or a mark of direction
    SYMBOLS = 32
    NEXT_SPAN = 0x200000  # plus the follower's class

cdef enum Follower:  # the class of the next span's first character, unless that is a symbol
    NO_FOLLOWER = 0
    SMALL_FOLLOWER = 1
    DIGIT_FOLLOWER = 2
    CAPITAL_FOLLOWER = 3
    CONJUNCTION_FOLLOWER = 4  # only after a hyphen, as in "pre- and post-war"

cdef struct Piece:
    u32 start
    u32 end
    u32 shape
    u32 hash
    u32 capitals
    # Of the gap before it.
    GapRule rule  # the last that spoke
    Proposal proposal
    bint is_cut  # once it is decided; the margins' gaps always are


cdef u32 follower_class(u32 point) noexcept nogil


cdef class Pieces:
    cdef Spelling spelling
    cdef Buffer memory, plain, lower
    cdef Piece* items  # MARGIN pieces before and after them may be read
    cdef Py_ssize_t count
    cdef u64 whole_shape  # a hash of all their shapes
    cdef const u8* text

    cdef int cut_up(self, const u8* text, Span span, u32 follower) except -1 nogil
    cdef int add_piece(self, size_t start, size_t end, bint addresses) except -1 nogil


cdef inline bint is_word(u32 shape) noexcept nogil:
    return SMALL_LETTER <= shape <= CAPITALS


cdef inline bint is_number(u32 shape) noexcept nogil:
    return DIGITS <= shape < WHOLE


cdef inline bint is_alphanumeric(u32 shape) noexcept nogil:
    return SMALL_LETTER <= shape < WHOLE


cdef inline bint is_symbol(const Piece* piece, u8 symbol) noexcept nogil:
    return piece.shape == <u32>SYMBOLS + symbol


cdef inline Span extent(const Piece* first, const Piece* last) noexcept nogil:
    return Span(first.start, last.end)


cdef inline int follower_of(Vocabulary words, const u8* text, const Span* span,
                            const Span* end) except -1 nogil:
    """The class of what opens the next of a block's spans, which stop at `end`."""
    if span + 1 == end:
        return NO_FOLLOWER
    if text[span.end - 1] == c"-" and words.usage(text, span[1]) == CONJUNCTION:
        return CONJUNCTION_FOLLOWER
    return follower_class(first_character(text, span[1]))


cdef inline void propose(Piece* piece, GapRule rule, Proposal proposal) noexcept nogil:
    """About the gap before it. This overrules any rule that spoke earlier."""
    piece.rule, piece.proposal = rule, proposal


cdef inline void keep_together(Piece* first, const Piece* last, GapRule rule) noexcept nogil:
    while first < last:
        first += 1
        propose(first, rule, KEEP)
