"""Tags a batch: has a scorer fill lattices, narrows them to an analyser's offers, and searches."""
from cpython.exc cimport PyErr_CheckSignals

from ..core.base cimport Span, exactly, i32, i64, require, u32, u64
from ..core.batch cimport (
    ALTERNATIVES, Alternative, Analysis, Batch, Result, Sentence, path_tag, results_of, sentences_of,
)
from .lattice cimport (
    NO_PRUNING, SCALE, Candidate, Column, Lattice, Scorer, candidates_of, open_column,
)
from ..core.memory cimport Buffer, reserve
from .search cimport Limits, Trellis

cdef enum:
    BLOCK = 512  # tokens decoded together: enough to prefetch over, few enough to stay in cache
    MOST_NODES = 256
    BLOCKS_A_SIGNAL = 32  # a slow model must not keep a stopping job waiting for a whole chunk
    UNEXPECTED = 2 * SCALE  # below the least likely tag, for an offer that the model would not make

cdef i64 NO_BEAM = 1LL << 60


cdef inline bint is_offered(Batch batch, size_t sentence) noexcept nogil:
    """Whether an analyser has anything to say of this sentence."""
    cdef const Span* offers = <Span*>batch.offers.data
    cdef size_t token
    if batch.offers.size:
        for token in range(sentences_of(batch)[sentence].first, sentences_of(batch)[sentence].end):
            if offers[token].start < offers[token].end:
                return True
    return False


cdef class Decoder:
    """Owns the reusable buffers, so it serves one thread."""
    cdef Scorer scorer
    cdef Lattice lattice
    cdef Trellis trellis
    cdef size_t paths
    cdef bint confidence, greedy
    cdef i32 margin, wide_margin
    cdef Limits limits, wide_limits
    cdef const u32* stand_ins

    def __init__(self, Scorer scorer, str search, i32 margin, i32 beam, size_t paths=0,
                 bint confidence=False):
        """`margin` prunes a token's candidates and `beam` the paths, both in lattice units."""
        require(margin >= 0 and beam >= 0, "a pruning threshold is negative")
        self.scorer, self.lattice = scorer, Lattice()
        self.trellis = Trellis(scorer, self.lattice)
        self.paths, self.confidence, self.greedy = paths, confidence, search == "greedy"
        self.margin = self.wide_margin = NO_PRUNING
        self.limits = Limits(NO_BEAM, <size_t>-1, False)
        self.wide_limits = Limits(NO_BEAM, <size_t>-1, True)
        if search != "exact":
            self.margin = min(margin, <i32>NO_PRUNING)
            self.limits = Limits(0, 1, False) if self.greedy else Limits(beam, MOST_NODES, False)
            self.wide_limits.most_nodes = max(<size_t>MOST_NODES, 4 * paths)
            if not paths:
                self.wide_margin = min(3 * <i64>margin, <i64>NO_PRUNING)
                self.wide_limits.beam = 2 * <i64>beam

    def tag(self, Batch batch, stand_ins):
        """`stand_ins` gives, as u32, the model's tag to score in place of each label."""
        cdef size_t first = 0, end, blocks = 0, tokens = batch.token_count
        cdef const Sentence* sentences = sentences_of(batch)
        cdef bint offered
        self.prepare(batch, stand_ins)
        batch.path_limit = self.paths
        reserve(batch.path_counts, batch.sentence_count * sizeof(u32))
        reserve(batch.path_scores, batch.sentence_count * self.paths * sizeof(double))
        reserve(batch.path_tags, tokens * self.paths * sizeof(i32))
        if self.confidence:
            batch.with_confidence = True
            reserve(batch.confidence, tokens * sizeof(float))
            reserve(batch.alternatives, tokens * ALTERNATIVES * sizeof(Alternative))
        with nogil:
            while first < batch.sentence_count:
                end, offered = first + 1, is_offered(batch, first)
                while (end < batch.sentence_count and is_offered(batch, end) == offered
                       and sentences[end].end - sentences[first].first < BLOCK):
                    end += 1
                if not self.paths:
                    self.find_best(batch, first, end)
                if self.paths or self.confidence:
                    self.explore(batch, first, end)
                first = end
                blocks += 1
                if blocks % BLOCKS_A_SIGNAL == 0:
                    with gil:
                        PyErr_CheckSignals()

    cdef int prepare(self, Batch batch, stand_ins) except -1:
        self.stand_ins = <const u32*>exactly(stand_ins, sizeof(u32), batch.labels.count)
        reserve(batch.results, batch.token_count * sizeof(Result))
        reserve(batch.known, batch.token_count)
        return 0

    cdef int fill(self, Batch batch, size_t first, size_t end, i32 margin) except -1 nogil:
        cdef size_t column
        self.lattice.reset(batch, first, end)
        if not is_offered(batch, first):
            return self.scorer.fill(batch, first, end, self.lattice, margin)
        self.scorer.fill(batch, first, end, self.lattice, NO_PRUNING)
        for column in range(self.lattice.size):
            self.narrow(batch, column)
        return 0

    cdef int narrow(self, Batch batch, size_t column) except -1 nogil:
        """Keep only the analyser's tags, if it offers any."""
        cdef Span offer = (<Span*>batch.offers.data)[self.lattice.base + column]
        cdef Column old = self.lattice.columns[column]
        cdef size_t at, other, count = 0
        cdef i32 least = 0x7FFFFFFF, label
        if offer.start == offer.end:
            return 0
        cdef Candidate* offered = open_column(self.lattice, column, offer.end - offer.start)
        cdef const Candidate* scored = candidates_of(self.lattice) + old.first
        for other in range(old.count):
            least = min(least, scored[other].score)
        for at in range(offer.start, offer.end):
            label = (<Analysis*>batch.analyses.data)[at].tag
            offered[count] = Candidate(least - UNEXPECTED, self.stand_ins[label], label)
            for other in range(old.count):
                if scored[other].tag == offered[count].tag:
                    offered[count].score = scored[other].score - UNEXPECTED * (
                        scored[other].tag != <u32>label)
            for other in range(count):
                if offered[other].label == <u32>label:
                    break
            else:
                count += 1
        self.lattice.columns[column].count = count
        return 0

    cdef int search(self, const Sentence* sentence, Limits limits) except -1 nogil:
        """Leave the trellis on the direction whose best path scores higher."""
        cdef size_t first = sentence.first - self.lattice.base, end = sentence.end - self.lattice.base
        cdef i64 score = self.trellis.run(first, end, self.scorer.last_direction, limits)
        if (self.scorer.first_direction != self.scorer.last_direction
                and self.trellis.run(first, end, 0, limits) < score):
            self.trellis.run(first, end, 1, limits)
        return 0

    cdef int find_best(self, Batch batch, size_t first, size_t end) except -1 nogil:
        cdef const Sentence* sentence
        cdef size_t index
        self.fill(batch, first, end, self.margin)
        cdef size_t base = self.lattice.base
        for index in range(first, end):
            sentence = sentences_of(batch) + index
            if self.scorer.transitions != NULL and not self.greedy:
                self.trellis.chain(sentence.first - base, sentence.end - base, results_of(batch) + base)
            else:
                self.search(sentence, self.limits)
                self.trellis.read_best(results_of(batch) + base)
        return 0

    cdef int explore(self, Batch batch, size_t first, size_t end) except -1 nogil:
        """Paths and confidence come from a wider lattice than the best tags need."""
        cdef const Sentence* sentence
        cdef size_t index, token
        self.fill(batch, first, end, self.wide_margin)
        for index in range(first, end):
            sentence = sentences_of(batch) + index
            self.search(sentence, self.wide_limits)
            if self.paths:
                self.trellis.read_best(results_of(batch) + self.lattice.base)
                self.trellis.read_paths(batch, index)
                for token in range(sentence.first, sentence.end):
                    results_of(batch)[token].tag = path_tag(batch, token, 0)
            if self.confidence:
                self.trellis.read_confidence(batch)
        return 0

    def all_paths(self, Batch batch, stand_ins, int direction):
        """Every (labels, score) of a batch's one short sentence, by enumeration: a check on search."""
        require(batch.sentence_count == 1, "a batch of one sentence is needed")
        self.prepare(batch, stand_ins)
        self.fill(batch, 0, 1, NO_PRUNING)
        cdef Buffer score_memory = Buffer(), state_memory = Buffer()
        cdef i32* scores = <i32*>reserve(score_memory, self.lattice.candidate_memory.size)
        cdef u64* states = <u64*>reserve(state_memory, self.lattice.candidate_memory.size)
        cdef size_t column, at
        cdef Column options
        paths = [((), 0, self.scorer.start())]
        for column in list(range(self.lattice.size))[::-1 if direction else 1]:
            options, longer = self.lattice.columns[column], []
            for labels, score, state in paths:
                self.scorer.expand(self.lattice, column, state, direction, scores, states)
                for at in range(options.count):
                    label = candidates_of(self.lattice)[options.first + at].label
                    longer.append(((*labels, label), score + scores[at], states[at]))
            paths = longer
        return [(labels[::-1 if direction else 1],
                 (score + self.scorer.stop(state, direction)) / <double>SCALE)
                for labels, score, state in paths]
