from ..core.base cimport i16, i32, i64, u16, u32, u64
from ..core.batch cimport Batch
from ..core.memory cimport Buffer, extend
from .word_cache cimport WordCache

cdef enum:
    SCALE = 1024  # lattice scores count this many to the nat
    WEIGHT_STEP = 8  # an int16 weight counts this many lattice units
    NO_PRUNING = 1 << 30
    CLOSE_CALL = SCALE

cdef struct Candidate:
    i32 score
    u32 tag  # what transitions see of it
    u32 label  # the model's tag, or past those an analyser's tag that the model lacks

cdef struct Column:
    u32 first
    u32 count  # never 0


cdef class Lattice:
    cdef Buffer column_memory, candidate_memory
    cdef Column* columns  # one for each token from `base` on
    cdef size_t base, size
    cdef bint is_refilled  # for the same tokens as last time, so their profiles still stand

    cdef int reset(self, Batch batch, size_t first_sentence, size_t end_sentence) except -1 nogil


cdef class Scorer(WordCache):
    cdef readonly size_t tag_count  # that transitions tell apart; also the start and stop tag's number
    cdef const u16* states  # which of those each of the model's tags is, or NULL if they are the same
    cdef readonly int first_direction, last_direction  # 0 reads forwards, 1 backwards
    cdef const i16* transitions  # [previous][tag] if the model is a first-order chain, else NULL
    cdef object arrays

    # Give each token of these sentences the candidates within `margin` of its best.
    cdef int fill(self, Batch batch, size_t first, size_t end, Lattice lattice,
                  i32 margin) except -1 nogil
    # A state is whatever the scorer must remember of a path; paths in one state are merged.
    cdef u64 start(self) noexcept nogil
    # For each candidate of a column: the score of stepping onto it, and the state after.
    cdef void expand(self, Lattice lattice, size_t column, u64 state, int direction,
                     i32* scores, u64* states) noexcept nogil
    cdef i32 stop(self, u64 state, int direction) noexcept nogil


cdef i64 log_add(i64 first, i64 second) noexcept nogil


cdef inline Candidate* candidates_of(Lattice lattice) noexcept nogil:
    return <Candidate*>lattice.candidate_memory.data


cdef inline Candidate* open_column(Lattice lattice, size_t column, size_t count) except NULL nogil:
    """Give a column new candidates for the caller to fill. Older ones may move."""
    lattice.columns[column] = Column(lattice.candidate_memory.size // sizeof(Candidate), count)
    return <Candidate*>extend(lattice.candidate_memory, count * sizeof(Candidate))
