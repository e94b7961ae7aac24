# Whether a line end in prose surely ends a sentence. The text between two that do is a block.
#
# Only the line and the next one are looked at, and no block sees another, so the sentences are the
# same wherever chunks are cut.
from libc.string cimport memchr

from ..core.base cimport Span, u8, u32
from ..core.characters cimport (
    DIGIT, LETTER, character, first_character, first_point, is_lower, is_upper, kind_of, next_point,
    space_size, step_back,
)
from ..core.batch cimport points_between
from ..core.spans cimport is_document_line, position_of
from .common.hyphens cimport hyphen_before
from .common.marks cimport ELLIPSIS, has_mark, is_closing
from .common.vocabulary cimport ABBREVIATION, FUNCTION_WORDS, Vocabulary, is_abbreviation, is_segmented

cdef enum Newlines:
    AUTO
    BREAK
    SPACE

cdef struct LineEnds:  # how the user wants them read
    Newlines newlines
    bint joins_hyphens

cdef enum:  # characters
    NARROWEST = 30  # that anyone wraps prose to
    WIDEST = 140
    FULL_LINE = 50
    UNSPACED_WORD = 10  # at most, where the next space says nothing of a word's length
    LINE_SEEN = 1024  # bytes of each line that can matter

cdef enum LineEnd:
    NO_STOP
    FULL_STOP
    WEAK_STOP  # an ellipsis, or a stop before a closing quote
    MAYBE_STOP  # as after "etc"
    FALSE_STOP  # as after a title or an initial


cdef inline size_t block_end(Vocabulary words, LineEnds ends, const u8* text, Span rest,
                             size_t* lines) except? 0 nogil:
    """Of the first block in the rest of a text. Also counts its lines."""
    cdef Span line = first_line(text, rest), following
    lines[0] = 1
    while line.end < rest.end:
        following = first_line(text, Span(line.end + 1, rest.end))
        if ends_block(words, ends, text, line, following):
            break
        line = following
        lines[0] += 1
    return line.end


cdef inline Span first_line(const u8* text, Span rest) noexcept nogil:
    cdef const u8* newline = <const u8*>memchr(text + rest.start, c"\n", rest.end - rest.start)
    return Span(rest.start, rest.end if newline == NULL else newline - text)


cdef inline int ends_block(Vocabulary words, LineEnds ends, const u8* text, Span line,
                           Span following) except -1 nogil:
    cdef Span hyphen = hyphen_before(text, line) if ends.joins_hyphens else Span(0, 0)
    line, following = without_spaces(text, line), without_spaces(text, following)
    if line.start == line.end or following.start == following.end:
        return True
    if hyphen.start < hyphen.end and kind_of(first_point(text + following.start)) == LETTER:
        return False
    if ends.newlines == BREAK:
        return True
    if is_document_line(text, line) or is_document_line(text, following):
        return True
    cdef int ending = how_it_ends(words, text, line)
    cdef bint goes_on = is_lower(first_character(text, following))
    if ending == FULL_STOP or (ending == WEAK_STOP and not goes_on):
        return True
    if ends.newlines == SPACE:
        return False
    cdef size_t length = length_in(text, line), next_length = length_in(text, following)
    if max(length, next_length) > WIDEST and (length > WIDEST or not goes_on):
        return True
    if is_list_item(text, following) and (
            length < NARROWEST or text[line.end - 1] == c":" or is_list_item(text, line)
            or not c"0" <= text[following.start] <= c"9"):
        return True
    if goes_on or ending == FALSE_STOP:
        return False
    return stands_alone(words, text, line, following, length, next_length)


cdef inline int stands_alone(Vocabulary words, const u8* text, Span line, Span following,
                             size_t length, size_t next_length) except -1 nogil:
    """Tells a heading or an item from a line that was wrapped before a capital or a number."""
    cdef Span last = last_span(text, line), first = first_span(text, following)
    cdef Span word = Span(first.start, first.start)
    cdef size_t at = first.start
    while at < first.end and kind_of(next_point(text, &at)) == LETTER:
        word.end = at
    cdef bint is_starter = word.start < word.end and words.is_starter(text, word)
    cdef bint opens_in_lower_case = is_lower(first_character(text, line))
    cdef bint is_unfinished = text[line.end - 1] in b",-(" or (
        is_lower(first_point(text + last.start)) and 0 <= words.rank(text, last) < FUNCTION_WORDS)
    if is_starter:
        return not (is_unfinished and length >= NARROWEST)
    if is_unfinished and not (text[line.end - 1] == c"," and length < NARROWEST // 2):
        return False
    # Wrapping would have left the next word on this line, had there been room.
    cdef size_t needed = length_in(text, first)
    if is_segmented(words, character(first_point(text + first.start)).script):
        needed = min(needed, <size_t>UNSPACED_WORD)
    if length + 1 + needed <= max(next_length, <size_t>NARROWEST):
        return not opens_in_lower_case or 2 * length < next_length
    if is_list_item(text, line) and length < FULL_LINE:
        return True
    return (word.end - word.start > 1 and is_upper(first_point(text + word.start))
            and not opens_in_lower_case and not is_upper(first_point(text + last.start))
            and words.is_usually_lower(text, word))


cdef inline int how_it_ends(Vocabulary words, const u8* text, Span line) except -1 nogil:
    cdef Span word = last_span(text, line)
    cdef size_t at = step_back(text, word.end)
    while at > word.start and is_closing(first_point(text + at)):
        at = step_back(text, at)
    cdef u32 mark = first_point(text + at)
    cdef bint is_closed = step_back(text, word.end) > at
    if not has_mark(&words.stops, mark):
        return NO_STOP
    if is_closed or mark == ELLIPSIS or (at > word.start and text[at - 1] == c"."):
        return WEAK_STOP
    if mark != c"." or at == word.start:
        return FULL_STOP
    while word.start < at and text[word.start] in b"([\"'":
        word.start += 1
    cdef int usage = words.usage(text, word)
    if is_abbreviation(usage):
        return MAYBE_STOP if usage == ABBREVIATION else FALSE_STOP
    if points_between(text, word.start, at) == 1 or (
            at - word.start == 2 and kind_of(first_point(text + word.start)) == DIGIT):
        return FALSE_STOP if word.start == line.start else MAYBE_STOP
    if position_of(text, word, c".") < at or words.rank(text, word) >= 0:
        return MAYBE_STOP
    return FULL_STOP


cdef inline bint is_list_item(const u8* text, Span line) noexcept nogil:
    """Whether it starts with a bullet, a heading's hashes, or a label such as "2.", "b)" or "[3]"."""
    cdef Span label = first_span(text, line)
    cdef size_t at = label.start, size = label.end - label.start
    cdef u32 point = next_point(text, &at)
    if point in (0x2022, 0x2023, 0x25A0, 0x25AA, 0x25BA, 0x25CF, 0x25E6, 0x2713, 0x2714):
        return True
    if label.end == line.end or size > 6:
        return False
    if point in (c"-", c"*", c"+", c"#", c"|", 0xB7, 0x2013):
        return at == label.end or (point == c"#" and text[label.end - 1] == c"#")
    at = label.start + (point == c"(" or point == c"[")
    if text[label.end - 1] not in b".)]" or at + 1 >= label.end:
        return False
    if at + 2 == label.end and c"a" <= text[at] <= c"z":
        return text[label.end - 1] == c")"
    while at < label.end - 1 and (c"0" <= text[at] <= c"9" or text[at] == c"."):
        at += 1
    return at == label.end - 1 and c"0" <= text[at - 1] <= c"9" and (
        size <= 4 or position_of(text, label, c".") < at)


cdef inline size_t length_in(const u8* text, Span span) noexcept nogil:
    return points_between(text, span.start, min(span.end, <u32>(span.start + LINE_SEEN)))


cdef inline Span first_span(const u8* text, Span line) noexcept nogil:
    cdef size_t at = line.start
    while at < line.end and not space_size(text + at):
        next_point(text, &at)
    return Span(line.start, at)


cdef inline Span last_span(const u8* text, Span line) noexcept nogil:
    cdef size_t at = line.end
    while at > line.start and not space_size(text + step_back(text, at)):
        at = step_back(text, at)
    return Span(at, line.end)


cdef inline bint is_unseen(const u8* text) noexcept nogil:
    return space_size(text) or character(first_point(text)).is_invisible


cdef inline Span without_spaces(const u8* text, Span line) noexcept nogil:
    """Or invisible marks."""
    cdef size_t at = line.start
    while at < line.end and is_unseen(text + at):
        next_point(text, &at)
    line.start = at
    while line.start < line.end and is_unseen(text + step_back(text, line.end)):
        line.end = step_back(text, line.end)
    return line
