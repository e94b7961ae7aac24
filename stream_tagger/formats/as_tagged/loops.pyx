"""Finds the values that stand beside a batch's words, in its own text."""
from libc.string cimport memcmp

from ...core.base cimport Span, u8
from ...core.batch cimport Batch, Sentence, annotations_of, sentences_of
from ...core.characters cimport split_at_spaces
from ...core.layers cimport SpanLayer, spans_in
from ...core.memory cimport Buffer, extend
from ...core.spans cimport position_of, starts_with, trimmed
from ...core.words cimport Words, find

from ...model.tagsets import UNIVERSAL_TAGS


cdef SpanLayer layer_for(Batch batch):
    cdef SpanLayer layer = SpanLayer(batch.text)
    layer.open(batch.token_count)
    return layer


cdef Span line_of(Batch batch, size_t token) except *:
    if batch.annotations.size <= token * sizeof(annotations_of(batch)[0]):
        raise ValueError("the batch has no line for each token")
    return annotations_of(batch)[token].line


cdef inline Span cell_between_tabs(const u8* text, Span line, size_t column) noexcept nogil:
    cdef size_t _
    for _ in range(column):
        line.start = min(position_of(text, line, c"\t") + 1, <size_t>line.end)
    return trimmed(text, Span(line.start, position_of(text, line, c"\t")))


def column_values(Batch batch, size_t column, bint tabs_only):
    """Of a format with a token a line. Columns count from 0."""
    cdef SpanLayer values = layer_for(batch)
    cdef Buffer cells = Buffer()
    cdef const u8* text = batch.text.data
    cdef size_t token
    cdef Span line
    for token in range(batch.token_count):
        line = line_of(batch, token)
        if tabs_only or position_of(text, line, c"\t") < line.end:
            spans_in(values)[token] = cell_between_tabs(text, line, column)
        else:
            cells.size = 0
            split_at_spaces(text, line, cells)
            spans_in(values)[token] = (
                (<Span*>cells.data)[column] if column * sizeof(Span) < cells.size else Span(0, 0))
    return values


def item_values(Batch batch, size_t column, bytes start):
    """What follows `start`, such as Known=, in a column of items with bars between."""
    cdef SpanLayer values = column_values(batch, column, True)
    cdef const u8* text = batch.text.data
    cdef const char* name = start
    cdef size_t token, size = len(start)
    cdef Span* value
    for token in range(batch.token_count):
        value = spans_in(values) + token
        while value.start < value.end and not starts_with(text, value[0], name):
            value.start = min(position_of(text, value[0], c"|") + 1, <size_t>value.end)
        if value.start < value.end:
            value[0] = Span(value.start + size, position_of(text, value[0], c"|"))
    return values


cdef class FieldCutter:
    """Cuts tokens such as word/NOUN/lemma. Only a word and its lemma can hold the separator."""
    cdef bytes separator, cause
    cdef const u8* mark
    cdef size_t mark_size, count
    cdef Py_ssize_t lemma, upos  # among the fields, or -1
    cdef Buffer marks  # size_t: where the token in hand has a separator
    cdef Words universal_tags

    def __init__(self, bytes separator, list fields):
        self.separator, self.mark, self.mark_size = separator, separator, len(separator)
        self.count = len(fields)
        self.lemma, self.upos = [fields.index(name) if name in fields else -1
                                 for name in ("lemma", "upos")]
        shape = separator.join([name.encode() for name in ("word", *fields)])
        self.cause = b"a token is not of the form " + shape
        self.marks = Buffer()
        self.universal_tags = Words([tag.encode() for tag in UNIVERSAL_TAGS])

    def __call__(self, Batch batch):
        """Shortens the batch's words, and gives a layer for each field. A bad line is a fault."""
        cdef list layers = [layer_for(batch) for _ in range(self.count)]
        cdef Buffer memory = Buffer()
        cdef Span* parts = <Span*>extend(memory, (self.count + 1) * sizeof(Span))
        cdef Sentence sentence
        cdef size_t token, field
        for sentence in sentences_of(batch)[:batch.sentence_count]:
            for token in range(sentence.first, sentence.end):
                if not self.cut(batch.text.data, spans_in(batch.words)[token], parts):
                    batch.fault(sentence.line, sentence.line, sentence.line + 1, self.cause)
                    break
                spans_in(batch.words)[token] = parts[0]
                for field in range(self.count):
                    spans_in(<SpanLayer>layers[field])[token] = parts[field + 1]
        return layers

    cdef int cut(self, const u8* text, Span token, Span* parts) except -1:
        """A lemma has as many separators as its word, or else as many as leave a universal tag."""
        cdef size_t at = token.start, spare, in_lemma
        self.marks.size = 0
        while at + self.mark_size <= token.end:
            if text[at] == self.mark[0] and not memcmp(text + at, self.mark, self.mark_size):
                (<size_t*>extend(self.marks, sizeof(size_t)))[0] = at
                at += self.mark_size
            else:
                at += 1
        if self.marks.size < self.count * sizeof(size_t):
            return False
        spare = self.marks.size // sizeof(size_t) - self.count
        if self.lemma < 0 or not spare:
            return self.share(token, spare, 0, parts)
        for at in range(spare + 1):
            in_lemma = spare // 2 - at if at <= spare // 2 else at
            if self.share(token, spare - in_lemma, in_lemma, parts) and self.has_tag(text, parts):
                return True
        return self.share(token, spare - spare // 2, spare // 2, parts)

    cdef bint share(self, Span token, size_t in_word, size_t in_lemma, Span* parts) noexcept:
        """False if that leaves the word or a tag empty."""
        cdef const size_t* marks = <size_t*>self.marks.data + in_word
        cdef Py_ssize_t field
        parts[0] = Span(token.start, marks[0])
        for field in range(<Py_ssize_t>self.count):
            parts[field + 1].start = marks[0] + self.mark_size
            marks += 1 + (in_lemma if field == self.lemma else 0)
            parts[field + 1].end = marks[0] if <size_t>field + 1 < self.count else token.end
            if parts[field + 1].start == parts[field + 1].end and (field != self.lemma or in_word):
                return False
        return parts[0].start < parts[0].end

    cdef bint has_tag(self, const u8* text, const Span* parts) noexcept:
        cdef Span tag = parts[self.upos + 1]
        return self.upos < 0 or find(self.universal_tags, text + tag.start, tag.end - tag.start) >= 0
