# The gaps that general rules settle, because treebanks have too few examples to teach them.
from ...core.base cimport Span, u32
from ...core.characters cimport NO_BREAK_SPACE
from .pieces cimport (
    AS_BEFORE, ASK, CAPITAL_FOLLOWER, CAPITAL_LETTER, CAPITALISED_WORD, CAPITALS, CUT, DIGIT_FOLLOWER,
    DIGITS, KEEP, NEXT_SPAN, SMALL_LETTER, SMALL_WORD, SYMBOLS, WHOLE, Piece, Pieces, extent,
    is_alphanumeric, is_number, is_symbol, is_word,
)
from ..common.vocabulary cimport BEFORE_NUMBER, ELISION, EXTENSION, Vocabulary, is_abbreviation
from ..common.wholes cimport url_end

cdef enum:
    LONGEST_ABBREVIATION = 12  # pieces
    LONGEST_UNLISTED_EXTENSION = 8  # bytes
    LONGEST_HYPHENATED_WORD = 4  # pieces, as in "-t-il"


cdef inline int settle_gaps(Pieces pieces, Vocabulary words, bint whole_is_known) except -1 nogil:
    """Goes from right to left, so that "U.S." is seen before "U."."""
    cdef Piece* piece
    cdef Py_ssize_t index
    if is_drawing(pieces):
        keep_together(pieces.items, pieces.items + pieces.count - 1)
        return 0
    for index in range(1, pieces.count):
        piece = pieces.items + index
        if piece.shape == WHOLE or piece[-1].shape == WHOLE or is_price(piece):
            piece.gap = CUT
        elif joins_both_or_neither(piece - 1):
            piece.gap = AS_BEFORE
        elif is_in_code(piece):
            piece.gap = KEEP
    for index in reversed(range(pieces.count)):
        piece = pieces.items + index
        if is_symbol(piece, c".") and (index == 0 or is_symbol(piece - 1, c"(")):
            settle_leading_stop(pieces, words, piece)
        elif is_symbol(piece, c".") and piece.gap == ASK:
            if not (settle_abbreviation(pieces, words, piece) or whole_is_known
                    or settle_initial(words, piece) or settle_name(pieces, words, piece)):
                settle_missing_space(pieces, words, piece)
        elif is_symbol(piece, c"'") and not is_alphanumeric(piece[-1].shape):
            settle_opening_quote(pieces, words, piece)
        elif is_symbol(piece, c"'") and not is_alphanumeric(piece[1].shape):
            settle_closing_quote(pieces, words, piece)
        elif is_symbol(piece, c"-") and piece[1].gap == AS_BEFORE:
            settle_hyphenated_word(pieces, words, piece)
    return 0


cdef inline bint is_drawing(Pieces pieces) noexcept nogil:
    """Such as an arrow, or a rule between the parts of a message."""
    cdef Py_ssize_t index
    for index in range(pieces.count):
        if pieces.items[index].shape - SYMBOLS not in b"-=*~_#+|<>\\/$":
            return False
    return True


cdef inline bint is_in_code(const Piece* right) noexcept nogil:
    """Whether a letter and a number meet before this piece, as in "Q1" and "B2B"."""
    if is_number(right.shape):
        return right[-1].shape in (SMALL_LETTER, CAPITAL_LETTER) and not is_symbol(right - 2, c"'")
    return is_word(right.shape) and is_number(right[-1].shape) and right[-1].gap == KEEP


cdef inline bint is_price(const Piece* right) noexcept nogil:
    """Whether a number and a currency sign meet before this piece."""
    return ((is_symbol(right, c"$") and is_number(right[-1].shape))
            or (is_symbol(right - 1, c"$") and is_number(right.shape)))


cdef inline bint joins_both_or_neither(const Piece* symbol) noexcept nogil:
    if is_number(symbol[-1].shape) and is_number(symbol[1].shape):
        return symbol.shape - SYMBOLS in b"-/&.,:"
    return is_alphanumeric(symbol[-1].shape) and is_alphanumeric(symbol[1].shape) and (
        symbol.shape - SYMBOLS in b"-/&")


cdef inline void keep_together(Piece* first, const Piece* last) noexcept nogil:
    while first < last:
        first += 1
        first.gap = KEEP


cdef inline int settle_leading_stop(Pieces pieces, Vocabulary words, Piece* stop) except -1 nogil:
    """It belongs to a fraction, as in ".25", or to an extension, as in ".pdf"."""
    if is_number(stop[1].shape) or (
            is_word(stop[1].shape) and words.usage(pieces.text, extent(stop, stop + 1)) == EXTENSION
            and not words.is_common(pieces.text, extent(stop + 1, stop + 1))):
        stop[1].gap = KEEP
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
        if following == NEXT_SPAN + CAPITAL_FOLLOWER:
            stop.gap = CUT
        return False
    if is_word(following) and stop[1].capitals == 0:  # as in "co.uk" and "sig.ra"
        return False
    keep_together(first, stop - 1)
    # At the text's end, treebanks differ on whose full stop it is.
    if following != NEXT_SPAN and not (is_symbol(stop + 1, c".") and is_symbol(stop + 2, c".")):
        stop.gap = KEEP
        if is_symbol(stop + 1, c".") or (is_alphanumeric(following) and stop[2].gap != KEEP):
            stop[1].gap = CUT
    return True


cdef inline bint settle_initial(Vocabulary words, Piece* stop) noexcept nogil:
    """Whether it follows a single letter, as in "J. Smith" and "W.H.S."."""
    if words.detaches_stops or stop[-1].shape not in (SMALL_LETTER, CAPITAL_LETTER):
        return False
    if is_alphanumeric(stop[-2].shape) or is_symbol(stop - 2, c"'"):
        return False
    if stop[1].shape == stop[-1].shape:
        stop.gap = stop[1].gap = KEEP
    elif stop[-1].shape == CAPITAL_LETTER and stop[1].shape == NEXT_SPAN + CAPITAL_FOLLOWER:
        stop.gap = KEEP
    return stop.gap == KEEP


cdef inline bint joins_name(const Piece* piece) noexcept nogil:
    return piece.shape - SYMBOLS in b"._-" and is_alphanumeric(piece[-1].shape)


cdef inline int settle_name(Pieces pieces, Vocabulary words, Piece* stop) except -1 nogil:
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
    keep_together(first, last)
    if last[1].shape - SYMBOLS in b".,;:!?":
        last[1].gap = CUT
    return True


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
    elif DIGITS <= right.shape < DIGITS + 3 and right[1].shape == NEXT_SPAN + CAPITAL_FOLLOWER:
        is_end = left.shape == SMALL_WORD and words.is_common(pieces.text, extent(left, left))
    if is_end:
        stop.gap = right.gap = CUT
    return 0


cdef inline int settle_opening_quote(Pieces pieces, Vocabulary words, Piece* quote) except -1 nogil:
    """It stays only on the words that are known to start with an apostrophe, and on years."""
    cdef Piece* word = quote + 1
    cdef bint is_closed = is_symbol(word + 1, c"'") and not is_word(word[2].shape)
    if word.shape == DIGITS + 1 and not (is_closed or is_number(word[2].shape)):
        keep_together(quote, word + (word[1].shape == SMALL_LETTER))
    elif not is_alphanumeric(word.shape):
        return 0
    elif words.usage(pieces.text, extent(quote, word + is_closed)) == ELISION and not (
            word.shape == CAPITALISED_WORD and word.end - word.start > 3
            and words.is_common(pieces.text, extent(word, word))):  # as in "'Cause of death'"
        keep_together(quote, word + is_closed)
    elif is_closed:
        word.gap = word[1].gap = CUT
    elif words.rank(pieces.text, extent(quote, word)) < 0:
        word.gap = CUT
    return 0


cdef inline int settle_closing_quote(Pieces pieces, Vocabulary words, Piece* quote) except -1 nogil:
    """After a whole word or a name it marks no elision. After an "s" it may be a possessive."""
    if (pieces.text[quote.start - 1] | 32 != c"s"
            and words.rank(pieces.text, extent(quote - 1, quote)) < 0
            and (quote[-1].capitals or words.rank(pieces.text, extent(quote - 1, quote - 1)) >= 0)):
        quote.gap = CUT
    return 0


cdef inline int settle_hyphenated_word(Pieces pieces, Vocabulary words, Piece* hyphen) except -1 nogil:
    """Some treebanks leave the hyphen on the word after it: French has "dit -il" and "a -t-il"."""
    cdef Piece* last = hyphen + 1
    while is_symbol(last + 1, c"-") and is_word(last[2].shape) and (
            last - hyphen < LONGEST_HYPHENATED_WORD):
        last += 2
    if is_word(last.shape) and words.is_common(pieces.text, extent(hyphen, last)):
        keep_together(hyphen, last)
    return 0
