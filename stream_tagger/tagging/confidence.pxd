from ..core.base cimport i32
from ..core.batch cimport ALTERNATIVES, Alternative, Batch
from ..core.memory cimport Buffer
from .lattice cimport Lattice, Scorer
from .readings cimport Readings


cdef class ChainConfidence:
    cdef Scorer scorer
    cdef Lattice lattice
    cdef Buffer factors, work, by_label

    cdef int read(self, Batch batch, size_t first, size_t end, Readings readings) except -1 nogil
    cdef int weigh_run(self, size_t first, size_t end, size_t previous, size_t following) except -1 nogil


cdef inline void rank_alternative(Alternative* best, i32 tag, float probability) noexcept nogil:
    cdef size_t place = ALTERNATIVES
    while place and best[place - 1].probability < probability:
        if place < ALTERNATIVES:
            best[place] = best[place - 1]
        place -= 1
    if place < ALTERNATIVES:
        best[place] = Alternative(tag, probability)
