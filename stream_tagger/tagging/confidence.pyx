"""Forward-backward for a first-order chain, which needs it only along runs of doubt.

Every path passes through a token that has one candidate, so the runs between such tokens are
independent. Their sums are of probabilities, scaled at each token (Rabiner 1989), and a table
turns scores into factors.
"""
from libc.math cimport exp
from libc.string cimport memset

from ..core.base cimport i16
from ..core.batch cimport LEAST_ALTERNATIVE, alternatives_of
from ..core.layers cimport floats_in, labels_in
from ..core.memory cimport reserve
from .lattice cimport SCALE, WEIGHT_STEP, Candidate, Column, candidates_of
from .readings cimport Reading

cdef enum:
    LEAST_WEIGHT = -32768
    WIDEST_EXPONENT = 100  # so that no product of a few factors leaves a double's range

cdef struct Sums:  # for a candidate
    double own  # its score's factor
    double forward  # over the paths up to it, itself included. At the end, its probability
    double backward  # over the paths on from it, likewise


cdef class ChainConfidence:
    def __init__(self, Scorer scorer, Lattice lattice, double temperature):
        cdef double exponent
        cdef int weight
        self.scorer, self.lattice = scorer, lattice
        self.factors, self.work, self.by_label = Buffer(), Buffer(), Buffer()
        cdef double* factors = <double*>reserve(self.factors, -2 * LEAST_WEIGHT * sizeof(double))
        for weight in range(LEAST_WEIGHT, -LEAST_WEIGHT):
            exponent = weight * WEIGHT_STEP / (SCALE * temperature)
            factors[weight - LEAST_WEIGHT] = exp(max(min(exponent, WIDEST_EXPONENT), -WIDEST_EXPONENT))

    cdef int read(self, Batch batch, size_t first, size_t end, Readings readings) except -1 nogil:
        """For a sentence's columns. It is of the main tag, summed over the joint tags that have it."""
        cdef const Column* columns = self.lattice.columns
        cdef const Candidate* candidates = candidates_of(self.lattice)
        cdef const Reading* of_label = readings.of_label
        cdef double* by_label = <double*>reserve(self.by_label, batch.labels.count * sizeof(double))
        cdef size_t boundary = self.scorer.tag_count, column, run_end = first, token, at
        cdef const Sums* sums = NULL
        cdef double certain = 1
        cdef Alternative* alternatives
        cdef Column here
        cdef i32 main
        memset(by_label, 0, batch.labels.count * sizeof(double))
        for column in range(first, end):
            here, token = columns[column], self.lattice.base + column
            if here.count > 1 and column >= run_end:
                run_end = column + 1
                while run_end < end and columns[run_end].count > 1:
                    run_end += 1
                self.weigh_run(
                    column, run_end,
                    candidates[columns[column - 1].first].tag if column > first else boundary,
                    candidates[columns[run_end].first].tag if run_end < end else boundary)
                sums = <Sums*>self.work.data
            alternatives = alternatives_of(batch, token)
            memset(alternatives, 0, ALTERNATIVES * sizeof(Alternative))
            main = of_label[labels_in(batch.tags)[token]].main
            if here.count == 1:
                alternatives[0] = Alternative(of_label[candidates[here.first].label].main, certain)
                floats_in(batch.confidence)[token] = alternatives[0].tag == main
                continue
            for at in range(here.count):
                by_label[of_label[candidates[here.first + at].label].main] += sums[at].forward
            floats_in(batch.confidence)[token] = min(by_label[main], certain)
            for at in range(here.count):
                main = of_label[candidates[here.first + at].label].main
                if by_label[main] >= LEAST_ALTERNATIVE:
                    rank_alternative(alternatives, main, min(by_label[main], certain))
                by_label[main] = 0
            sums += here.count
        return 0

    cdef int weigh_run(self, size_t first, size_t end, size_t previous,
                       size_t following) except -1 nogil:
        """Leaves in `work` the Sums of these columns' candidates, which lie between two tags."""
        cdef const Column* columns = self.lattice.columns
        cdef const Candidate* here
        cdef const Candidate* other
        cdef const double* factors = <double*>self.factors.data - <int>LEAST_WEIGHT
        cdef const i16* transitions = self.scorer.transitions
        cdef size_t stride = self.scorer.tag_count + 1, column, count, others, at, link, size = 0
        cdef Candidate edge = Candidate(score=0, tag=previous, label=0)
        cdef double total, scale, paths
        cdef i32 best
        for column in range(first, end):
            size += columns[column].count
        cdef Sums* sums = <Sums*>reserve(self.work, size * sizeof(Sums))
        cdef Sums certain = Sums(own=1, forward=1, backward=1)
        cdef const Sums* beside = &certain
        other, others, scale = &edge, 1, 1
        for column in range(first, end):
            here, count = candidates_of(self.lattice) + columns[column].first, columns[column].count
            best, total = here[0].score, 0
            for at in range(count):
                best = max(best, here[at].score)
            for at in range(count):
                paths = 0
                for link in range(others):
                    paths += beside[link].forward * factors[
                        transitions[other[link].tag * stride + here[at].tag]]
                sums[at].own = factors[max((here[at].score - best) // WEIGHT_STEP, <i32>LEAST_WEIGHT)]
                sums[at].forward = scale * paths * sums[at].own
                total += sums[at].forward
            other, others, beside, scale = here, count, sums, 1 / total
            sums += count
        edge.tag = following
        other, others, beside, scale = &edge, 1, &certain, 1
        for column in range(end, first, -1):
            here = candidates_of(self.lattice) + columns[column - 1].first
            count, total = columns[column - 1].count, 0
            sums -= count
            for at in range(count):
                paths = 0
                for link in range(others):
                    paths += beside[link].backward * factors[
                        transitions[here[at].tag * stride + other[link].tag]]
                sums[at].backward = scale * paths * sums[at].own
                sums[at].forward *= scale * paths
                total += sums[at].forward
            scale, paths = 1 / total, 0
            for at in range(count):
                sums[at].forward *= scale
                paths += sums[at].backward
            other, others, beside, scale = here, count, sums, 1 / paths
        return 0
