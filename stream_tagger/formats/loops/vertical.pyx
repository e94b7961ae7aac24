"""Scans and writes vertical text."""
from ...core.base cimport Span, u8
from ...core.batch cimport Annotation, Sentence, path_count, path_tag, word_count
from ...core.characters cimport split_at_spaces
from ...core.layers cimport floats_in, is_present, labels_in, spans_in
from ...core.memory cimport put_byte, put_text
from ...core.spans cimport position_of, starts_with, trimmed
from .columns cimport (
    CLOSES, INSIDE, OPENS, ColumnScanner, ColumnWriter, copy_to, has_only_tags, is_element,
    is_underscore,
)
from .emit cimport ONE_FIELD, put_decimal, put_label, put_lemma, put_span


cdef class VerticalScanner(ColumnScanner):
    """Columns count from 1. Tag column 0 means that there is no gold tag."""
    cdef size_t word_column, tag_column, spaced_columns
    cdef bint tabs_only, split_sentences

    def __init__(self, size_t word_column, size_t tag_column, bint tabs_only, bint split_sentences):
        self.word_column, self.tag_column = max(word_column, <size_t>1), tag_column
        self.tabs_only, self.split_sentences = tabs_only, split_sentences

    cdef int read(self, Span line) except -1 nogil:
        cdef const u8* text = self.batch.text.data
        cdef Span content = trimmed(text, line), word, tag = Span(line.end, line.end)
        cdef size_t spaced_columns = 1
        if content.start == content.end:
            return CLOSES
        if starts_with(text, content, "-DOCSTART-"):
            return OPENS
        if self.fields.size == sizeof(Span):
            if is_markup(text, content):
                return OPENS if is_boundary(text, content) else INSIDE
            if is_comment(text, content):
                return INSIDE
            if not self.tabs_only:
                self.fields.size = 0
                split_at_spaces(text, line, self.fields)
                spaced_columns = self.fields.size // sizeof(Span)
        # "New York" among one-column lines must not lose "York" to the tag.
        if word_count(self.batch) == self.batch.token_count:
            self.spaced_columns = spaced_columns
        elif spaced_columns != self.spaced_columns:
            self.reject("the lines of this sentence differ in their number of columns (if words "
                        "hold spaces, use --tabs-only)")
        if self.fields.size < self.word_column * sizeof(Span):
            return self.reject("the line has no word column (see --word-column)")
        word = trimmed(text, (<Span*>self.fields.data)[self.word_column - 1])
        if word.start == word.end:
            return self.reject("the word column is empty")
        if 0 < self.tag_column * sizeof(Span) <= self.fields.size:
            tag = trimmed(text, (<Span*>self.fields.data)[self.tag_column - 1])
        self.add(word, -1 if is_underscore(text, tag) else self.label(tag), line, tag)
        if self.split_sentences and text[line.start] in b".!?" and text[line.start + 1] in b"\t\n ":
            return CLOSES
        return INSIDE


cdef bint is_markup(const u8* text, Span line) noexcept nogil:
    cdef u8 second = text[line.start + 1]
    return (text[line.start] == c"<" and text[line.end - 1] == c">"
            and (c"a" <= second | 32 <= c"z" or second in b"/?!"))


cdef bint is_boundary(const u8* text, Span markup) noexcept nogil:
    markup.start += 1 + (text[markup.start + 1] == c"/")
    return (is_element(text, markup, "s") or is_element(text, markup, "p")
            or is_element(text, markup, "doc") or is_element(text, markup, "text"))


cdef bint is_comment(const u8* text, Span line) noexcept nogil:
    """TnT's "%%" lines, and CoNLL's "# key = value"."""
    return starts_with(text, line, "%%") or (
        starts_with(text, line, "# ") and position_of(text, line, c"=") < line.end)


cdef class VerticalWriter(ColumnWriter):
    cdef int lay_out(self, const Sentence* sentence, size_t line, size_t in_line) except -1 nogil:
        cdef size_t token, start
        for token in range(sentence.first, sentence.end):
            start = self.sheet.size
            put_span(self.sheet, self.batch, spans_in(self.batch.words)[token], ONE_FIELD)
            put_byte(self.sheet, c"\t")
            self.end_line(start, Span(self.sheet.size, self.sheet.size))
        return put_byte(self.sheet, c"\n")

    cdef int put_scores(self, size_t sentence, size_t first_token_line) except -1 nogil:
        copy_to(self, first_token_line)
        put_text(self.out, '<paths scores="')
        self.put_score_list(sentence)
        return put_text(self.out, '"/>\n')

    cdef int patch(self, size_t sentence, size_t token, const Annotation* at) except -1 nogil:
        cdef size_t rank
        copy_to(self, at.field.start)
        if at.field.start == at.field.end and self.text[at.field.start - 1] != c"\t":
            put_byte(self.out, self.separator(token, at.line))
        put_label(self.out, self.batch, labels_in(self.batch.tags)[token])
        self.copied = at.field.end
        if has_only_tags(self.batch):
            return 0
        cdef u8 separator = self.separator(token, at.line)
        copy_to(self, at.line.end)
        if is_present(self.batch.lemmas):
            put_byte(self.out, separator)
            put_lemma(self.out, self.batch, spans_in(self.batch.lemmas)[token])
        if is_present(self.batch.confidence):
            put_byte(self.out, separator)
            put_decimal(self.out, floats_in(self.batch.confidence)[token])
        for rank in range(1, self.batch.path_limit):
            put_byte(self.out, separator)
            if rank < path_count(self.batch, sentence):
                put_label(self.out, self.batch, path_tag(self.batch, token, rank))
            else:
                put_byte(self.out, c"_")
        return 0

    cdef u8 separator(self, size_t token, Span line) noexcept nogil:
        """A tab, unless spaces already separate this line's columns."""
        cdef Span word = spans_in(self.batch.words)[token]
        cdef size_t byte
        if self.in_place and position_of(self.text, line, c"\t") == line.end:
            for byte in range(line.start, line.end):
                if self.text[byte] != c" " and not word.start <= byte < word.end:
                    return c" "
        return c"\t"
