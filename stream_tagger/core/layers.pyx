"""Typed arrays of a batch, most with an item for each token.

A layer is filled by pushing items, or by opening it at its full size. Until then it is absent.
Compiled code reads one through the accessors in layers.pxd, and Python takes a copy.
"""
from libc.string cimport memcpy

from .base cimport i64, items, require
from .memory cimport reserve
from .words cimport Key, id_if_short, key_of, size_of, text_of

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
        cdef i32 label
        return [self.labels[label].decode() if label >= 0 else None
                for label in labels_in(self)[:label_count(self)]]

    def ids(self, Words vocabulary):
        """As a SpanLayer's. No label counts as an empty string."""
        cdef CountLayer ids = CountLayer()
        cdef Buffer memory = Buffer()
        cdef size_t at, count = label_count(self)
        cdef u32* out = <u32*>ids.open(count)
        cdef u32* found = <u32*>memory.zeroed((self.labels.count + 1) * sizeof(u32)) + 1  # id + 1
        cdef i32 label
        for at in range(count):
            label = labels_in(self)[at]
            if not found[label]:
                found[label] = 1 + (vocabulary.add(b"") if label < 0 else vocabulary.intern(
                    text_of(self.labels, label), size_of(self.labels, label)))
            out[at] = found[label] - 1
        return ids.numbers()

    def assign(self, numbers):
        """Make it present, with these i32 labels."""
        cdef size_t count, at
        cdef const i32* given = <const i32*>items(numbers, sizeof(i32), &count)
        for at in range(count):
            require(0 <= given[at] < <i64>self.labels.count, "no such label")
        memcpy(self.open(count), given, count * sizeof(i32))


cdef class SpanLayer(Layer):
    def __init__(self, Buffer text):
        self.code, self.item_size = "I", sizeof(Span)
        self.text = text

    def strings(self):
        cdef const Span* spans = spans_in(self)
        cdef size_t at
        return [self.text.data[spans[at].start:spans[at].end].decode()
                for at in range(span_count(self))]

    def is_blank(self):
        """Whether no item says more than "_"."""
        cdef Span span
        for span in spans_in(self)[:span_count(self)]:
            if span.end - span.start > (self.text.data[span.start] == c"_"):
                return False
        return True

    def ids(self, Words vocabulary):
        """Each item's number in the vocabulary, to which new strings are added."""
        cdef CountLayer ids = CountLayer()
        cdef const Span* spans = spans_in(self)
        cdef const u8* text = self.text.data
        cdef size_t at, count = span_count(self)
        cdef u32* out = <u32*>ids.open(count)
        cdef Key key
        for at in range(count):
            key = key_of(text + spans[at].start, spans[at].end - spans[at].start)
            out[at] = id_if_short(vocabulary.slots + (key.hash & vocabulary.mask), &key)
            if <i32>out[at] < 0:
                out[at] = vocabulary.intern(text + spans[at].start, key.size)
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
