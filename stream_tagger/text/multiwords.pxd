from ..core.base cimport Span, i32, u8, u64
from ..core.batch cimport Batch
from ..core.memory cimport Buffer
from ..core.words cimport Words
from .common.sieve cimport Sieve
from .common.tokens cimport Tokens


cdef class Multiwords:
    cdef Words lexicon
    cdef Words listed  # "della", its words "di\tla", and endings such as "\tn't"
    cdef const i32* actions  # for a token the id of its words; for an ending the characters to cut
    cdef Words clitics, clitic_words  # "selo" and "se\tlo"; "-se" and "se"
    cdef Words hosts
    cdef const u64* host_clitics  # for each host, a bit for each clitic that it takes
    cdef Sieve sieve  # catches every token that any of these could split
    cdef Buffer plain, lower, scratch
    cdef object arrays

    cdef int open_clitics(self, sections) except -1
    cdef int split(self, Batch batch, const Tokens* tokens) except -1 nogil
    cdef int add_token(self, Batch batch, Span token) except -1 nogil
    cdef int add_clitics(self, Batch batch, Span token) except -1 nogil
    cdef u64 clitics_taken(self, size_t size) noexcept nogil
    cdef i32 ending_to_cut(self) except? -1 nogil
    cdef int add_words(self, Batch batch, Span token, const u8* words, size_t size) except -1 nogil
    cdef int add_respelled(self, Batch batch, Span token, const u8* words, size_t size) except -1 nogil
