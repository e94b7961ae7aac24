from ..core.base cimport Span, i32, mix, u8, u32, u64
from ..core.memory cimport Buffer
from ..core.spelling cimport Spelling
from ..core.weights cimport Weights
from ..core.words cimport Words
from .dictionary cimport Dictionary

cdef enum:  # positions among a word's attributes; models store these numbers
    CONSTANT = 0
    FORM = 1
    LOWER = 2
    CLASS = 3
    LOWER_CLASS = 4
    SHAPE = 5
    FULL_SHAPE = 6
    LENGTH = 7
    STEM = 8
    PREFIX = 9  # of 1 to 4 characters
    SUFFIX = 13  # of 1 to 5
    LIST = 18  # for each word list: the class, then two coarser ones
    LISTS = 5
    ATTRIBUTES = LIST + 3 * LISTS
    REACH = 2  # templates see this many words on each side

cdef struct Term:
    i32 offset
    u32 attribute

cdef struct Template:
    Term terms[3]  # a shorter template repeats its first term


cdef class FeatureExtractor:
    cdef Spelling spelling
    cdef Words lexicon
    cdef const u32* classes  # two a word: of the exact form (0 if unseen), of the lower-cased one
    cdef Weights lists  # word, list -> row of list_attributes
    cdef const u32* list_attributes
    cdef size_t list_rows, list_count
    cdef Dictionary dictionary  # or None
    cdef size_t dictionary_list  # which of the word lists it stands for, if any
    cdef bint uses_dictionary  # training hides it from some words
    cdef bint stems  # they take several look-ups, so a model that ignores them turns them off
    cdef Buffer plain, lower, stem
    cdef i32 lower_id  # in the lexicon, or -1; like `plain` and `lower`, of the last word
    cdef Span entries  # likewise, in the dictionary
    cdef object arrays

    cdef int extract(self, const u8* word, size_t size, const u32* classes,
                     u32* attributes) except -1 nogil
    cdef int expect(self, const u8* word, size_t size, bint is_soon) except -1 nogil
    cdef u32 lower_class(self, const u8* word, size_t size) noexcept nogil
    cdef u32 stem_class(self) except 0 nogil
    cdef void list_classes(self, u64 exact, u64 lower, u32* attributes) noexcept nogil
    cdef void consult_dictionary(self, u64 lower, u32* attributes) noexcept nogil


cdef const Template* checked_templates(object array, size_t* count) except? NULL
cdef void extract_boundary(u32* attributes) noexcept nogil


cdef inline u64 feature_key(size_t template, u64 first, u64 second, u64 third) noexcept nogil:
    return mix((first << 32 | template) * 0xD6E8FEB86659FD93ULL
               + (second << 32 | third) * 0xA0761D6478BD642FULL)


cdef inline u64 history_key(size_t which, u32 previous_tag, u32 attribute) noexcept nogil:
    """The key of a feature that joins the previous tag to an attribute of this word."""
    return feature_key(1000 + which, attribute, previous_tag, 0)
