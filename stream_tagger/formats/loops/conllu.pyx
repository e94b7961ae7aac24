"""Scans and writes CoNLL-U."""
from ...core.base cimport Span, i32, u8
from ...core.batch cimport (
    Annotation, Batch, Sentence, path_count, path_tag, source_of, word_count,
)
from ...core.layers cimport flags_in, floats_in, is_present, labels_in, push_span, spans_in
from ...core.memory cimport put, put_byte, put_text
from ...core.spans cimport position_of, starts_with, trimmed
from ...core.words cimport size_of, text_of
from .columns cimport (
    CLOSES, INSIDE, ColumnScanner, ColumnWriter, copy_to, has_only_tags, is_underscore, touches_next,
)
from .emit cimport ONE_FIELD, put_decimal, put_escaped, put_label, put_lemma, put_number, put_span

cdef enum:  # the columns
    ID = 0
    FORM = 1
    LEMMA = 2
    UPOS = 3
    XPOS = 4
    FEATS = 5
    MISC = 9
    CONLLU_COLUMNS = 10
    UPOS_AND_FEATS = -1

cdef enum:
    EMPTY_COLUMN_BYTES = 2  # an underscore and a tab


cdef inline int conllu_column(str name) except -2:
    return {"upos": UPOS, "xpos": XPOS, "feats": FEATS, "upos+feats": UPOS_AND_FEATS}[name]


cdef inline bint is_joined(Batch batch, const Sentence* sentence, size_t token) noexcept nogil:
    return token < sentence.end and is_present(batch.joined) and flags_in(batch.joined)[token]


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
            push_span(self.batch.gold_lemmas, content)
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


cdef class ConlluWriter(ColumnWriter):
    cdef int column

    def __init__(self, bint in_place, str column):
        super().__init__(in_place)
        self.column = conllu_column(column)

    cdef int lay_out(self, const Sentence* sentence, size_t line, size_t in_line) except -1 nogil:
        cdef size_t token = sentence.first, end
        put_text(self.sheet, "# sent_id = ")
        self.put_id(line, in_line)
        put_text(self.sheet, "\n# text = ")
        self.lay_out_text(sentence)
        while token < sentence.end:
            end = token + 1
            while is_joined(self.batch, sentence, end):
                end += 1
            if end == token + 1:
                self.lay_out_word(sentence, token, touches_next(self.batch, sentence, token))
            else:
                self.lay_out_multiword(sentence, token, end)
            token = end
        return put_byte(self.sheet, c"\n")

    cdef int lay_out_text(self, const Sentence* sentence) except -1 nogil:
        cdef size_t token
        cdef Span source
        for token in range(sentence.first, sentence.end):
            source = source_of(self.batch, token)
            if not (is_joined(self.batch, sentence, token)
                    and source.start == source_of(self.batch, token - 1).start):
                put_span(self.sheet, self.batch, source, ONE_FIELD)
            if token + 1 < sentence.end and not touches_next(self.batch, sentence, token):
                put_byte(self.sheet, c" ")
        return put_byte(self.sheet, c"\n")

    cdef int lay_out_multiword(self, const Sentence* sentence, size_t first, size_t end) except -1 nogil:
        """A range such as 3-4, which alone says whether a space follows, and then its words."""
        cdef Span form = Span(source_of(self.batch, first).start, source_of(self.batch, end - 1).end)
        cdef size_t token
        put_number(self.sheet, first - sentence.first + 1)
        put_byte(self.sheet, c"-")
        put_number(self.sheet, end - sentence.first)
        self.lay_out_fields(form, touches_next(self.batch, sentence, end - 1))
        put_byte(self.sheet, c"\n")
        for token in range(first, end):
            self.lay_out_word(sentence, token, False)
        return 0

    cdef int lay_out_word(self, const Sentence* sentence, size_t token, bint no_space) except -1 nogil:
        cdef size_t start = self.sheet.size
        put_number(self.sheet, token - sentence.first + 1)
        cdef size_t field = self.lay_out_fields(spans_in(self.batch.words)[token], no_space)
        if self.column != UPOS_AND_FEATS:  # which is never patched in one place
            field += EMPTY_COLUMN_BYTES * (self.column - LEMMA)
        return self.end_line(start, Span(field, field + 1))

    cdef size_t lay_out_fields(self, Span form, bint no_space) except 0 nogil:
        """All that follows the ID. Returns where the LEMMA column starts."""
        put_byte(self.sheet, c"\t")
        put_span(self.sheet, self.batch, form, ONE_FIELD)
        cdef size_t lemma = self.sheet.size + 1
        put_text(self.sheet, "\t_\t_\t_\t_\t_\t_\t_\t")
        put_text(self.sheet, b"SpaceAfter=No" if no_space else b"_")
        return lemma

    cdef int put_scores(self, size_t sentence, size_t first_token_line) except -1 nogil:
        cdef size_t at = first_token_line, earlier
        while at > self.copied:  # comments come before a range or an empty node, too
            earlier = at - 1
            while earlier > self.copied and self.text[earlier - 1] != c"\n":
                earlier -= 1
            if not c"0" <= self.text[earlier] <= c"9":
                break
            at = earlier
        copy_to(self, at)
        put_text(self.out, "# path_scores = ")
        self.put_score_list(sentence)
        return put_byte(self.out, c"\n")

    cdef int patch(self, size_t sentence, size_t token, const Annotation* at) except -1 nogil:
        if self.column == UPOS_AND_FEATS or not has_only_tags(self.batch):
            return self.rewrite(sentence, token, at.line)
        copy_to(self, at.field.start)
        self.copied = at.field.end
        return put_label(self.out, self.batch, labels_in(self.batch.tags)[token])

    cdef int rewrite(self, size_t sentence, size_t token, Span line) except -1 nogil:
        cdef i32 tag = labels_in(self.batch.tags)[token]
        cdef const u8* name = text_of(self.batch.labels, tag)
        cdef size_t size = size_of(self.batch.labels, tag)
        cdef size_t bar = position_of(name, Span(0, size), c"|")
        cdef Span lemma = Span(0, 0), field
        cdef int column
        if is_present(self.batch.lemmas):
            lemma = spans_in(self.batch.lemmas)[token]
        for column in range(CONLLU_COLUMNS):
            field = Span(line.start, position_of(self.text, line, c"\t"))
            line.start = field.end + 1
            copy_to(self, field.start)
            if column == self.column:
                put(self.out, name, size)
            elif self.column == UPOS_AND_FEATS and column == UPOS:
                put(self.out, name, bar)
            elif self.column == UPOS_AND_FEATS and column == FEATS:
                put_escaped(self.out, name + bar + 1, size - min(bar + 1, size), ONE_FIELD)
            elif column == LEMMA and lemma.start < lemma.end:
                put_lemma(self.out, self.batch, lemma)
            elif column == MISC and (is_present(self.batch.confidence) or self.batch.path_limit):
                self.put_misc(sentence, token, field)
            else:
                continue
            self.copied = field.end
        return 0

    cdef int put_misc(self, size_t sentence, size_t token, Span misc) except -1 nogil:
        cdef Span item
        cdef size_t rank
        while misc.start < misc.end:
            item = Span(misc.start, position_of(self.text, misc, c"|"))
            misc.start = item.end + 1
            if not (is_underscore(self.text, item) or starts_with(self.text, item, "Confidence=")
                    or starts_with(self.text, item, "NBest=")):
                put(self.out, self.text + item.start, item.end - item.start)
                put_byte(self.out, c"|")
        if is_present(self.batch.confidence):
            put_text(self.out, "Confidence=")
            put_decimal(self.out, floats_in(self.batch.confidence)[token])
            put_byte(self.out, c"|")
        for rank in range(path_count(self.batch, sentence)):
            if rank == 0:
                put_text(self.out, "NBest=")
            self.put_quoted(path_tag(self.batch, token, rank))
            put_byte(self.out, c",")
        self.out.size -= 1
        return 0

    cdef int put_quoted(self, size_t label) except -1 nogil:
        """Percent-encode the characters that separate values in MISC."""
        cdef const u8* name = text_of(self.batch.labels, label)
        cdef const char* digits = "0123456789ABCDEF"
        cdef size_t at
        for at in range(size_of(self.batch.labels, label)):
            if name[at] in b",|=% ":
                put_byte(self.out, c"%")
                put_byte(self.out, digits[name[at] >> 4])
                put_byte(self.out, digits[name[at] & 15])
            else:
                put_byte(self.out, name[at])
        return 0
