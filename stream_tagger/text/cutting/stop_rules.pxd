# The firm rules about full stops.
from ...core.base cimport Span, u32
from ...core.characters cimport NO_BREAK_SPACE
from ..common.marks cimport EN_DASH
from ..common.vocabulary cimport BEFORE_NUMBER, EXTENSION, Vocabulary, is_abbreviation
from ..common.wholes cimport url_end
from .pieces cimport (
    CAPITAL_FOLLOWER, CAPITAL_LETTER, CAPITALISED_WORD, CAPITALS, DIGIT_FOLLOWER, DIGITS, NEXT_SPAN,
    SMALL_LETTER, SMALL_WORD, SYMBOLS, WHOLE, Piece, Pieces, extent, is_alphanumeric, is_number,
    is_symbol, is_word, keep_together, propose,
)
from .rules cimport (
    CUT, DOTTED_LETTERS, FILE_OR_DOMAIN, INITIAL, KEEP, LEADING_STOP, LISTED_ABBREVIATION, MISSING_SPACE,
    NO_RULE, NOT_BEFORE_NUMBER,
)

cdef enum:
    LONGEST_ABBREVIATION = 12  # pieces
    LONGEST_UNLISTED_EXTENSION = 8  # bytes
    LONG_WORD = 6  # bytes; too long for an abbreviation


cdef inline int settle_stop(Pieces pieces, Vocabulary words, Piece* stop,
                            bint whole_is_known) except -1 nogil:
    if stop == pieces.items or is_symbol(stop - 1, c"("):
        return settle_leading_stop(pieces, words, stop)
    if stop.rule != NO_RULE:
        return 0
    cdef bint is_listed = settle_abbreviation(pieces, words, stop)
    if settle_dotted_letters(words, stop) or is_listed or whole_is_known:
        return 0
    if settle_initial(words, stop) or settle_file_or_domain(pieces, words, stop):
        return 0
    return settle_missing_space(pieces, words, stop)


cdef inline int settle_leading_stop(Pieces pieces, Vocabulary words, Piece* stop) except -1 nogil:
    """It belongs to a fraction, as in ".25", or to an extension, as in ".pdf"."""
    if is_number(stop[1].shape) or (
            is_word(stop[1].shape) and words.usage(pieces.text, extent(stop, stop + 1)) == EXTENSION
            and not words.is_common(pieces.text, extent(stop + 1, stop + 1))):
        propose(stop + 1, LEADING_STOP, KEEP)
    return 0


cdef inline int settle_abbreviation(Pieces pieces, Vocabulary words, Piece* stop) except -1 nogil:
    """Whether a listed abbreviation ends with this full stop. The longest one counts."""
    cdef Piece* first = stop - 1
    cdef u32 following = stop[1].shape
    cdef int usage = 0
    if not is_word(first.shape):
        return False
    while is_symbol(first - 1, c".") and is_word(first[-2].shape) and (
            stop - first < LONGEST_ABBREVIATION):
        first -= 2
    while first < stop:
        usage = words.usage(pieces.text, extent(first, stop))
        if is_abbreviation(usage):
            break
        first += 2
    if (first > stop or is_alphanumeric(first[-1].shape) or words.detaches_stops
            or (is_symbol(first - 1, c"'") and is_word(first[-2].shape) and stop - first == 1
                and first.shape == SMALL_LETTER)):  # as in "Ann's."
        return False
    cdef u32 past_space = stop[2].shape if following == WHOLE and (
        stop[1].hash == NO_BREAK_SPACE) else following
    if usage == BEFORE_NUMBER and not (is_number(past_space) or following == NEXT_SPAN + DIGIT_FOLLOWER):
        if following == NEXT_SPAN + CAPITAL_FOLLOWER and first.shape != CAPITAL_LETTER:  # an initial
            propose(stop, NOT_BEFORE_NUMBER, CUT)
        return False
    if is_word(following) and stop[1].capitals == 0:  # as in "co.uk" and "sig.ra"
        return False
    keep_together(first, stop - 1, LISTED_ABBREVIATION)
    # At the text's end, treebanks differ on whose full stop it is.
    if following != NEXT_SPAN and not (is_symbol(stop + 1, c".") and is_symbol(stop + 2, c".")):
        propose(stop, LISTED_ABBREVIATION, KEEP)
        if is_symbol(stop + 1, c".") or (is_alphanumeric(following) and stop[2].proposal != KEEP):
            propose(stop + 1, LISTED_ABBREVIATION, CUT)
    return True


cdef inline bint is_dotted_letter(const Piece* letter) noexcept nogil:
    return letter.shape in (SMALL_LETTER, CAPITAL_LETTER) and is_symbol(letter + 1, c".") and not (
        is_alphanumeric(letter[-1].shape) or is_symbol(letter - 1, c"'"))


cdef inline bint settle_dotted_letters(Vocabulary words, Piece* stop) noexcept nogil:
    """Whether two or more end with this full stop. At the text's end, it may be the sentence's."""
    cdef Piece* first = stop + 1
    while is_dotted_letter(first - 2):
        first -= 2
    if stop - first < 3 or words.detaches_stops:
        return False
    keep_together(first, stop - 1, DOTTED_LETTERS)
    if stop.rule == NO_RULE and (stop[1].shape > NEXT_SPAN or stop[1].shape - SYMBOLS in b",;:"):
        propose(stop, DOTTED_LETTERS, KEEP)
    return True


cdef inline bint settle_initial(Vocabulary words, Piece* stop) noexcept nogil:
    """Whether it follows a single letter, as in "J. Smith" and "W.H.S."."""
    if words.detaches_stops or stop[-1].shape not in (SMALL_LETTER, CAPITAL_LETTER):
        return False
    if is_alphanumeric(stop[-2].shape) or is_symbol(stop - 2, c"'"):
        return False
    if stop[1].shape == stop[-1].shape:
        keep_together(stop - 1, stop + 1, INITIAL)
    elif stop[-1].shape == CAPITAL_LETTER and stop[1].shape == NEXT_SPAN + CAPITAL_FOLLOWER:
        propose(stop, INITIAL, KEEP)
    return stop.rule == INITIAL


cdef inline bint joins_name(const Piece* piece) noexcept nogil:
    return piece.shape - SYMBOLS in b"._-" and is_alphanumeric(piece[-1].shape)


cdef inline int settle_file_or_domain(Pieces pieces, Vocabulary words, Piece* stop) except -1 nogil:
    """Whether this is the last full stop of a file name or a domain, which stays whole."""
    cdef Piece* first = stop - 1
    cdef Piece* last = stop + 1
    cdef size_t path_end
    if not (is_alphanumeric(first.shape) and is_alphanumeric(last.shape)):
        return False
    last += is_alphanumeric(last[1].shape)  # as in "mp3"
    cdef Span extension = extent(stop + 1, last)
    cdef bint is_listed = words.usage(pieces.text, extent(stop, last)) == EXTENSION
    cdef bint is_common = words.is_common(pieces.text, extension)
    if is_listed:
        if is_common and stop[1].shape == CAPITALISED_WORD:
            return False
    elif stop[1].shape != SMALL_WORD or first.shape not in (SMALL_WORD, CAPITALISED_WORD, CAPITALS):
        return False
    elif not (is_symbol(first - 1, c".") and is_word(first[-2].shape)) and (
            is_common or extension.end - extension.start > LONGEST_UNLISTED_EXTENSION):
        return False
    while is_alphanumeric(first[-1].shape) or joins_name(first - 1):
        first -= 1
    if is_listed and is_symbol(last + 1, c"/") and is_alphanumeric(last[2].shape):
        path_end = url_end(pieces.text, last.end, pieces.items[pieces.count - 1].end)
        while 0 < last[1].end <= path_end:
            last += 1
    keep_together(first, last, FILE_OR_DOMAIN)
    if last[1].shape - SYMBOLS in b".,;:!?":
        propose(last + 1, FILE_OR_DOMAIN, CUT)
    return True


cdef inline bint is_footnote(const Piece* number) noexcept nogil:
    """Small numbers, as in "12", "12,13" or "12-14", and then a space and a capital."""
    while DIGITS <= number.shape < DIGITS + 3:
        if number[1].shape - SYMBOLS not in (c",", c"-", EN_DASH):
            return number[1].shape == NEXT_SPAN + CAPITAL_FOLLOWER
        number += 2
    return False


cdef inline int settle_missing_space(Pieces pieces, Vocabulary words, Piece* stop) except -1 nogil:
    """A sentence's full stop before the next sentence, "late.We", or before a footnote's number."""
    cdef const Piece* left = stop - 1
    cdef Piece* right = stop + 1
    cdef bint is_end = False
    if right.shape == CAPITALISED_WORD and right.capitals == 1:
        is_end = left.shape in (SMALL_WORD, CAPITALISED_WORD, DIGITS + 3) and (
            words.lower_rank(pieces.text, extent(left, left)) >= 0
            or words.is_common(pieces.text, extent(right, right)))
    elif right.shape == CAPITAL_LETTER or right.shape == SMALL_WORD:
        is_end = left.shape == SMALL_WORD and not is_symbol(right + 1, c".") and (
            words.is_common(pieces.text, extent(left, left)))
    elif left.shape == SMALL_WORD and is_footnote(right):
        is_end = left.end - left.start >= LONG_WORD or words.is_common(pieces.text, extent(left, left))
    if is_end:
        propose(stop, MISSING_SPACE, CUT)
        propose(right, MISSING_SPACE, CUT)
    return 0
