"""Writes the formats with a token a line, by patching tags into a sheet of untagged lines.

The sheet is the input itself when that has the output's format, and is laid out afresh otherwise.
"""
from ...core.base cimport Span, i32, u8
from ...core.batch cimport (
    Annotation, Batch, Sentence, is_raw, path_count, path_score, path_tag, results_of, sentences_of,
    source_of, words_of,
)
from ...core.characters cimport EMOJI, SYMBOL, first_point, kind_of
from .fields cimport (
    CONLLU_COLUMNS, FEATS, LEMMA, MISC, UPOS, UPOS_AND_FEATS, conllu_column, is_underscore,
    position_of, starts_with,
)
from .emit cimport (
    ONE_FIELD, SGML, put_decimal, put_escaped, put_label, put_number, put_short, put_span,
)
from ...core.memory cimport Buffer, extend, put, put_byte, put_text
from ...core.words cimport size_of, text_of


cdef inline bint is_joined(Batch batch, const Sentence* sentence, size_t token) noexcept nogil:
    return token < sentence.end and batch.joined.size and batch.joined.data[token]


cdef inline bint touches_next(Batch batch, const Sentence* sentence, size_t token) noexcept nogil:
    return (is_raw(sentence) and token + 1 < sentence.end
            and source_of(batch, token).end >= source_of(batch, token + 1).start)


cdef class ColumnWriter:
    cdef Batch batch
    cdef Buffer out, sheet, annotations
    cdef bint in_place
    cdef const u8* text  # of the sheet in use
    cdef size_t copied

    def __init__(self, bint in_place):
        self.in_place, self.out, self.sheet, self.annotations = in_place, Buffer(), Buffer(), Buffer()

    def __call__(self, Batch batch, size_t first_line):
        cdef const Sentence* sentences = sentences_of(batch)
        cdef size_t index, token, in_line = 0, size = batch.size
        cdef const Annotation* annotations = <Annotation*>batch.annotations.data
        self.batch, self.text = batch, batch.text.data
        self.out.size = self.sheet.size = self.annotations.size = self.copied = 0
        with nogil:
            if not self.in_place:
                for index in range(batch.sentence_count):
                    in_line = in_line + 1 if (
                        index and sentences[index].line == sentences[index - 1].line) else 1
                    if sentences[index].first < sentences[index].end:
                        self.lay_out(sentences + index, first_line + sentences[index].line, in_line)
                annotations = <Annotation*>self.annotations.data
                self.text, size = self.sheet.data, self.sheet.size
            for index in range(batch.sentence_count):
                for token in range(sentences[index].first, sentences[index].end):
                    if batch.path_limit and token == sentences[index].first:
                        self.put_scores(index, annotations[token].line.start)
                    self.patch(index, token, annotations + token)
            if size:
                self.copy_to(size)
        return self.out.view()

    cdef int lay_out(self, const Sentence* sentence, size_t line, size_t in_line) except -1 nogil:
        return 0

    cdef int patch(self, size_t sentence, size_t token, const Annotation* at) except -1 nogil:
        return 0

    cdef int put_scores(self, size_t sentence, size_t first_token_line) except -1 nogil:
        return 0

    cdef inline int copy_to(self, size_t end) except -1 nogil:
        put_short(self.out, self.text + self.copied, end - self.copied)
        self.copied = end
        return 0

    cdef inline int end_line(self, size_t start, Span field) except -1 nogil:
        (<Annotation*>extend(self.annotations, sizeof(Annotation)))[0] = Annotation(
            Span(start, self.sheet.size), field)
        return put_byte(self.sheet, c"\n")

    cdef int put_id(self, size_t line, size_t in_line) except -1 nogil:
        """A sentence is named after its input line, so that no chunk needs to know another."""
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
            put_decimal(self.out, path_score(self.batch, sentence, rank))
        return 0


cdef class VerticalWriter(ColumnWriter):
    cdef int lay_out(self, const Sentence* sentence, size_t line, size_t in_line) except -1 nogil:
        cdef size_t token, start
        for token in range(sentence.first, sentence.end):
            start = self.sheet.size
            put_span(self.sheet, self.batch, words_of(self.batch)[token], ONE_FIELD)
            put_byte(self.sheet, c"\t")
            self.end_line(start, Span(self.sheet.size, self.sheet.size))
        return put_byte(self.sheet, c"\n")

    cdef int put_scores(self, size_t sentence, size_t first_token_line) except -1 nogil:
        self.copy_to(first_token_line)
        put_text(self.out, '<paths scores="')
        self.put_score_list(sentence)
        return put_text(self.out, '"/>\n')

    cdef int patch(self, size_t sentence, size_t token, const Annotation* at) except -1 nogil:
        cdef i32 tag = results_of(self.batch)[token].tag
        cdef size_t rank
        self.copy_to(at.field.start)
        if at.field.start == at.field.end and self.text[at.field.start - 1] != c"\t":
            put_byte(self.out, self.separator(at))
        put_label(self.out, self.batch, tag)
        self.copied = at.field.end
        if not (self.batch.with_lemmas or self.batch.with_confidence or self.batch.path_limit):
            return 0
        cdef u8 separator = self.separator(at)
        self.copy_to(at.line.end)
        if self.batch.with_lemmas:
            put_byte(self.out, separator)
            put_lemma(self.out, self.batch, self.batch.lemma(token, tag))
        if self.batch.with_confidence:
            put_byte(self.out, separator)
            put_decimal(self.out, (<float*>self.batch.confidence.data)[token])
        for rank in range(1, self.batch.path_limit):
            put_byte(self.out, separator)
            if rank < path_count(self.batch, sentence):
                put_label(self.out, self.batch, path_tag(self.batch, token, rank))
            else:
                put_byte(self.out, c"_")
        return 0

    cdef u8 separator(self, const Annotation* at) noexcept nogil:
        """A tab, unless spaces already separate this line's columns."""
        cdef Span word = words_of(self.batch)[at - <Annotation*>self.batch.annotations.data] if (
            self.in_place) else at.line
        cdef size_t byte
        if position_of(self.text, at.line, c"\t") == at.line.end:
            for byte in range(at.line.start, at.line.end):
                if self.text[byte] != c" " and not word.start <= byte < word.end:
                    return c" "
        return c"\t"


cdef int put_lemma(Buffer out, Batch batch, Span lemma) except -1 nogil:
    return put_escaped(out, batch.text.data + lemma.start, lemma.end - lemma.start, ONE_FIELD)


cdef class ConlluWriter(ColumnWriter):
    cdef int column

    def __init__(self, bint in_place, str column):
        super().__init__(in_place)
        self.column = conllu_column(column)

    cdef int lay_out(self, const Sentence* sentence, size_t line, size_t in_line) except -1 nogil:
        cdef size_t token, last, start, field
        put_text(self.sheet, "# sent_id = ")
        self.put_id(line, in_line)
        put_text(self.sheet, "\n# text = ")
        for token in range(sentence.first, sentence.end):
            if not (is_joined(self.batch, sentence, token) and source_of(self.batch, token).start
                    == source_of(self.batch, token - 1).start):
                put_span(self.sheet, self.batch, source_of(self.batch, token), ONE_FIELD)
            if not touches_next(self.batch, sentence, token):
                put_byte(self.sheet, c" ")
        self.sheet.data[self.sheet.size - 1] = c"\n"
        for token in range(sentence.first, sentence.end):
            last = token
            if not is_joined(self.batch, sentence, token):
                while is_joined(self.batch, sentence, last + 1):
                    last += 1
            if last > token:
                put_number(self.sheet, token - sentence.first + 1)
                put_byte(self.sheet, c"-")
                self.lay_out_fields(last - sentence.first + 1, Span(
                    source_of(self.batch, token).start, source_of(self.batch, last).end),
                    touches_next(self.batch, sentence, last))
                put_byte(self.sheet, c"\n")
            start = self.sheet.size
            field = self.lay_out_fields(
                token - sentence.first + 1, words_of(self.batch)[token],
                last == token and not is_joined(self.batch, sentence, token)
                and touches_next(self.batch, sentence, token)) + 2 * max(self.column - LEMMA, 0)
            self.end_line(start, Span(field, field + 1))
        return put_byte(self.sheet, c"\n")

    cdef size_t lay_out_fields(self, size_t number, Span form, bint no_space) except 0 nogil:
        """Returns where the LEMMA column starts."""
        put_number(self.sheet, number)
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
        self.copy_to(at)
        put_text(self.out, "# path_scores = ")
        self.put_score_list(sentence)
        return put_byte(self.out, c"\n")

    cdef int patch(self, size_t sentence, size_t token, const Annotation* at) except -1 nogil:
        if (self.column == UPOS_AND_FEATS or self.batch.with_lemmas or self.batch.with_confidence
                or self.batch.path_limit):
            return self.rewrite(sentence, token, at.line)
        self.copy_to(at.field.start)
        self.copied = at.field.end
        return put_label(self.out, self.batch, results_of(self.batch)[token].tag)

    cdef int rewrite(self, size_t sentence, size_t token, Span line) except -1 nogil:
        cdef i32 tag = results_of(self.batch)[token].tag
        cdef const u8* name = text_of(self.batch.labels, tag)
        cdef size_t size = size_of(self.batch.labels, tag)
        cdef size_t bar = position_of(name, Span(0, size), c"|")
        cdef Span lemma = self.batch.lemma(token, tag), field
        cdef int column
        for column in range(CONLLU_COLUMNS):
            field = Span(line.start, position_of(self.text, line, c"\t"))
            line.start = field.end + 1
            self.copy_to(field.start)
            if column == self.column:
                put(self.out, name, size)
            elif self.column == UPOS_AND_FEATS and column == UPOS:
                put(self.out, name, bar)
            elif self.column == UPOS_AND_FEATS and column == FEATS:
                put_escaped(self.out, name + bar + 1, size - min(bar + 1, size), ONE_FIELD)
            elif column == LEMMA and lemma.start < lemma.end:
                put_lemma(self.out, self.batch, lemma)
            elif column == MISC and (self.batch.with_confidence or self.batch.path_limit):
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
        if self.batch.with_confidence:
            put_text(self.out, "Confidence=")
            put_decimal(self.out, (<float*>self.batch.confidence.data)[token])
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


cdef class CstsWriter(ColumnWriter):
    cdef int lay_out(self, const Sentence* sentence, size_t line, size_t in_line) except -1 nogil:
        cdef size_t token, start
        cdef Span word
        put_text(self.sheet, '<s id="')
        self.put_id(line, in_line)
        put_text(self.sheet, '">\n')
        for token in range(sentence.first, sentence.end):
            start, word = self.sheet.size, words_of(self.batch)[token]
            put_text(self.sheet, b"<d>" if word.start < word.end and kind_of(first_point(
                self.batch.text.data + word.start)) in (SYMBOL, EMOJI) else b"<f>")
            put_span(self.sheet, self.batch, word, SGML)
            self.end_line(start, Span(self.sheet.size, self.sheet.size))
            if touches_next(self.batch, sentence, token):
                put_text(self.sheet, "<D>\n")
        return 0

    cdef int patch(self, size_t sentence, size_t token, const Annotation* at) except -1 nogil:
        cdef size_t rank
        cdef i32 tag
        cdef Span lemma
        self.copy_to(at.line.end)
        for rank in range(max(path_count(self.batch, sentence), <size_t>1)):
            tag = path_tag(self.batch, token, rank)
            lemma = self.batch.lemma(token, tag)
            if lemma.start < lemma.end:
                self.open_element("<MDl", rank)
                put_byte(self.out, c">")
                put_span(self.out, self.batch, lemma, SGML)
            self.open_element("<MDt", rank)
            if self.batch.with_confidence and rank == 0:
                self.put_attribute(' w="', (<float*>self.batch.confidence.data)[token])
            if self.batch.path_limit and token == sentences_of(self.batch)[sentence].first:
                self.put_attribute(' score="', path_score(self.batch, sentence, rank))
            put_byte(self.out, c">")
            put_label(self.out, self.batch, tag, SGML)
        return 0

    cdef int open_element(self, const char* name, size_t rank) except -1 nogil:
        put_text(self.out, name)
        if self.batch.path_limit:
            put_text(self.out, ' src="n')
            put_number(self.out, rank + 1)
            put_byte(self.out, c'"')
        return 0

    cdef int put_attribute(self, const char* opening, double value) except -1 nogil:
        put_text(self.out, opening)
        put_decimal(self.out, value)
        return put_byte(self.out, c'"')
