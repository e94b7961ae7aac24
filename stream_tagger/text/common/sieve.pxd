# Tells at a glance that a word is one piece, and none that an older model could split. A newer one
# leaves the sieve empty.
from ...core.base cimport require, u8, u32
from ...core.characters cimport (
    LETTER, character, is_short_and_plain, is_short_ascii, is_short_ascii_word, kind_of, next_point,
)
from .word_filter cimport WordFilter, add_to_filter, may_hold

cdef enum:
    SHORTEST_ENDING = 3  # of letters; the filter looks at this many

cdef struct Sieve:
    WordFilter filter  # of the listed tokens, and of the endings
    u8 ends_an_ending[256]  # for each byte
    bint is_used
    bint plain_endings  # some ending has only letters, as Italian's clitics do


cdef inline void catch_token(Sieve* sieve, const u8* token, size_t size) noexcept nogil:
    sieve.is_used = True
    add_to_filter(&sieve.filter, token, size)


cdef inline int catch_ending(Sieve* sieve, bytes ending) except -1:
    cdef bytes last = ending[-SHORTEST_ENDING:] + bytes(16)
    require(len(ending) > 0, "an ending is empty")
    sieve.is_used = sieve.ends_an_ending[ending[-1]] = True
    if len(ending) >= SHORTEST_ENDING and last[:SHORTEST_ENDING].isalpha():
        sieve.plain_endings = True
        add_to_filter(&sieve.filter, last, SHORTEST_ENDING)
    return 0


cdef inline bint is_simple(const Sieve* sieve, const u8* word, size_t size) noexcept nogil:
    """Whether this is surely one word: a character of ASCII, or a few of its letters."""
    cdef bint listed = may_hold(&sieve.filter, word, size)
    if sieve.plain_endings and size > SHORTEST_ENDING:
        listed |= may_hold(&sieve.filter, word + size - SHORTEST_ENDING, SHORTEST_ENDING)
    return ((size == 1) & (word[0] < 128)) | (is_short_ascii_word(word, size) & ~listed)


cdef inline bint is_one_word(const Sieve* sieve, const u8* word, size_t size) noexcept nogil:
    """As is_simple, but also of other alphabets' small letters, which takes a little longer."""
    cdef size_t at = 0
    cdef u32 point
    if is_short_ascii(word, size):
        return is_simple(sieve, word, size)
    if (not is_short_and_plain(word, size) or may_hold(&sieve.filter, word, size)
            or sieve.ends_an_ending[word[size - 1] | 32 * (word[size - 1] < 128)]):
        return False
    while at < size:
        point = next_point(word, &at)
        if (kind_of(point) != LETTER) | ((point >= 128) & (character(point).to_lower != 0)):
            return False
    return True
