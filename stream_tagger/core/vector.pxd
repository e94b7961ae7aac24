from .base cimport VectorOps

cdef VectorOps vector_ops() noexcept nogil
