"""Fits a joint model with AdaGrad and dropout; tagging/scorers/joint.pyx describes its score.

Forward-backward runs over each token's best few candidates, as in a pruned CRF (Mueller, Schmid and
Schuetze, 2013). Where the data lacks a layer, every candidate that agrees with the others is right.
"""
from libc.string cimport memset

from ....core.base cimport i32, items, prefetch, u8, u16, u32, u64
from ....core.memory cimport Buffer, extend, reserve
from ....tagging.evidence cimport MOST_CANDIDATES, Attested
from ....tagging.scorers.joint cimport BLOCK, CONTEXT_PARTS, CONTEXT_SLOTS, NEIGHBOURS, OWN_SLOTS
from .block_weights cimport BlockWeights, Used, forget_blocks, use_block
from .choices cimport Choice, Choices, Range, Step, choices_of
from ...common.descent cimport chance

cdef enum:
    CONTEXT_BLOCKS = CONTEXT_PARTS // BLOCK


cdef inline const void* start_of(object array) except? NULL:
    cdef size_t size
    return items(array, 1, &size)


cdef class JointLearner:
    cdef const u32* bounds
    cdef const u32* variants
    cdef const u32* as_new
    cdef const i32* gold
    cdef const u8* given_layers
    cdef const u32* combination_rows
    cdef const u32* word_rows
    cdef const u8* reaches
    cdef const u32* candidate_counts
    cdef const Attested* candidates
    cdef const u16* own_parts
    cdef const u16* backing_parts
    cdef const u8* context_parts
    cdef const u32* layer_values
    cdef const u16* heads
    cdef const u16* states
    cdef size_t word_width, combination_width, boundary_variant, layer_count
    cdef size_t first_lone_sentence
    cdef bint is_alone  # the sentence in hand is a word whose own features are all that it teaches
    cdef BlockWeights weights
    cdef Choices lattice
    cdef Buffer active  # the rows of the sentence's features
    cdef Buffer rests  # for each token: for how many more epochs it is taken as settled
    cdef Used own, context
    cdef float margin, dropout, combination_dropout, word_dropout, unary_share, head_cost
    cdef size_t most_choices, rest
    cdef bint is_local
    cdef u64 random
    cdef object arrays

    def __init__(self, examples, parts, BlockWeights weights, Choices lattice, settings):
        """The arguments are described in examples.py, parts.py and common/learning.py."""
        self.arrays = examples, parts
        self.weights, self.lattice = weights, lattice
        self.bounds = <const u32*>start_of(examples.bounds)
        self.first_lone_sentence = examples.first_lone_sentence
        self.variants = <const u32*>start_of(examples.variants)
        self.as_new = <const u32*>start_of(examples.as_new)
        self.gold = <const i32*>start_of(examples.gold)
        self.given_layers = <const u8*>start_of(examples.given_layers)
        self.combination_rows = <const u32*>start_of(examples.combination_rows)
        self.combination_width = examples.combination_rows.shape[1]
        self.word_rows = <const u32*>start_of(examples.word_rows)
        self.boundary_variant = examples.word_rows.shape[0] - 1
        self.word_width = examples.word_rows.shape[1]
        self.reaches = <const u8*>start_of(examples.reaches)
        self.candidate_counts = <const u32*>start_of(examples.candidate_counts)
        self.candidates = <const Attested*>start_of(examples.candidates)
        self.own_parts = <const u16*>start_of(parts.own)
        self.backing_parts = <const u16*>start_of(parts.of_backings)
        self.context_parts = <const u8*>start_of(parts.context)
        self.layer_values = <const u32*>start_of(parts.layer_values)
        self.layer_count = parts.layer_values.shape[1]
        self.heads = <const u16*>start_of(parts.heads)
        self.states = <const u16*>start_of(parts.states)
        self.margin = settings.margin
        self.dropout = settings.dropout
        self.combination_dropout = settings.combination_dropout
        self.unary_share = settings.unary_share
        self.most_choices = settings.most_choices
        self.is_local = settings.is_local
        self.head_cost = settings.head_cost
        self.word_dropout = settings.word_dropout
        self.rest = settings.rest
        self.rests = Buffer()
        self.rests.zeroed(len(examples.gold))
        self.active = Buffer()

    def learn(self, order, u64 seed, float rate):
        """Take a step for each sentence in `order` (u32); return their negative log likelihood."""
        cdef size_t count, at, length
        cdef const u32* sentences = <const u32*>items(order, sizeof(u32), &count)
        cdef double loss = 0
        self.random = seed
        with nogil:
            for at in range(count):
                length = self.bounds[sentences[at] + 1] - self.bounds[sentences[at]]
                self.is_alone = sentences[at] >= self.first_lone_sentence
                self.lay_out(self.bounds[sentences[at]], length)
                if self.is_alone:
                    self.descend_at(<Step*>self.lattice.steps.data + 1, 1, rate)
                    continue
                if self.is_local:
                    loss += self.lattice.expect_locally(length)
                else:
                    loss += self.lattice.expect(length, False) - self.lattice.expect(length, True)
                self.descend(length, rate)
            self.weights.clip()
        return loss

    cdef int lay_out(self, size_t first, size_t length) except -1 nogil:
        cdef Step* steps = <Step*>reserve(self.lattice.steps, (length + 2) * sizeof(Step))
        cdef Step* step
        cdef size_t at, used = 0
        self.active.size = self.lattice.edges.size = 0
        for at in range(length + 2):
            step = steps + at
            memset(step, 0, sizeof(Step))
            step.choices = Range(used, 1)
            step.right_count = 1
            reserve(self.lattice.choices, (used + MOST_CANDIDATES + 1) * sizeof(Choice))
            choices_of(self.lattice, step)[0] = new_choice(
                Attested(0, 0, 0), self.lattice.boundary_state)
            if 0 < at <= length:
                self.add_choices(step, first + at - 1, first, first + length)
            used += step.choices.count
            if at:
                self.lattice.add_edges(step)
        return 0

    cdef int add_choices(self, Step* step, size_t token, size_t first, size_t end) except -1 nogil:
        cdef u8* rest = self.rests.data + token
        if rest[0]:
            rest[0] -= 1
            choices_of(self.lattice, step)[0] = self.gold_choice(token)
            return 0
        cdef size_t variant = self.variants[token]
        if chance(&self.random, self.word_dropout):
            variant = self.as_new[variant]
        self.list_choices(step, token, variant)
        if step.choices.count > 1:
            self.choose_features(step, token, variant, first, end)
            self.score_choices(step)
            self.prune_choices(step, token)
        cdef i32 best = choices_of(self.lattice, step).candidate.tag
        if step.choices.count == 1 and best == self.gold[token]:
            rest[0] = self.rest
        return 0

    cdef inline Choice gold_choice(self, size_t token) noexcept nogil:
        cdef u16 gold = self.gold[token]
        return new_choice(Attested(gold, 0, 0), self.states[gold])

    cdef void list_choices(self, Step* step, size_t token, size_t variant) noexcept nogil:
        cdef const Attested* candidates = self.candidates + variant * MOST_CANDIDATES
        cdef Choice* choices = choices_of(self.lattice, step)
        cdef size_t at, count = self.candidate_counts[variant]
        cdef bint has_gold = False
        for at in range(count):
            choices[at] = new_choice(candidates[at], self.states[candidates[at].tag])
            has_gold |= candidates[at].tag == self.gold[token]
        choices[count] = self.gold_choice(token)
        step.choices.count = count + (not has_gold)

    cdef int choose_features(self, Step* step, size_t token, size_t variant, size_t first,
                             size_t end) except -1 nogil:
        cdef size_t side, neighbour, at
        cdef const u32* rows = self.combination_rows + token * self.combination_width
        step.own.first = self.active.size // sizeof(u32)
        self.add_word_rows(variant, NEIGHBOURS)
        step.context.first = self.active.size // sizeof(u32)
        step.own.count = step.context.first - step.own.first
        if self.is_alone:
            return 0
        for side in range(NEIGHBOURS):
            neighbour = token + side + (side >= NEIGHBOURS // 2) - NEIGHBOURS // 2
            self.add_word_rows(
                self.variants[neighbour] if first <= neighbour < end else self.boundary_variant, side)
        # Dropping all combinations at times keeps the rest able to prune without them.
        if not chance(&self.random, self.combination_dropout):
            for at in range(self.combination_width):
                self.add_row(rows[at], 0)
        step.context.count = self.active.size // sizeof(u32) - step.context.first
        return 0

    cdef int add_word_rows(self, size_t variant, size_t side) except -1 nogil:
        cdef size_t at
        for at in range(self.word_width):
            if self.reaches[at] >> side & 1:
                self.add_row(self.word_rows[variant * self.word_width + at], side * CONTEXT_BLOCKS)
        return 0

    cdef inline int add_row(self, u32 row, size_t first_block) except -1 nogil:
        if row and not chance(&self.random, self.dropout):
            (<u32*>extend(self.active, sizeof(u32)))[0] = row + first_block
            prefetch(<u32*>self.weights.index.data + row + first_block)
        return 0

    cdef void collect_blocks(self, const Step* step) noexcept nogil:
        """List the blocks of the choices' parts, with all their numbers at zero."""
        cdef const Choice* choices = choices_of(self.lattice, step)
        cdef size_t at, slot, tag
        forget_blocks(&self.own)
        forget_blocks(&self.context)
        for at in range(step.choices.count):
            tag = choices[at].candidate.tag
            use_block(&self.own, choices[at].candidate.support)
            use_block(&self.own, self.backing_parts[choices[at].candidate.backing])
            for slot in range(OWN_SLOTS):
                use_block(&self.own, self.own_parts[tag * OWN_SLOTS + slot])
            for slot in range(CONTEXT_SLOTS):
                use_block(&self.context, self.context_parts[tag * CONTEXT_SLOTS + slot])

    cdef void score_choices(self, const Step* step) noexcept nogil:
        cdef Choice* choices = choices_of(self.lattice, step)
        cdef size_t at, slot, tag
        cdef const u32* active = <u32*>self.active.data
        cdef float score
        self.collect_blocks(step)
        self.weights.fetch(active + step.own.first, step.own.count, &self.own)
        self.weights.fetch(active + step.context.first, step.context.count, &self.context)
        self.weights.sum(active + step.own.first, step.own.count, &self.own)
        self.weights.sum(active + step.context.first, step.context.count, &self.context)
        for at in range(step.choices.count):
            tag = choices[at].candidate.tag
            score = self.own.numbers[choices[at].candidate.support]
            score += self.own.numbers[self.backing_parts[choices[at].candidate.backing]]
            for slot in range(OWN_SLOTS):
                score += self.own.numbers[self.own_parts[tag * OWN_SLOTS + slot]]
            for slot in range(CONTEXT_SLOTS):
                score += self.context.numbers[self.context_parts[tag * CONTEXT_SLOTS + slot]]
            choices[at].score = score

    cdef bint is_right(self, size_t tag, size_t token) noexcept nogil:
        cdef const u32* values = self.layer_values + tag * self.layer_count
        cdef const u32* wanted = self.layer_values + self.gold[token] * self.layer_count
        cdef size_t layer
        for layer in range(self.layer_count):
            if self.given_layers[token] >> layer & 1 and values[layer] != wanted[layer]:
                return False
        return True

    cdef void prune_choices(self, Step* step, size_t token) noexcept nogil:
        """Keep the best few, and at least one right one. The right ones go first."""
        cdef Choice ranked[MOST_CANDIDATES + 1]
        cdef Choice* choices = choices_of(self.lattice, step)
        cdef size_t at, place, count = step.choices.count, kept = 0
        cdef size_t gold_head = self.heads[self.gold[token]]
        cdef int wanted
        for at in range(count):
            place = at
            while place and ranked[place - 1].score < choices[at].score:
                ranked[place] = ranked[place - 1]
                place -= 1
            ranked[place] = choices[at]
        for wanted in range(1, -1, -1):
            for at in range(count):
                if self.is_right(ranked[at].candidate.tag, token) == wanted and (not kept or (
                        at < self.most_choices and ranked[at].score >= ranked[0].score - self.margin)):
                    choices[kept] = ranked[at]
                    choices[kept].score -= ranked[0].score
                    if not wanted and self.heads[ranked[at].candidate.tag] != gold_head:
                        choices[kept].score += self.head_cost
                    kept += 1
            if wanted:
                step.right_count = kept
        step.choices.count = kept

    cdef int descend(self, size_t length, float rate) except -1 nogil:
        cdef const Step* step
        cdef size_t at
        for at in range(1, length + 2):
            step = <Step*>self.lattice.steps.data + at
            self.lattice.update_transitions(step, rate)
            self.descend_at(step, self.unary_share, rate)
        return 0

    cdef int descend_at(self, const Step* step, float unary_share, float rate) except -1 nogil:
        cdef const u32* active = <u32*>self.active.data
        if step.choices.count > 1:
            self.lattice.expect_alone(step, unary_share)
            self.gather_gradients(step)
            self.weights.descend(active + step.own.first, step.own.count, &self.own, rate)
            self.weights.descend(active + step.context.first, step.context.count, &self.context, rate)
        return 0

    cdef void gather_gradients(self, const Step* step) noexcept nogil:
        cdef const Choice* choices = choices_of(self.lattice, step)
        cdef size_t at, slot, tag
        self.collect_blocks(step)
        for at in range(step.choices.count):
            tag = choices[at].candidate.tag
            self.own.numbers[choices[at].candidate.support] += choices[at].gradient
            self.own.numbers[self.backing_parts[choices[at].candidate.backing]] += choices[at].gradient
            for slot in range(OWN_SLOTS):
                self.own.numbers[self.own_parts[tag * OWN_SLOTS + slot]] += choices[at].gradient
            for slot in range(CONTEXT_SLOTS):
                self.context.numbers[self.context_parts[tag * CONTEXT_SLOTS + slot]] += (
                    choices[at].gradient)
        self.own.numbers[0] = self.context.numbers[0] = 0  # the part that fills unused slots


cdef inline Choice new_choice(Attested candidate, u32 state) noexcept nogil:
    return Choice(candidate=candidate, state=state, score=0, gradient=0, forward=0, backward=0)
