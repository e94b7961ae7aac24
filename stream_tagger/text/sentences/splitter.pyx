"""Finds where sentences end among the tokens of a block of prose.

Firm rules settle abbreviations, initials, list numbers and footnote marks. Elsewhere a general rule
makes a proposal, which is one feature of a classifier that is learned from a treebank.
"""
cimport cython

from ...core.base cimport bytes_between, first_bytes, load64, pair
from ...core.batch cimport word_count
from ...core.characters cimport (
    DIGIT, EMOJI, LETTER, NO_BREAK_SPACE, character, first_character, is_lower, is_upper, kind_of,
    next_character, plain_point,
)
from ...core.layers cimport spans_in
from ...core.memory cimport Buffer, put, put_byte
from ...core.weights cimport sum_of_weights
from ...core.words cimport key_of
from ..common.marks cimport is_closer, is_terminal, is_wide_stop
from ..common.vocabulary cimport ABBREVIATION, TITLE, is_abbreviation
from ..common.wholes cimport emoticon_end
from ..common.word_filter cimport may_hold

cdef enum:
    BREAK_FEATURES = 16
    LONGEST_FOOTNOTE = 4  # tokens between its brackets
    SHAPE_RUNS = 5
    CAUTION = 192  # 1.5 nats, before a break that the rule does not propose: edited text has few

cdef enum Verdict:
    GOES_ON
    ENDS
    LIKELY_GOES_ON  # these two are proposals
    LIKELY_ENDS
    UNSETTLED

FEATURES = BREAK_FEATURES
RULE_KEYS = pair(0, 0), pair(0, 1)


cdef inline bint is_ascii_letter(u8 byte) noexcept nogil:
    return c"a" <= byte | 32 <= c"z"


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


cdef inline bint are_small_letters(const u8* text, size_t size) noexcept nogil:
    return size <= 8 and not first_bytes(
        bytes_between(load64(text), c"a", c"z") ^ 0x8080808080808080ULL, size)


cdef bint is_list_label(const u8* text, Span token) noexcept nogil:
    """Such as 2, 2.1, b or IV."""
    cdef size_t at, digits = 0
    cdef bint is_roman = True, is_decimal = True
    if token.end - token.start > 8:
        return False
    for at in range(token.start, token.end):
        digits = digits + 1 if c"0" <= text[at] <= c"9" else 0
        is_decimal &= 0 < digits <= 2 or text[at] == c"."
        is_roman &= text[at] in b"IVX" or text[at] in b"ivx"
    return is_decimal or is_roman or is_one_character(text, token)


cdef inline bint is_face(const u8* text, Span token) noexcept nogil:
    return (kind_of(first_character(text, token)) == EMOJI
            or emoticon_end(text, token.start, token.end) == token.end)


cdef inline bint is_superscript(u32 point) noexcept nogil:
    return point in (0xB9, 0xB2, 0xB3, 0x2070, 0x2020, 0x2021) or 0x2074 <= point <= 0x2079


@cython.final
cdef class Splitter:
    def __init__(self, Vocabulary words, Weights weights=None):
        """Without weights, every proposal is taken."""
        self.words, self.weights = words, weights

    cdef void open_tokens(self, Batch batch) noexcept nogil:
        """The block ends with the batch's last word."""
        self.text, self.tokens, self.end = batch.text.data, spans_in(batch.sources), word_count(batch)

    cdef size_t sentence_end(self, size_t start) except? 0 nogil:
        """The token after the sentence that starts with this one."""
        cdef u64 keys[BREAK_FEATURES]
        cdef Ending ending = Ending(start=start, mark=start, last=start, has_footnote=False)
        cdef int verdict
        while self.next_ending(&ending):
            verdict = self.verdict(&ending)
            if verdict >= LIKELY_GOES_ON and self.weights is not None:
                self.features(&ending, verdict == LIKELY_ENDS, keys)
                verdict = sum_of_weights(self.weights, keys, BREAK_FEATURES) > (
                    0 if verdict == LIKELY_ENDS else CAUTION)
            if verdict == ENDS or verdict == LIKELY_ENDS:
                return ending.last + 1
            ending.mark = ending.last + 1
        return self.end

    def examples(self, Batch batch, set ends):
        """The features (u64) and answers (u8) of each open place in a batch of one block.

        `ends` holds the bytes at which its sentences end.
        """
        cdef Buffer keys = Buffer(), answers = Buffer()
        cdef u64 row[BREAK_FEATURES]
        cdef Ending ending = Ending(start=0, mark=0, last=0, has_footnote=False)
        cdef int verdict
        cdef size_t token, passed = 0
        self.open_tokens(batch)
        while self.next_ending(&ending):
            for token in range(passed, ending.mark):
                if self.tokens[token].end in ends:
                    ending.start = token + 1
            verdict = self.verdict(&ending)
            if verdict >= LIKELY_GOES_ON:
                self.features(&ending, verdict == LIKELY_ENDS, row)
                put(keys, row, sizeof(row))
                put_byte(answers, self.tokens[ending.last].end in ends)
            passed, ending.mark = ending.mark, ending.last + 1
        return keys.content(), answers.content()

    cdef int next_ending(self, Ending* ending) except -1 nogil:
        """Move on from its mark to the next place worth a look; false at the block's end."""
        cdef const u8* text = self.text
        cdef const Span* tokens = self.tokens
        cdef size_t token
        cdef u8 last, following
        cdef bint after_word
        for token in range(ending.mark, self.end - 1 if self.end else 0):
            last, following = text[tokens[token].end - 1], text[tokens[token + 1].start]
            after_word = (<u8>(last - c"a") < 26) | (last == c",")
            if after_word & ((<u8>(following - c"a") < 26) | (following == c",") & (
                    tokens[token].end == tokens[token + 1].start)):
                continue  # the usual case, which takes one branch
            ending.mark = ending.last = token
            ending.has_footnote = False
            if last == c"." or is_terminal(text, tokens[token]):
                self.take_trailers(ending)
                return ending.last + 1 < self.end
            if after_word and c"A" <= following <= c"Z" and not may_hold(
                    &self.words.starters, text + tokens[token + 1].start,
                    tokens[token + 1].end - tokens[token + 1].start):
                continue  # a name, most likely
            if self.touches(token) or is_lower(first_character(text, tokens[token + 1])):
                continue
            if not after_word or self.is_before_starter(token) or (
                    c"0" <= following <= c"9" and tokens[token + 1].end - tokens[token + 1].start > 7):
                return True  # after a word, only a starter or a date may open a sentence
        return False

    cdef void take_trailers(self, Ending* ending) noexcept nogil:
        """More punctuation, closing quotes, footnote marks and emoji stay with their sentence."""
        cdef Span token
        cdef size_t size
        while ending.last + 1 < self.end:
            token = self.tokens[ending.last + 1]
            size = self.footnote_size(ending.last + 1)
            ending.has_footnote |= size > 0
            if not size and is_closer(self.text, token):
                size = self.touches(ending.last) or not (
                    self.touches(ending.last + 1) or self.text[token.start] in b"\"'"
                    or first_character(self.text, token) in (0xAB, 0x201C))
            elif not size:
                size = is_terminal(self.text, token) or is_face(self.text, token) or (
                    first_character(self.text, token) == NO_BREAK_SPACE)
            if not size:
                break
            ending.last += size

    cdef size_t footnote_size(self, size_t first) noexcept nogil:
        """The tokens of a mark such as [4], [citation needed] or a bare number; 0 if none is here."""
        cdef const u8* text = self.text
        cdef bint is_attached = self.touches(first - 1)
        cdef size_t last
        if is_one(text, self.tokens[first], c"["):
            last = first + 2
            while last < min(self.end, first + LONGEST_FOOTNOTE + 2):
                if is_one(text, self.tokens[last], c"]"):
                    return last + 1 - first if is_attached or self.is_reference(first, last) else 0
                last += 1
            return 0
        if not is_attached:
            return 0
        return is_superscript(first_character(text, self.tokens[first])) or (
            is_small_number(text, self.tokens[first], 3) and not self.touches(first)
            and self.tokens[first - 1].end - self.tokens[first - 1].start == 1 and first > 1
            and self.touches(first - 2) and is_ascii_letter(text[self.tokens[first - 2].end - 1]))

    cdef bint is_reference(self, size_t first, size_t last) noexcept nogil:
        """Whether these brackets hold a number, and are not the subject of the next sentence."""
        return is_small_number(self.text, self.tokens[first + 1], 3) and not (
            last + 1 < self.end and is_lower(first_character(self.text, self.tokens[last + 1])))

    cdef bint touches(self, size_t token) noexcept nogil:
        """Whether no space parts it from the next."""
        return token + 1 < self.end and self.tokens[token].end >= self.tokens[token + 1].start and (
            first_character(self.text, self.tokens[token]) != NO_BREAK_SPACE)

    cdef int verdict(self, const Ending* ending) except -1 nogil:
        cdef const u8* text = self.text
        cdef Span mark = self.tokens[ending.mark], following = self.tokens[ending.last + 1]
        cdef u32 opening = first_character(text, following)
        cdef bint is_full_stop = text[mark.end - 1] == c"." and (
            mark.end - mark.start == 1 or text[mark.end - 2] != c".")
        cdef int verdict
        if plain_point(opening) in (c",", c";", c":"):
            return GOES_ON
        if not (is_full_stop or is_terminal(text, mark)):
            return LIKELY_ENDS if is_face(text, mark) and is_upper(opening) else LIKELY_GOES_ON
        if is_full_stop:
            verdict = self.after_full_stop(ending)
            if verdict != UNSETTLED:
                return verdict
        if is_wide_stop(first_character(text, mark)):
            return ENDS
        if self.touches(ending.last):  # a space is missing, if words stand on both sides
            if is_full_stop and is_lower(opening) and ending.mark == ending.last > ending.start:
                return self.touches(ending.mark - 1) and self.words.is_common(text, following) and (
                    self.words.is_common(text, self.tokens[ending.mark - 1]))
            return (is_upper(opening) and ending.mark > ending.start and self.touches(ending.mark - 1)
                    and mark.end - mark.start == 1 and (
                        self.is_before_starter(ending.last)
                        or is_lower(first_character(text, self.tokens[ending.mark - 1]))
                        or self.words.is_usually_lower(text, following)))
        if is_upper(opening) and (ending.has_footnote or (
                is_full_stop and self.is_before_starter(ending.last))):
            return ENDS
        # People do start sentences in lower case, but hardly after "..." or a closing quote.
        if is_lower(opening) and not (ending.mark == ending.last and (
                is_full_stop or text[mark.start] in b"!?")):
            return LIKELY_GOES_ON
        return LIKELY_ENDS

    cdef int after_full_stop(self, const Ending* ending) except -1 nogil:
        """The verdict, if the stop belongs to an abbreviation, an initial or a list number."""
        cdef const u8* text = self.text
        cdef size_t first = ending.mark, token
        if is_one(text, self.tokens[first], c"."):
            if first == ending.start or not self.touches(first - 1):
                return UNSETTLED
            first -= 1
        for token in range(ending.mark + 1, ending.last + 1):
            if is_terminal(text, self.tokens[token]):
                return UNSETTLED
        cdef Span word = Span(self.tokens[first].start, self.tokens[ending.mark].end)
        cdef Span bare = Span(word.start, word.end - 1)
        cdef u32 opening = first_character(text, self.tokens[ending.last + 1])
        cdef bint is_bare = ending.mark == ending.last
        if is_bare and is_list_label(text, bare) and (
                first == ending.start or is_one(text, self.tokens[first - 1], c":")):
            return GOES_ON
        cdef int usage = self.words.usage(text, word)
        if usage == TITLE and is_bare:
            return GOES_ON
        if is_abbreviation(usage) and (
                kind_of(opening) == DIGIT or c"0" <= text[self.tokens[ending.mark + 1].start] <= c"9"):
            return GOES_ON
        if ending.has_footnote and is_upper(opening):
            return ENDS
        if usage == ABBREVIATION or usage == TITLE or (
                is_one_character(text, bare) and is_upper(first_character(text, bare))):
            return self.is_before_starter(ending.last)
        if first == ending.mark:  # the tokeniser took it for an abbreviation
            return LIKELY_ENDS if self.is_before_starter(ending.last) else LIKELY_GOES_ON
        return UNSETTLED

    cdef int is_before_starter(self, size_t token) except -1 nogil:
        """Looks past an opening quote. The "A" of "J. A. Smith" starts nothing."""
        token += 1
        if self.touches(token) and plain_point(first_character(self.text, self.tokens[token])) in b"\"'":
            token += 1
        return self.words.is_starter(self.text, self.tokens[token]) and not (
            self.touches(token) and is_one(self.text, self.tokens[token + 1], c".")
            and is_one_character(self.text, self.tokens[token]))

    cdef int features(self, const Ending* ending, bint proposal, u64* keys) except -1 nogil:
        """Trained weights depend on these: add a feature, but never edit one."""
        cdef size_t mark = ending.mark, right = ending.last + 1, size = right - ending.start
        cdef u64 last_shape = self.shape(ending, ending.last), second = self.shape(ending, right + 1)
        cdef u64 mark_shape = pair(
            last_shape if mark == ending.last else self.shape(ending, mark), last_shape)
        cdef u64 before = self.shape(ending, mark - 1), after = self.shape(ending, right)
        cdef u64 shapes = pair(mark_shape, after)
        cdef u64 mark_form = pair(self.form(ending, mark), last_shape)
        cdef u64 opener = self.is_before_starter(ending.last) + 2 * self.words.is_usually_lower(
            self.text, self.tokens[right])
        cdef u64 length = min(size, <size_t>4) + (size > 6) + (size > 12)
        keys[0] = pair(0, proposal)
        keys[1] = pair(1, shapes)
        keys[2] = pair(2 + 32 * before, shapes)
        keys[3] = pair(3 + 32 * second, shapes)
        keys[4] = pair(4 + 32 * opener, shapes)
        keys[5] = pair(5 + 32 * opener, mark_form)
        keys[6] = pair(6 + 32 * after, mark_form)
        keys[7] = pair(7 + 32 * self.form(ending, right), proposal)
        keys[8] = pair(8 + 32 * self.form(ending, mark - 1), mark_shape)
        keys[9] = pair(9 + 32 * self.form(ending, right + 1), pair(after, proposal))
        keys[10] = pair(10 + 32 * length, shapes)
        keys[11] = pair(11 + 32 * self.form(ending, ending.start), pair(length, proposal))
        keys[12] = pair(12 + 32 * <u64>self.shape(ending, ending.start), shapes)
        keys[13] = pair(13 + 32 * before, mark_shape)
        keys[14] = pair(14 + 32 * second, pair(after, proposal))
        keys[15] = pair(15 + 32 * opener, pair(after, proposal))
        return 0

    cdef u32 shape(self, const Ending* ending, size_t token) noexcept nogil:
        """A hash of its first runs of capitals, small letters, digits and symbols."""
        cdef u32 point, previous = 0, shape = 1, runs = 0
        if not ending.start <= token < self.end:
            return 0
        cdef size_t at = self.tokens[token].start, end = min(self.tokens[token].end, <u32>(at + 64))
        while at < end and runs < SHAPE_RUNS:
            if previous == c"x" and are_small_letters(self.text + at, end - at):
                break  # the rest is one run
            point = plain_point(next_character(self.text, &at, end))
            if kind_of(point) == LETTER:
                point = c"X" if is_upper(point) else c"x"
            elif kind_of(point) == DIGIT:
                point = c"d"
            elif kind_of(point) == EMOJI or character(point).is_currency:
                point = c"e" + character(point).is_currency
            if point != previous:
                shape, previous = pair(shape, point), point
                runs += 1
        return shape + is_one(self.text, self.tokens[token], c".")  # unlike an ellipsis

    cdef u64 form(self, const Ending* ending, size_t token) noexcept nogil:
        if not ending.start <= token < self.end:
            return 0
        cdef Span span = self.tokens[token]
        if is_one_character(self.text, span):
            return plain_point(first_character(self.text, span))
        return key_of(self.text + span.start, min(span.end - span.start, <u32>24)).hash
