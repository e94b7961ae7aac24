"""Scanners for the formats with a token a line: CoNLL-U, vertical and CSTS."""
from libc.string cimport memcmp, strlen

from ...core.base cimport SKIPPED, Span, VectorOps, choose_vector_ops, i32, lowest_bit, u8, u64
from ...core.batch cimport Analysis, Annotation, Batch, no_source, push_label, push_span, word_count
from ...core.characters cimport split_at_spaces
from .fields cimport (
    CONLLU_COLUMNS, FEATS, FORM, ID, LEMMA, MISC, UPOS, UPOS_AND_FEATS, conllu_column,
    is_element, is_underscore, position_of, starts_with, trimmed,
)
from ...core.memory cimport Buffer, extend, put, put_byte

cdef VectorOps vector = choose_vector_ops()

cdef enum Role:
    INSIDE
    CLOSES  # the line is the last of its sentence
    OPENS  # the line is the first of the next


cdef class ColumnScanner:
    """Walks lines and gathers sentences; a subclass says what each line means."""
    cdef Batch batch
    cdef Buffer fields, scratch
    cdef size_t number, first_line, first_token_line, fault_line
    cdef const char* cause

    def __cinit__(self):
        self.fields, self.scratch = Buffer(), Buffer()

    def __call__(self, Batch batch):
        cdef Span line
        cdef size_t start = 0
        cdef int role
        self.batch = batch
        self.number = self.first_line = 0
        self.cause = NULL
        batch.spaced = True
        with nogil:
            while start < batch.size:
                line = Span(start, self.split_at_tabs(start))
                start = line.end + 1
                role = INSIDE if batch.text.data[line.start] == SKIPPED else self.read(line)
                if role == OPENS:
                    self.close(self.number)
                self.number += 1
                if role == CLOSES or start == batch.size:
                    self.close(self.number)

    cdef int read(self, Span line) except -1 nogil:
        return INSIDE

    cdef Py_ssize_t split_at_tabs(self, size_t start) except -1 nogil:
        """Fill `fields` from the line that starts here, and return its end."""
        cdef u64 tabs, newlines
        cdef size_t block = start, field = start, end
        self.fields.size = 0
        while True:
            vector.column_masks(self.batch.text.data + block, &tabs, &newlines)
            tabs &= (newlines & -newlines) - 1
            while tabs:
                end = block + lowest_bit(tabs)
                push_span(self.fields, field, end)
                field = end + 1
                tabs &= tabs - 1
            if newlines:
                end = block + lowest_bit(newlines)
                push_span(self.fields, field, end)
                return end
            block += 64

    cdef int close(self, size_t end_line) except -1 nogil:
        if self.cause != NULL:
            self.batch.fault(self.fault_line, self.first_line, end_line, self.cause)
            self.cause = NULL
        if word_count(self.batch) > self.batch.token_count:
            self.batch.end_sentence(self.first_token_line, no_source())
            self.batch.records += 1
        self.first_line = end_line
        return 0

    cdef int reject(self, const char* cause) noexcept nogil:
        if self.cause == NULL:
            self.cause, self.fault_line = cause, self.number
        return INSIDE

    cdef i32 label(self, Span tag) except -2 nogil:
        if tag.start == tag.end:
            return -1
        return self.batch.labels.intern(self.batch.text.data + tag.start, tag.end - tag.start)

    cdef inline int add(self, Span word, i32 gold, Span line, Span field) except -1 nogil:
        if word_count(self.batch) == self.batch.token_count:
            self.first_token_line = self.number
        push_span(self.batch.words, word.start, word.end)
        push_label(self.batch.gold, gold)
        (<Annotation*>extend(self.batch.annotations, sizeof(Annotation)))[0] = Annotation(line, field)
        return INSIDE


cdef class ConlluScanner(ColumnScanner):
    cdef int column
    cdef bint lemmas
    cdef readonly bint saw_results  # the last batch may hold an earlier run's confidence or paths

    def __init__(self, str column, bint lemmas=False):
        self.column, self.lemmas = conllu_column(column), lemmas

    def __call__(self, Batch batch):
        self.saw_results = False
        super().__call__(batch)

    cdef int read(self, Span line) except -1 nogil:
        cdef const u8* text = self.batch.text.data
        cdef const Span* field = <Span*>self.fields.data
        cdef size_t at = line.start
        cdef Span content
        if text[at] == c"#":
            self.saw_results |= starts_with(text, line, "# path_scores")
            return INSIDE
        if self.fields.size != CONLLU_COLUMNS * sizeof(Span) or text[at] == c"\t":
            content = trimmed(text, line)
            if content.start == content.end:
                return CLOSES
            return self.reject("a CoNLL-U line needs 10 columns separated by tabs")
        while c"0" <= text[at] <= c"9":
            at += 1
        if at != field[ID].end:
            if at > line.start and text[at] in b"-.":  # a multiword range or an empty node
                return INSIDE
            return self.reject("the ID column is not a number, a range or a decimal")
        if field[FORM].start == field[FORM].end:
            return self.reject("the FORM column is empty")
        if (text[line.start] == c"1" and at == line.start + 1
                and word_count(self.batch) > self.batch.token_count):
            return self.reject("a new sentence starts without a blank line before it")
        content = field[MISC]
        while content.start + 6 < content.end:
            self.saw_results |= (
                starts_with(text, content, "Confidence=") or starts_with(text, content, "NBest="))
            content.start = position_of(text, content, c"|") + 1
        if self.lemmas:
            content = Span(0, 0) if is_underscore(text, field[LEMMA]) else field[LEMMA]
            push_span(self.batch.gold_lemmas, content.start, content.end)
        return self.add(field[FORM], self.gold(text, field), line, field[max(self.column, 0)])

    cdef inline i32 gold(self, const u8* text, const Span* field) except -2 nogil:
        if self.column == FEATS:  # "_" is a value there, provided that the word is annotated
            if is_underscore(text, field[FEATS]) and is_underscore(text, field[UPOS]):
                return -1
            return self.label(field[FEATS])
        cdef Span tag = field[UPOS if self.column == UPOS_AND_FEATS else self.column]
        if is_underscore(text, tag):
            return -1
        if self.column != UPOS_AND_FEATS or is_underscore(text, field[FEATS]):
            return self.label(tag)
        self.scratch.size = 0
        put(self.scratch, text + tag.start, tag.end - tag.start)
        put_byte(self.scratch, c"|")
        put(self.scratch, text + field[FEATS].start, field[FEATS].end - field[FEATS].start)
        return self.batch.labels.intern(self.scratch.data, self.scratch.size)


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


cdef class CstsScanner(ColumnScanner):
    def __call__(self, Batch batch):
        super().__call__(batch)
        batch.with_lemmas = True

    cdef int read(self, Span line) except -1 nogil:
        cdef const u8* text = self.batch.text.data
        cdef Span rest = trimmed(text, line), markup, value, word = Span(0, 0)
        cdef Span lemma = Span(0, 0), gold_lemma = Span(0, 0), gold = Span(0, 0)
        cdef size_t first = self.batch.analyses.size // sizeof(Analysis)
        cdef i32 label
        if is_element(text, rest, "<s"):
            return OPENS
        if rest.start < rest.end and text[rest.start] != c"<":
            return self.reject("a CSTS line starts with an element such as <s>, <f> or <d>")
        if not (is_element(text, rest, "<f") or is_element(text, rest, "<d")):
            return INSIDE
        while rest.start < rest.end:
            markup = Span(rest.start, position_of(text, rest, c">"))
            if markup.end == rest.end:
                return self.reject("an element lacks its closing >")
            value.start = markup.end + 1
            value.end = rest.start = position_of(text, Span(value.start, rest.end), c"<")
            value = trimmed(text, value)
            self.unescape(&value)
            text = self.batch.text.data  # storing an unescaped value may have moved it
            if is_element(text, markup, "<f") or is_element(text, markup, "<d"):
                if word.end:
                    return self.reject("a CSTS line holds one token")
                word = value
            elif is_element(text, markup, "<l"):
                gold_lemma = value
            elif is_element(text, markup, "<t"):
                gold = value
            elif is_element(text, markup, "<MMl"):
                lemma = value
            elif is_element(text, markup, "<MMt") and value.start < value.end:
                label = self.label(value)
                (<Analysis*>extend(self.batch.analyses, sizeof(Analysis)))[0] = Analysis(lemma, label)
        if word.start == word.end:
            return self.reject("the token has no form")
        push_span(self.batch.offers, first, self.batch.analyses.size // sizeof(Analysis))
        push_span(self.batch.gold_lemmas, gold_lemma.start, gold_lemma.end)
        return self.add(word, self.label(gold), line, Span(line.end, line.end))

    cdef int unescape(self, Span* value) except -1 nogil:
        cdef const u8* text = self.batch.text.data
        cdef const char** entities = ["&lt;", "&gt;", "&amp;"]
        cdef const char* meanings = "<>&"
        cdef size_t at = value.start, index
        if position_of(text, value[0], c"&") == value.end:
            return 0
        self.scratch.size = 0
        while at < value.end:
            for index in range(3):
                if memcmp(text + at, entities[index], strlen(entities[index])) == 0:
                    put_byte(self.scratch, meanings[index])
                    at += strlen(entities[index])
                    break
            else:
                put_byte(self.scratch, text[at])
                at += 1
        return self.batch.store(self.scratch.data, self.scratch.size, value)
