cimport cython

from ..core.base cimport u8, u16, u32, u64
from ..core.lists cimport Lists
from ..core.memory cimport Buffer
from ..core.spelling cimport Spelling
from ..core.words cimport Words

cpdef enum Backing:  # how well an entry agrees with a tag; models store these numbers
    UNBACKED = 0
    BY_HEAD = 1
    POSSIBLE = 2
    LIKELY = 3

cdef enum:
    TRAITS = 3  # of a form's entries together, for features

cdef struct Entry:
    u32 analysis
    u32 edit
    u32 heads  # a bit for each, modulo 32, for which its lemma holds

cdef struct Edit:  # numbers of strings, of which 0 is empty
    u32 prefix_cut
    u32 prefix_add
    u32 suffix_cut
    u32 suffix_add
    u32 is_capitalised

cdef struct Backed:
    u16 tag
    u16 backing


@cython.final
cdef class Dictionary:
    cdef Spelling spelling
    cdef Lists entries  # by the key of a lower-cased form; many forms share a list
    cdef const u32* traits  # for each of those lists
    cdef Lists tags  # of Backed, for each analysis
    cdef const Edit* edits
    cdef Words strings
    cdef const u16* heads  # of each tag
    cdef size_t tag_count
    cdef Buffer joined
    cdef object arrays

    cdef Backing backing(self, const Entry* entry, size_t tag) noexcept nogil
    cdef int edit(self, const Entry* entry, const u8* word, size_t size, bint adds_capital,
                  Buffer lemma) except -1 nogil
    cdef u32 heads_as_lemma(self, u64 lower_hash, bint is_capitalised) noexcept nogil


cdef inline const Entry* entry_at(Dictionary dictionary, size_t number) noexcept nogil:
    return <const Entry*>dictionary.entries.items + number


cdef inline u32 head_bit(Dictionary dictionary, size_t tag) noexcept nogil:
    return <u32>1 << dictionary.heads[tag] % 32
