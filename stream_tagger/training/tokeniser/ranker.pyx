"""Fits a softmax over each example's candidates, with AdaGrad and dropout.

A candidate has any number of features, and several candidates may be right.
"""
from libc.math cimport expf, fabsf

from ...core.base cimport exactly, items, u8, u32, u64
from ...core.memory cimport Buffer, reserve
from ..common.descent cimport Weight, chance, step_down


cdef class Ranker:
    cdef const u32* features
    cdef const u32* feature_bounds
    cdef const u32* candidate_bounds
    cdef const u8* is_right
    cdef Weight* weights
    cdef float rate, damping, tolerance, dropout, cost
    cdef Buffer scores, kept
    cdef object arrays

    def __init__(self, examples, weights, settings):
        """The arguments are described in ranking.py."""
        cdef size_t count
        self.arrays = examples, weights
        self.features = <const u32*>items(examples.features, sizeof(u32), &count)
        self.candidate_bounds = <const u32*>items(examples.candidate_bounds, sizeof(u32), &count)
        self.is_right = <const u8*>items(examples.is_right, 1, &count)
        self.feature_bounds = <const u32*>exactly(examples.feature_bounds, sizeof(u32), count + 1)
        self.weights = <Weight*>items(weights, sizeof(Weight), &count)
        self.rate, self.damping, self.tolerance = settings.rate, settings.damping, settings.tolerance
        self.dropout, self.cost = settings.dropout, settings.cost
        self.scores, self.kept = Buffer(), Buffer()

    def learn(self, order, u64 seed):
        """Take a step for each example in `order` (u32)."""
        cdef size_t count
        cdef const u32* examples = <const u32*>items(order, sizeof(u32), &count)
        cdef u32 example
        with nogil:
            for example in examples[:count]:
                self.step(self.candidate_bounds[example], self.candidate_bounds[example + 1], &seed)

    cdef int step(self, size_t first, size_t end, u64* random) except -1 nogil:
        cdef size_t candidate, at, base = self.feature_bounds[first]
        cdef float* scores = <float*>reserve(self.scores, (end - first) * sizeof(float))
        cdef u8* kept = <u8*>reserve(self.kept, self.feature_bounds[end] - base)
        cdef float best = -1e30, total = 0, right = 0, score, gradient
        cdef Weight* weight
        cdef u64 dice, seed
        chance(random, 0)
        seed = random[0]
        for candidate in range(first, end):
            score, dice = 0 if self.is_right[candidate] else self.cost, seed  # all drop the same places
            for at in range(self.feature_bounds[candidate], self.feature_bounds[candidate + 1]):
                kept[at - base] = not chance(&dice, self.dropout)
                score += self.weights[self.features[at]].value * kept[at - base]
            scores[candidate - first], best = score, max(best, score)
        random[0] = seed * 0xD6E8FEB86659FD93ULL
        for candidate in range(first, end):
            score = scores[candidate - first] = expf(max(scores[candidate - first] - best, -60))
            total += score
            right += score * self.is_right[candidate]
        for candidate in range(first, end if right else first):
            score = scores[candidate - first]
            gradient = score / total - score / right * self.is_right[candidate]
            if fabsf(gradient) <= self.tolerance:
                continue
            for at in range(self.feature_bounds[candidate], self.feature_bounds[candidate + 1]):
                if kept[at - base]:
                    weight = self.weights + self.features[at]
                    step_down(&weight.value, &weight.squares, gradient, self.rate, self.damping)
        return 0
