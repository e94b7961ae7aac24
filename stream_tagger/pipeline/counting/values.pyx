"""The values of one field of a batch, as they are counted."""
cimport cython
from libc.string cimport memchr

from ...core.base cimport Span, i32, require
from ...core.characters cimport entity_at, put_point
from ...core.layers cimport label_count, labels_in, span_count, spans_in
from ...core.memory cimport put_byte, reserve
from ...core.spans cimport starts_with
from ...core.words cimport size_of, text_of

cdef enum:
    MOST_VALUES_KEPT = 1 << 16  # from one chunk to the next, which will have many of them again


cdef inline bint is_blank(const u8* text, size_t start, size_t end) noexcept nogil:
    return start == end or (start + 1 == end and text[start] == c"_")


def blanks_in(layer, size_t token_count):
    """How many tokens have no value, or an underscore. The layer may be None."""
    cdef size_t blanks = 0
    cdef Span span
    cdef i32 label
    cdef Words labels
    if layer is None or not layer.present:
        return token_count
    if isinstance(layer, SpanLayer):
        for span in spans_in(layer)[:span_count(layer)]:
            blanks += is_blank((<SpanLayer>layer).text.data, span.start, span.end)
        return blanks
    labels = (<LabelLayer?>layer).labels
    for label in labels_in(layer)[:label_count(layer)]:
        blanks += label < 0 or is_blank(labels.text, labels.offsets[label], labels.offsets[label + 1])
    return blanks


cdef int put_unescaped(Buffer out, const u8* text, size_t size) except -1 nogil:
    cdef size_t at = 0
    cdef u32 point
    while at < size:
        at += 1
        if text[at - 1] != c"&":
            put_byte(out, text[at - 1])
        elif starts_with(text, Span(at, size), "amp;"):  # entity_at would undo a second escaping too
            at += 4
            put_byte(out, c"&")
        else:
            point = entity_at(text, &at, size)
            put_point(out, point or c"&")
    return 0


@cython.final
cdef class Column:
    """Equal values, and only those, get equal numbers."""

    def __init__(self, bint is_escaped):
        """In escaped text, as VRT is, an entity stands for its character."""
        self.values, self.is_escaped = Words(), is_escaped
        self.own_numbers, self.of_labels, self.plain = Buffer(), Buffer(), Buffer()

    cdef int fill(self, layer, size_t token_count) except -1:
        """A layer that is absent, or None, has only empty values."""
        cdef size_t token
        cdef u32 blank
        if self.values.count > MOST_VALUES_KEPT:
            self.values.clear()
        self.numbers = <u32*>reserve(self.own_numbers, token_count * sizeof(u32))
        if layer is None or not layer.present:
            blank = self.number_of(NULL, 0)
            for token in range(token_count):
                self.numbers[token] = blank
            return 0
        if isinstance(layer, SpanLayer):
            require(span_count(layer) >= token_count, "a layer is too short")
            return self.fill_from_spans(layer, token_count)
        require(label_count(layer) >= token_count, "a layer is too short")
        return self.fill_from_labels(layer, token_count)

    cdef int fill_from_labels(self, LabelLayer layer, size_t token_count) except -1 nogil:
        """Several labels may be spelled alike, as lemmas are."""
        cdef const i32* labels = labels_in(layer)
        cdef u32* found = <u32*>self.of_labels.zeroed((layer.labels.count + 1) * sizeof(u32)) + 1
        cdef u32* numbers = self.numbers
        cdef size_t token
        cdef i32 label
        found[-1] = 1 + self.number_of(NULL, 0)
        for token in range(token_count):
            label = labels[token]
            if not found[label]:
                found[label] = 1 + self.number_of(text_of(layer.labels, label),
                                                  size_of(layer.labels, label))
            numbers[token] = found[label] - 1
        return 0

    cdef int fill_from_spans(self, SpanLayer layer, size_t token_count) except -1 nogil:
        cdef size_t token
        cdef Span span
        for token in range(token_count):
            span = spans_in(layer)[token]
            self.numbers[token] = self.number_of(layer.text.data + span.start, span.end - span.start)
        return 0

    cdef Py_ssize_t number_of(self, const u8* text, size_t size) except -1 nogil:
        """An empty value is an underscore."""
        if size and not (self.is_escaped and memchr(text, c"&", size) != NULL):
            return self.values.intern(text, size)
        self.plain.size = 0
        if size:
            put_unescaped(self.plain, text, size)
        else:
            put_byte(self.plain, c"_")
        return self.values.intern(self.plain.data, self.plain.size)
