cimport cython

from ....core.base cimport u32
from ....core.memory cimport Buffer
from ....tagging.evidence cimport Attested
from ...common.descent cimport Weight

cdef struct Range:
    u32 first
    u32 count

cdef struct Step:  # one token of the sentence in hand
    Range choices
    u32 right_count  # its first choices are the right ones
    Range own  # the learner's rows of weights for it
    Range context
    size_t first_edge  # from the previous step's choices to this one's

cdef struct Choice:
    Attested candidate
    u32 state
    float score
    float gradient
    double forward
    double backward

cdef struct Edge:
    float potential
    float gradient


@cython.final
cdef class Choices:
    cdef Buffer steps, choices, edges
    cdef const u32* source_cells
    cdef const u32* target_cells
    cdef Weight* transitions
    cdef size_t factors, boundary_state
    cdef float damping, tolerance
    cdef object arrays

    cdef int add_edges(self, Step* step) except -1 nogil
    cdef double expect(self, size_t length, bint only_right) noexcept nogil
    cdef double expect_locally(self, size_t length) noexcept nogil
    cdef void expect_alone(self, const Step* step, float share) noexcept nogil
    cdef void update_transitions(self, const Step* step, float rate) noexcept nogil


cdef inline Choice* choices_of(Choices lattice, const Step* step) noexcept nogil:
    return <Choice*>lattice.choices.data + step.choices.first
