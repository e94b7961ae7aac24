"""Says whether some listed form goes on after the parts read so far, whatever their case."""
cimport cython

from ...core.base cimport pair
from ...core.memory cimport put
from ...core.words cimport size_of, text_of
from .forms cimport ListedForms
from .parts cimport SIGN, part_at

cdef enum:
    BITS_A_PREFIX = 32  # at least, so that few words pass by chance


@cython.final
cdef class Prefixes:
    def __init__(self, ListedForms forms, Vocabulary words):
        cdef Buffer found = Buffer()
        cdef size_t form, count, bit
        cdef u64 prefix
        self.words, self.bits, self.bit_count = words, Buffer(), 64
        for form in range(forms.words.count):
            add_prefixes(self, text_of(forms.words, form), size_of(forms.words, form), found)
        count = found.size // sizeof(u64)
        while self.bit_count < BITS_A_PREFIX * count:
            self.bit_count *= 2
        self.bits.zeroed(self.bit_count // 8)
        for prefix in (<u64*>found.data)[:count]:
            bit = prefix & (self.bit_count - 1)
            self.bits.data[bit >> 3] |= 1 << (bit & 7)

    cdef u64 extended(self, u64 prefix, const u8* text, const Part* part) except? 0 nogil:
        """The hash of a prefix and one more part. That of no parts is 0."""
        if part.kind >= SIGN:
            return pair(prefix, part.first)
        return pair(prefix, self.words.lower_hash(text, part.span))


cdef int add_prefixes(Prefixes prefixes, const u8* form, size_t size, Buffer found) except -1:
    cdef Part part = part_at(prefixes.words, form, 0, size)
    cdef u64 prefix = 0
    while part.span.end < size:
        prefix = prefixes.extended(prefix, form, &part)
        put(found, &prefix, sizeof(u64))
        part = part_at(prefixes.words, form, part.span.end, size)
    return 0
