# What the yes-or-no decisions share: the keys of their features, and their examples for training.
from ...core.base cimport pair, u64
from ...core.memory cimport Buffer, put, put_byte

cdef enum:
    STRIDE = 32  # it is part of the keys under which models store weights, so it cannot change
    PROPOSAL = 0  # every decision's first feature, in which training starts with some trust


cdef inline u64 feature_key(u64 feature, u64 first, u64 second) noexcept nogil:
    return pair(feature + STRIDE * first, second)


cdef inline void set_feature(u64* keys, int feature, u64 first, u64 second) noexcept nogil:
    keys[feature] = feature_key(feature, first, second)


cdef inline int put_example(Buffer examples, const u64* keys, size_t count, int rule, int proposal,
                            bint answer) except -1 nogil:
    """As training/tokeniser/decisions.py reads it."""
    put(examples, keys, count * sizeof(u64))
    put_byte(examples, rule)
    put_byte(examples, proposal)
    return put_byte(examples, answer)


cdef inline u64 firm_among(rules, possible, names) except? 0:
    """A bit for each rule that a model takes as firm. Without `names`, all are that possibly are."""
    return sum([1 << rule for rule in (possible if names is None else {rules[name] for name in names})])
