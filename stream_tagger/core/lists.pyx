"""Lists of fixed-size items, used in place from a model, and found by number or by a hashed key."""
from .base cimport items, require


cdef class Lists:
    def __init__(self, sections, str name, size_t item_size, bint keyed=False):
        cdef size_t at
        self.arrays = sections[name], sections[f"{name}.starts"]
        self.items = <const u8*>items(self.arrays[0], item_size, &self.item_count)
        self.starts = <const u32*>items(self.arrays[1], sizeof(u32), &self.count)
        require(self.count > 1, "a table has no lists")
        self.count -= 1
        for at in range(self.count):
            require(self.starts[at] <= self.starts[at + 1] <= self.item_count, "a list is out of range")
        if keyed:
            self.index = Weights(sections, name, 2)
            if f"{name}.added.cells" in sections:
                self.added = Weights(sections, f"{name}.added", 2)
