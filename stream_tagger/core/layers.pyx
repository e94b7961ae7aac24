"""Typed arrays of a batch, most with an item for each token.

A layer is filled by pushing items, or by opening it at its full size. Until then it is absent.
Compiled code reads one through the accessors in layers.pxd, and Python takes a copy.
"""
from .memory cimport reserve

from array import array


cdef class Layer(Buffer):
    cdef void* open(self, size_t count) except NULL nogil:
        """Make it present, with `count` items for the caller to fill."""
        self.opened = True
        self.size = count * self.item_size
        return reserve(self, self.size)

    @property
    def present(self):
        return is_present(self)

    def numbers(self):
        return array(self.code, self.content())


cdef class LabelLayer(Layer):
    def __init__(self, Words labels):
        self.code, self.item_size = "i", sizeof(i32)
        self.labels = labels

    def strings(self):
        cdef size_t at
        cdef const i32* items = labels_in(self)
        names = [self.labels[at].decode() for at in range(self.labels.count)]
        return [names[items[at]] if items[at] >= 0 else None for at in range(label_count(self))]


cdef class SpanLayer(Layer):
    def __init__(self, Buffer text):
        self.code, self.item_size = "I", sizeof(Span)
        self.text = text

    def strings(self):
        cdef Span span
        return [self.text.data[span.start:span.end].decode()
                for span in spans_in(self)[:span_count(self)]]

    def ids(self, Words vocabulary):
        """Each item's number in the vocabulary, to which new strings are added."""
        cdef CountLayer ids = CountLayer()
        cdef Span span
        for span in spans_in(self)[:span_count(self)]:
            push_count(ids, vocabulary.intern(self.text.data + span.start, span.end - span.start))
        return ids.numbers()


cdef class FlagLayer(Layer):
    def __init__(self):
        self.code, self.item_size = "B", sizeof(u8)


cdef class CountLayer(Layer):
    def __init__(self):
        self.code, self.item_size = "I", sizeof(u32)


cdef class FloatLayer(Layer):
    def __init__(self):
        self.code, self.item_size = "f", sizeof(float)
