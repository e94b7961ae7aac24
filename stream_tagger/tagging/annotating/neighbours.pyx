"""Lets a word's neighbours choose among its lemmas, as between "be" and "have" for "'s".

Only the few words for which a treebank shows that this pays have such a choice.
"""
cimport cython

from ...core.base cimport Span, exactly, i32, items, pair, require
from ...core.lists cimport list_at, number_for
from ...core.memory cimport Buffer, extend
from ...core.weights cimport row_of, weight_in
from ..features cimport feature_key

cdef enum Feature:  # models store their hashes
    CONSTANT = 1
    OWN_TAG = 2
    WORD_AT = 3
    TAG_AT = 4
    WORD_ON_SIDE = 5
    NEAREST_WITH_ITS_HEAD = 6  # on a side, so that an adverb between them hides no participle

REACH = BEFORE, AFTER


@cython.final
cdef class LemmaChooser:
    def __init__(self, sections):
        cdef u32 lemma
        self.choices = Lists(sections, "choices", sizeof(u32), keyed=True)
        self.lemmas = Words.mapped(sections, "choices.lemmas")
        self.weights = Weights(sections, "choices.weights", 1)
        require(self.choices.count <= 1 << 16, "too many words have a choice of lemmas")
        for lemma in (<const u32*>self.choices.items)[:self.choices.item_count]:
            require(lemma < self.lemmas.count, "a lemma is out of range")

    cdef size_t choice_for(self, u64 word, size_t head) noexcept nogil:
        """0 if the word has none."""
        cdef size_t choice = number_for(self.choices, pair(word, head))
        cdef Span lemmas = list_at(self.choices, choice)
        return choice if lemmas.start < lemmas.end else 0

    cdef u32 choose(self, size_t choice, const Neighbour* window) noexcept nogil:
        cdef u64 keys[MOST_FEATURES]
        cdef size_t count = describe(window, keys), at, item, best = 0
        cdef Span lemmas = list_at(self.choices, choice)
        cdef i32 score, best_score = 0
        for item in range(lemmas.start, lemmas.end):
            score = 0
            for at in range(count):
                score += weight_in(row_of(self.weights, pair(keys[at], item)), 0)
            if item == lemmas.start or score > best_score:
                best, best_score = item, score
        return (<const u32*>self.choices.items)[best]


cdef size_t describe(const Neighbour* window, u64* keys) noexcept nogil:
    """Returns the number of features. That of the word's own tag comes first."""
    cdef size_t place, other, count = 2
    cdef bint is_after, is_nearest
    cdef Neighbour neighbour
    keys[0], keys[1] = feature_key(OWN_TAG, 0, window[BEFORE].tag, 0), feature_key(CONSTANT, 0, 0, 0)
    for place in range(WINDOW):
        neighbour, is_after = window[place], place > BEFORE
        if place == BEFORE or not neighbour.word:
            continue
        if BEFORE - 1 <= place <= BEFORE + 1:
            keys[count] = feature_key(WORD_AT, place, neighbour.word >> 32, <u32>neighbour.word)
            keys[count + 1] = feature_key(TAG_AT, place, neighbour.tag, 0)
            count += 2
        keys[count] = feature_key(WORD_ON_SIDE, is_after, neighbour.word >> 32, <u32>neighbour.word)
        is_nearest = True
        for other in range(BEFORE + 1 if is_after else place + 1, place if is_after else BEFORE):
            is_nearest &= window[other].head != neighbour.head
        keys[count + 1] = feature_key(NEAREST_WITH_ITS_HEAD, is_after, neighbour.tag, 0)
        count += 1 + is_nearest
    return count


def features_in(windows):
    """u64 [window, feature], with 0 for none. A window's tokens are u64 word, u32 tag and u32 head."""
    cdef size_t count, at
    cdef const Neighbour* given = <const Neighbour*>items(windows, WINDOW * sizeof(Neighbour), &count)
    cdef Buffer out = Buffer()
    cdef u64 keys[MOST_FEATURES]
    cdef u64* row
    cdef size_t used, feature
    for at in range(count):
        used = describe(given + at * WINDOW, keys)
        row = <u64*>extend(out, sizeof(keys))
        for feature in range(MOST_FEATURES):
            row[feature] = keys[feature] if feature < used else 0
    return out.content()


def pair_keys(firsts, seconds):
    """Of u64: a choice's, from a word and a head; or a weight's, from a feature and an item."""
    cdef size_t count, at
    cdef const u64* first = <const u64*>items(firsts, sizeof(u64), &count)
    cdef const u64* second = <const u64*>exactly(seconds, sizeof(u64), count)
    cdef Buffer out = Buffer()
    cdef u64* keys = <u64*>extend(out, count * sizeof(u64))
    for at in range(count):
        keys[at] = pair(first[at], second[at])
    return out.content()
