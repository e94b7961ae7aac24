# Finds the places where a sentence may end.
from ...core.base cimport Span, u8, u32
from ...core.characters cimport NO_BREAK_SPACE, first_character, is_lower
from ..common.marks cimport is_closer, is_terminal
from ..common.vocabulary cimport Vocabulary
from ..common.word_filter cimport may_hold
from .block cimport Block, is_before_starter, is_face, is_one, is_small_number, touches
from .rules cimport EndRule

cdef enum:
    LONGEST_FOOTNOTE = 4  # tokens between its brackets

cdef struct Ending:  # the place after a run of tokens, where a sentence may end
    size_t start  # of the sentence
    size_t mark  # the run's first token, which is the punctuation if there is any
    size_t last
    bint has_footnote
    EndRule rule  # the one that spoke about it
    bint proposes_end


cdef inline int next_ending(Vocabulary words, const Block* block, Ending* ending) except -1 nogil:
    """Move on from its mark to the next place worth a look; false at the block's end."""
    cdef const u8* text = block.text
    cdef const Span* tokens = block.tokens
    cdef size_t token
    cdef u8 last, following
    cdef bint after_word
    for token in range(ending.mark, block.end - 1 if block.end else 0):
        last, following = text[tokens[token].end - 1], text[tokens[token + 1].start]
        after_word = (<u8>(last - c"a") < 26) | (last == c",")
        if after_word & ((<u8>(following - c"a") < 26) | (following == c",") & (
                tokens[token].end == tokens[token + 1].start)):
            continue  # the usual case, which takes one branch
        ending.mark = ending.last = token
        ending.has_footnote = False
        if last == c"." or is_terminal(text, tokens[token]):
            take_trailers(block, ending)
            return ending.last + 1 < block.end
        if after_word and c"A" <= following <= c"Z" and not may_hold(
                &words.starters, text + tokens[token + 1].start,
                tokens[token + 1].end - tokens[token + 1].start):
            continue  # a name, most likely
        if touches(block, token) or is_lower(first_character(text, tokens[token + 1])):
            continue
        if not after_word or is_before_starter(words, block, token) or (
                c"0" <= following <= c"9" and tokens[token + 1].end - tokens[token + 1].start > 7):
            return True  # after a word, only a starter or a date may open a sentence
    return False


cdef inline void take_trailers(const Block* block, Ending* ending) noexcept nogil:
    """More punctuation, closing quotes, footnote marks and emoji stay with their sentence."""
    cdef Span token
    cdef size_t size
    while ending.last + 1 < block.end:
        token = block.tokens[ending.last + 1]
        size = footnote_size(block, ending.last + 1)
        ending.has_footnote |= size > 0
        if not size and is_closer(block.text, token):
            size = touches(block, ending.last) or not (
                touches(block, ending.last + 1) or block.text[token.start] in b"\"'"
                or first_character(block.text, token) in (0xAB, 0x201C))
        elif not size:
            size = is_terminal(block.text, token) or is_face(block.text, token) or (
                first_character(block.text, token) == NO_BREAK_SPACE)
        if not size:
            break
        ending.last += size


cdef inline size_t footnote_size(const Block* block, size_t first) noexcept nogil:
    """The tokens of a mark such as [4], [citation needed] or a bare number; 0 if none is here."""
    cdef const u8* text = block.text
    cdef bint is_attached = touches(block, first - 1)
    cdef size_t last
    if is_one(text, block.tokens[first], c"["):
        last = first + 2
        while last < min(block.end, first + LONGEST_FOOTNOTE + 2):
            if is_one(text, block.tokens[last], c"]"):
                return last + 1 - first if is_attached or is_reference(block, first, last) else 0
            last += 1
        return 0
    if not is_attached:
        return 0
    return is_superscript(first_character(text, block.tokens[first])) or (
        is_small_number(text, block.tokens[first], 3) and not touches(block, first)
        and block.tokens[first - 1].end - block.tokens[first - 1].start == 1 and first > 1
        and touches(block, first - 2) and is_ascii_letter(text[block.tokens[first - 2].end - 1]))


cdef inline bint is_reference(const Block* block, size_t first, size_t last) noexcept nogil:
    """Whether these brackets hold a number, and are not the subject of the next sentence."""
    return is_small_number(block.text, block.tokens[first + 1], 3) and not (
        last + 1 < block.end and is_lower(first_character(block.text, block.tokens[last + 1])))


cdef inline bint is_superscript(u32 point) noexcept nogil:
    return point in (0xB9, 0xB2, 0xB3, 0x2070, 0x2020, 0x2021) or 0x2074 <= point <= 0x2079


cdef inline bint is_ascii_letter(u8 byte) noexcept nogil:
    return c"a" <= byte | 32 <= c"z"
