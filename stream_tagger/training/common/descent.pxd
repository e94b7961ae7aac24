# What the learners share: AdaGrad's step, and dropout's dice.
from libc.math cimport sqrtf

from ...core.base cimport mix, u64

cdef struct Weight:
    float value
    float squares  # of the gradients so far


cdef inline void step_down(float* value, float* squares, float gradient, float rate,
                           float damping) noexcept nogil:
    squares[0] += gradient * gradient
    value[0] -= rate * gradient / sqrtf(damping + squares[0])


cdef inline bint chance(u64* random, float probability) noexcept nogil:
    """True with this probability. Moves the generator on."""
    random[0] += 0x9E3779B97F4A7C15ULL
    return (mix(mix(random[0])) >> 40) < probability * (1 << 24)
