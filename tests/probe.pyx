"""Shows the tests what only compiled code can see: a scorer's single steps, and single weights."""
from stream_tagger.core.base cimport i32, u64
from stream_tagger.core.batch cimport Batch
from stream_tagger.core.memory cimport Buffer, reserve
from stream_tagger.core.weights cimport Weights, row_of, weight_in
from stream_tagger.tagging.lattice cimport NO_PRUNING, Column, Lattice, Scorer, candidates_of


cdef class Steps:
    """Through the unpruned lattice of a batch's first sentence."""
    cdef Scorer scorer
    cdef Lattice lattice
    cdef Buffer scores, states
    cdef int direction

    def __init__(self, Scorer scorer, Batch batch, int direction):
        self.scorer, self.direction = scorer, direction
        self.lattice, self.scores, self.states = Lattice(), Buffer(), Buffer()
        batch.known.open(batch.token_count)
        self.lattice.reset(batch, 0, 1)
        scorer.fill(batch, 0, 1, self.lattice, NO_PRUNING)

    def start(self):
        return self.scorer.start()

    def onto(self, size_t column, u64 state):
        """The label, score and next state of each of the column's candidates."""
        cdef Column found = self.lattice.columns[column]
        cdef i32* scores = <i32*>reserve(self.scores, found.count * sizeof(i32))
        cdef u64* states = <u64*>reserve(self.states, found.count * sizeof(u64))
        cdef size_t at
        self.scorer.expand(self.lattice, column, state, self.direction, scores, states)
        return [(candidates_of(self.lattice)[found.first + at].label, scores[at], states[at])
                for at in range(found.count)]

    def stop(self, u64 state):
        return self.scorer.stop(state, self.direction)


def weight(Weights weights, u64 key, size_t column):
    return weight_in(row_of(weights, key), column)
