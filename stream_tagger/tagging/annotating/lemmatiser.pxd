from ...core.base cimport Span, i32, u8, u16, u32, u64
from ...core.lists cimport Lists
from ...core.memory cimport Buffer
from ...core.spelling cimport Spelling
from ...core.weights cimport Weights
from ...core.words cimport Words
from ..dictionary cimport Dictionary
from .neighbours cimport LemmaChooser

cdef enum:
    CASINGS = 3  # of a lemma: as the word, in lower case, or with a capital and then lower case
    WORD_CASES = 3  # lower, capitalised, and any other
    MOST_RULES_IN_HAND = 16

cdef struct Rule:  # for one end of a word: numbers of strings in `edits`
    u32 cut
    u32 add

cdef struct Vote:
    u16 rule
    u16 weight

cdef struct Ballot:
    size_t count
    u32 rules[MOST_RULES_IN_HAND]
    u64 totals[MOST_RULES_IN_HAND]


cdef class Lemmatiser:
    cdef Spelling spelling
    cdef Words lexicon, lemmas, edits
    cdef Lists listed  # for each word of the lexicon, its lemmas
    cdef Dictionary dictionary  # or None
    cdef LemmaChooser chooser  # or None
    cdef Lists votes
    cdef const Rule* rules  # for suffixes
    cdef Lists prefix_rules  # for each tag, the longest cut first
    cdef const u32* usual_prefixes  # for each tag: what its head's words lose most often; or NULL
    cdef Rule prefix  # that applies to the word in hand
    cdef const u16* heads  # of each tag
    cdef const u8* casings  # [tag, word's case, casing]: shares
    cdef const u32* lemma_heads  # a bit for each head, modulo 32, that a lemma was seen with
    cdef Weights lists  # the model's word lists, if one is of clusters; or None
    cdef size_t cluster_list, cluster_count
    cdef const u8* class_factors  # [cluster, head modulo 32]: how many times such a lemma counts
    cdef Buffer plain, lower, trial, lower_trial
    cdef Buffer lemma  # the last result
    cdef bint is_known  # the model has the word, and did not make that lemma up
    cdef size_t choice  # that the word's neighbours have, which overrules it; or 0
    cdef bint has_word  # with any tag
    cdef object arrays

    cdef int check_rules(self, const Rule* rules, size_t count) except -1
    cdef int lemmatise(self, const u8* word, size_t size, size_t tag) except -1 nogil
    cdef int choose(self, size_t choice, const u8* text, const Span* words,
                    const i32* tags) except -1 nogil
    cdef int look_up(self, const u8* plain, size_t plain_size, const u8* lower, size_t size,
                     size_t tag) except -1 nogil
    cdef i32 listed_lemma(self, const i32* forms, size_t tag, bint* has_the_tag) noexcept nogil
    cdef int consult_dictionary(self, const u8* lower, size_t size, size_t word_case, size_t tag,
                                i32 rival) except -1 nogil
    cdef int look_up_without(self, u32 prefix, size_t tag) except -1 nogil
    cdef int guess(self, size_t tag) except -1 nogil
    cdef void count_votes(self, size_t tag, Ballot* ballot) noexcept nogil
    cdef void add_votes(self, Span found, size_t length, Ballot* ballot) noexcept nogil
    cdef void choose_prefix(self, size_t tag) noexcept nogil
    cdef u64 plausibility(self, size_t tag) except 0 nogil
    cdef bint fits(self, const Rule* rule) noexcept nogil
    cdef int elect(self, Ballot* ballot, size_t tag) except -1 nogil
    cdef int edit(self, const Rule* rule, size_t casing) except -1 nogil
