"""The lattice of candidate tags, and what a kind of model must provide to be searched."""
from libc.math cimport exp, log1p, lround

from ..core.batch cimport sentences_of
from ..core.memory cimport reserve

SCORE_SCALE = SCALE
WEIGHT_SCALE = SCALE // WEIGHT_STEP

cdef i16 log_sums[8 * SCALE]
cdef int gap
for gap in range(8 * SCALE):
    log_sums[gap] = lround(SCALE * log1p(exp(-gap / <double>SCALE)))


cdef i64 log_add(i64 first, i64 second) noexcept nogil:
    """log(exp(first) + exp(second)) in fixed point, so that every machine agrees."""
    cdef i64 larger = max(first, second)
    cdef u64 difference = larger - min(first, second)
    return larger + (log_sums[difference] if difference < 8 * SCALE else 0)


cdef class Lattice:
    def __init__(self):
        self.column_memory, self.candidate_memory = Buffer(), Buffer()

    cdef int reset(self, Batch batch, size_t first_sentence, size_t end_sentence) except -1 nogil:
        self.base = sentences_of(batch)[first_sentence].first
        self.size = sentences_of(batch)[end_sentence - 1].end - self.base
        self.columns = <Column*>reserve(self.column_memory, self.size * sizeof(Column))
        self.candidate_memory.size = 0
        return 0


cdef class Scorer(WordCache):
    """Unless a subclass overrides the steps, they are those of a first-order chain."""

    cdef int fill(self, Batch batch, size_t first, size_t end, Lattice lattice,
                  i32 margin) except -1 nogil:
        raise NotImplementedError()

    cdef u64 start(self) noexcept nogil:
        return self.tag_count

    cdef void expand(self, Lattice lattice, size_t column, u64 state, int direction,
                     i32* scores, u64* states) noexcept nogil:
        cdef const Candidate* candidates = candidates_of(lattice) + lattice.columns[column].first
        cdef const i16* row = self.transitions + state * (self.tag_count + 1)
        cdef size_t at
        for at in range(lattice.columns[column].count):
            scores[at] = candidates[at].score + WEIGHT_STEP * row[candidates[at].tag]
            states[at] = candidates[at].tag

    cdef i32 stop(self, u64 state, int direction) noexcept nogil:
        return WEIGHT_STEP * self.transitions[state * (self.tag_count + 1) + self.tag_count]
