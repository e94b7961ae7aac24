from ..core.base cimport i32, u8, u32
from ..core.batch cimport Batch
from ..core.memory cimport Buffer
from ..core.words cimport Words
from .legacy_hosts cimport LegacyHosts
from .stand_ins cimport StandIns


cdef class WordCache:
    cdef Words lexicon
    cdef StandIns stand_ins
    cdef LegacyHosts hosts
    cdef Buffer plain
    cdef size_t known_count  # ids below this occurred in the training data in that exact form
    cdef const u8* stored  # profiles in the model, for ids below stored_count
    cdef size_t stored_count, stored_stride
    cdef Words others  # more words with a profile in the model, which follow those; or None
    cdef size_t entry_size, sets
    cdef bint has_unfilled_entries
    cdef u32 turn  # counts the look-ups

    # For each token of the last look-up, valid until the next.
    cdef const u8** profiles
    cdef i32* ids

    cdef Buffer profile_memory, id_memory, keys, misses, overflow, cache, owners

    cdef int prepare(self, sections, size_t known_count, size_t profile_size) except -1
    cdef int compute(self, const u8* word, size_t size, i32 word_id, u8* profile) except -1 nogil
    cdef int expect(self, const u8* word, size_t size, bint is_soon) except -1 nogil
    cdef int look_up(self, Batch batch, size_t first, size_t end) except -1 nogil
    cdef size_t find_others(self, Batch batch, size_t first, u32* misses, size_t count) noexcept nogil
    cdef size_t recall(self, u32* misses, size_t count) noexcept nogil
    cdef int work_out(self, Batch batch, size_t first, const u32* misses, size_t count) except -1 nogil
    cdef int describe(self, const u8* word, size_t size, i32 word_id, u8* profile) except -1 nogil
    cdef i32 stand_in(self, const u8* word, size_t size) except -2 nogil
