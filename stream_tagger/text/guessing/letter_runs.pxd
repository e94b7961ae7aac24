# Words as a guesser sees them, in a model's list and in text alike: no tokeniser is chosen yet.
from ...core.base cimport Span, u8
from ...core.characters cimport LETTER, MARK, Character, character, next_point

cdef enum:
    LONGEST_RUN = 30  # bytes; so that a clause without spaces counts as several words
    SCRIPTS = 1 << 16


cdef inline bint is_in_word(const Character* found) noexcept nogil:
    return found.kind == LETTER or found.kind == MARK


cdef inline Span next_run(const u8* text, size_t at, size_t limit, size_t size,
                          const u8* stands_alone) noexcept nogil:
    """The first that starts before the limit; or else an empty one.

    Each letter of a script that `stands_alone` is a run.
    """
    cdef size_t start = at, end
    cdef const Character* found = NULL
    while at < limit:
        start = at
        found = character(next_point(text, &at))
        if found.kind == LETTER:
            break
    else:
        return Span(at, at)
    end = at
    if stands_alone[found.script]:
        return Span(start, end)
    while end < min(size, start + LONGEST_RUN):
        if <u8>((text[at] | 32) - c"a") < 26:
            at += 1
        else:
            found = character(next_point(text, &at))
            if not is_in_word(found) or stands_alone[found.script]:
                break
        end = at
    return Span(start, end)
