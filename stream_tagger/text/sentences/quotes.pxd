# Whether a quote after a sentence's last mark closes that sentence, or opens the next.
from ...core.base cimport u32
from ...core.characters cimport LETTER, first_character, is_lower, is_upper, kind_of
from ..common.marks cimport is_wide_stop
from ..common.vocabulary cimport Vocabulary
from .block cimport Block, is_one, touches

cdef enum:
    LONGEST_QUOTATION = 100  # tokens
    LOOK_BACK = 1000


cdef inline bint closes_sentence(Vocabulary words, const Block* block, size_t mark,
                                 size_t token) noexcept nogil:
    """Of a token that may close one. Mostly the spaces beside it tell."""
    cdef u32 point = first_character(block.text, block.tokens[token])
    cdef bint touches_left = touches(block, token - 1), touches_right = touches(block, token)
    if touches_left and touches_right and is_unspaced(block, mark, token + 1):
        return is_quotation_open(block, token) if point == c'"' else point not in (0x2018, 0x201C)
    if touches_left or touches_right:
        return touches_left
    if point == c'"' and not words.is_legacy:
        return is_quotation_open(block, token)
    return block.text[block.tokens[token].start] not in b"\"'" and point not in (0xAB, 0x201C)


cdef inline bint is_unspaced(const Block* block, size_t mark, size_t following) noexcept nogil:
    """Whether the script may well have no space between these two."""
    cdef u32 point = first_character(block.text, block.tokens[following])
    return is_wide_stop(first_character(block.text, block.tokens[mark])) or (
        kind_of(point) == LETTER and not is_lower(point) and not is_upper(point))


cdef inline bint is_quotation_open(const Block* block, size_t end) noexcept nogil:
    """Counts the straight quotes before this token, back to one whose spaces show its side."""
    cdef size_t token = end, latest = end
    cdef bint is_odd = False, touches_left
    while token > block.start and token + LONGEST_QUOTATION > latest and token + LOOK_BACK > end:
        token -= 1
        if is_one(block.text, block.tokens[token], c'"'):
            touches_left = token > block.start and touches(block, token - 1)
            if touches_left != touches(block, token):
                return is_odd == touches_left
            is_odd, latest = not is_odd, token
    return is_odd
