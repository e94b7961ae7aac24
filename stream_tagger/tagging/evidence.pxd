from ..core.base cimport Span, i32, u8, u16, u32, u64
from ..core.lists cimport Lists
from ..core.memory cimport Buffer
from ..core.weights cimport Weights
from .features cimport ATTRIBUTES, FeatureExtractor

cdef enum:  # attributes that follow the extractor's; models store these numbers
    SEEN = ATTRIBUTES  # the word's commonest tags
    SEEN_TAGS = 4
    RELATIVE = SEEN + SEEN_TAGS  # the commonest tag of another word with its stem
    ALL_ATTRIBUTES = RELATIVE + 1

cdef enum:
    MOST_CANDIDATES = 42
    MOST_WORD_FEATURES = 96
    TWIN = 4  # added to a dictionary's backing
    BACKINGS = 2 * TWIN

cdef struct Attested:  # a tag that a word may have
    u16 tag
    u8 support  # a grade of how often it was seen with it; 0 for a guess
    u8 backing  # what else speaks for it; 0 for nothing, as in all that a model stores

cdef struct WordTemplate:
    u32 number  # templates that share one share their weights
    u32 first  # attributes
    u32 second

cdef struct Evidence:
    u32 attributes[ALL_ATTRIBUTES]
    size_t count  # of candidates; never 0
    Attested candidates[MOST_CANDIDATES]


cdef class EvidenceFinder:
    cdef FeatureExtractor extractor
    cdef const WordTemplate* templates
    cdef size_t template_count
    cdef Lists seen  # of Attested, for each lower-cased word of the lexicon, commonest first
    cdef const u8* well_known  # for each word: whether those are all its candidates
    cdef Lists twins  # of u16, for each tag: those that a lemma spells alike; or None
    cdef Lists guesses  # of u16 tags, by suffix
    cdef Weights stems  # the two commonest words with each
    cdef Buffer stamps  # for each tag: the stamp of the last word that had it, plus its place there
    cdef u64 stamp
    cdef object arrays

    cdef int find(self, const u8* word, size_t size, Evidence* evidence) except -1 nogil
    cdef void complete(self, Evidence* evidence, const Attested* seen, size_t count,
                       bint well_known) noexcept nogil
    cdef u32 relative_tag(self, const u64* stems, size_t count) noexcept nogil
    cdef Span guesses_for(self, const u32* attributes, u32 kind, size_t longest) noexcept nogil
    cdef void propose_twins(self, Evidence* evidence) noexcept nogil
    cdef u32 propose_entries(self, Evidence* evidence, bint adds_tags) noexcept nogil
    cdef void propose(self, Evidence* evidence, Span guesses) noexcept nogil
    cdef void list_keys(self, const u32* attributes, u64* keys) noexcept nogil


cdef void boundary_evidence(Evidence* evidence) noexcept nogil
