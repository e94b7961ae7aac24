cimport cython

from ...core.base cimport Span, i32, u8, u32, u64
from ...core.memory cimport Buffer
from ...core.weights cimport Weights
from ...core.words cimport Words
from ..common.vocabulary cimport Vocabulary
from ..common.word_filter cimport WordFilter

cpdef enum Side:  # of a token, that a rule matches; models store these numbers
    PREFIX = 0
    SUFFIX = 1
    TOKEN = 2  # all of it

cdef enum:
    LONGEST_TOKEN = 128  # bytes
    MOST_READINGS = 64
    OWN_FEATURES = 30
    CONTEXT_FEATURES = 8

cdef struct Rule:  # rule 0 matches nothing, and changes nothing
    u32 size  # of what it matches
    u32 family  # by which features know it
    u32 next  # of those that match the same, or 0
    bint spells  # its words are what it matches
    bint adds_words

cdef struct Reading:  # a rule for a whole token stands as the suffix
    u32 prefix
    u32 suffix

cdef struct Neighbour:  # all zero at a sentence's edge
    u32 hash
    u32 tag
    u32 last  # character
    bint beside_capital  # the token itself starts with one


@cython.final
cdef class Readings:
    cdef Vocabulary words
    cdef Weights evidence
    cdef Buffer rules  # Rule
    cdef Words replacements  # by rule
    cdef Words matched  # each side's strings, after a byte for the side
    cdef WordFilter may_match  # those strings without the byte
    cdef Buffer first_rules  # u32, for each of those
    cdef size_t longest[3]  # by side
    cdef Buffer plain, lower, key, spelled
    cdef u64 hash  # these are of the token in hand, as are `plain` and `lower`
    cdef Reading found[MOST_READINGS]  # the first is the token whole
    cdef size_t count

    cdef int take(self, const u8* text, Span token) except -1 nogil
    cdef int find_all(self) except -1 nogil
    cdef size_t rules_at(self, Side side, u32* found) except? 0 nogil
    cdef i32 first_rule(self, Side side, size_t start, size_t end) except -1 nogil
    cdef Span stem_of(self, Reading reading) noexcept nogil
    cdef int spell(self, Reading reading, const u8* stem, size_t size) except -1 nogil
    cdef int describe(self, Reading reading, u64* keys) except -1 nogil
    cdef int neighbours(self, const u8* text, const Span* tokens, size_t at, size_t count,
                        Neighbour* sides) except -1 nogil
    cdef void describe_context(self, Reading reading, const Neighbour* sides, u64* keys) noexcept nogil


cdef inline const Rule* rule_at(Readings readings, size_t number) noexcept nogil:
    return <Rule*>readings.rules.data + number
