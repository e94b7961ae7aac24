"""The expectation step of Baum-Welch: an HMM's events in untagged text, each by its probability."""
from libc.math cimport llround

from ...core.base cimport TAG_BITS, TAG_MASK, exactly, i32, i64, u32, u64
from ...core.batch cimport Batch
from ...core.memory cimport Buffer, reserve
from ...core.tally cimport Tally, value_of
from ...tagging.lattice cimport SCALE, Lattice, Scorer
from ...tagging.search cimport Edge, Limits, Node, Trellis

cdef enum:
    MARGIN = 7 * SCALE  # for a token's tags, and for paths
    MOST_NODES = 128

cdef double LEAST_PROBABILITY = 0.02  # lesser events would only fill the tables


cdef class Expectation:
    cdef Scorer scorer
    cdef Lattice lattice
    cdef Trellis trellis
    cdef Buffer probabilities
    cdef u64 ngram_mask
    cdef double scale

    def __init__(self, Scorer scorer, size_t order, double scale):
        """The scorer's states must hold whole histories. A sure event adds `scale` to a tally."""
        self.scorer, self.lattice = scorer, Lattice()
        self.trellis = Trellis(scorer, self.lattice)
        self.probabilities = Buffer()
        self.ngram_mask = (1ULL << TAG_BITS * order) - 1
        self.scale = scale

    def count(self, Batch batch, words, int direction, Tally ngrams, Tally emissions):
        """Keys are those of counts.py. `words` has an i32 for each token, or -1 to ignore it."""
        cdef const i32* numbers = <const i32*>exactly(words, sizeof(i32), batch.token_count)
        cdef Limits limits = Limits(beam=MARGIN, most_nodes=MOST_NODES, keep_edges=True, paths=0)
        cdef size_t sentence
        batch.known.open(batch.token_count)
        for sentence in range(batch.sentence_count):
            self.lattice.reset(batch, sentence, sentence + 1)
            self.scorer.fill(batch, sentence, sentence + 1, self.lattice, MARGIN)
            self.trellis.run(0, self.lattice.size, direction, limits)
            self.count_edges(numbers + self.lattice.base, direction, ngrams, emissions)

    cdef int count_edges(self, const i32* words, int direction, Tally ngrams, Tally emissions) except -1:
        cdef size_t edge_count = self.trellis.edges.size // sizeof(Edge), length = self.lattice.size
        cdef double* probabilities = <double*>reserve(self.probabilities, edge_count * sizeof(double))
        cdef const Edge* edges = <Edge*>self.trellis.edges.data
        cdef const Node* nodes = <Node*>self.trellis.nodes.data
        cdef const u32* bounds = <u32*>self.trellis.bounds.data
        cdef size_t at, step = 0
        cdef u64 history, tag
        cdef i64 amount, word
        self.trellis.weigh(1, probabilities)
        for at in range(edge_count):
            while step < length and edges[at].target >= bounds[step + 2]:
                step += 1
            if probabilities[at] < LEAST_PROBABILITY:
                continue
            amount = llround(self.scale * probabilities[at])
            history = nodes[edges[at].source].state
            tag = nodes[edges[at].target].label if step < length else self.scorer.tag_count
            value_of(ngrams, (history << TAG_BITS | tag) & self.ngram_mask)[0] += amount
            word = words[length - 1 - step if direction else step] if step < length else -1
            if word >= 0:
                value_of(emissions, (word << TAG_BITS | history & TAG_MASK) << TAG_BITS | tag)[0] += (
                    amount)
        return 0
