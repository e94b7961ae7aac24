"""Scans and writes vertical text."""
from libc.string cimport memcmp

from ...core.base cimport Span, u8
from ...core.batch cimport (
    Annotation, Batch, Sentence, line_at, path_count, sentences_of, word_count,
)
from ...core.characters cimport split_at_spaces
from ...core.layers cimport floats_in, is_present, push_span, spans_in
from ...core.memory cimport extend, put, put_byte, put_text
from ...core.spans cimport position_of, starts_with, trimmed
from ...core.words cimport Words, find
from ..common.loops.columns cimport (
    CLOSES, INSIDE, OPENS, ColumnScanner, ColumnWriter, copy_to, is_element,
    is_underscore, shares_source, touches_next,
)
from ..common.loops.emit cimport (
    NO_SPACES, ONE_FIELD, XML, XML_AGAIN, Escape, copy_short, put_decimal, put_span,
)
from ..common.loops.fields cimport (
    LEMMAS, Field, expect_value, holds_tags, put_tags_on_path, put_value, size_in, text_in,
)
from .places cimport AFTER, BEFORE, OPENING, PLACES, Place

cdef enum:
    COMMENTS_PASSED = 16  # in looking for the row after a comment


cdef class VerticalScanner(ColumnScanner):
    """Columns count from 1, and 0 means that there is no such gold."""
    cdef size_t word_column, tag_column, lemma_column, spaced_columns
    cdef size_t like_their_words  # lemmas
    cdef bint guessed_lemmas, tabs_only, split_sentences
    cdef Words sentence_elements

    def __init__(self, size_t word_column, size_t tag_column, size_t lemma_column, bint guessed_lemmas,
                 bint tabs_only, bint split_sentences, sentence_elements=()):
        self.sentence_elements = Words([name.encode() for name in sentence_elements])
        self.word_column, self.tag_column = max(word_column, <size_t>1), tag_column
        self.lemma_column, self.guessed_lemmas = lemma_column, guessed_lemmas
        self.tabs_only, self.split_sentences = tabs_only, split_sentences

    def __call__(self, Batch batch):
        """A column that was only guessed to hold lemmas must look as if it does."""
        self.like_their_words = 0
        batch.escaped = True
        super().__call__(batch)
        if self.guessed_lemmas and 3 * self.like_their_words <= batch.token_count:
            batch.gold_lemmas.size = 0

    cdef int add_lemma(self, Span word) except -1 nogil:
        cdef const u8* text = self.batch.text.data
        cdef Span lemma = Span(0, 0)
        if self.lemma_column * sizeof(Span) <= self.fields.size:
            lemma = trimmed(text, (<Span*>self.fields.data)[self.lemma_column - 1])
        self.like_their_words += self.guessed_lemmas and have_a_stem(text, word, lemma)
        return push_span(self.batch.gold_lemmas, lemma)

    cdef int read(self, Span line) except -1 nogil:
        cdef const u8* text = self.batch.text.data
        cdef Span content = trimmed(text, line), word, tag = Span(line.end, line.end)
        cdef size_t spaced_columns = 1
        if content.start == content.end:
            return CLOSES
        if starts_with(text, content, "-DOCSTART-"):
            return OPENS
        if text[content.start] in b"<#%" and position_of(text, content, c"\t") == content.end:
            if is_markup(text, content):
                return self.read_markup(content)
            if self.fields.size == sizeof(Span) and self.is_comment(content):
                return self.note_comment(content)
        if self.fields.size == sizeof(Span) and not self.tabs_only:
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
        if self.lemma_column:
            self.add_lemma(word)
        self.add(word, -1 if is_underscore(text, tag) else self.label(tag), line, tag)
        if self.split_sentences and text[line.start] in b".!?" and text[line.start + 1] in b"\t\n ":
            return CLOSES
        return INSIDE

    cdef int read_markup(self, Span markup) except -1 nogil:
        cdef const u8* text = self.batch.text.data
        cdef bint is_end = text[markup.start + 1] == c"/"
        cdef Span name = Span(markup.start + 1 + is_end, markup.end)
        cdef size_t at = name.start
        while text[at] not in b" />":
            at += 1
        if find(self.sentence_elements, text + name.start, at - name.start) >= 0:
            return OPENS if is_end else self.note_id(markup)
        if is_element(text, name, "doc") or is_element(text, name, "text"):
            if not is_end:
                self.batch.start_document(markup)
            return OPENS
        if is_element(text, name, "g") and word_count(self.batch) > self.batch.token_count:
            self.glue(word_count(self.batch) - 1)
        if not is_element(text, name, "p"):
            return INSIDE
        if not is_end:
            self.batch.start_paragraph()
        return OPENS

    cdef bint is_comment(self, Span line) noexcept nogil:
        """Of a line without tabs: TnT's and CoNLL's comments, but not the word "#" and its tag."""
        cdef const u8* text = self.batch.text.data
        cdef size_t at, spaces = 0
        cdef bint has_words = False
        if not starts_with(text, line, "# "):
            return (starts_with(text, line, "%%") or starts_with(text, line, "#begin document")
                    or starts_with(text, line, "#end document"))
        for at in range(line.start + 1, line.end):
            has_words |= c"a" <= text[at] <= c"z" or text[at] >= 0x80
            spaces += text[at] == c" " and text[at - 1] != c" "
        if self.tabs_only or position_of(text, line, c"=") < line.end:
            return True
        if word_count(self.batch) > self.batch.token_count:
            return spaces + 1 != self.spaced_columns
        return has_words or next_row_has_tabs(self.batch, line.end)


cdef class WebAnnoScanner(ColumnScanner):
    """A row has a number, offsets, the word, and its annotations."""
    cdef Span last_end  # the second offset of the row before

    cdef int read(self, Span line) except -1 nogil:
        cdef const u8* text = self.batch.text.data
        cdef const Span* fields = <Span*>self.fields.data
        cdef Span word = trimmed(text, line)
        if word.start == word.end:
            return CLOSES
        if text[word.start] == c"#" or position_of(text, fields[0], c".") < fields[0].end:
            return INSIDE  # the second is a part of the token before it
        if self.fields.size < 3 * sizeof(Span) or fields[2].start == fields[2].end:
            return self.reject("a row of WebAnno's TSV needs a number, offsets and a word")
        if word_count(self.batch) > self.batch.token_count and self.starts_where_last_ended(fields[1]):
            self.glue(word_count(self.batch) - 1)
        word = fields[2]
        self.last_end = Span(position_of(text, fields[1], c"-") + 1, fields[1].end)
        if position_of(text, word, c"\\") < word.end:
            self.unescape(&word)
        return self.add(word, -1, line, Span(line.end, line.end))

    cdef bint starts_where_last_ended(self, Span offsets) noexcept nogil:
        cdef const u8* text = self.batch.text.data
        cdef size_t size = position_of(text, offsets, c"-") - offsets.start
        return self.last_end.start + size == self.last_end.end and not memcmp(
            text + offsets.start, text + self.last_end.start, size)

    cdef int unescape(self, Span* word) except -1 nogil:
        cdef const u8* text = self.batch.text.data
        cdef size_t at = word.start
        self.scratch.size = 0
        while at < word.end:
            at += text[at] == c"\\" and at + 1 < word.end and text[at + 1] in b"\\[]|_-;*"
            put_byte(self.scratch, text[at])
            at += 1
        return self.batch.store(self.scratch.data, self.scratch.size, word)


cdef bint next_row_has_tabs(Batch batch, size_t line_end) noexcept nogil:
    cdef Span line = line_at(batch, line_end)
    cdef size_t _
    for _ in range(COMMENTS_PASSED):
        if line.end + 1 >= batch.size:
            break
        line = line_at(batch, line.end + 1)
        if not starts_with(batch.text.data, line, "# "):
            return position_of(batch.text.data, line, c"\t") < line.end
    return False


cdef bint have_a_stem(const u8* text, Span word, Span lemma) noexcept nogil:
    """Whether the word holds the lemma's first letters, or its next ones, in either ASCII case."""
    cdef size_t size = lemma.end - lemma.start, least = 3 if text[word.start] < 0x80 else 5
    cdef size_t skipped, start, same
    if size < least and size != word.end - word.start:
        return False
    for skipped in range(min(<size_t>3, size - min(size, least) + 1)):
        for start in range(word.start, min(word.end, word.start + 16)):
            same = 0
            while (skipped + same < size and start + same < word.end
                   and text[start + same] | 32 == text[lemma.start + skipped + same] | 32):
                same += 1
            if same >= min(least, size):
                return True
    return False


cdef bint is_markup(const u8* text, Span line) noexcept nogil:
    cdef u8 second = text[line.start + 1]
    return (text[line.start] == c"<" and text[line.end - 1] == c">"
            and (c"a" <= second | 32 <= c"z" or second in b"/?!"))


cdef inline bint has_entity(Batch batch, size_t token) noexcept nogil:
    cdef Span word = spans_in(batch.words)[token]
    word.start = position_of(batch.text.data, word, c"&")
    return position_of(batch.text.data, word, c";") < word.end


cdef class VerticalWriter(ColumnWriter):
    """The first field takes the tag's column, but only tags displace a tag. The rest are added."""
    cdef bint replaces_lemmas
    cdef Escape escape  # of a word or a value between tabs

    def __init__(self, bint in_place, layers, bint replaces_lemmas=False):
        super().__init__(in_place, layers)
        self.replaces_lemmas = in_place and replaces_lemmas
        self.escape = ONE_FIELD

    def __call__(self, Batch batch, size_t first_line, list insertions=None):
        if (self.in_place or insertions is not None or batch.spaced or batch.path_limit
                or is_present(batch.analysis_counts)):
            return super().__call__(batch, first_line, insertions)
        self.start(batch)
        with nogil:
            self.put_plainly(batch)
        return memoryview(self.out)

    cdef int put_plainly(self, Batch batch) except -1 nogil:
        """The usual output needs no sheet, which saves a pass."""
        cdef const Field* fields = self.fields.items
        cdef size_t token, field, size, count = self.fields.count
        cdef const Field* lemmas = self.fields.of_kind(LEMMAS)
        cdef const Span* words = spans_in(batch.words)
        cdef bint has_confidence = is_present(batch.confidence)
        cdef Sentence sentence
        cdef u8* out
        for sentence in sentences_of(batch)[:batch.sentence_count]:
            for token in range(sentence.first, sentence.end):
                expect_value(lemmas, token, batch.token_count)
                size = words[token].end - words[token].start
                copy_short(<u8*>extend(self.out, size), batch.text.data + words[token].start, size)
                for field in range(count):
                    size = size_in(fields + field, fields[field].labels[token])
                    out = <u8*>extend(self.out, 1 + size)
                    out[0] = c"\t"
                    copy_short(out + 1, text_in(fields + field, fields[field].labels[token]), size)
                if has_confidence:
                    put_byte(self.out, c"\t")
                    put_decimal(self.out, floats_in(batch.confidence)[token])
                put_byte(self.out, c"\n")
            if sentence.first < sentence.end:
                put_byte(self.out, c"\n")
        return 0

    cdef int lay_out(self, const Sentence* sentence, size_t line, size_t in_line) except -1 nogil:
        cdef size_t token
        for token in range(sentence.first, sentence.end):
            self.lay_out_row(token)
        return put_byte(self.sheet, c"\n")

    cdef inline int lay_out_row(self, size_t token) except -1 nogil:
        cdef size_t start = self.sheet.size
        put_span(self.sheet, self.batch, spans_in(self.batch.words)[token], self.escape)
        put_byte(self.sheet, c"\t")
        return self.end_line(start, Span(self.sheet.size, self.sheet.size))

    cdef int put_scores(self, size_t sentence, size_t first_token_line) except -1 nogil:
        copy_to(self, first_token_line)
        put_text(self.out, '<paths scores="')
        self.put_score_list(sentence)
        return put_text(self.out, '"/>\n')

    cdef int patch(self, size_t sentence, size_t token, const Annotation* at) except -1 nogil:
        cdef const Field* fields = self.fields.items
        cdef const Field* lemmas = NULL
        cdef Span old_lemma = Span(0, 0)
        cdef u8 separator = self.separator(token, at.line)
        cdef size_t field, rank
        if self.replaces_lemmas and is_present(self.batch.gold_lemmas):
            old_lemma = spans_in(self.batch.gold_lemmas)[token]
            lemmas = self.fields.of_kind(LEMMAS) if old_lemma.start < old_lemma.end else NULL
        cdef const Field* first = self.for_tag_column(at.field, lemmas)
        if lemmas != NULL and old_lemma.start < at.field.start:
            self.replace(old_lemma, lemmas, token, separator)
        if first != NULL:
            if at.field.start == at.field.end and self.text[at.field.start - 1] != c"\t":
                copy_to(self, at.field.start)
                put_byte(self.out, separator)
            self.replace(at.field, first, token, separator)
        if self.fields.only_tags:
            return 0
        if lemmas != NULL and old_lemma.start > at.field.start:
            self.replace(old_lemma, lemmas, token, separator)
        copy_to(self, at.line.end)
        for field in range(self.fields.count):
            if fields + field != first and fields + field != lemmas:
                put_byte(self.out, separator)
                self.put_field(fields + field, token, separator)
        if is_present(self.batch.confidence):
            put_byte(self.out, separator)
            put_decimal(self.out, floats_in(self.batch.confidence)[token])
        for rank in range(1, self.batch.path_limit):
            put_byte(self.out, separator)
            if rank < path_count(self.batch, sentence):
                put_tags_on_path(self.out, self.fields, token, rank, self.escape)
            else:
                put_byte(self.out, c"_")
        return 0

    cdef inline const Field* for_tag_column(self, Span old_tag, const Field* placed) noexcept nogil:
        """NULL if none fits. `placed` has a column of its own."""
        cdef const Field* field
        cdef size_t at
        for at in range(self.fields.count):
            field = self.fields.items + at
            if holds_tags(field) or (field != placed and old_tag.start == old_tag.end):
                return field
        return NULL

    cdef inline int replace(self, Span old, const Field* field, size_t token,
                            u8 separator) except -1 nogil:
        copy_to(self, old.start)
        self.copied = old.end
        return self.put_field(field, token, separator)

    cdef inline int put_field(self, const Field* field, size_t token, u8 separator) except -1 nogil:
        cdef Escape escape = NO_SPACES if separator == c" " else self.escape
        if field.kind == LEMMAS and self.in_place and has_entity(self.batch, token):
            escape = XML_AGAIN  # or the lemma of "&amp;" would break the file's XML
        return put_value(self.out, field, field.labels[token], escape)

    cdef inline u8 separator(self, size_t token, Span line) noexcept nogil:
        """A tab, unless spaces already separate this line's columns."""
        cdef Span word = spans_in(self.batch.words)[token]
        cdef size_t byte
        if self.in_place and position_of(self.text, line, c"\t") == line.end:
            for byte in range(line.start, line.end):
                if self.text[byte] != c" " and not word.start <= byte < word.end:
                    return c" "
        return c"\t"


cdef class VrtWriter(VerticalWriter):
    """The same columns, escaped for XML, between <s> lines. Its insertions open the documents."""
    cdef object markup  # an iterator over what is left of it
    cdef bytes next_markup
    cdef Py_ssize_t next_place

    def __init__(self, layers):
        super().__init__(False, layers)

    def __call__(self, Batch batch, size_t first_line, list insertions=None, list markup=None):
        """`markup` goes inside sentences. Each item has its place, as in places.pxd, and its bytes."""
        self.escape = XML_AGAIN if batch.escaped else XML
        self.markup = iter(markup or ())
        self.next_place, self.next_markup = next(self.markup, (-1, b""))
        return super().__call__(batch, first_line, insertions or [])

    cdef inline int put_markup(self, size_t token, Place place) except -1 nogil:
        """Whether there is any."""
        cdef Py_ssize_t wanted = PLACES * token + place
        if self.next_place != wanted:
            return False
        with gil:
            while self.next_place == wanted:
                put(self.sheet, <const char*>self.next_markup, len(self.next_markup))
                self.next_place, self.next_markup = next(self.markup, (-1, b""))
        return True

    cdef int lay_out(self, const Sentence* sentence, size_t line, size_t in_line) except -1 nogil:
        cdef size_t token
        if not self.put_markup(sentence.first, OPENING):
            put_text(self.sheet, '<s id="')
            self.put_id(sentence, line, in_line, self.escape)
            put_text(self.sheet, '">\n')
        for token in range(sentence.first, sentence.end):
            self.put_markup(token, BEFORE)
            self.lay_out_row(token)
            self.put_markup(token, AFTER)
            # The words of "della" share their place in the text, and are not to be read as "dila".
            if touches_next(self.batch, sentence, token) and not shares_source(
                    self.batch, sentence, token + 1):
                put_text(self.sheet, "<g/>\n")
        return put_text(self.sheet, "</s>\n")
