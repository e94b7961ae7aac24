from .base cimport Span, i32, u8, u32
from .memory cimport Buffer, extend
from .words cimport Words


cdef class Layer(Buffer):
    cdef str code  # of an item, as the array module spells it
    cdef size_t item_size
    cdef bint opened

    cdef void* open(self, size_t count) except NULL nogil


cdef class LabelLayer(Layer):  # i32: the number of a string in `labels`, or -1 for none
    cdef readonly Words labels


cdef class SpanLayer(Layer):  # Span: bytes of `text`
    cdef Buffer text


cdef class FlagLayer(Layer):  # u8
    pass


cdef class CountLayer(Layer):  # u32
    pass


cdef class FloatLayer(Layer):
    pass


cdef inline bint is_present(Layer layer) noexcept nogil:
    return layer.opened or layer.size


cdef inline i32* labels_in(LabelLayer layer) noexcept nogil:
    return <i32*>layer.data


cdef inline Span* spans_in(SpanLayer layer) noexcept nogil:
    return <Span*>layer.data


cdef inline u8* flags_in(FlagLayer layer) noexcept nogil:
    return layer.data


cdef inline u32* counts_in(CountLayer layer) noexcept nogil:
    return <u32*>layer.data


cdef inline float* floats_in(FloatLayer layer) noexcept nogil:
    return <float*>layer.data


cdef inline size_t label_count(LabelLayer layer) noexcept nogil:
    return layer.size // sizeof(i32)


cdef inline size_t span_count(SpanLayer layer) noexcept nogil:
    return layer.size // sizeof(Span)


cdef inline int push_label(LabelLayer layer, i32 label) except -1 nogil:
    (<i32*>extend(layer, sizeof(i32)))[0] = label
    return 0


cdef inline int push_span(SpanLayer layer, Span span) except -1 nogil:
    (<Span*>extend(layer, sizeof(Span)))[0] = span
    return 0


cdef inline int push_flag(FlagLayer layer, bint flag) except -1 nogil:
    (<u8*>extend(layer, 1))[0] = flag
    return 0


cdef inline int push_count(CountLayer layer, u32 count) except -1 nogil:
    (<u32*>extend(layer, sizeof(u32)))[0] = count
    return 0
