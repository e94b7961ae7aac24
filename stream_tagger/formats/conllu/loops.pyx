"""Scans and writes CoNLL-U."""
cimport cython

from ...core.base cimport Span, i32, require, u8
from ...core.batch cimport (
    Annotation, Batch, Range, Sentence, path_count, source_of, word_count,
)
from ...core.characters cimport space_size
from ...core.layers cimport flags_in, floats_in, is_present, labels_in, push_span, spans_in
from ...core.memory cimport Buffer, extend, put, put_byte, put_text, reserve
from ...core.spans cimport position_of, starts_with, trimmed
from ..common.loops.columns cimport (
    CLOSES, INSIDE, ColumnScanner, ColumnWriter, copy_to, is_underscore, shares_source, touches_next,
)
from ..common.loops.emit cimport (
    NO_SPACES, TIDY, Escape, put_broken_part, put_decimal, put_escaped, put_number, put_span,
)
from ..common.loops cimport fields
from ..common.loops.fields cimport (
    Field, expect_value, holds_tags, label_on_path, put_value, size_in, text_in,
)
from .corrections cimport is_corrected
from .plain_words cimport Columns, column_of, mark_words, put_plain_lines, put_plain_text

cdef enum:  # the columns that matter, numbered as plain CoNLL-U has them
    ID = 0
    FORM = 1
    LEMMA = 2
    UPOS = 3
    XPOS = 4
    FEATS = 5
    DEPREL = 7
    MISC = 9
    CONLLU_COLUMNS = 10
    UPOS_AND_FEATS = -1
    MOST_COLUMNS = 256

COLUMNS = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")

cdef struct Layout:  # CoNLL-U Plus may leave columns out, add others, and change their order
    size_t count
    int places[CONLLU_COLUMNS]  # -1 for one that is left out
    int kinds[MOST_COLUMNS]  # for each place; -1 for one that is added

cdef enum:
    EMPTY_COLUMN_BYTES = 2  # an underscore and a tab


cdef inline int conllu_column(str name) except -2:
    return {"upos": UPOS, "xpos": XPOS, "feats": FEATS, "upos+feats": UPOS_AND_FEATS}[name]


cdef Layout layout_of(names) except *:
    cdef Layout layout
    require(len(names) <= MOST_COLUMNS and "FORM" in names, "these are no CoNLL-U columns")
    layout.count = len(names)
    layout.places = [names.index(name) if name in names else -1 for name in COLUMNS]
    for place, name in enumerate(names):
        layout.kinds[place] = COLUMNS.index(name) if name in COLUMNS else -1
    return layout


cdef inline size_t number_at(const u8* text, size_t* at) noexcept nogil:
    cdef size_t number = 0
    while c"0" <= text[at[0]] <= c"9":
        number = 10 * number + text[at[0]] - c"0"
        at[0] += 1
    return number


cdef inline bint is_joined(Batch batch, const Sentence* sentence, size_t token) noexcept nogil:
    return token < sentence.end and is_present(batch.joined) and flags_in(batch.joined)[token]


cdef inline bint is_in_range(Batch batch, const Sentence* sentence, size_t token) noexcept nogil:
    return is_joined(batch, sentence, token) or is_joined(batch, sentence, token + 1)


cdef class ConlluScanner(ColumnScanner):
    cdef int column
    cdef tuple names
    cdef Layout layout
    cdef bint reads_xpos, reads_feats, reads_lemmas, drops_corrections
    cdef size_t range_glue  # the last word of a multiword token that no space follows
    cdef readonly bint saw_results  # the last batch may hold what an earlier run put in MISC

    def __init__(self, str column, gold=(), tuple names=COLUMNS):
        """`gold` names the layers to read beside the column, and `names` the file's columns."""
        self.column = conllu_column(column)
        self.names, self.layout = names, layout_of(names)
        self.reads_xpos = "xpos" in gold and "XPOS" in names
        self.reads_feats = "feats" in gold and "FEATS" in names
        self.reads_lemmas = "lemmas" in gold and "LEMMA" in names
        self.drops_corrections = self.reads_lemmas and "uncorrected" in gold

    def __call__(self, Batch batch):
        self.saw_results = False
        self.range_glue = 0
        super().__call__(batch)

    cdef int read(self, Span line) except -1 nogil:
        cdef const u8* text = self.batch.text.data
        cdef Span field[CONLLU_COLUMNS]
        cdef size_t at, number = 0
        cdef Span content
        if text[line.start] == c"#" and (self.layout.kinds[0] == ID or self.fields.size == sizeof(Span)):
            return self.read_comment(line)
        if self.fields.size < self.layout.count * sizeof(Span) or text[line.start] in b"\t\n":
            content = trimmed(text, line)
            if content.start == content.end:
                self.range_glue = 0
                return CLOSES
            return self.reject(
                b"a CoNLL-U line needs 10 columns separated by tabs" if self.layout.count == 10
                else b"the line has fewer columns than # global.columns names")
        for at in range(CONLLU_COLUMNS):
            field[at] = (<Span*>self.fields.data)[self.layout.places[at]] if (
                self.layout.places[at] >= 0) else Span(0, 0)
        at = field[ID].start
        if self.layout.places[ID] >= 0:
            number = number_at(text, &at)
        if at != field[ID].end:
            if at == field[ID].start or text[at] not in b"-.":
                return self.reject("the ID column is not a number, a range or a decimal")
            if text[at] == c"-":  # a multiword range; the other is an empty node
                at += 1
                self.note_range(number, number_at(text, &at), field)
            return INSIDE
        if field[FORM].start == field[FORM].end:
            return self.reject("the FORM column is empty")
        if number == 1 and word_count(self.batch) > self.batch.token_count:
            return self.reject("a new sentence starts without a blank line before it")
        if self.read_misc(field[MISC]) or 0 < number == self.range_glue:
            self.glue(word_count(self.batch))
        if self.reads_xpos:
            push_span(self.batch.gold_xpos, field[XPOS])
        if self.reads_feats:
            push_span(self.batch.gold_feats, field[FEATS])
        if self.reads_lemmas:
            push_span(self.batch.gold_lemmas, field[LEMMA])
        if self.drops_corrections:
            self.drop_correction(field)
        return self.add(field[FORM], self.gold(text, field), line, field[max(self.column, 0)])

    cdef int note_range(self, size_t first, size_t last, const Span* field) except -1 nogil:
        cdef size_t token = word_count(self.batch)
        self.range_glue = last if self.read_misc(field[MISC]) else 0
        if first < last and first == token - self.batch.token_count + 1:
            (<Range*>extend(self.batch.ranges, sizeof(Range)))[0] = Range(
                token, token + min(last - first, self.batch.size) + 1, field[FORM])
        return 0

    cdef void drop_correction(self, const Span* field) noexcept nogil:
        """A misspelled word has the lemma of what was meant, and a broken one that of the whole."""
        cdef const u8* text = self.batch.text.data
        cdef Span* lemma = spans_in(self.batch.gold_lemmas) + word_count(self.batch)
        if starts_with(text, field[DEPREL], "goeswith"):
            lemma[0] = Span(0, 0)
            if word_count(self.batch) > self.batch.token_count:
                lemma[-1] = Span(0, 0)
        elif is_corrected(text, field[FORM], field[FEATS], field[MISC]):
            lemma[0] = Span(0, 0)

    cdef int read_comment(self, Span line) except -1 nogil:
        cdef const u8* text = self.batch.text.data
        self.saw_results |= starts_with(text, line, "# path_scores")
        if starts_with(text, line, "# global.columns"):
            with gil:
                if tuple(text[line.start:line.end].decode().partition("=")[2].split()) != self.names:
                    return self.reject("# global.columns differs from the file's start; split it here")
        return self.note_comment(line)

    cdef inline bint read_misc(self, Span misc) noexcept nogil:
        """Whether it says that no space follows."""
        cdef const u8* text = self.batch.text.data
        cdef bint is_glued = False
        while misc.start + 6 < misc.end:
            self.saw_results |= (starts_with(text, misc, "Confidence=")
                                 or starts_with(text, misc, "NBest")
                                 or starts_with(text, misc, "Known="))
            is_glued |= starts_with(text, misc, "SpaceAfter=No")
            misc.start = position_of(text, misc, c"|") + 1
        return is_glued

    cdef inline i32 gold(self, const u8* text, const Span* field) except -2 nogil:
        if self.column == FEATS:  # "_" is a value there, provided that the word is annotated
            if is_underscore(text, field[FEATS]) and is_underscore(text, field[UPOS]):
                return -1
            return self.label(field[FEATS])
        cdef Span tag = field[UPOS if self.column == UPOS_AND_FEATS else self.column]
        if is_underscore(text, tag):
            return -1
        if self.column != UPOS_AND_FEATS or field[FEATS].end == 0 or is_underscore(text, field[FEATS]):
            return self.label(tag)
        self.scratch.size = 0
        put(self.scratch, text + tag.start, tag.end - tag.start)
        put_byte(self.scratch, c"|")
        put(self.scratch, text + field[FEATS].start, field[FEATS].end - field[FEATS].start)
        return self.batch.labels.intern(self.scratch.data, self.scratch.size)


@cython.final
cdef class ConlluWriter(ColumnWriter):
    cdef int column
    cdef Layout layout
    cdef size_t rewritten_columns  # so many hold all the layers
    cdef bint ranges
    cdef bint is_direct  # the sheet is laid out with its values, and needs no patching
    cdef const Field* values[FEATS + 1]  # for each column then, or NULL
    cdef Columns columns  # the same
    cdef bint has_plain_lines  # most have nothing more, and nothing to escape
    cdef Buffer marks  # for each word of the sentence in hand

    def __init__(self, bint in_place, layers, str column, tuple names=COLUMNS, bint ranges=True):
        """`names` are the columns of the input, if it is tagged in place."""
        super().__init__(in_place, layers)
        self.column, self.layout, self.ranges = conllu_column(column), layout_of(names), ranges
        self.marks = Buffer()
        self.rewritten_columns = 1 + max([self.layout.places[kind] for kind in range(LEMMA, FEATS + 1)])

    def __call__(self, Batch batch, size_t first_line, list insertions=None):
        self.is_direct = not (self.in_place or batch.path_limit) and self.column in (UPOS, XPOS)
        if not self.is_direct:
            self.has_plain_lines = False
            return super().__call__(batch, first_line, insertions)
        self.start(batch)
        self.values[<int>LEMMA] = self.fields.of_kind(fields.LEMMAS)
        self.values[<int>UPOS] = NULL
        self.values[<int>XPOS] = self.fields.of_kind(fields.XPOS)
        self.values[<int>FEATS] = self.fields.of_kind(fields.FEATS)
        self.values[self.column] = self.fields.of_kind(fields.TAGS)
        self.columns = Columns(
            column_of(batch, self.values[<int>LEMMA]), column_of(batch, self.values[<int>UPOS]),
            column_of(batch, self.values[<int>XPOS]), column_of(batch, self.values[<int>FEATS]))
        self.has_plain_lines = not (self.has_certainty() or is_present(batch.analysis_counts))
        self.lay_out_all(first_line, insertions or [])
        return memoryview(self.sheet)

    cdef int lay_out(self, const Sentence* sentence, size_t line, size_t in_line) except -1 nogil:
        cdef size_t token = sentence.first
        put_text(self.sheet, "# sent_id = ")
        cdef size_t at, start = self.sheet.size
        self.put_id(sentence, line, in_line, NO_SPACES)
        for at in range(start, self.sheet.size):
            if self.sheet.data[at] == c"/":  # which parallel treebanks reserve
                self.sheet.data[at] = c"_"
        put_text(self.sheet, "\n# text = ")
        cdef u8* marks = <u8*>reserve(self.marks, sentence.end - sentence.first)
        mark_words(self.batch, sentence, marks)
        self.lay_out_text(sentence, marks)
        while token < sentence.end:
            if self.has_plain_lines:
                at = token - sentence.first
                token = put_plain_lines(
                    self.sheet, self.batch, self.columns, token, sentence.end, at + 1, marks + at)
            if token < sentence.end:
                token = self.lay_out_token(sentence, token)
        return put_byte(self.sheet, c"\n")

    cdef size_t lay_out_token(self, const Sentence* sentence, size_t first) except 0 nogil:
        """Returns the word after it."""
        cdef size_t end = first + 1
        while self.ranges and is_joined(self.batch, sentence, end):
            end += 1
        if end == first + 1:
            self.lay_out_word(sentence, first, self.has_no_space(sentence, first))
        else:
            self.lay_out_multiword(sentence, first, end)
        return end

    cdef inline bint has_no_space(self, const Sentence* sentence, size_t token) noexcept nogil:
        """Without its range, "della" is written "di la"."""
        return touches_next(self.batch, sentence, token) and (
            self.ranges or not shares_source(self.batch, sentence, token + 1))

    cdef int lay_out_text(self, const Sentence* sentence, const u8* marks) except -1 nogil:
        cdef size_t token = put_plain_text(self.sheet, self.batch, sentence.first, sentence.end, marks)
        while token < sentence.end:
            if not (self.ranges and is_in_range(self.batch, sentence, token)):
                put_span(self.sheet, self.batch, spans_in(self.batch.words)[token], TIDY)
            elif not shares_source(self.batch, sentence, token):
                self.put_unbroken(source_of(self.batch, token))
            put_byte(self.sheet, c" ")
            self.sheet.size -= self.has_no_space(sentence, token)
            token = put_plain_text(
                self.sheet, self.batch, token + 1, sentence.end, marks + (token + 1 - sentence.first))
        self.sheet.data[self.sheet.size - 1] = c"\n"  # for the last word's space
        return 0

    cdef int put_unbroken(self, Span source) except -1 nogil:
        put_broken_part(self.sheet, self.batch.text.data, &source)
        return put_span(self.sheet, self.batch, source, TIDY)

    cdef int lay_out_multiword(self, const Sentence* sentence, size_t first, size_t end) except -1 nogil:
        """A range such as 3-4, which alone says whether a space follows, and then its words."""
        cdef Span form = Span(source_of(self.batch, first).start, source_of(self.batch, end - 1).end)
        cdef size_t token
        put_number(self.sheet, first - sentence.first + 1)
        put_byte(self.sheet, c"-")
        put_number(self.sheet, end - sentence.first)
        put_byte(self.sheet, c"\t")
        self.put_unbroken(form)
        self.lay_out_blanks(touches_next(self.batch, sentence, end - 1))
        put_byte(self.sheet, c"\n")
        for token in range(first, end):
            self.lay_out_word(sentence, token, False)
        return 0

    cdef int lay_out_word(self, const Sentence* sentence, size_t token, bint no_space) except -1 nogil:
        cdef size_t start = self.sheet.size
        put_number(self.sheet, token - sentence.first + 1)
        put_byte(self.sheet, c"\t")
        put_span(self.sheet, self.batch, spans_in(self.batch.words)[token], TIDY)
        if self.is_direct:
            return self.lay_out_values(token, no_space)
        cdef size_t field = self.lay_out_blanks(no_space)
        if self.column != UPOS_AND_FEATS:  # which is never patched in one place
            field += EMPTY_COLUMN_BYTES * (self.column - LEMMA)
        return self.end_line(start, Span(field, field + 1))

    cdef inline int lay_out_values(self, size_t token, bint no_space) except -1 nogil:
        """All that follows the FORM."""
        cdef const Field* field
        expect_value(self.values[<int>LEMMA], token, self.batch.token_count)
        for field in self.values[<int>LEMMA:<int>FEATS + 1]:
            put_byte(self.sheet, c"\t")
            if field != NULL and size_in(field, field.labels[token]):
                put_value(self.sheet, field, field.labels[token], self.escape_of(field))
            else:
                put_byte(self.sheet, c"_")
        put_text(self.sheet, "\t_\t_\t_\t")
        if no_space:
            put_text(self.sheet, "SpaceAfter=No|")
        elif not self.has_certainty():
            put_text(self.sheet, "_|")
        self.put_certainty(self.sheet, token)
        self.sheet.data[self.sheet.size - 1] = c"\n"
        return 0

    cdef inline bint has_certainty(self) noexcept nogil:
        return is_present(self.batch.attested) or is_present(self.batch.confidence)

    cdef int put_certainty(self, Buffer out, size_t token) except -1 nogil:
        """Items of MISC, each with a bar after it."""
        if is_present(self.batch.attested):
            put_text(out, b"Known=1|" if labels_in(self.batch.attested)[token] else b"Known=0|")
        if is_present(self.batch.confidence):
            put_text(out, "Confidence=")
            put_decimal(out, floats_in(self.batch.confidence)[token])
            put_byte(out, c"|")
        return 0

    cdef inline Escape escape_of(self, const Field* field) noexcept nogil:
        """A tag that the input's own analyses gave may hold a space, which only a lemma may here."""
        if field.kind != fields.LEMMAS and self.batch.spaced and is_present(self.batch.analysis_counts):
            return NO_SPACES
        return TIDY

    cdef size_t lay_out_blanks(self, bint no_space) except 0 nogil:
        """All that follows the FORM. Returns where the LEMMA column starts."""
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
        if self.column == UPOS_AND_FEATS or not self.fields.only_tags:
            return self.rewrite(sentence, token, at.line)
        return self.replace(at.field, self.fields.items, token)

    cdef inline int replace(self, Span old, const Field* field, size_t token) except -1 nogil:
        """With nothing to write there, what the input has stays."""
        if field != NULL and size_in(field, field.labels[token]):
            copy_to(self, old.start)
            self.copied = old.end
            put_value(self.out, field, field.labels[token], self.escape_of(field))
        return 0

    cdef int rewrite(self, size_t sentence, size_t token, Span line) except -1 nogil:
        cdef const Field* tags = self.fields.of_kind(fields.TAGS)
        cdef bint has_misc = self.has_certainty() or self.batch.path_limit
        cdef Span old
        cdef int column
        for column in self.layout.kinds[:self.layout.count if has_misc else self.rewritten_columns]:
            old = Span(line.start, position_of(self.text, line, c"\t"))
            line.start = old.end + 1
            if column == self.column >= 0:
                self.replace(old, tags, token)
            elif self.column == UPOS_AND_FEATS and column in (UPOS, FEATS) and tags != NULL:
                self.replace_with_half(old, tags, token, column == FEATS)
            elif column == LEMMA:
                self.replace(old, self.fields.of_kind(fields.LEMMAS), token)
            elif column == XPOS:
                self.replace(old, self.fields.of_kind(fields.XPOS), token)
            elif column == FEATS:
                self.replace(old, self.fields.of_kind(fields.FEATS), token)
            elif column == MISC and has_misc:
                copy_to(self, old.start)
                self.copied = old.end
                self.put_misc(sentence, token, old)
        return 0

    cdef int replace_with_half(self, Span old, const Field* tags, size_t token,
                               bint second) except -1 nogil:
        """Of a tag such as NOUN|Number=Sing."""
        cdef const u8* name = text_in(tags, tags.labels[token])
        cdef size_t size = size_in(tags, tags.labels[token])
        cdef size_t bar = position_of(name, Span(0, size), c"|")
        copy_to(self, old.start)
        self.copied = old.end
        if second:
            return put_escaped(self.out, name + bar + 1, size - min(bar + 1, size), TIDY)
        return put(self.out, name, bar)

    cdef int put_misc(self, size_t sentence, size_t token, Span misc) except -1 nogil:
        cdef Span item
        cdef size_t at
        while misc.start < misc.end:
            item = Span(misc.start, position_of(self.text, misc, c"|"))
            misc.start = item.end + 1
            if not (is_underscore(self.text, item) or starts_with(self.text, item, "Confidence=")
                    or starts_with(self.text, item, "NBest=")
                    or (is_present(self.batch.attested) and starts_with(self.text, item, "Known="))):
                put(self.out, self.text + item.start, item.end - item.start)
                put_byte(self.out, c"|")
        self.put_certainty(self.out, token)
        for at in range(self.fields.count if self.batch.path_limit else 0):
            if holds_tags(self.fields.items + at):
                self.put_paths(sentence, token, self.fields.items + at)
        self.out.size -= 1
        return 0

    cdef int put_paths(self, size_t sentence, size_t token, const Field* field) except -1 nogil:
        cdef const char** names = ["NBest=", "NBestXPOS=", "NBestFEATS="]
        cdef size_t rank
        cdef i32 label
        put_text(self.out, names[field.kind])
        for rank in range(path_count(self.batch, sentence)):
            label = label_on_path(self.fields, field, token, rank)
            self.put_quoted(text_in(field, label), size_in(field, label))
            put_byte(self.out, c",")
        self.out.data[self.out.size - 1] = c"|"
        return 0

    cdef int put_quoted(self, const u8* name, size_t size) except -1 nogil:
        """Percent-encode the characters that separate values in MISC."""
        cdef const char* digits = "0123456789ABCDEF"
        cdef size_t at, space_end = 0
        for at in range(size):
            space_end = max(space_end, at + space_size(name + at))
            if name[at] in b",|=%" or at < space_end:
                put_byte(self.out, c"%")
                put_byte(self.out, digits[name[at] >> 4])
                put_byte(self.out, digits[name[at] & 15])
            else:
                put_byte(self.out, name[at])
        return 0
