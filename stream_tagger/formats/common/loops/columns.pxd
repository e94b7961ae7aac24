from libc.string cimport strlen

from ....core.base cimport Span, i32, u8
from ....core.batch cimport Annotation, Batch, Sentence, is_raw, source_of
from ....core.layers cimport flags_in
from ....core.memory cimport Buffer
from ....core.spans cimport starts_with
from .emit cimport Escape, put_short
from .fields cimport Fields

cdef enum Role:
    INSIDE
    CLOSES  # the line is the last of its sentence
    OPENS  # the line is the first of the next


cdef class ColumnScanner:
    cdef Batch batch
    cdef Buffer fields  # Span, of the line in hand
    cdef Buffer scratch
    cdef size_t number, first_line, first_token_line, fault_line
    cdef const char* cause
    cdef Span name, next_name  # of the sentence in hand, and of the one that the next token opens

    cdef int read(self, Span line) except -1 nogil
    cdef int close(self, size_t end_line) except -1 nogil
    cdef int reject(self, const char* cause) noexcept nogil
    cdef int note_comment(self, Span comment) except -1 nogil
    cdef int note_id(self, Span markup) noexcept nogil
    cdef int glue(self, size_t token) except -1 nogil
    cdef i32 label(self, Span tag) except -2 nogil
    cdef int add(self, Span word, i32 gold, Span line, Span field) except -1 nogil


cdef class ColumnWriter:
    cdef Batch batch
    cdef Fields fields
    cdef Buffer out, sheet, annotations
    cdef bint in_place
    cdef const u8* text  # of the sheet in use
    cdef const char* id_prefix  # the batch's
    cdef size_t copied  # bytes of it that are in `out`, or have been replaced

    cdef int start(self, Batch batch) except -1
    cdef int lay_out(self, const Sentence* sentence, size_t line, size_t in_line) except -1 nogil
    cdef int patch(self, size_t sentence, size_t token, const Annotation* at) except -1 nogil
    cdef int put_scores(self, size_t sentence, size_t first_token_line) except -1 nogil
    cdef int end_line(self, size_t start, Span field) except -1 nogil
    cdef int lay_out_all(self, size_t first_line, list insertions) except -1
    cdef int put_id(self, const Sentence* sentence, size_t line, size_t in_line,
                    Escape escape) except -1 nogil
    cdef int put_score_list(self, size_t sentence) except -1 nogil


cdef inline int copy_to(ColumnWriter writer, size_t end) except -1 nogil:
    put_short(writer.out, writer.text + writer.copied, end - writer.copied)
    writer.copied = end
    return 0


cdef inline bint touches_next(Batch batch, const Sentence* sentence, size_t token) noexcept nogil:
    if token + 1 >= sentence.end:
        return False
    if is_raw(sentence):
        return source_of(batch, token).end >= source_of(batch, token + 1).start
    return token < batch.glued.size and flags_in(batch.glued)[token]


cdef inline bint shares_source(Batch batch, const Sentence* sentence, size_t token) noexcept nogil:
    """With the word before it, as "la" does in "della"."""
    return (is_raw(sentence) and sentence.first < token < sentence.end
            and source_of(batch, token).start == source_of(batch, token - 1).start)


cdef inline bint is_underscore(const u8* text, Span span) noexcept nogil:
    return span.end - span.start == 1 and text[span.start] == c"_"


cdef inline bint is_element(const u8* text, Span markup, const char* name) noexcept nogil:
    """Whether the markup opens with `name`, such as "<s", and not with a longer name."""
    return starts_with(text, markup, name) and text[markup.start + strlen(name)] in b" />"
