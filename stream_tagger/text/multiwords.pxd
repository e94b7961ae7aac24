from ..core.base cimport Span, i32, u8, u64
from ..core.batch cimport Batch
from ..core.characters cimport is_short_ascii_word
from ..core.layers cimport push_flag, push_span
from ..core.memory cimport Buffer
from ..core.words cimport Words
from .common.word_filter cimport WordFilter, may_hold

cdef enum:
    SHORTEST_ENDING = 3  # of letters; the filter looks at this many


cdef class Multiwords:
    cdef Words lexicon
    cdef Words listed  # "della", its words "di\tla", and endings such as "\tn't"
    cdef const i32* actions  # for a token the id of its words; for an ending the characters to cut
    cdef Words clitics, clitic_words  # "selo" and "se\tlo"; "-se" and "se"
    cdef Words hosts
    cdef const u64* host_clitics  # for each host, a bit for each clitic that it takes
    cdef WordFilter filter  # of the listed tokens, and of the endings
    cdef u8 ends_an_ending[256]  # for each byte
    cdef bint plain_endings  # some ending has only letters, as Italian's clitics do
    cdef Buffer plain, lower, scratch
    cdef object arrays

    cdef int open_clitics(self, sections) except -1
    cdef int expect_ending(self, bytes ending) except -1
    cdef bint is_one_word(self, const u8* word, size_t size) noexcept nogil
    cdef int add_token(self, Batch batch, Span token) except -1 nogil
    cdef int add_clitics(self, Batch batch, Span token) except -1 nogil
    cdef u64 clitics_taken(self, size_t size) noexcept nogil
    cdef i32 ending_to_cut(self) except? -1 nogil
    cdef int add_words(self, Batch batch, Span token, const u8* words, size_t size) except -1 nogil
    cdef int add_respelled(self, Batch batch, Span token, const u8* words, size_t size) except -1 nogil


cdef inline bint is_simple(Multiwords table, const u8* word, size_t size) noexcept nogil:
    """Whether this is surely one word: a character of ASCII, or a few of its letters."""
    cdef bint listed = may_hold(&table.filter, word, size)
    if table.plain_endings and size > SHORTEST_ENDING:
        listed |= may_hold(&table.filter, word + size - SHORTEST_ENDING, SHORTEST_ENDING)
    return ((size == 1) & (word[0] < 128)) | (is_short_ascii_word(word, size) & ~listed)


cdef inline int add_word(Batch batch, Span word, Span source, bint joined) except -1 nogil:
    push_span(batch.words, word)
    push_span(batch.sources, source)
    return push_flag(batch.joined, joined)
