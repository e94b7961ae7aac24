cimport cython

from ..core.base cimport i32, i64, u32, u64
from ..core.batch cimport Batch
from .lattice cimport Lattice, Scorer
from ..core.memory cimport Buffer
from .readings cimport Readings

cdef struct Node:  # the best path that ends on one candidate in one state
    i64 score
    u64 state
    u32 label
    u32 back
    u32 runner_up  # the predecessor on the second-best path here
    i32 lead  # over that path, at most CLOSE_CALL
    u32 link  # the next node of the same candidate; after pruning, this node's new number

cdef struct Edge:
    u32 source
    u32 target
    i32 score

cdef struct Limits:
    i64 beam
    size_t most_nodes
    bint keep_edges
    size_t paths  # that will be read, or 0


@cython.final
cdef class Trellis:
    cdef Scorer scorer
    cdef Lattice lattice
    cdef Buffer nodes, edges, bounds, scores, states, heads, work, by_label
    cdef size_t first, end  # columns
    cdef int direction

    cdef i64 run(self, size_t first, size_t end, int direction, Limits limits) except? -1 nogil
    cdef int limit_paths(self, size_t paths, size_t first_token, size_t tokens) except -1 nogil
    cdef int follow(self, size_t column, size_t source) except -1 nogil
    cdef int advance(self, size_t column, size_t low, size_t high, Limits limits) except -1 nogil
    cdef int prune(self, size_t low, size_t first_edge, i64 best, Limits limits) except -1 nogil
    cdef void read_best(self, Batch batch) noexcept nogil
    cdef int read_paths(self, Batch batch, size_t sentence, Readings readings) except -1 nogil
    cdef double* weigh(self, double temperature, double* of_edges) except NULL nogil
    cdef int read_confidence(self, Batch batch, Readings readings, double temperature) except -1 nogil
    cdef void chain(self, size_t first, size_t end, Batch batch) noexcept nogil
    cdef inline size_t score_run(self, size_t column) noexcept nogil
    cdef inline void read_run(self, size_t first, size_t end, i32* tags, i32* runners_up) noexcept nogil
