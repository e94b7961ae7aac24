cimport cython

from ...core.base cimport u32, u64
from ...core.lists cimport Lists
from ...core.weights cimport Weights
from ...core.words cimport Words

cdef enum:
    BEFORE = 2  # neighbours that have a say
    AFTER = 3
    WINDOW = BEFORE + 1 + AFTER
    MOST_FEATURES = 2 + 4 * WINDOW

cdef struct Neighbour:
    u64 word  # its hash in lower case; 0 past the sentence's edge
    u32 tag
    u32 head


@cython.final
cdef class LemmaChooser:
    cdef Lists choices  # of u32 lemmas, by a word and the head of its tag
    cdef Words lemmas
    cdef Weights weights

    cdef size_t choice_for(self, u64 word, size_t head) noexcept nogil
    cdef u32 choose(self, size_t choice, const Neighbour* window) noexcept nogil
