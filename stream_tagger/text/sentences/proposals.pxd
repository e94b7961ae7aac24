# Which rule speaks about a place where a sentence may end, and what it proposes.
from ...core.base cimport Span, i32, u8, u32
from ...core.batch cimport points_between
from ...core.characters cimport (
    DIGIT, LETTER, character, first_character, first_point, is_lower, is_upper, kind_of, plain_point,
    step_back,
)
from ..common.marks cimport ELLIPSIS, EN_DASH, WIDE_FULL_STOP, is_closer, is_wide_stop
from ..common.vocabulary cimport (
    ABBREVIATION, FUNCTION_WORDS, REPORTING, TITLE, Vocabulary, is_abbreviation, is_segmented,
)
from .block cimport Block, is_before_starter, is_face, is_one, is_one_character, is_stop, touches
from .endings cimport Ending
from .rules cimport (
    ABBREVIATION_OR_INITIAL, AFTER_TITLE, BEFORE_COMMA, BEFORE_LOWER_CASE, BEFORE_STARTER,
    BETWEEN_WORDS, CAPITAL_MISSING, DIALOGUE_TAG, FOOTNOTE, LIST_LABEL, MISSING_SPACE, NO_STOP,
    NUMBERED_ABBREVIATION, OTHER_MARK, PLAIN_STOP, SCRIPT_STOP, STOP_IN_TOKEN, WIDE_STOP, EndRule,
)

cdef enum:
    LONGEST_NAME = 3  # tokens
    LONGEST_CITATION = 8  # tokens in brackets, before its year
    LONGEST_ABBREVIATION = 7  # characters, of one that is not listed
    SHORT_WORD = 3  # characters
    FAR_RARER = 4  # times the rank


cdef inline bint propose(Ending* ending, EndRule rule, bint ends) noexcept nogil:
    """Returns true: a rule has spoken."""
    ending.rule, ending.proposes_end = rule, ends
    return True


cdef inline int apply_rule(Vocabulary words, const Block* block, Ending* ending) except -1 nogil:
    """The first that fits."""
    cdef const u8* text = block.text
    cdef Span mark = block.tokens[ending.mark]
    cdef u32 opening = first_character(text, block.tokens[ending.next])
    cdef bint is_full_stop = text[mark.end - 1] == c"." and (
        mark.end - mark.start == 1 or text[mark.end - 2] != c".")
    if plain_point(opening) in (c",", c";", c":"):
        return propose(ending, BEFORE_COMMA, ends=False)
    if not (is_full_stop or is_stop(block, ending.mark)):
        return propose(ending, OTHER_MARK if ending.has_other_mark else NO_STOP,
                       ends=is_face(text, mark) and is_upper(opening))
    if is_before_dash_and_verb(block, ending) or (
            not is_full_stop and is_before_speaker(words, block, ending)):
        return propose(ending, DIALOGUE_TAG, ends=False)
    if is_full_stop and apply_rule_of_word(words, block, ending):
        return True
    if is_wide_stop(first_character(text, mark)):
        return propose(ending, WIDE_STOP if words.is_legacy or (
            ending.mark == ending.last and first_character(text, mark) == WIDE_FULL_STOP
        ) else PLAIN_STOP, ends=True)
    if text[mark.start] >= 128 and first_character(text, mark) != ELLIPSIS and (
            ending.mark == ending.last or touches(block, ending.last)) and not is_lower(opening):
        return propose(ending, SCRIPT_STOP, ends=True)
    if touches(block, ending.last) and not is_among_unspaced_words(words, block, ending):
        return propose(ending, MISSING_SPACE, ends=is_between_words(words, block, ending, is_full_stop))
    if is_upper(opening) and ending.has_footnote:
        return propose(ending, FOOTNOTE, ends=True)
    if is_upper(opening) and is_full_stop and is_before_starter(words, block, ending.last):
        return propose(ending, BEFORE_STARTER, ends=True)
    if (is_upper(opening) and ending.mark == ending.last > ending.start and is_one(text, mark, c".")
            and not words.is_legacy and is_lower(first_character(text, block.tokens[ending.mark - 1]))
            and is_whole_word(words, block, ending.mark - 1)):
        return propose(ending, BETWEEN_WORDS, ends=True)
    # People do start sentences in lower case, but hardly after "..." or a closing quote.
    if is_lower(opening) and not (ending.mark == ending.last and (
            is_full_stop or text[mark.start] in b"!?")):
        return propose(ending, BEFORE_LOWER_CASE, ends=False)
    if is_lower(opening) and not words.is_legacy and is_upper(
            first_character(text, block.tokens[ending.start])):
        return propose(
            ending, CAPITAL_MISSING, ends=is_full_stop and is_whole_word(words, block, ending.mark - 1))
    return propose(ending, PLAIN_STOP, ends=True)


cdef inline bint is_among_unspaced_words(Vocabulary words, const Block* block,
                                         const Ending* ending) noexcept nogil:
    """Where no space is to be expected after a stop."""
    cdef Span before = block.tokens[max(ending.mark, ending.start + 1) - 1]
    return is_segmented(words, character(first_character(block.text, before)).script) or is_segmented(
        words, character(first_character(block.text, block.tokens[ending.next])).script)


cdef inline int is_whole_word(Vocabulary words, const Block* block, size_t token) except -1 nogil:
    """Rather than an abbreviation that the model never saw."""
    cdef Span word = block.tokens[token]
    cdef size_t length = points_between(block.text, word.start, word.end)
    return kind_of(first_character(block.text, word)) == LETTER and (
        length > LONGEST_ABBREVIATION or (length > 2 and words.is_common(block.text, word)))


cdef inline bint is_before_dash_and_verb(const Block* block, const Ending* ending) noexcept nogil:
    """As in "— Vens? — perguntou": a dash, and then a small letter."""
    cdef Span dash = block.tokens[ending.next]
    return ending.next + 1 < block.end and (
        EN_DASH <= first_character(block.text, dash) <= EN_DASH + 2
        and is_lower(first_character(block.text, block.tokens[ending.next + 1])))


cdef inline int is_before_speaker(Vocabulary words, const Block* block,
                                  const Ending* ending) except -1 nogil:
    """Whether a quotation ends here, and a name and a verb such as "asked" follow."""
    cdef size_t token
    cdef Span word
    if ending.last == ending.mark or not is_closer(block.text, block.tokens[ending.last]):
        return False
    for token in range(ending.next, min(ending.next + LONGEST_NAME + 1, block.end)):
        word = block.tokens[token]
        if not is_upper(first_character(block.text, word)):
            return token > ending.next and words.usage(block.text, word) == REPORTING
        if token == ending.next and (
                words.is_starter(block.text, word) or is_seldom_capitalised(words, block.text, word)):
            return False
    return False


cdef inline int is_seldom_capitalised(Vocabulary words, const u8* text, Span word) except -1 nogil:
    """Unlike "Brown", which is a name too."""
    cdef i32 lower = words.lower_rank(text, word), exact = words.rank(text, word)
    return 0 <= lower < <i32>words.known_count and not 0 <= exact <= FAR_RARER * lower


cdef inline int apply_rule_of_word(Vocabulary words, const Block* block, Ending* ending) except -1 nogil:
    """Whether one speaks, since the full stop is an abbreviation's, an initial's or a list label's."""
    cdef const u8* text = block.text
    cdef const Span* tokens = block.tokens
    cdef size_t first = ending.mark, token
    if is_one(text, tokens[first], c"."):
        if first == ending.start or not touches(block, first - 1):
            return False
        first -= 1
    for token in range(ending.mark + 1, ending.last + 1):
        if is_stop(block, token):
            return False
    cdef Span word = Span(tokens[first].start, tokens[ending.mark].end)
    cdef Span bare = Span(word.start, word.end - 1)
    cdef u32 opening = first_character(text, tokens[ending.next])
    cdef bint is_bare = ending.mark == ending.last
    if is_bare and is_list_label(text, bare) and (
            first == ending.start or is_one(text, tokens[first - 1], c":")):
        return propose(ending, LIST_LABEL, ends=False)
    cdef int usage = words.usage(text, word)
    if usage == TITLE and is_bare:
        return propose(ending, AFTER_TITLE, ends=False)
    if is_abbreviation(usage) and (
            kind_of(opening) == DIGIT or c"0" <= text[tokens[ending.mark + 1].start] <= c"9"):
        return propose(ending, NUMBERED_ABBREVIATION, ends=False)
    if is_bare and kind_of(opening) == DIGIT and (
            is_in_brackets(block, ending) or is_new_and_short(words, text, bare)):
        return propose(ending, NUMBERED_ABBREVIATION, ends=False)
    if ending.has_footnote and is_upper(opening):
        return propose(ending, FOOTNOTE, ends=True)
    cdef bint is_letter = is_one_character(text, bare) and is_upper(first_character(text, bare))
    if usage == ABBREVIATION or usage == TITLE or is_letter:
        return propose(ending, ABBREVIATION_OR_INITIAL, ends=(
            is_before_starter(words, block, ending.last)
            or (is_letter and first > ending.start and closes_term(words, block, first, ending.next))))
    if first == ending.mark:
        return propose(ending, STOP_IN_TOKEN, ends=is_before_starter(words, block, ending.last))
    return False


cdef inline int is_new_and_short(Vocabulary words, const u8* text, Span word) except -1 nogil:
    """As is the "Nru" of "Nru. 60"."""
    return (not words.is_legacy and is_lower(first_point(text + step_back(text, word.end)))
            and points_between(text, word.start, word.end) <= SHORT_WORD
            and words.lower_rank(text, word) < 0 and words.rank(text, word) < 0)


cdef inline bint is_in_brackets(const Block* block, const Ending* ending) noexcept nogil:
    """As is the full stop of "(9th Cir. 1999)"."""
    cdef size_t token = ending.mark
    while token > ending.start and token + LONGEST_CITATION > ending.mark:
        token -= 1
        if block.text[block.tokens[token].start] in b"()":
            return block.text[block.tokens[token].start] == c"("
    return False


cdef inline int closes_term(Vocabulary words, const Block* block, size_t letter,
                            size_t following) except -1 nogil:
    """Whether it is no initial, but as in "kinase C. Binding": after a noun, and before no name."""
    cdef Span before = block.tokens[letter - 1], after = block.tokens[following]
    return (is_lower(first_character(block.text, before))
            and not 0 <= words.rank(block.text, before) < 2 * FUNCTION_WORDS
            and is_upper(first_character(block.text, after)) and after.end - after.start > 2
            and is_seldom_capitalised(words, block.text, after))


cdef inline int is_between_words(Vocabulary words, const Block* block, const Ending* ending,
                                 bint is_full_stop) except -1 nogil:
    """Whether a mark without spaces stands between the words of two sentences."""
    if ending.mark == ending.start or not touches(block, ending.mark - 1):
        return False
    cdef const u8* text = block.text
    cdef Span before = block.tokens[ending.mark - 1], mark = block.tokens[ending.mark]
    cdef Span following = block.tokens[ending.next]
    cdef u32 opening = first_character(text, following)
    if is_full_stop and is_lower(opening) and ending.mark == ending.last:
        return words.is_common(text, following) and words.is_common(text, before)
    return is_upper(opening) and mark.end - mark.start == 1 and (
        is_before_starter(words, block, ending.last) or is_lower(first_character(text, before))
        or words.is_usually_lower(text, following))


cdef inline bint is_list_label(const u8* text, Span token) noexcept nogil:
    """Such as 2, 2.1, b or IV."""
    cdef size_t at, digits = 0
    cdef inline bint is_roman = True, is_decimal = True
    if token.end - token.start > 8:
        return False
    for at in range(token.start, token.end):
        digits = digits + 1 if c"0" <= text[at] <= c"9" else 0
        is_decimal &= 0 < digits <= 2 or text[at] == c"."
        is_roman &= text[at] in b"IVX" or text[at] in b"ivx"
    return is_decimal or is_roman or is_one_character(text, token)
