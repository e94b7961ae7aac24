# Features that span words. Their terms are attributes that the words' profiles keep.
#
# A row is found in several short loops, since a processor overlaps few rounds of a long one.
from ...core.base cimport u8, u32, u64
from ...core.weights cimport Table, expect_row_in
from ..features cimport REACH, Term, feature_key

cdef struct Combination:
    u32 template
    u32 positions[3]  # in the window
    u32 bytes[3]  # from the start of a profile


cdef inline Combination combination_of(size_t template, const Term* terms, list kept,
                                       size_t first_byte) except *:
    """`kept` lists the attributes that a profile has, from that byte on."""
    cdef Combination combination
    cdef size_t term
    combination.template = template
    for term in range(3):
        combination.positions[term] = terms[term].offset + REACH
        combination.bytes[term] = first_byte + sizeof(u32) * kept.index(terms[term].attribute)
    return combination


cdef inline void find_keys(Table table, const Combination* combinations, size_t combination_count,
                           const u8*** windows, size_t count, u64* keys) noexcept nogil:
    """Those of each window of profiles stand together."""
    cdef Combination combination
    cdef size_t which, at
    cdef u64 key
    for which in range(combination_count):
        combination = combinations[which]
        for at in range(count):
            key = feature_key(
                combination.template, term_in(windows[at], &combination, 0),
                term_in(windows[at], &combination, 1), term_in(windows[at], &combination, 2))
            keys[at * combination_count + which] = key
            expect_row_in(table, key)


cdef inline u32 term_in(const u8** window, const Combination* combination, size_t term) noexcept nogil:
    return (<const u32*>(window[combination.positions[term]] + combination.bytes[term]))[0]
