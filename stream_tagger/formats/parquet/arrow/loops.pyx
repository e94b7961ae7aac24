"""Moves a batch's tokens to and from the buffers of Arrow's arrays.

Strings are their bytes and the offsets between them; lists are their items and the bounds between.
Those that come in have 64-bit numbers, and those that go out 32-bit ones.
"""
from ....core.base cimport Span, i32, i64, items, require, u8
from ....core.batch cimport (
    ALTERNATIVES, Alternative, Batch, Sentence, alternatives_of, is_raw, is_worth_naming, no_source,
    points_between, sentences_of,
)
from ....core.layers cimport (
    LabelLayer, SpanLayer, is_present, label_count, push_label, push_span, span_count, spans_in,
)
from ....core.memory cimport Buffer, extend
from ...common.loops.emit cimport put_short


cdef inline int push_number(Buffer out, i32 number) except -1 nogil:
    (<i32*>extend(out, sizeof(i32)))[0] = number
    return 0


cdef Buffer from_zero():
    cdef Buffer numbers = Buffer()
    push_number(numbers, 0)
    return numbers


cdef inline bint ends_record(Batch batch, size_t sentence) noexcept nogil:
    return (sentence + 1 == batch.sentence_count
            or sentences_of(batch)[sentence].record != sentences_of(batch)[sentence + 1].record)


cdef int store_strings(Batch batch, SpanLayer layer, offsets, data) except -1:
    cdef size_t count, size, at
    cdef const i64* offset = <const i64*>items(offsets, sizeof(i64), &count)
    cdef const u8* text = <const u8*>items(data, 1, &size)
    cdef Span stored
    require(count and 0 <= offset[0] <= offset[count - 1] <= <i64>size, "a string is out of range")
    batch.store(text + offset[0], offset[count - 1] - offset[0], &stored)
    for at in range(count - 1):
        require(offset[at] <= offset[at + 1] <= offset[count - 1], "a string is out of range")
        push_span(layer, Span(
            stored.start + offset[at] - offset[0], stored.start + offset[at + 1] - offset[0]))
    return 0


def add_token_lists(Batch batch, bounds, offsets, data):
    """Fill an empty batch with a sentence for each list of valid UTF-8."""
    cdef size_t count, row
    cdef const i64* bound = <const i64*>items(bounds, sizeof(i64), &count)
    batch.spaced = True
    store_strings(batch, batch.words, offsets, data)
    cdef i64 total = span_count(batch.words)
    require(count and bound[0] == 0 and bound[count - 1] == total, "a list is out of range")
    for row in range(count - 1):
        require(bound[row] <= bound[row + 1] <= total, "a list is out of range")
        batch.words.size = bound[row + 1] * sizeof(Span)
        batch.end_sentence(row, no_source())
        batch.records += 1


def add_gold(Batch batch, str layer, offsets, data):
    """A string for each token; an empty one is no gold."""
    cdef SpanLayer values = SpanLayer(batch.text) if layer == "tags" else getattr(batch, f"gold_{layer}")
    cdef Span value
    store_strings(batch, values, offsets, data)
    require(span_count(values) == batch.token_count, "the tokens and their gold differ in number")
    for value in spans_in(values)[:batch.token_count if layer == "tags" else 0]:
        push_label(batch.gold_tags, -1 if value.start == value.end else batch.labels.intern(
            batch.text.data + value.start, value.end - value.start))


def token_bounds(Batch batch):
    """Between the records."""
    cdef Buffer bounds = from_zero()
    cdef size_t sentence
    for sentence in range(batch.sentence_count):
        if ends_record(batch, sentence):
            push_number(bounds, sentences_of(batch)[sentence].end)
    return bounds


def line_strings(Batch batch):
    """The raw text of records that are one sentence each."""
    cdef Buffer offsets = from_zero(), data = Buffer()
    cdef Sentence sentence
    for sentence in sentences_of(batch)[:batch.sentence_count]:
        if is_raw(&sentence):
            put_short(data, batch.text.data + sentence.source.start,
                      sentence.source.end - sentence.source.start)
        push_number(offsets, data.size)
    return offsets, data


def offset_pairs(Batch batch):
    """Each token's start and end in its record. Ready-made tokens count as if spaces joined them."""
    cdef Buffer pairs = Buffer()
    cdef i32* out = <i32*>extend(pairs, 2 * batch.token_count * sizeof(i32))
    cdef const u8* text = batch.text.data
    cdef const Span* words = spans_in(batch.words)
    cdef const Span* sources = spans_in(batch.sources) if is_present(batch.sources) else words
    cdef Sentence sentence
    cdef size_t index, token, at = 0
    cdef i64 start = 0
    for index in range(batch.sentence_count):
        sentence = sentences_of(batch)[index]
        if not index or ends_record(batch, index - 1):
            start, at = 0, sentence.source.start
        if not is_raw(&sentence):
            for token in range(sentence.first, sentence.end):
                out[2 * token] = start
                start += points_between(text, words[token].start, words[token].end) + 1
                out[2 * token + 1] = start - 1
        elif is_ascii(text, at, sentence.source.end):
            for token in range(sentence.first, sentence.end):
                out[2 * token] = start + sources[token].start - at
                out[2 * token + 1] = start + sources[token].end - at
            start, at = start + sentence.source.end - at, sentence.source.end
        else:
            for token in range(sentence.first, sentence.end):
                start += points_between(text, at, sources[token].start)
                at = sources[token].start
                out[2 * token] = start
                out[2 * token + 1] = start + points_between(text, at, sources[token].end)
            start, at = start + points_between(text, at, sentence.source.end), sentence.source.end
    return pairs


cdef inline bint is_ascii(const u8* text, size_t start, size_t end) noexcept nogil:
    return points_between(text, start, end) == <i64>(end - start)


def sentence_pairs(Batch batch):
    """The bounds between the records' sentences, and each one's first token and end in its record."""
    cdef Buffer bounds = from_zero(), pairs = Buffer()
    cdef const Sentence* sentence
    cdef size_t index, first = 0
    for index in range(batch.sentence_count):
        sentence = sentences_of(batch) + index
        if sentence.first < sentence.end:
            push_number(pairs, sentence.first - first)
            push_number(pairs, sentence.end - first)
        if ends_record(batch, index):
            push_number(bounds, pairs.size // (2 * sizeof(i32)))
            first = sentence.end
    return bounds, pairs


def alternatives(Batch batch):
    """The bounds between the tokens' other likely tags, those tags, and their float probabilities."""
    cdef Buffer bounds = from_zero(), probabilities = Buffer()
    cdef LabelLayer tags = LabelLayer(batch.labels)
    cdef Alternative other
    cdef size_t token
    for token in range(batch.token_count):
        for other in alternatives_of(batch, token)[:ALTERNATIVES]:
            if is_worth_naming(batch, token, other):
                push_label(tags, other.tag)
                (<float*>extend(probabilities, sizeof(float)))[0] = other.probability
        push_number(bounds, label_count(tags))
    return bounds, tags, probabilities
