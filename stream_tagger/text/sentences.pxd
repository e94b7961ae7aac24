# Where sentences end in running text.
from ..core.base cimport Span, bytes_between, first_bytes, load64, u8
from ..core.spans cimport trimmed
from ..core.characters cimport first_point, is_lower, next_point, plain_point


cdef inline bint is_firm_break(const u8* text, Span line) noexcept nogil:
    """A blank line, or a plain sentence end."""
    cdef Span content = trimmed(text, line)
    if content.start == content.end:
        return True
    return (line.end - line.start > 6 and text[line.end - 1] in b".!?"
            and c"A" <= text[line.end + 1] <= c"Z"
            and first_bytes(bytes_between(load64(text + line.end - 7), c"a", c"z"), 6)
            == 0x808080808080ULL)


cdef inline bint is_terminal(const u8* text, Span token) noexcept nogil:
    cdef size_t at = token.start
    while at < token.end:
        if next_point(text, &at) not in (c".", c"!", c"?", 0x2026, 0x3002, 0x61F, 0x964):
            return False
    return True


cdef inline bint is_closer(const u8* text, Span token) noexcept nogil:
    return plain_point(first_point(text + token.start)) in (c"'", c'"', c")", c"]", 0xBB)


cdef inline bint starts_sentence(const u8* text, Span token, Span following,
                                 bint ending) noexcept nogil:
    cdef size_t at, newlines = 0
    for at in range(token.end, following.start):
        newlines += text[at] == c"\n"
    if newlines > 1:
        return True
    if not ending or token.end >= following.start or is_terminal(text, following):
        return False
    # People do start sentences in lower case, but hardly after "..." or a closing quote.
    return not is_lower(first_point(text + following.start)) or (
        text[token.start] in b".!?" and not (text[token.start] == text[token.start + 1] == c"."))
