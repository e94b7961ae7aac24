"""One training sentence's candidate tags, the transitions between them, and their gradients.

Steps 0 and length + 1 are the boundaries. A gradient is a probability less that among the right paths.
"""
cimport cython
from libc.math cimport expf, fabsf, log

from ....core.base cimport exactly, items
from ....core.memory cimport extend
from ...common.descent cimport step_down


@cython.final
cdef class Choices:
    def __init__(self, parts, transitions, settings):
        """`transitions` is float32 [cell, value or squares], for the cells that `parts` numbers."""
        cdef size_t count
        self.arrays = parts, transitions
        self.boundary_state = parts.source_cells.shape[0] - 1
        self.factors = parts.source_cells.shape[1]
        self.source_cells = <const u32*>items(parts.source_cells, sizeof(u32), &count)
        self.target_cells = <const u32*>exactly(parts.target_cells, sizeof(u32), count)
        self.transitions = <Weight*>exactly(transitions, sizeof(Weight), parts.cell_count)
        self.damping, self.tolerance = settings.damping, settings.tolerance
        self.steps = Buffer()
        self.choices = Buffer()
        self.edges = Buffer()

    cdef int add_edges(self, Step* step) except -1 nogil:
        cdef const Choice* here = choices_of(self, step)
        cdef const Choice* before = choices_of(self, step - 1)
        cdef size_t source, target, factor
        cdef float score
        step.first_edge = self.edges.size // sizeof(Edge)
        cdef Edge* edge = <Edge*>extend(
            self.edges, step.choices.count * step[-1].choices.count * sizeof(Edge))
        for target in range(step.choices.count):
            for source in range(step[-1].choices.count):
                score = here[target].score
                for factor in range(self.factors):
                    score += transition(self, before[source].state, here[target].state, factor).value
                edge[0] = Edge(potential=expf(max(min(score, 60), -60)), gradient=0)
                edge += 1
        return 0

    cdef double expect(self, size_t length, bint only_right) noexcept nogil:
        """Add each choice's and edge's probability to its gradient; return the log of the paths' sum.

        Among the right paths only, the probability is subtracted.
        """
        cdef Step* steps = <Step*>self.steps.data
        cdef Choice* here
        cdef Choice* before
        cdef Edge* edges
        cdef size_t at, source, target
        cdef double log_sum = 0, total, share, sign = -1 if only_right else 1
        choices_of(self, steps).forward = 1
        for at in range(1, length + 2):
            here, before = choices_of(self, steps + at), choices_of(self, steps + at - 1)
            total = 0
            for target in range(width_of(steps + at, only_right)):
                here[target].forward = inflow(
                    before, edges_into(self, steps + at, target), width_of(steps + at - 1, only_right))
                here[target].backward = at > length
                total += here[target].forward
            log_sum += log(total)
            for target in range(width_of(steps + at, only_right)):
                here[target].forward /= total
        for at in range(length + 1, 0, -1):
            here, before = choices_of(self, steps + at), choices_of(self, steps + at - 1)
            for target in range(width_of(steps + at, only_right)):
                here[target].gradient += sign * here[target].backward
                edges = edges_into(self, steps + at, target)
                total = here[target].backward / inflow(
                    before, edges, width_of(steps + at - 1, only_right))
                for source in range(width_of(steps + at - 1, only_right)):
                    share = before[source].forward * edges[source].potential * total
                    before[source].backward += share
                    edges[source].gradient += sign * share
        return log_sum

    cdef double expect_locally(self, size_t length) noexcept nogil:
        """A MEMM's gradients: a softmax at each token, after the best right tag."""
        cdef const Step* step
        cdef Edge* edge
        cdef size_t at, target
        cdef double loss = 0, total, right
        for at in range(1, length + 1):
            step = <Step*>self.steps.data + at
            total = right = 0
            for target in range(step.choices.count):
                total += edges_into(self, step, target).potential
                right += edges_into(self, step, target).potential * (target < step.right_count)
            loss += log(total / right)
            for target in range(step.choices.count):
                edge = edges_into(self, step, target)
                edge.gradient = edge.potential * (1 / total - (target < step.right_count) / right)
                choices_of(self, step)[target].gradient = edge.gradient
        return loss

    cdef void expect_alone(self, const Step* step, float share) noexcept nogil:
        """Pruning comes before transitions, so a token's own scores should also do well alone."""
        cdef Choice* choices = choices_of(self, step)
        cdef size_t at
        cdef double total = 0, right = 0
        for at in range(step.choices.count):
            choices[at].forward = expf(max(choices[at].score, -60))
            total += choices[at].forward
            right += choices[at].forward * (at < step.right_count)
        for at in range(step.choices.count):
            choices[at].gradient += share * choices[at].forward * (
                1 / total - (at < step.right_count) / right)

    cdef void update_transitions(self, const Step* step, float rate) noexcept nogil:
        cdef const Choice* here = choices_of(self, step)
        cdef const Choice* before = choices_of(self, step - 1)
        cdef Weight* weight
        cdef size_t source, target, factor
        cdef float gradient
        for target in range(step.choices.count):
            for source in range(step[-1].choices.count):
                gradient = edges_into(self, step, target)[source].gradient
                for factor in range(self.factors if fabsf(gradient) > self.tolerance else 0):
                    weight = transition(self, before[source].state, here[target].state, factor)
                    step_down(&weight.value, &weight.squares, gradient, rate, self.damping)


cdef inline Weight* transition(Choices lattice, size_t source, size_t target,
                               size_t factor) noexcept nogil:
    return lattice.transitions + (lattice.source_cells[source * lattice.factors + factor]
                                  + lattice.target_cells[target * lattice.factors + factor])


cdef inline Edge* edges_into(Choices lattice, const Step* step, size_t target) noexcept nogil:
    return <Edge*>lattice.edges.data + step.first_edge + target * step[-1].choices.count


cdef inline size_t width_of(const Step* step, bint only_right) noexcept nogil:
    return step.right_count if only_right else step.choices.count


cdef inline double inflow(const Choice* before, const Edge* edges, size_t count) noexcept nogil:
    cdef double total = 1e-300
    cdef size_t source
    for source in range(count):
        total += before[source].forward * edges[source].potential
    return total
