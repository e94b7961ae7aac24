# The parts of a text, at whose edges alone a listed form may start and end.
from ...core.base cimport Span, u8, u32
from ...core.characters cimport (
    DIGIT, LETTER, MARK, Character, character, may_be_apostrophe, next_character, plain_point,
    space_size,
)
from ..common.vocabulary cimport Vocabulary, is_segmented

cdef enum PartKind:
    LETTERS
    DIGITS
    UNSPACED_LETTER  # one, of a script that the model segments
    SIGN  # one mark of punctuation, or one symbol
    SPACE  # a run of it, or the text's edge

cdef struct Part:
    Span span
    PartKind kind
    u32 first  # character, in its plain form


cdef inline PartKind kind_for(Vocabulary words, u32 plain) noexcept nogil:
    cdef const Character* about = character(plain)
    if about.kind == LETTER:
        return UNSPACED_LETTER if is_segmented(words, about.script) else LETTERS
    return DIGITS if about.kind == DIGIT else SIGN


cdef inline bint clings(u32 point) noexcept nogil:
    """To the character before it."""
    cdef const Character* about = character(point)
    return about.kind == MARK or about.extends_grapheme or about.stays_in_word


cdef inline Part part_at(Vocabulary words, const u8* text, size_t start, size_t end) noexcept nogil:
    cdef size_t at = start, following
    cdef u32 first, point
    while at < end and space_size(text + at):
        at += space_size(text + at)
    if at > start or start >= end:
        return Part(Span(start, at), SPACE, c" ")
    first = plain_point(next_character(text, &at, end))
    cdef PartKind kind = kind_for(words, first)
    while at < end and not space_size(text + at):
        following = at
        point = plain_point(next_character(text, &following, end))
        if not ((kind <= DIGITS and kind_for(words, point) == kind) or clings(point)):
            break
        at = following
    return Part(Span(start, at), kind, c"'" if may_be_apostrophe(first) else first)


cdef inline Span without_signs(Vocabulary words, const u8* text, Span span) noexcept nogil:
    """From its first letter or digit to its last; or else empty, at its end."""
    cdef Span found = Span(span.end, span.end)
    cdef Part part
    while span.start < span.end:
        part = part_at(words, text, span.start, span.end)
        if part.kind < SIGN:
            found = Span(min(found.start, part.span.start), part.span.end)
        span.start = part.span.end
    return found
