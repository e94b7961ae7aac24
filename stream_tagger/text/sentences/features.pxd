# What the classifier sees of a place where a sentence may end.
#
# Trained weights depend on these: add one, but never edit one.
from ...core.base cimport Span, bytes_between, first_bytes, load64, pair, u8, u32, u64
from ...core.characters cimport (
    DIGIT, EMOJI, LETTER, character, first_character, first_point, is_upper, kind_of, next_character,
    plain_point, step_back,
)
from ...core.words cimport key_of
from ..common.decisions cimport PROPOSAL, set_feature
from ..common.vocabulary cimport VERBS, Vocabulary
from .block cimport (
    Block, entry_of, is_before_starter, is_one, is_one_character, is_stop, is_word, touches,
)
from .endings cimport Ending

cdef enum:
    SHAPE_RUNS = 5
    LOOK_BACK = 40  # tokens
    CLAUSE = 20  # tokens on each side, among which a verb is sought

cdef enum:  # SHAPES are the mark's and the next token's; SECOND is the token after that
    SHAPES = PROPOSAL + 1
    SHAPES_AND_SHAPE_BEFORE
    SHAPES_AND_SECOND_SHAPE
    SHAPES_AND_OPENER
    MARK_AND_OPENER
    MARK_AND_NEXT_SHAPE
    NEXT_FORM
    FORM_BEFORE
    SECOND_FORM
    SHAPES_AND_LENGTH
    FIRST_FORM_AND_LENGTH
    SHAPES_AND_FIRST_SHAPE
    SHAPE_BEFORE
    SECOND_SHAPE
    OPENER
    LEGACY_FEATURES  # older models have only those above
    # LEFT is the word before the mark, or the last word where there is no mark.
    SHAPES_AND_SPACE = LEGACY_FEATURES
    LEFT_LAST_LETTERS  # one to three
    LEFT_LETTER_AND_NEXT_SHAPE = LEFT_LAST_LETTERS + 3
    NEXT_LAST_LETTER
    NEXT_FIRST_LETTER
    LEFT_TAG
    NEXT_TAG
    TAGS
    TAGS_BEFORE
    TAGS_AFTER
    LEFT_AND_NEXT_TAG
    NEXT_AND_LEFT_TAG
    NEXT_CASE
    OPEN_QUOTE
    MARK_AND_LAST_END
    NEXT_PAUSE
    VERB_AND_LENGTH
    VERBS_AROUND
    AROUND_NEXT_PAUSE
    LONG_SENTENCE
    ENDING_FEATURES


cdef struct Outline:
    u64 mark_shape
    u64 mark_form
    u64 next_shape


cdef inline Outline outline_ending(const Block* block, const Ending* ending, u64* keys) noexcept nogil:
    """Sets the keys SHAPES and MARK_AND_NEXT_SHAPE, which are quick to find."""
    cdef u64 last_shape = shape_of(block, ending, ending.last)
    cdef u64 first_shape = last_shape if ending.mark == ending.last else shape_of(
        block, ending, ending.mark)
    cdef Outline outline = Outline(
        mark_shape=pair(first_shape, last_shape),
        mark_form=pair(form_of(block, ending, ending.mark), last_shape),
        next_shape=shape_of(block, ending, ending.next))
    set_feature(keys, SHAPES, 0, pair(outline.mark_shape, outline.next_shape))
    set_feature(keys, MARK_AND_NEXT_SHAPE, outline.next_shape, outline.mark_form)
    return outline


cdef inline bint heeds_verbs(const Block* block, const Ending* ending) noexcept nogil:
    """For speed, not at a full stop where a rule proposes an end."""
    return not (ending.proposes_end and is_one(block.text, block.tokens[ending.mark], c"."))


cdef inline int describe_shapes(Vocabulary words, const Block* block, const Ending* ending,
                                Outline outline, u64* keys) except -1 nogil:
    """Sets the other keys below LEGACY_FEATURES."""
    cdef size_t mark = ending.mark, right = ending.next
    cdef u64 proposal = ending.proposes_end
    cdef u64 mark_shape = outline.mark_shape, mark_form = outline.mark_form, after = outline.next_shape
    cdef u64 before = shape_of(block, ending, mark - 1), second = shape_of(block, ending, right + 1)
    cdef u64 shapes = pair(mark_shape, after), after_and_proposal = pair(after, proposal)
    # How much the next word looks like the first of a sentence.
    cdef u64 opener = is_before_starter(words, block, ending.last) + 2 * words.is_usually_lower(
        block.text, block.tokens[right])
    cdef u64 length = length_grade(ending)
    set_feature(keys, PROPOSAL, 0, proposal)
    set_feature(keys, SHAPES_AND_SHAPE_BEFORE, before, shapes)
    set_feature(keys, SHAPES_AND_SECOND_SHAPE, second, shapes)
    set_feature(keys, SHAPES_AND_OPENER, opener, shapes)
    set_feature(keys, MARK_AND_OPENER, opener, mark_form)
    set_feature(keys, NEXT_FORM, form_of(block, ending, right), proposal)
    set_feature(keys, FORM_BEFORE, form_of(block, ending, mark - 1), mark_shape)
    set_feature(keys, SECOND_FORM, form_of(block, ending, right + 1), after_and_proposal)
    set_feature(keys, SHAPES_AND_LENGTH, length, shapes)
    set_feature(
        keys, FIRST_FORM_AND_LENGTH, form_of(block, ending, ending.start), pair(length, proposal))
    set_feature(keys, SHAPES_AND_FIRST_SHAPE, shape_of(block, ending, ending.start), shapes)
    set_feature(keys, SHAPE_BEFORE, before, mark_shape)
    set_feature(keys, SECOND_SHAPE, second, after_and_proposal)
    set_feature(keys, OPENER, opener, after_and_proposal)
    return 0


cdef inline int describe_context(Vocabulary words, const Block* block, const Ending* ending,
                                 Outline outline, bint seeks_verbs, u64* keys) except -1 nogil:
    """Sets the keys from LEGACY_FEATURES on."""
    cdef u64 mark = 0 if is_word(block, ending.mark) else outline.mark_form
    set_feature(keys, SHAPES_AND_SPACE, touches(block, ending.last),
                pair(outline.mark_shape, outline.next_shape))
    set_feature(keys, OPEN_QUOTE, left_open(block, ending),
                pair(outline.mark_shape, ending.proposes_end))
    describe_words(words, block, ending, mark, outline.next_shape, keys)
    return describe_clauses(words, block, ending, mark, seeks_verbs, keys)


cdef inline u64 length_grade(const Ending* ending) noexcept nogil:
    cdef size_t size = ending.next - ending.start
    return min(size, <size_t>4) + (size > 6) + (size > 12)


cdef inline int describe_words(Vocabulary words, const Block* block, const Ending* ending, u64 mark,
                               u64 next_shape, u64* keys) except -1 nogil:
    """The endings and the usual tags of those on each side."""
    cdef size_t left = ending.mark - (mark != 0 and ending.mark > ending.start), letters, at
    cdef const u8* text = block.text
    cdef Span word = block.tokens[left], following = block.tokens[ending.next]
    cdef u64 left_hash = entry_of(words, block, left).lower_hash
    cdef u64 next_hash = entry_of(words, block, ending.next).lower_hash
    cdef u64 left_tag = tag_of(words, block, ending, left)
    cdef u64 next_tag = tag_of(words, block, ending, ending.next)
    cdef u64 earlier_tag = tag_of(words, block, ending, left - 1)
    cdef u64 second_tag = tag_of(words, block, ending, ending.next + 1)
    cdef u64 place = pair(mark, is_upper(first_character(text, following)))
    at = word.end
    for letters in range(3):
        at = step_back(text, at) if at > word.start else at
        set_feature(keys, LEFT_LAST_LETTERS + letters, mark, key_of(text + at, word.end - at).hash)
    set_feature(keys, LEFT_LETTER_AND_NEXT_SHAPE, last_letter(text, word), pair(mark, next_shape))
    set_feature(keys, NEXT_LAST_LETTER, last_letter(text, following), place)
    set_feature(keys, NEXT_FIRST_LETTER, first_character(text, following), mark)
    set_feature(keys, LEFT_TAG, left_tag, place)
    set_feature(keys, NEXT_TAG, next_tag, place)
    set_feature(keys, TAGS, pair(left_tag, next_tag), place)
    set_feature(keys, TAGS_BEFORE, pair(earlier_tag, left_tag), place)
    set_feature(keys, TAGS_AFTER, pair(next_tag, second_tag), place)
    set_feature(keys, LEFT_AND_NEXT_TAG, left_hash, pair(mark, next_tag))
    set_feature(keys, NEXT_AND_LEFT_TAG, next_hash, pair(mark, left_tag))
    set_feature(keys, NEXT_CASE, words.is_common(text, following) + 2 * words.is_usually_lower(
        text, following), pair(place, shape_of(block, ending, ending.next + 1)))
    return 0


cdef inline int describe_clauses(Vocabulary words, const Block* block, const Ending* ending, u64 mark,
                                 bint seeks_verbs, u64* keys) except -1 nogil:
    """Headings and the items of a list lack verbs, and end as their neighbours do."""
    cdef size_t pause = ending.next, limit = min(block.end, ending.next + CLAUSE)
    cdef u64 last_end = 0, verbs = 0
    if ending.start > block.start:
        last_end = 1 if is_word(block, ending.start - 1) else first_character(
            block.text, block.tokens[ending.start - 1])
    while pause < limit and not (
            is_stop(block, pause) or block.text[block.tokens[pause].start] in b":;"):
        pause += 1
    if seeks_verbs:
        verbs = 4 + has_verb(words, block, max(ending.start + CLAUSE, ending.next) - CLAUSE, ending.next)
        verbs += 2 * has_verb(words, block, ending.next, pause)
    cdef size_t size = pause - ending.next
    set_feature(keys, MARK_AND_LAST_END, last_end, mark)
    set_feature(keys, NEXT_PAUSE, form_of(block, ending, pause) if pause < limit else 0,
                pair(mark, (size > 1) + (size > 3) + (size > 8)))
    set_feature(keys, VERB_AND_LENGTH, pair(verbs & ~2, length_grade(ending)), mark)
    set_feature(keys, VERBS_AROUND, verbs, mark)
    set_feature(keys, AROUND_NEXT_PAUSE, form_of(block, ending, pause - 1) if pause < limit else 0,
                pair(mark, shape_of(block, ending, pause + 1)))
    set_feature(keys, LONG_SENTENCE, min((ending.next - ending.start) // 5, <size_t>8), mark)
    return 0


cdef inline int has_verb(Vocabulary words, const Block* block, size_t first, size_t end) except -1 nogil:
    cdef size_t token
    for token in range(first, end):
        if entry_of(words, block, token).usual_tag == VERBS:
            return True
    return False


cdef inline int tag_of(Vocabulary words, const Block* block, const Ending* ending,
                       size_t token) except -2 nogil:
    if not ending.start <= token < block.end:
        return -1
    return entry_of(words, block, token).usual_tag


cdef inline u32 last_letter(const u8* text, Span word) noexcept nogil:
    return first_point(text + step_back(text, word.end))


cdef inline int left_open(const Block* block, const Ending* ending) noexcept nogil:
    """A bit for whether the sentence's last tokens leave a quotation open, and one for a bracket."""
    cdef size_t token
    cdef int quotes = 0, brackets = 0
    cdef u32 point
    for token in range(max(ending.start + LOOK_BACK, ending.last) - LOOK_BACK, ending.last + 1):
        point = plain_point(first_point(block.text + block.tokens[token].start))
        quotes ^= point in (c'"', 0xAB, 0xBB, 0x300C, 0x300D) or is_one(
            block.text, block.tokens[token], c"'")
        brackets += (point in b"([") - (point in b")]")
    return quotes + 2 * (brackets > 0)


cdef inline u32 shape_of(const Block* block, const Ending* ending, size_t token) noexcept nogil:
    """A hash of its first runs of capitals, small letters, digits and symbols."""
    cdef u32 point, previous = 0, shape = 1, runs = 0
    if not ending.start <= token < block.end:
        return 0
    cdef size_t at = block.tokens[token].start, end = min(block.tokens[token].end, <u32>(at + 64))
    while at < end and runs < SHAPE_RUNS:
        if previous == c"x" and are_small_letters(block.text + at, end - at):
            break  # the rest is one run
        point = plain_point(next_character(block.text, &at, end))
        if kind_of(point) == LETTER:
            point = c"X" if is_upper(point) else c"x"
        elif kind_of(point) == DIGIT:
            point = c"d"
        elif kind_of(point) == EMOJI or character(point).is_currency:
            point = c"e" + character(point).is_currency
        if point != previous:
            shape, previous = pair(shape, point), point
            runs += 1
    return shape + is_one(block.text, block.tokens[token], c".")  # unlike an ellipsis


cdef inline u64 form_of(const Block* block, const Ending* ending, size_t token) noexcept nogil:
    if not ending.start <= token < block.end:
        return 0
    cdef Span span = block.tokens[token]
    if is_one_character(block.text, span):
        return plain_point(first_character(block.text, span))
    return key_of(block.text + span.start, min(span.end - span.start, <u32>24)).hash


cdef inline bint are_small_letters(const u8* text, size_t size) noexcept nogil:
    return size <= 8 and not first_bytes(
        bytes_between(load64(text), c"a", c"z") ^ 0x8080808080808080ULL, size)
