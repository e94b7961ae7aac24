"""What the scanners and writers of the formats with a token a line share."""
from libc.string cimport strlen

from ....core.base cimport SKIPPED, VectorOps, lowest_bit, u64
from ....core.batch cimport (
    annotations_of, no_source, path_count, path_scores_of, sentences_of, word_count,
)
from ....core.layers cimport push_flag, push_label, push_span
from ....core.memory cimport extend, put, put_byte, put_text
from ....core.spans cimport position_of, trimmed
from ....core.vector cimport vector_ops
from .emit cimport put_decimal, put_number, put_span

cdef VectorOps vector = vector_ops()


cdef inline Py_ssize_t split_at_tabs(const u8* text, size_t start, Buffer fields) except -1 nogil:
    """Fill `fields` from the line that starts here, and return its end."""
    cdef u64 tabs, newlines
    cdef size_t block = start, field = start, end
    fields.size = 0
    while True:
        vector.column_masks(text + block, &tabs, &newlines)
        tabs &= (newlines & -newlines) - 1  # those before the first newline
        while tabs:
            end = block + lowest_bit(tabs)
            (<Span*>extend(fields, sizeof(Span)))[0] = Span(field, end)
            field = end + 1
            tabs &= tabs - 1
        if newlines:
            end = block + lowest_bit(newlines)
            (<Span*>extend(fields, sizeof(Span)))[0] = Span(field, end)
            return end
        block += 64


cdef class ColumnScanner:
    """Walks lines and gathers sentences; a subclass says what each line means."""

    def __cinit__(self):
        self.fields, self.scratch = Buffer(), Buffer()

    def __call__(self, Batch batch):
        cdef Span line
        cdef size_t start = 0
        cdef int role
        self.batch = batch
        self.number = self.first_line = 0
        self.cause = NULL
        self.name = self.next_name = Span(0, 0)
        batch.spaced = True
        with nogil:
            while start < batch.size:
                line = Span(start, split_at_tabs(batch.text.data, start, self.fields))
                start = line.end + 1
                role = INSIDE if batch.text.data[line.start] == SKIPPED else self.read(line)
                if role == OPENS:
                    self.close(self.number)
                self.number += 1
                if role == CLOSES or start == batch.size:
                    self.close(self.number)
                    self.next_name = Span(0, 0)  # a chunk may end here

    cdef int read(self, Span line) except -1 nogil:
        return INSIDE

    cdef int close(self, size_t end_line) except -1 nogil:
        if self.cause != NULL:
            self.batch.fault(self.fault_line, self.first_line, end_line, self.cause)
            self.cause = NULL
        if word_count(self.batch) > self.batch.token_count:
            self.batch.end_sentence(self.first_token_line, no_source())
            sentences_of(self.batch)[self.batch.sentence_count - 1].name = self.name
            self.batch.records += 1
        self.first_line = end_line
        return 0

    cdef int reject(self, const char* cause) noexcept nogil:
        if self.cause == NULL:
            self.cause, self.fault_line = cause, self.number
        return INSIDE

    cdef int note_comment(self, Span comment) except -1 nogil:
        cdef const u8* text = self.batch.text.data
        cdef size_t equals = position_of(text, comment, c"=")
        if starts_with(text, comment, "# newdoc"):
            self.batch.start_document(comment)
        elif starts_with(text, comment, "# newpar"):
            self.batch.start_paragraph()
        elif starts_with(text, comment, "# sent_id") and equals < comment.end:
            self.next_name = trimmed(text, Span(equals + 1, comment.end))
        return INSIDE

    cdef int note_id(self, Span markup) noexcept nogil:
        """Of an element that opens a sentence."""
        cdef const u8* text = self.batch.text.data
        while markup.start < markup.end and not starts_with(text, markup, " id="):
            markup.start += 1
        markup.start += strlen(" id=")
        if markup.start >= markup.end:
            self.next_name = Span(0, 0)
        elif text[markup.start] in b"\"'":
            self.next_name.start = markup.start + 1
            self.next_name.end = position_of(
                text, Span(markup.start + 1, markup.end), text[markup.start])
        else:
            self.next_name = Span(markup.start, min(
                position_of(text, markup, c" "), position_of(text, markup, c">")))
        return OPENS

    cdef int glue(self, size_t token) except -1 nogil:
        """Note that no space follows this token."""
        while self.batch.glued.size <= token:
            push_flag(self.batch.glued, False)
        flags_in(self.batch.glued)[token] = True
        return INSIDE

    cdef i32 label(self, Span tag) except -2 nogil:
        if tag.start == tag.end:
            return -1
        return self.batch.labels.intern(self.batch.text.data + tag.start, tag.end - tag.start)

    cdef int add(self, Span word, i32 gold, Span line, Span field) except -1 nogil:
        if word_count(self.batch) == self.batch.token_count:
            self.first_token_line = self.number
            self.name, self.next_name = self.next_name, Span(0, 0)
        push_span(self.batch.words, word)
        push_label(self.batch.gold_tags, gold)
        (<Annotation*>extend(self.batch.annotations, sizeof(Annotation)))[0] = Annotation(line, field)
        return INSIDE


cdef class ColumnWriter:
    """Patches tags into a sheet of untagged lines.

    The sheet is the input itself when that has the output's format, and is laid out afresh otherwise.
    """

    def __init__(self, bint in_place, layers):
        self.in_place, self.fields = in_place, Fields(layers)
        self.out = Buffer()
        self.sheet = Buffer()
        self.annotations = Buffer()

    def __call__(self, Batch batch, size_t first_line, list insertions=None):
        """`insertions` are for a fresh sheet: a sentence's number, and the bytes that go before it."""
        cdef const Sentence* sentences = sentences_of(batch)
        cdef size_t index, token, size = batch.size
        cdef const Annotation* annotations = annotations_of(batch)
        self.start(batch)
        if not self.in_place:
            self.lay_out_all(first_line, insertions or [])
            annotations = <Annotation*>self.annotations.data
            self.text, size = self.sheet.data, self.sheet.size
        with nogil:
            for index in range(batch.sentence_count):
                for token in range(sentences[index].first, sentences[index].end):
                    if batch.path_limit and token == sentences[index].first:
                        self.put_scores(index, annotations[token].line.start)
                    self.patch(index, token, annotations + token)
            if size:
                copy_to(self, size)
        return memoryview(self.out)

    cdef int start(self, Batch batch) except -1:
        self.batch, self.text = batch, batch.text.data
        self.id_prefix = batch.id_prefix
        self.out.size = self.sheet.size = self.annotations.size = self.copied = 0
        return self.fields.bind(batch)

    cdef int lay_out_all(self, size_t first_line, list insertions) except -1:
        cdef const Sentence* sentences = sentences_of(self.batch)
        cdef size_t index = 0, in_line = 0, end
        cdef bytes inserted
        for end, inserted in [*insertions, (self.batch.sentence_count, b"")]:
            while index < min(end, self.batch.sentence_count):
                if index and sentences[index].line != sentences[index - 1].line:
                    in_line = 0
                in_line += 1
                if sentences[index].first < sentences[index].end:
                    self.lay_out(sentences + index, first_line + sentences[index].line, in_line)
                index += 1
            put(self.sheet, <const char*>inserted, len(inserted))
        return 0

    cdef int lay_out(self, const Sentence* sentence, size_t line, size_t in_line) except -1 nogil:
        return 0

    cdef int patch(self, size_t sentence, size_t token, const Annotation* at) except -1 nogil:
        return 0

    cdef int put_scores(self, size_t sentence, size_t first_token_line) except -1 nogil:
        return 0

    cdef int end_line(self, size_t start, Span field) except -1 nogil:
        (<Annotation*>extend(self.annotations, sizeof(Annotation)))[0] = Annotation(
            Span(start, self.sheet.size), field)
        return put_byte(self.sheet, c"\n")

    cdef int put_id(self, const Sentence* sentence, size_t line, size_t in_line,
                    Escape escape) except -1 nogil:
        """Without an id of its own it is named after its line, so that no chunk needs another."""
        put_text(self.sheet, self.id_prefix)
        if sentence.name.start < sentence.name.end:
            return put_span(self.sheet, self.batch, sentence.name, escape)
        put_number(self.sheet, line)
        if in_line > 1:
            put_byte(self.sheet, c".")
            put_number(self.sheet, in_line)
        return 0

    cdef int put_score_list(self, size_t sentence) except -1 nogil:
        cdef size_t rank
        for rank in range(path_count(self.batch, sentence)):
            if rank:
                put_byte(self.out, c" ")
            put_decimal(self.out, path_scores_of(self.batch, sentence)[rank])
        return 0
