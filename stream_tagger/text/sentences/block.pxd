# A block's tokens, and what the rules and features ask about one.
from ...core.base cimport Span, bytes_between, first_bytes, load64, u8, u32, u64
from ...core.characters cimport (
    DIGIT, EMOJI, NO_BREAK_SPACE, first_character, kind_of, next_character, plain_point,
)
from ...core.markup cimport is_tag
from ..common.marks cimport Marks, is_terminal
from ..common.vocabulary cimport Vocabulary
from ..common.wholes cimport emoticon_end

cdef enum:
    MOST_TAGS = 8
    RECENT = 64  # tokens

cdef struct Entry:  # what the vocabulary says of a token
    u64 lower_hash
    u32 token  # plus one
    u32 usual_tag

cdef struct Block:
    const u8* text
    const Span* tokens  # the batch's, of which the block has the last
    const u8* joined  # for each, whether it continues a multiword token
    size_t start
    size_t end
    const Marks* stops
    Entry* recent  # since each of a run of places asks about the same neighbours


cdef inline bint is_stop(const Block* block, size_t token) noexcept nogil:
    return is_terminal(block.stops, block.text, block.tokens[token])


cdef inline bint is_word(const Block* block, size_t token) noexcept nogil:
    """Or a number."""
    return kind_of(first_character(block.text, block.tokens[token])) <= DIGIT


cdef inline const Entry* entry_of(Vocabulary words, const Block* block, size_t token) except NULL nogil:
    cdef Entry* entry = block.recent + token % RECENT
    cdef u64 hash
    if entry.token != token + 1:
        hash = words.lower_hash(block.text, block.tokens[token])
        entry[0] = Entry(lower_hash=hash, token=token + 1, usual_tag=words.usual_tag(hash))
    return entry


cdef inline size_t next_word(const Block* block, size_t token) noexcept nogil:
    """The token after this one, past a few tags."""
    cdef size_t last = min(token + MOST_TAGS, block.end - 1)
    token += 1
    while token < last and is_tag(block.text, block.tokens[token]):
        token += 1
    return token


cdef inline bint touches(const Block* block, size_t token) noexcept nogil:
    """Whether no space parts it from the next. A tag is as a space."""
    return token + 1 < block.end and block.tokens[token].end >= block.tokens[token + 1].start and (
        first_character(block.text, block.tokens[token]) != NO_BREAK_SPACE
        and not is_tag(block.text, block.tokens[token]))


cdef inline int is_before_starter(Vocabulary words, const Block* block, size_t token) except -1 nogil:
    """Looks past an opening quote. The "A" of "J. A. Smith" starts nothing."""
    token = next_word(block, token)
    if touches(block, token) and plain_point(first_character(block.text, block.tokens[token])) in b"\"'":
        token += 1
    return words.is_starter(block.text, block.tokens[token]) and not (
        touches(block, token) and is_one(block.text, block.tokens[token + 1], c".")
        and is_one_character(block.text, block.tokens[token]))


cdef inline bint is_one(const u8* text, Span token, u8 symbol) noexcept nogil:
    return token.end - token.start == 1 and text[token.start] == symbol


cdef inline bint is_one_character(const u8* text, Span token) noexcept nogil:
    cdef size_t at = token.start
    next_character(text, &at, token.end)
    return at == token.end


cdef inline bint is_small_number(const u8* text, Span token, size_t digits) noexcept nogil:
    cdef size_t size = token.end - token.start
    return 0 < size <= digits and not first_bytes(
        bytes_between(load64(text + token.start), c"0", c"9") ^ 0x8080808080808080ULL, size)


cdef inline bint is_face(const u8* text, Span token) noexcept nogil:
    return (kind_of(first_character(text, token)) == EMOJI
            or emoticon_end(text, token.start, token.end) == token.end)
