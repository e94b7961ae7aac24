"""Writes a record for each line or document, as JSON or as MessagePack."""
from libc.math cimport round
from libc.string cimport memcpy

from ....core.base cimport Span, i32, i64, require, u8, u64
from ....core.batch cimport (
    ALTERNATIVES, Alternative, Batch, Sentence, alternatives_of, is_raw, is_worth_naming, path_count,
    path_scores_of, points_between, sentences_of, source_of,
)
from ....core.characters cimport is_short_json_text
from ....core.layers cimport floats_in, is_present, spans_in
from .emit cimport (
    LONGEST_NUMBER, digits_of, put_decimal, put_number, put_short, write_digits, write_number,
)
from .fields cimport KNOWN, Field, Fields, holds_tags
from ....core.memory cimport Buffer, extend, put, put_byte, put_text, room_after
from ....core.words cimport size_of, text_of

from ....model.tagsets import BATCH_LAYERS

cdef enum:
    SHORT_STRING = 19  # 16 bytes, their quotes and a comma
    GROUP = 256  # items of a list that are encoded together

cdef const char** KEYS = ["tags", "xpos", "feats", "lemmas", "known"]  # for each kind of field


cdef class Encoder:
    """JSON. Every value is followed by a comma, which the end of its container takes back."""
    cdef Buffer out

    def __init__(self):
        self.out = Buffer()

    cdef int open(self, size_t count, bint is_map) except -1 nogil:
        return put_byte(self.out, c"{" if is_map else c"[")

    cdef int close(self, bint is_map) except -1 nogil:
        self.out.size -= self.out.data[self.out.size - 1] == c","
        return put_text(self.out, b"}," if is_map else b"],")

    cdef void end_key(self) noexcept nogil:
        self.out.data[self.out.size - 1] = c":"

    cdef void end_record(self) noexcept nogil:
        self.out.data[self.out.size - 1] = c"\n"

    cdef int null(self) except -1 nogil:
        return put_text(self.out, b"null,")

    cdef int integer(self, u64 value) except -1 nogil:
        put_number(self.out, value)
        return put_byte(self.out, c",")

    cdef int decimal(self, double value) except -1 nogil:
        put_decimal(self.out, value)
        return put_byte(self.out, c",")

    cdef int pairs(self, const Span* pairs, size_t count) except -1 nogil:
        cdef u8* target = <u8*>room_after(self.out, count * (2 * LONGEST_NUMBER + 4))
        cdef Span pair
        cdef u64 digits
        for pair in pairs[:count]:
            target[0] = c"["
            if max(pair.start, pair.end) < 10000:
                digits = digits_of(pair.start, pair.end)
                target = write_digits(target + 1, digits, 4)
                target[0] = c","
                target = write_digits(target + 1, digits >> 32, 4)
            else:
                target = write_number(target + 1, pair.start)
                target[0] = c","
                target = write_number(target + 1, pair.end)
            memcpy(target, b"],", 2)
            target += 2
        self.out.size = target - self.out.data
        return 0

    cdef int strings(self, const u8* text, const Span* spans, size_t count) except -1 nogil:
        """Of padded text. Works on a local pointer, since a compiler reloads fields after a write."""
        cdef u8* target = <u8*>room_after(self.out, count * SHORT_STRING)
        cdef size_t at, size
        for at in range(count):
            size = spans[at].end - spans[at].start
            if is_short_json_text(text + spans[at].start, size):
                target[0] = c'"'
                memcpy(target + 1, text + spans[at].start, 16)
                memcpy(target + 1 + size, b'",', 2)
                target += size + 3
            else:
                self.out.size = target - self.out.data
                self.string(text + spans[at].start, size)
                target = <u8*>room_after(self.out, count * SHORT_STRING)
        self.out.size = target - self.out.data
        return 0

    cdef int string(self, const u8* text, size_t size) except -1 nogil:
        cdef const char* digits = "0123456789abcdef"
        cdef size_t at, start = 0
        put_byte(self.out, c'"')
        for at in range(0 if is_short_json_text(text, size) else size):
            if text[at] < 32 or text[at] in b'"\\':
                put(self.out, text + start, at - start)
                start = at + 1
                if text[at] < 32:
                    put_text(self.out, "\\u00")
                    put_byte(self.out, digits[text[at] >> 4])
                    put_byte(self.out, digits[text[at] & 15])
                else:
                    put_byte(self.out, c"\\")
                    put_byte(self.out, text[at])
        put_short(self.out, text + start, size - start)
        return put_text(self.out, '",')


cdef class MsgpackEncoder(Encoder):
    cdef int head(self, u8 code, u64 value, size_t size) except -1 nogil:
        cdef u8* target = <u8*>extend(self.out, size + 1)
        cdef size_t at
        target[0] = code
        for at in range(size):
            target[size - at] = value >> 8 * at & 255
        return 0

    cdef int open(self, size_t count, bint is_map) except -1 nogil:
        if count < 16:
            return put_byte(self.out, (0x80 if is_map else 0x90) | count)
        return self.head(0xDF if is_map else 0xDD, count, 4)

    cdef int close(self, bint is_map) except -1 nogil:
        return 0

    cdef void end_key(self) noexcept nogil:
        pass

    cdef void end_record(self) noexcept nogil:
        pass

    cdef int null(self) except -1 nogil:
        return put_byte(self.out, 0xC0)

    cdef int integer(self, u64 value) except -1 nogil:
        if value < 128:
            return put_byte(self.out, value)
        return self.head(0xCD, value, 2) if value < 65536 else self.head(0xCF, value, 8)

    cdef int decimal(self, double value) except -1 nogil:
        cdef u64 bits
        value = round(value * 10000) / 10000
        memcpy(&bits, &value, 8)
        return self.head(0xCB, bits, 8)

    cdef int pairs(self, const Span* pairs, size_t count) except -1 nogil:
        cdef Span pair
        for pair in pairs[:count]:
            self.open(2, False)
            self.integer(pair.start)
            self.integer(pair.end)
        return 0

    cdef int strings(self, const u8* text, const Span* spans, size_t count) except -1 nogil:
        cdef Span span
        for span in spans[:count]:
            self.string(text + span.start, span.end - span.start)
        return 0

    cdef int string(self, const u8* text, size_t size) except -1 nogil:
        if size < 32:
            put_byte(self.out, 0xA0 | size)
        else:
            self.head(0xDB, size, 4)
        return put_short(self.out, text, size)


cdef size_t member_count(Batch batch, Fields fields, bint raw, bint alternatives) noexcept:
    """MessagePack needs it in advance."""
    cdef size_t count = 2 + fields.count  # with the line and the tokens
    if raw:
        count += 2  # offsets, and the text or its sentences
    if is_present(batch.confidence):
        count += 1 + alternatives
    if batch.path_limit:
        count += 1
    return count


cdef class RecordWriter:
    cdef Encoder encoder
    cdef Batch batch
    cdef Fields fields
    cdef bytes prefix
    cdef Buffer name
    cdef bint documents, alternatives

    def __init__(self, bint binary, bint documents, bytes prefix=b"", layers=BATCH_LAYERS,
                 bint alternatives=True):
        """`documents` says that the user has the raw text, and that it may hold many sentences."""
        self.encoder = MsgpackEncoder() if binary else Encoder()
        self.documents, self.alternatives = documents, alternatives
        self.prefix = prefix
        self.fields = Fields(layers)
        self.name = Buffer()

    def __call__(self, Batch batch, size_t first_line, list openings=None, list models=None,
                 dict shared=None):
        """`openings` holds each record's own JSON, up to where our members go.

        `models` names each one's model, where a job has several. Records without an opening all
        get the `shared` members, each a string or None.
        """
        cdef const Sentence* sentences = sentences_of(batch)
        cdef size_t first = 0, end, others = bool(models) + len(shared or ())
        cdef bytes opening, members = self.encoded(shared or {})
        cdef bint raw
        require(openings is None or len(openings) == batch.records, "a record has no opening")
        require(not models or len(models) == batch.records, "a record has no model")
        self.batch = batch
        self.fields.bind(batch)
        self.encoder.out.size = 0
        while first < batch.sentence_count:
            end = first + 1
            while end < batch.sentence_count and sentences[end].record == sentences[first].record:
                end += 1
            raw = is_raw(sentences + first)
            if openings is None:
                self.encoder.open(
                    member_count(batch, self.fields, raw, self.alternatives) + others, True)
                put(self.encoder.out, <const char*>members, len(members))
                self.key("line")
                self.encoder.integer(first_line + sentences[first].line)
            else:
                opening = openings[sentences[first].record]
                put(self.encoder.out, <const char*>opening, len(opening))
            if raw and not self.documents:
                self.key("text")
                self.span(sentences[first].source)
            self.put_words(sentences[first].first, sentences[end - 1].end)
            if models:
                self.key("model")
                self.put_string(models[sentences[first].record])
            self.put_layers(sentences[first].first, sentences[end - 1].end)
            if raw:
                self.put_offsets(sentences + first, end - first)
            if batch.path_limit:
                self.put_paths(first, end)
            self.encoder.close(True)
            self.encoder.end_record()
            first = end
        return memoryview(self.encoder.out)

    cdef bytes encoded(self, dict members):
        self.encoder.out.size = 0
        for name, value in members.items():
            self.put_string(name)
            self.encoder.end_key()
            self.put_string(value)
        return self.encoder.out.content()

    cdef int key(self, const char* name, bint prefixed=True) except -1:
        self.name.size = 0
        if prefixed:
            put(self.name, <const char*>self.prefix, len(self.prefix))
        put_text(self.name, name)
        self.encoder.string(self.name.data, self.name.size)
        self.encoder.end_key()
        return 0

    cdef int open_list(self, const char* name, size_t count) except -1:
        self.key(name)
        return self.encoder.open(count, False)

    cdef inline int span(self, Span span) except -1:
        return self.encoder.string(self.batch.text.data + span.start, span.end - span.start)

    cdef inline int label(self, size_t label) except -1:
        return self.encoder.string(text_of(self.batch.labels, label), size_of(self.batch.labels, label))

    cdef int put_values(self, const Field* field, const i32* labels, size_t count,
                        size_t step) except -1:
        """Of every so many labels."""
        cdef Span values[GROUP]
        cdef size_t at
        for at in range(count):
            values[at % GROUP] = Span(
                field.offsets[labels[at * step]], field.offsets[labels[at * step] + 1])
            if at % GROUP == GROUP - 1:
                self.encoder.strings(field.text, values, GROUP)
        return self.encoder.strings(field.text, values, count % GROUP)

    cdef int put_words(self, size_t first, size_t end) except -1:
        self.open_list("tokens", end - first)
        self.encoder.strings(self.batch.text.data, spans_in(self.batch.words) + first, end - first)
        return self.encoder.close(False)

    cdef int put_string(self, str value) except -1:
        if value is None:
            return self.encoder.null()
        self.name.size = 0
        encoded = value.encode("utf-8", "replace")
        put(self.name, <const char*>encoded, len(encoded))
        return self.encoder.string(self.name.data, self.name.size)

    cdef int put_layers(self, size_t first, size_t end) except -1:
        cdef const Field* field
        cdef size_t token, at
        for at in range(self.fields.count):
            field = self.fields.items + at
            self.open_list(KEYS[field.kind], end - first)
            if field.kind == KNOWN:
                for token in range(first, end):
                    self.encoder.integer(field.labels[token])
            else:
                self.put_values(field, field.labels + first, end - first, 1)
            self.encoder.close(False)
        if is_present(self.batch.confidence):
            self.open_list("confidence", end - first)
            for token in range(first, end):
                self.encoder.decimal(floats_in(self.batch.confidence)[token])
            self.encoder.close(False)
        if is_present(self.batch.confidence) and self.alternatives:
            self.open_list("alternatives", end - first)
            for token in range(first, end):
                self.put_alternatives(token)
            self.encoder.close(False)
        return 0

    cdef int put_alternatives(self, size_t token) except -1:
        cdef const Alternative* best = alternatives_of(self.batch, token)
        cdef size_t others[ALTERNATIVES]
        cdef size_t count = 0, at
        for at in range(ALTERNATIVES):
            others[count] = at
            count += is_worth_naming(self.batch, token, best[at])
        self.encoder.open(count, True)
        for at in range(count):
            self.label(best[others[at]].tag)
            self.encoder.end_key()
            self.encoder.decimal(best[others[at]].probability)
        return self.encoder.close(True)

    cdef int put_offsets(self, const Sentence* sentences, size_t count) except -1:
        cdef const u8* text = self.batch.text.data
        cdef size_t first = sentences[0].first, token, index, held = 0
        cdef Span pairs[GROUP]
        cdef Span source
        cdef i64 at = sentences[0].source.start, start = 0, size
        cdef bint is_ascii
        self.open_list("offsets", sentences[count - 1].end - first)
        for index in range(count):
            is_ascii = points_between(text, at, sentences[index].source.end) == (
                sentences[index].source.end - at)
            for token in range(sentences[index].first, sentences[index].end):
                source = source_of(self.batch, token)
                if is_ascii:
                    start, size = start + source.start - at, source.end - source.start
                else:
                    start += points_between(text, at, source.start)
                    size = points_between(text, source.start, source.end)
                at, pairs[held] = source.start, Span(start, start + size)
                held = (held + 1) % GROUP
                if not held:
                    self.encoder.pairs(pairs, GROUP)
        self.encoder.pairs(pairs, held)
        self.encoder.close(False)
        if self.documents:
            if sentences[0].end == first:  # a document without words has no sentences
                count = 0
            self.open_list("sentences", count)
            for index in range(count):
                pairs[0] = Span(sentences[index].first - first, sentences[index].end - first)
                self.encoder.pairs(pairs, 1)
            self.encoder.close(False)
        return 0

    cdef int put_paths(self, size_t first, size_t end) except -1:
        cdef size_t index, rank, at, count = 0, members = 2  # with the sentence and the score
        for at in range(self.fields.count):
            members += holds_tags(self.fields.items + at)
        for index in range(first, end):
            count += path_count(self.batch, index)
        self.open_list("paths", count)
        for index in range(first, end):
            for rank in range(path_count(self.batch, index)):
                self.encoder.open(members, True)
                self.key("sentence", False)
                self.encoder.integer(index - first)
                self.key("score", False)
                self.encoder.decimal(path_scores_of(self.batch, index)[rank])
                for at in range(self.fields.count):
                    if holds_tags(self.fields.items + at):
                        self.put_path(self.fields.items + at, sentences_of(self.batch) + index, rank)
                self.encoder.close(True)
        return self.encoder.close(False)

    cdef int put_path(self, const Field* field, const Sentence* sentence, size_t rank) except -1:
        cdef size_t paths = self.batch.path_limit
        self.key(KEYS[field.kind], False)
        self.encoder.open(sentence.end - sentence.first, False)
        self.put_values(field, field.path_labels + sentence.first * paths + rank,
                        sentence.end - sentence.first, paths)
        return self.encoder.close(False)
