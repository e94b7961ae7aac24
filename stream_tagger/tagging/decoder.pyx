"""Tags a batch: has a scorer fill lattices, narrows them to any analyses, and searches."""
from cpython.exc cimport PyErr_CheckSignals
from libc.string cimport memcpy

from ..core.base cimport i32, i64, require
from ..core.batch cimport ALTERNATIVES, Alternative, Batch, Sentence, alternatives_of, sentences_of
from ..core.layers cimport counts_in, floats_in, is_present, labels_in
from ..core.memory cimport reserve
from .confidence cimport ChainConfidence
from .lattice cimport (
    NO_PRUNING, SCALE, Candidate, Column, Lattice, Scorer, candidates_of, open_column,
)
from .readings cimport Readings, allows
from .search cimport Limits, Trellis

cdef enum:
    BLOCK = 1024  # tokens decoded together: enough to prefetch over, few enough to stay in cache
    WINDOW = 1 << 13  # tokens of a longer sentence that are decoded at once, which bounds memory
    OVERLAP = 128  # and those on each side that serve as their context
    MOST_NODES = 256
    BLOCKS_A_SIGNAL = 32  # a slow model must not keep a stopping job waiting for a whole chunk
    UNEXPECTED = 2 * SCALE  # below the least likely tag, for an analysis that the model would not make

cdef i64 NO_BEAM = 1LL << 60

cdef struct Results:  # of an overlap
    i32 tags[OVERLAP]
    i32 runners_up[OVERLAP]
    float confidence[OVERLAP]
    Alternative alternatives[OVERLAP * ALTERNATIVES]


cdef inline void copy(void* theirs, void* ours, size_t size, bint saving) noexcept nogil:
    memcpy(ours if saving else theirs, theirs if saving else ours, size)


cdef void copy_results(Batch batch, size_t first, size_t count, Results* kept,
                       bint saving) noexcept nogil:
    copy(labels_in(batch.tags) + first, kept.tags, count * sizeof(i32), saving)
    copy(labels_in(batch.runners_up) + first, kept.runners_up, count * sizeof(i32), saving)
    if is_present(batch.confidence):
        copy(floats_in(batch.confidence) + first, kept.confidence, count * sizeof(float), saving)
        copy(alternatives_of(batch, first), kept.alternatives,
             count * ALTERNATIVES * sizeof(Alternative), saving)


cdef inline bint is_analysed(Batch batch, size_t sentence) noexcept nogil:
    """Whether an analyser has anything to say of this sentence."""
    cdef size_t token
    if is_present(batch.analysis_counts):
        for token in range(sentences_of(batch)[sentence].first, sentences_of(batch)[sentence].end):
            if counts_in(batch.analysis_counts)[token]:
                return True
    return False


cdef inline size_t add_once(Candidate* kept, size_t count, Candidate candidate) noexcept nogil:
    """Returns their new number."""
    cdef size_t at
    for at in range(count):
        if kept[at].label == candidate.label:
            return count
    kept[count] = candidate
    return count + 1


cdef class Decoder:
    """Owns the reusable buffers, so it serves one thread."""
    cdef Scorer scorer
    cdef Lattice lattice
    cdef Trellis trellis
    cdef ChainConfidence chain_confidence  # or None
    cdef size_t paths, blocks
    cdef bint confidence, greedy
    cdef double temperature
    cdef i32 margin, wide_margin
    cdef Limits limits, wide_limits
    cdef Readings readings

    def __init__(self, Scorer scorer, str search, i32 margin, i32 beam, size_t paths=0,
                 bint confidence=False, double temperature=1):
        """`margin` prunes a token's candidates and `beam` the paths, both in lattice units."""
        require(margin >= 0 and beam >= 0, "a pruning threshold is negative")
        require(0.01 <= temperature <= 100, "the temperature is out of range")
        self.temperature = temperature
        self.scorer, self.lattice = scorer, Lattice()
        self.trellis = Trellis(scorer, self.lattice)
        self.paths, self.confidence = paths, confidence
        self.greedy = search == "greedy"
        if confidence and not paths and scorer.transitions != NULL:
            self.chain_confidence = ChainConfidence(scorer, self.lattice, temperature)
        self.margin = self.wide_margin = NO_PRUNING
        self.limits = Limits(beam=NO_BEAM, most_nodes=<size_t>-1, keep_edges=False, paths=0)
        self.wide_limits = Limits(beam=NO_BEAM, most_nodes=<size_t>-1, keep_edges=True, paths=paths)
        if search != "exact":
            self.margin = min(margin, <i32>NO_PRUNING)
            self.limits.beam = 0 if self.greedy else beam
            self.limits.most_nodes = 1 if self.greedy else MOST_NODES
            self.wide_limits.most_nodes = max(<size_t>MOST_NODES, 4 * paths)
            if not paths:
                self.wide_margin = min(5 * <i64>margin // 2, <i64>NO_PRUNING)
                self.wide_limits.beam = 2 * <i64>beam

    def tag(self, Batch batch, Readings readings):
        """Leaves the search's own labels in the batch, for an Annotator to turn into layers."""
        cdef size_t first = 0, end
        cdef const Sentence* sentences = <Sentence*>reserve(  # with room for a window
            batch.sentences, (batch.sentence_count + 1) * sizeof(Sentence))
        cdef bint analysed
        require(readings.analysis_count == batch.labels.count or not is_present(batch.analysis_counts),
                "an analysis has no reading")
        self.readings = readings
        self.open_results(batch)
        with nogil:
            while first < batch.sentence_count:
                end, analysed = first + 1, is_analysed(batch, first)
                while (end < batch.sentence_count and is_analysed(batch, end) == analysed
                       and sentences[end].end - sentences[first].first < BLOCK):
                    end += 1
                if self.paths or sentences[first].end - sentences[first].first <= WINDOW:
                    self.decode(batch, first, end)
                else:
                    self.decode_in_windows(batch, sentences[first])
                first = end

    cdef int decode(self, Batch batch, size_t first, size_t end) except -1 nogil:
        cdef Sentence opening = sentences_of(batch)[first]  # a long sentence is a block by itself
        if self.paths:
            self.trellis.limit_paths(self.paths, opening.first, opening.end - opening.first)
        else:
            self.find_best(batch, first, end)
        if self.paths or self.confidence:
            self.explore(batch, first, end)
        self.blocks += 1
        if self.blocks % BLOCKS_A_SIGNAL == 0:
            with gil:
                PyErr_CheckSignals()
        return 0

    cdef int decode_in_windows(self, Batch batch, Sentence sentence) except -1 nogil:
        """Each is decoded as a sentence, and the results in its left overlap are then put back."""
        cdef Sentence* window = sentences_of(batch) + batch.sentence_count
        cdef size_t start = sentence.first
        cdef Results kept
        while start < sentence.end:
            window.first = start - OVERLAP if start > sentence.first else start
            window.end = min(start + WINDOW + OVERLAP, <size_t>sentence.end)
            copy_results(batch, window.first, start - window.first, &kept, True)
            self.decode(batch, batch.sentence_count, batch.sentence_count + 1)
            copy_results(batch, window.first, start - window.first, &kept, False)
            start += WINDOW
        return 0

    cdef int open_results(self, Batch batch) except -1:
        cdef size_t tokens = batch.token_count
        batch.tags.open(tokens)
        batch.runners_up.open(tokens)
        batch.known.open(tokens)
        batch.path_limit = self.paths
        if self.paths:
            batch.path_counts.open(batch.sentence_count)
            batch.path_tags.open(tokens * self.paths)
            reserve(batch.path_scores, batch.sentence_count * self.paths * sizeof(double))
        if self.confidence:
            batch.confidence.open(tokens)
            reserve(batch.alternatives, tokens * ALTERNATIVES * sizeof(Alternative))
        return 0

    cdef int fill(self, Batch batch, size_t first, size_t end, i32 margin, bint again) except -1 nogil:
        cdef size_t column
        self.lattice.reset(batch, first, end)
        self.lattice.is_refilled = again
        if not is_analysed(batch, first):
            return self.scorer.fill(batch, first, end, self.lattice, margin)
        self.scorer.fill(batch, first, end, self.lattice, NO_PRUNING)
        for column in range(self.lattice.size):
            self.narrow(batch, column)
        return 0

    cdef int narrow(self, Batch batch, size_t column) except -1 nogil:
        """Keep only the candidates that the token's analyses allow, if it has any."""
        cdef size_t token = self.lattice.base + column
        cdef size_t analysis_count = counts_in(batch.analysis_counts)[token], at, other, count = 0
        cdef const i32* analyses = (
            labels_in(batch.analysis_tags) + counts_in(batch.first_analyses)[token])
        cdef Column old = self.lattice.columns[column]
        cdef bint is_served
        if not analysis_count:
            return 0
        cdef Candidate* kept = open_column(self.lattice, column, analysis_count + old.count)
        cdef const Candidate* scored = candidates_of(self.lattice) + old.first
        for at in range(analysis_count):
            is_served = False
            for other in range(old.count):
                if allows(self.readings, analyses[at], scored[other].label):
                    count = add_once(kept, count, scored[other])
                    is_served = True
            if not is_served:
                count = add_once(kept, count, self.unexpected(analyses[at], scored, old.count))
        self.lattice.columns[column].count = count
        return 0

    cdef Candidate unexpected(self, size_t analysis, const Candidate* scored,
                              size_t count) noexcept nogil:
        """For an analysis that allows no candidate: scored as the model's most similar tag."""
        cdef size_t label = self.readings.of_analysis[analysis].source, at
        cdef size_t tag = self.readings.of_label[label].source
        cdef i32 score = 0x7FFFFFFF
        for at in range(count):
            if scored[at].label == tag:
                score = scored[at].score
                break
            score = min(score, scored[at].score)
        if self.scorer.states != NULL:
            tag = self.scorer.states[tag]
        return Candidate(score=score - UNEXPECTED, tag=tag, label=label)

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
        self.fill(batch, first, end, self.margin, False)
        cdef size_t base = self.lattice.base
        for index in range(first, end):
            sentence = sentences_of(batch) + index
            if self.scorer.transitions != NULL and not self.greedy:
                self.trellis.chain(sentence.first - base, sentence.end - base, batch)
            else:
                self.search(sentence, self.limits)
                self.trellis.read_best(batch)
        return 0

    cdef int explore(self, Batch batch, size_t first, size_t end) except -1 nogil:
        """Paths and confidence come from a wider lattice than the best tags need."""
        cdef const Sentence* sentence
        cdef size_t index, token
        self.fill(batch, first, end, self.wide_margin, not self.paths)
        for index in range(first, end):
            sentence = sentences_of(batch) + index
            if self.chain_confidence is not None:
                self.chain_confidence.read(batch, sentence.first - self.lattice.base,
                                           sentence.end - self.lattice.base, self.readings)
                continue
            self.search(sentence, self.wide_limits)
            if self.paths:
                self.trellis.read_best(batch)
                self.trellis.read_paths(batch, index, self.readings)
                for token in range(sentence.first, sentence.end):
                    labels_in(batch.tags)[token] = labels_in(batch.path_tags)[token * self.paths]
            if self.confidence:
                self.trellis.read_confidence(batch, self.readings, self.temperature)
        return 0
