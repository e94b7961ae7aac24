"""Scans and writes the formats with a sentence a line: tokens and tagged."""
from libc.string cimport memcmp

from ....core.base cimport Span, i32, u8, u32
from ....core.batch cimport (
    Batch, Sentence, is_raw, line_at, no_source, pass_document_line, sentences_of, word_count,
)
from ....core.characters cimport is_short_and_unspaced, split_at_spaces
from ....core.layers cimport labels_in, push_label, spans_in
from ....core.memory cimport Buffer, put, put_byte, reserve
from ....core.spans cimport is_document_line
from ....core.words cimport Words, size_of, text_of
from .emit cimport NO_SPACES, copy_short, put_escaped, put_span
from .fields cimport Field, Fields, put_value


def scan_tokens(Batch batch, bytes separator=None):
    """Split each line at white space. With a separator, each token ends with it and a gold tag."""
    cdef const u8* mark = NULL if separator is None else <const u8*>separator
    cdef size_t mark_size = len(separator or b""), start = 0, number = 0
    cdef Span line
    with nogil:
        while start < batch.size:
            line = line_at(batch, start)
            if not pass_document_line(batch, line, number):
                split_at_spaces(batch.text.data, line, batch.words)
                if mark != NULL and not cut_tags(batch, mark, mark_size):
                    batch.fault(number, number, number + 1, "a token is not of the form word/TAG")
                batch.end_sentence(number, line if mark == NULL else no_source())
                batch.records += 1
            start = line.end + 1
            number += 1


cdef int cut_tags(Batch batch, const u8* mark, size_t mark_size) except -1 nogil:
    """Move what follows each word's last separator to its gold tag; false if a word has none."""
    cdef const u8* text = batch.text.data
    cdef Span* word
    cdef size_t token, at
    for token in range(batch.token_count, word_count(batch)):
        word = spans_in(batch.words) + token
        at = word.end - min(mark_size, <size_t>word.end - word.start)
        while at > word.start and (text[at] != mark[0] or memcmp(text + at, mark, mark_size)):
            at -= 1
        if at == word.start or at + mark_size == word.end:
            return False
        push_label(batch.gold_tags,
                   batch.labels.intern(text + at + mark_size, word.end - at - mark_size))
        word.end = at
    return True


cdef inline int put_document_line(Buffer out, Batch batch, const Sentence* sentence) except -1 nogil:
    if sentence.first == sentence.end and is_raw(sentence) and is_document_line(
            batch.text.data, sentence.source):
        put(out, batch.text.data + sentence.source.start, sentence.source.end - sentence.source.start)
    return 0


cdef class TaggedWriter:
    cdef bytes separator
    cdef Fields fields
    cdef Buffer out, ending
    cdef Words endings  # for each label, what follows a word

    def __init__(self, bytes separator, layers):
        self.separator, self.fields = separator, Fields(layers)
        self.out = Buffer()
        self.ending = Buffer()
        self.endings = Words()

    def __call__(self, Batch batch, size_t first_line):
        self.out.size = 0
        self.fields.bind(batch)
        if self.fields.only_tags:
            self.put_with_tags(batch)
        else:
            self.put_with_fields(batch)
        return memoryview(self.out)

    cdef int put_with_fields(self, Batch batch) except -1:
        cdef const u8* separator = self.separator
        cdef size_t token, at, separator_size = len(self.separator)
        cdef const Field* fields = self.fields.items
        cdef Sentence sentence
        with nogil:
            for sentence in sentences_of(batch)[:batch.sentence_count]:
                put_document_line(self.out, batch, &sentence)
                for token in range(sentence.first, sentence.end):
                    if token > sentence.first:
                        put_byte(self.out, c" ")
                    put_span(self.out, batch, spans_in(batch.words)[token], NO_SPACES)
                    for at in range(self.fields.count):
                        put(self.out, separator, separator_size)
                        put_value(self.out, fields + at, fields[at].labels[token], NO_SPACES)
                put_byte(self.out, c"\n")
        return 0

    cdef int put_with_tags(self, Batch batch) except -1:
        """The usual output, which is worth a loop of its own."""
        cdef size_t index, label, longest = 0
        cdef const u8* separator = self.separator
        self.endings.clear()
        for label in range(batch.labels.count):
            self.ending.size = 0
            put(self.ending, &label, 4)  # keeps apart labels that are written alike
            put(self.ending, separator, len(self.separator))
            put_escaped(self.ending, text_of(batch.labels, label), size_of(batch.labels, label),
                        NO_SPACES)
            put_byte(self.ending, c" ")
            self.endings.intern(self.ending.data, self.ending.size)
            longest = max(longest, self.ending.size)
        with nogil:
            for index in range(batch.sentence_count):
                put_document_line(self.out, batch, sentences_of(batch) + index)
                self.put_sentence(batch, sentences_of(batch)[index], longest)
        return 0

    cdef inline int put_sentence(self, Batch batch, Sentence sentence, size_t longest) except -1 nogil:
        """Works on local pointers, since a compiler reloads every field after a byte is written."""
        cdef const Span* words = spans_in(batch.words)
        cdef const i32* tags = labels_in(batch.tags)
        cdef const u8* text = batch.text.data
        cdef const u8* endings = self.endings.text + 4
        cdef const u32* offsets = self.endings.offsets
        cdef size_t token, size, tag, most = (sentence.end - sentence.first) * (longest + 1) + 1
        cdef bint spaced = batch.spaced
        for token in range(sentence.first, sentence.end):
            most += words[token].end - words[token].start
        cdef u8* start = <u8*>reserve(self.out, self.out.size + most)
        cdef u8* out = start + self.out.size
        for token in range(sentence.first, sentence.end):
            size = words[token].end - words[token].start
            if spaced and not is_short_and_unspaced(text + words[token].start, size):
                self.out.size = out - start  # escaping never outgrows the room made above
                put_span(self.out, batch, words[token], NO_SPACES)
                out = start + self.out.size
            else:
                out = copy_short(out, text + words[token].start, size)
            tag = tags[token]
            size = offsets[tag + 1] - offsets[tag] - 4
            out = copy_short(out, endings + offsets[tag], size)
        out -= sentence.end > sentence.first
        out[0] = c"\n"
        self.out.size = out + 1 - start
        return 0
