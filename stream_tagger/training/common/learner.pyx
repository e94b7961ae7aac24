"""Fits a linear-chain CRF with AdaGrad and dropout. On one-token sentences it is a softmax."""
from libc.math cimport expf, fabsf, log
from libc.string cimport memset

from ...core.base cimport exactly, i32, items, prefetch, u32, u64
from ...core.memory cimport Buffer, extend, reserve
from .descent cimport Weight, chance, step_down

cdef struct Step:  # one token of the sentence in hand
    u32 first_candidate
    u32 candidate_count
    u32 first_feature
    u32 feature_count
    size_t first_edge  # from the previous step's candidates to this one's
    u32 gold  # among its candidates

cdef struct Candidate:
    u32 tag
    float score
    double forward
    double backward


cdef class Learner:
    cdef const u32* features  # [token, template]; 0 stands for none
    cdef const u32* bounds
    cdef const i32* gold
    cdef float* values  # [feature, tag]
    cdef float* squares
    cdef Weight* transitions  # [previous tag, tag], the boundary last; or NULL
    cdef size_t width, tags, first_combination
    cdef float rate, damping, tolerance, margin, dropout, combination_dropout
    cdef u64 random
    cdef Buffer steps, candidates, active, edges, sums
    cdef object arrays

    def __init__(self, examples, weights, settings):
        """The arguments are described in learning.py."""
        cdef size_t tokens, count
        self.arrays = examples, weights
        self.gold = <const i32*>items(examples.gold, sizeof(i32), &tokens)
        self.width = examples.features.shape[1]
        self.first_combination = self.width - examples.combination_count
        self.features = <const u32*>exactly(examples.features, sizeof(u32), tokens * self.width)
        self.bounds = <const u32*>items(examples.bounds, sizeof(u32), &count)
        self.tags = weights.values.shape[1]
        self.values = <float*>items(weights.values, sizeof(float), &count)
        self.squares = <float*>exactly(weights.squares, sizeof(float), count)
        if weights.transitions is not None:
            self.transitions = <Weight*>exactly(
                weights.transitions, sizeof(Weight), (self.tags + 1) * (self.tags + 1))
        self.rate = settings.rate
        self.damping = settings.damping
        self.tolerance = settings.tolerance
        self.margin = settings.margin
        self.dropout = settings.dropout
        self.combination_dropout = settings.combination_dropout
        self.steps = Buffer()
        self.candidates = Buffer()
        self.active = Buffer()
        self.edges = Buffer()
        self.sums = Buffer()
        self.sums.zeroed(self.tags * sizeof(float))

    def learn(self, order, u64 seed):
        """Take a step for each sentence in `order` (u32); return their negative log likelihood."""
        cdef size_t count, at, first, length
        cdef const u32* sentences = <const u32*>items(order, sizeof(u32), &count)
        cdef double loss = 0
        self.random = seed
        with nogil:
            for at in range(count):
                first = self.bounds[sentences[at]]
                length = self.bounds[sentences[at] + 1] - first
                self.lay_out(first, length)
                loss += self.forward(length)
                self.backward(length)
        return loss

    cdef int lay_out(self, size_t first, size_t length) except -1 nogil:
        """Steps 0 and length + 1 are the boundaries."""
        cdef Step* steps = <Step*>reserve(self.steps, (length + 2) * sizeof(Step))
        cdef Step* step
        cdef size_t at, edges = 0
        self.candidates.size = self.active.size = 0
        for at in range(length + 2):
            step = steps + at
            step[0] = Step(
                first_candidate=self.candidates.size // sizeof(Candidate), candidate_count=1,
                first_feature=self.active.size // sizeof(u32), feature_count=0, first_edge=edges, gold=0)
            if at == 0 or at > length:
                (<Candidate*>extend(self.candidates, sizeof(Candidate)))[0] = Candidate(
                    tag=self.tags, score=0, forward=1, backward=1)
            else:
                self.add_candidates(step, first + at - 1)
            if at:
                edges += step.candidate_count * step[-1].candidate_count
        reserve(self.edges, edges * sizeof(float))
        return 0

    cdef int add_candidates(self, Step* step, size_t token) except -1 nogil:
        """Score a token's candidates, and keep the gold one and those near the best."""
        cdef Candidate* candidates = <Candidate*>extend(self.candidates, self.tags * sizeof(Candidate))
        cdef const float* sums = <float*>self.sums.data
        cdef size_t tag, kept = 0
        cdef float best = -1e30
        if self.tags > 1:
            self.choose_features(step, token)
        self.sum_weights(step)
        for tag in range(self.tags):
            best = max(best, sums[tag])
        for tag in range(self.tags):
            if tag == <u32>self.gold[token]:
                step.gold = kept
            elif sums[tag] < best - self.margin:
                continue
            candidates[kept] = Candidate(tag=tag, score=sums[tag] - best, forward=0, backward=0)
            kept += 1
        step.candidate_count = kept
        self.candidates.size = (step.first_candidate + kept) * sizeof(Candidate)
        return 0

    cdef int choose_features(self, Step* step, size_t token) except -1 nogil:
        # Dropping all combinations at times keeps the rest able to prune without them.
        cdef size_t width = (
            self.first_combination if chance(&self.random, self.combination_dropout) else self.width)
        cdef u32* active = <u32*>extend(self.active, (width + 1) * sizeof(u32))
        cdef size_t at, count = 0
        for at in range(width):
            active[count] = self.features[token * self.width + at]
            prefetch(self.values + active[count] * self.tags)
            prefetch(self.values + (active[count] + 1) * self.tags - 1)
            count += (active[count] != 0) & (not chance(&self.random, self.dropout))
        step.feature_count = count
        self.active.size = (step.first_feature + count) * sizeof(u32)
        return 0

    cdef void sum_weights(self, const Step* step) noexcept nogil:
        cdef const u32* active = <u32*>self.active.data + step.first_feature
        cdef float* sums = <float*>self.sums.data
        cdef const float* row
        cdef size_t feature, tag, tags = self.tags
        memset(sums, 0, tags * sizeof(float))
        for feature in range(step.feature_count):
            row = self.values + active[feature] * tags
            for tag in range(tags):
                sums[tag] += row[tag]

    cdef inline Weight* transition(self, size_t source, size_t target) noexcept nogil:
        return self.transitions + source * (self.tags + 1) + target

    cdef double forward(self, size_t length) noexcept nogil:
        """Fill the edges with their potentials, each step scaled to a total of one."""
        cdef const Step* step
        cdef Candidate* here
        cdef Candidate* before
        cdef float* edges
        cdef size_t at, source, target
        cdef double loss = 0, total
        cdef float score
        for at in range(1, length + 2):
            step = <Step*>self.steps.data + at
            here = <Candidate*>self.candidates.data + step.first_candidate
            before = <Candidate*>self.candidates.data + step[-1].first_candidate
            edges = <float*>self.edges.data + step.first_edge
            total = 0
            for target in range(step.candidate_count):
                here[target].forward = 0
                for source in range(step[-1].candidate_count):
                    score = here[target].score
                    if self.transitions != NULL:
                        score += self.transition(before[source].tag, here[target].tag).value
                    if target == step.gold and source == step[-1].gold:
                        loss -= score
                    edges[0] = expf(max(min(score, 60), -60))
                    here[target].forward += before[source].forward * edges[0]
                    edges += 1
                total += here[target].forward
            loss += log(total)
            for target in range(step.candidate_count):
                here[target].forward /= total
        return loss

    cdef int backward(self, size_t length) except -1 nogil:
        """Pass each candidate's probability back along its edges, and follow the gradient."""
        cdef const Step* step
        cdef Candidate* here
        cdef Candidate* before
        cdef const float* edges
        cdef Weight* weight
        cdef size_t at, source, target, sources
        cdef double total, share
        for at in range(length + 1, 0, -1):
            step = <Step*>self.steps.data + at
            here = <Candidate*>self.candidates.data + step.first_candidate
            before = <Candidate*>self.candidates.data + step[-1].first_candidate
            sources = step[-1].candidate_count
            for target in range(step.candidate_count):
                edges = <float*>self.edges.data + step.first_edge + target * sources
                total = 1e-300
                for source in range(sources):
                    total += before[source].forward * edges[source]
                total = here[target].backward / total
                for source in range(sources):
                    share = before[source].forward * edges[source] * total
                    before[source].backward += share
                    share -= target == step.gold and source == step[-1].gold
                    if self.transitions != NULL and fabsf(share) > self.tolerance:
                        weight = self.transition(before[source].tag, here[target].tag)
                        step_down(&weight.value, &weight.squares, share, self.rate, self.damping)
            if step.feature_count:
                self.update(step, here)
        return 0

    cdef int update(self, const Step* step, const Candidate* candidates) except -1 nogil:
        cdef const u32* active = <u32*>self.active.data + step.first_feature
        cdef size_t at, feature, cell
        cdef float gradient
        for at in range(step.candidate_count):
            gradient = candidates[at].backward - (at == step.gold)
            for feature in range(step.feature_count if fabsf(gradient) > self.tolerance else 0):
                cell = active[feature] * self.tags + candidates[at].tag
                step_down(self.values + cell, self.squares + cell, gradient, self.rate, self.damping)
        return 0
