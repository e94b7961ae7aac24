from ...core.base cimport Span, i32, u8, u32, u64
from ...core.memory cimport Buffer
from ...core.spelling cimport Spelling
from ...core.weights cimport Weights
from ...core.words cimport Words
from .marks cimport Marks
from .word_filter cimport WordFilter

cpdef enum Usage:  # of a listed word; models store these numbers
    ORDINARY = 0
    ABBREVIATION = 1  # ends a sentence only before a starter
    TITLE = 2  # an abbreviation that never does
    BEFORE_NUMBER = 3  # an abbreviation there, and elsewhere a word: "No. 5"
    STARTER = 4  # has a capital almost only at a sentence's start
    ELISION = 5  # keeps the apostrophe in front of it
    EXTENSION = 6  # of a file or a domain
    AFFIX = 7  # with its hyphen
    ENCLITIC = 8  # with the hyphen in front of it, where it is cut off
    REPORTING = 9  # a verb such as "asked"
    CONJUNCTION = 10  # a coordinating one

cdef enum:
    MOST_SCRIPTS = 8
    VERBS = 1  # the usual tag of auxiliaries too; the others have higher numbers
    FUNCTION_WORDS = 60  # the commonest


cdef class Vocabulary:
    cdef Words lexicon, listed
    cdef Buffer usages  # u8, for each listed word
    cdef size_t known_count
    cdef readonly Spelling spelling
    cdef readonly object conventions
    cdef bint detaches_stops, is_legacy  # these and the next three are of the conventions
    cdef Marks stops
    cdef u32 scripts[MOST_SCRIPTS]
    cdef size_t script_count
    cdef Weights usual_tags  # by a word in lower case; or None
    cdef WordFilter punctuated  # the bare words of "approx." and "Yahoo!", if those are known
    cdef WordFilter starters
    cdef Buffer plain, lower

    cdef void note_punctuated(self, Words words) noexcept
    cdef void expect(self, const u8* text, Span span) noexcept nogil
    cdef i32 rank(self, const u8* text, Span word) except -2 nogil
    cdef i32 lower_rank(self, const u8* text, Span word) except -2 nogil
    cdef u64 lower_hash(self, const u8* text, Span word) except? 0 nogil
    cdef int usual_tag(self, u64 lower_hash) noexcept nogil
    cdef int is_common(self, const u8* text, Span word) except -1 nogil
    cdef int is_usually_lower(self, const u8* text, Span word) except -1 nogil
    cdef int usage(self, const u8* text, Span word) except -1 nogil
    cdef int is_starter(self, const u8* text, Span word) except -1 nogil


cdef inline Span without_punctuation(const u8* text, Span span) noexcept nogil:
    """Less one opening mark and one closing mark."""
    if span.end - span.start > 2 and text[span.start] in b'(["':
        span.start += 1
    if span.end - span.start > 1 and text[span.end - 1] in b',.;:!?)]"':
        span.end -= 1
    return span


cdef inline bint is_abbreviation(int usage) noexcept nogil:
    return ABBREVIATION <= usage <= BEFORE_NUMBER


cdef inline int is_known(Vocabulary words, const u8* text, Span word, i32 horizon) except -1 nogil:
    """Among the words whose rank is below the horizon."""
    return 0 <= words.rank(text, word) < horizon


cdef inline bint is_segmented(Vocabulary words, u32 script) noexcept nogil:
    """Whether this script's words need no space between them."""
    cdef size_t at
    for at in range(words.script_count):
        if words.scripts[at] == script:
            return True
    return False
