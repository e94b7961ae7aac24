from ..core.base cimport Span, i16, i32, u8, u16, u32
from ..core.lists cimport Lists, list_at
from ..core.memory cimport Buffer
from ..core.spelling cimport Spelling
from ..core.words cimport Words

cdef enum:
    MOST_LISTED = 64

cdef struct TagScore:
    u16 tag
    i16 score  # log P(tag | word)

cdef struct TagList:
    const TagScore* items  # likeliest first
    u32 count  # never 0
    i32 word  # the lexicon entry that they are the tags of, or -1 for a guess

cdef struct Guess:  # followed by two arrays of `limit` TagScores: inside a sentence, and opening it
    i32 word
    u16 counts[2]


cdef class Guesser:
    cdef Spelling spelling
    cdef Words lexicon, affixes
    cdef Lists lists  # of TagScore: for each lexicon entry, then for each affix, then the last resort
    cdef const i32* meanings  # for each lexicon entry, the one whose list serves it, or -1
    cdef size_t tag_count, limit, longest_affix, guess_size
    cdef bint by_affixes
    cdef i32 own_share[2]  # log weights for mixing in the lower-cased form's tags
    cdef i32 lower_share[2]
    cdef Buffer plain, lower, key, scores, tags
    cdef object arrays

    cdef int guess(self, const u8* word, size_t size, Guess* guess) except -1 nogil
    cdef i32 find_affix(self, u8 kind, bint prefix) except -2 nogil
    cdef int add_list(self, size_t number, i32 shift, bint multiply) except -1 nogil
    cdef size_t take_best(self, TagScore* out) noexcept nogil


cdef inline TagList list_of(Guesser guesser, size_t number) noexcept nogil:
    cdef Span span = list_at(guesser.lists, number)
    return TagList(<const TagScore*>guesser.lists.items + span.start, span.end - span.start, number)


cdef inline TagList tags_in(Guesser guesser, const Guess* guess, bint opening) noexcept nogil:
    if guess.word >= 0:
        return list_of(guesser, guess.word)
    return TagList(<const TagScore*>(guess + 1) + opening * guesser.limit, guess.counts[opening], -1)
