"""Chooses the vector code that this processor can run, or its portable twin."""
from .base cimport items, u8

cdef extern from "vector.h" nogil:
    VectorOps choose_vector_ops()

cdef VectorOps chosen = choose_vector_ops()
VECTOR_CODE = chosen.name.decode()


cdef VectorOps vector_ops() noexcept nogil:
    return chosen


def count_newlines(data):
    cdef size_t size
    cdef const u8* text = <const u8*>items(data, 1, &size)
    return chosen.count_newlines(text, size)
