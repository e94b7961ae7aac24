# Finds the places where a sentence may end.
from ...core.base cimport Span, u8, u32
from ...core.characters cimport (
    NO_BREAK_SPACE, first_character, first_point, is_lower, next_point, step_back,
)
from ...core.markup cimport is_tag
from ...core.spans cimport starts_with
from ..common.marks cimport EN_DASH, Marks, has_mark, is_closer
from ..common.vocabulary cimport Vocabulary
from ..common.word_filter cimport may_hold
from .block cimport (
    Block, is_before_starter, is_face, is_one, is_small_number, is_stop, next_word, touches,
)
from .quotes cimport closes_sentence
from .rules cimport ANYWHERE, AT_SPACES, BEFORE_CAPITALS, BEFORE_STARTERS, EndRule, Unmarked

cdef enum:
    LONGEST_FOOTNOTE = 4  # tokens between its brackets

cdef struct Offers:  # where a model looks for an end, beside the stops
    Marks marks
    Unmarked unmarked
    bint skips_plain_words  # nothing is offered after a small letter or a comma, and before another

cdef struct Ending:  # the place after a run of tokens, where a sentence may end
    size_t start  # of the sentence
    size_t mark  # the run's first token, which is the punctuation if there is any
    size_t last
    size_t next  # the first word after it
    bint has_footnote
    bint has_other_mark
    EndRule rule  # the one that spoke about it
    bint proposes_end


cdef inline int next_ending(Vocabulary words, const Offers* offers, const Block* block,
                            Ending* ending) except -1 nogil:
    """Move on from its mark to the next place worth a look; false at the block's end."""
    cdef const u8* text = block.text
    cdef const Span* tokens = block.tokens
    cdef size_t token
    cdef u8 last, following
    cdef bint after_word, skips = offers.skips_plain_words
    for token in range(ending.mark, block.end - 1 if block.end else 0):
        last, following = text[tokens[token].end - 1], text[tokens[token + 1].start]
        after_word = (<u8>(last - c"a") < 26) | (last == c",")
        if skips & after_word & ((<u8>(following - c"a") < 26) | (following == c",") & (
                tokens[token].end == tokens[token + 1].start)):
            continue  # the usual case, which takes one branch
        ending.mark = ending.last = token
        ending.has_footnote = False
        ending.has_other_mark = has_mark(
            &offers.marks, first_point(text + step_back(text, tokens[token].end))
        ) and not is_tag(text, tokens[token])
        if last == c"." or ending.has_other_mark or is_stop(block, token):
            take_trailers(words, block, ending)
            if ending.last + 1 == block.end:
                return False
            if ending.has_other_mark:
                prefer_stop(block, ending)
        elif not is_offered_unmarked(words, offers.unmarked, block, token, after_word):
            continue
        ending.next = next_word(block, ending.last)
        return True
    return False


cdef inline int is_offered_unmarked(Vocabulary words, Unmarked unmarked, const Block* block,
                                    size_t token, bint after_word) except -1 nogil:
    cdef const u8* text = block.text
    cdef Span following = block.tokens[token + 1]
    cdef u8 opening = text[following.start]
    if unmarked <= BEFORE_STARTERS and after_word and c"A" <= opening <= c"Z" and not may_hold(
            &words.starters, text + following.start, following.end - following.start):
        return False  # a name, most likely
    if is_tag(text, block.tokens[token]) or block.joined[token + 1]:
        return False
    if unmarked == ANYWHERE or touches(block, token):
        return unmarked == ANYWHERE
    if unmarked == AT_SPACES or is_lower(first_character(text, following)):
        return unmarked == AT_SPACES
    if unmarked != BEFORE_STARTERS:
        return unmarked == BEFORE_CAPITALS or is_face(text, block.tokens[token])
    return not after_word or is_before_starter(words, block, token) or (
        c"0" <= opening <= c"9" and following.end - following.start > 7)  # a date


cdef inline void take_trailers(Vocabulary words, const Block* block, Ending* ending) noexcept nogil:
    """More stops, closing quotes, footnote marks, emoji and closing tags stay with their sentence."""
    cdef Span token
    cdef size_t size
    while ending.last + 1 < block.end:
        token = block.tokens[ending.last + 1]
        size = footnote_size(block, ending.last + 1)
        ending.has_footnote |= size > 0
        if not size and is_closer(block.text, token):
            size = closes_sentence(words, block, ending.mark, ending.last + 1)
        elif not size and is_tag(block.text, token):
            size = c"/" in (block.text[token.start + 1], block.text[token.end - 2]) or (
                starts_with(block.text, token, "<br>"))
        elif not size:
            size = is_stop(block, ending.last + 1) or is_face(block.text, token) or (
                first_character(block.text, token) == NO_BREAK_SPACE)
        if not size:
            break
        ending.last += size


cdef inline void prefer_stop(const Block* block, Ending* ending) noexcept nogil:
    """The mark of "[16]." is its full stop, though the treebank may also end sentences at a bracket."""
    cdef size_t token
    for token in range(ending.mark, ending.last + 1):
        if is_stop(block, token):
            ending.mark, ending.has_other_mark = token, False
            return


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
    if is_superscript(first_character(text, block.tokens[first])):
        return 1
    if not (block.tokens[first - 1].end - block.tokens[first - 1].start == 1 and first > 1
            and touches(block, first - 2) and is_ascii_letter(text[block.tokens[first - 2].end - 1])):
        return 0
    last = first
    while touches(block, last) and last < first + 2 * LONGEST_FOOTNOTE:
        last += 1
    return last + 1 - first if not touches(block, last) and are_small_numbers(
        text, Span(block.tokens[first].start, block.tokens[last].end)) else 0


cdef inline bint are_small_numbers(const u8* text, Span span) noexcept nogil:
    """Such as 12, or 12,13 or 12-14."""
    cdef size_t at = span.start, digits = 0
    cdef u32 point
    while at < span.end:
        point = next_point(text, &at)
        if c"0" <= point <= c"9" and digits < 3:
            digits += 1
        elif point in (c",", c"-", EN_DASH) and digits:
            digits = 0
        else:
            return False
    return digits > 0


cdef inline bint is_reference(const Block* block, size_t first, size_t last) noexcept nogil:
    """Whether these brackets hold a number, and are not the subject of the next sentence."""
    return is_small_number(block.text, block.tokens[first + 1], 3) and not (
        last + 1 < block.end and is_lower(first_character(block.text, block.tokens[last + 1])))


cdef inline bint is_superscript(u32 point) noexcept nogil:
    return point in (0xB9, 0xB2, 0xB3, 0x2070, 0x2020, 0x2021) or 0x2074 <= point <= 0x2079


cdef inline bint is_ascii_letter(u8 byte) noexcept nogil:
    return c"a" <= byte | 32 <= c"z"
