"""Scans and writes CSTS."""
from libc.string cimport memcmp, strlen

from ...core.base cimport Span, i32, u8
from ...core.batch cimport (
    Annotation, Batch, Sentence, path_count, path_scores_of, push_analysis, sentences_of, word_count,
)
from ...core.characters cimport EMOJI, SYMBOL, first_point, kind_of
from ...core.layers cimport floats_in, is_present, label_count, push_count, push_span, spans_in
from ...core.memory cimport put_byte, put_text
from ...core.spans cimport position_of, trimmed
from ..common.loops.columns cimport (
    INSIDE, OPENS, ColumnScanner, ColumnWriter, copy_to, is_element, touches_next,
)
from ..common.loops.emit cimport SGML, XML_AGAIN, put_decimal, put_number, put_span
from ..common.loops.fields cimport LEMMAS, Field, label_on_path, put_tags_on_path, put_value, size_in


cdef class CstsScanner(ColumnScanner):
    cdef bint as_xpos  # the gold tag is not of the model's first layer

    def __init__(self, bint as_xpos=False):
        self.as_xpos = as_xpos

    def __call__(self, Batch batch):
        batch.analysis_counts.open(0)
        super().__call__(batch)

    cdef int read(self, Span line) except -1 nogil:
        cdef const u8* text = self.batch.text.data
        cdef Span rest = trimmed(text, line), markup, value, word = Span(0, 0)
        cdef Span lemma = Span(0, 0), gold_lemma = Span(0, 0), gold = Span(0, 0)
        cdef size_t first = label_count(self.batch.analysis_tags)
        if is_element(text, rest, "<s"):
            return self.note_id(rest)
        if is_element(text, rest, "<D") and word_count(self.batch) > self.batch.token_count:
            return self.glue(word_count(self.batch) - 1)
        if is_element(text, rest, "<doc"):
            self.batch.start_document(rest)
            return OPENS
        if is_element(text, rest, "<p"):
            self.batch.start_paragraph()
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
                push_analysis(self.batch, lemma, self.label(value))
        if word.start == word.end:
            return self.reject("the token has no form")
        push_count(self.batch.first_analyses, first)
        push_count(self.batch.analysis_counts, label_count(self.batch.analysis_tags) - first)
        push_span(self.batch.gold_lemmas, gold_lemma)
        if self.as_xpos:
            push_span(self.batch.gold_xpos, gold)
        return self.add(word, -1 if self.as_xpos else self.label(gold), line, Span(line.end, line.end))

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


cdef inline bint is_punctuation(const u8* text, Span word) noexcept nogil:
    return word.start < word.end and kind_of(first_point(text + word.start)) in (SYMBOL, EMOJI)


cdef class CstsWriter(ColumnWriter):
    cdef int lay_out(self, const Sentence* sentence, size_t line, size_t in_line) except -1 nogil:
        cdef size_t token, start
        cdef Span word
        put_text(self.sheet, '<s id="')
        self.put_id(sentence, line, in_line, XML_AGAIN)
        put_text(self.sheet, '">\n')
        for token in range(sentence.first, sentence.end):
            start, word = self.sheet.size, spans_in(self.batch.words)[token]
            put_text(self.sheet, b"<d>" if is_punctuation(self.batch.text.data, word) else b"<f>")
            put_span(self.sheet, self.batch, word, SGML)
            self.end_line(start, Span(self.sheet.size, self.sheet.size))
            if touches_next(self.batch, sentence, token):
                put_text(self.sheet, "<D>\n")
        return 0

    cdef int patch(self, size_t sentence, size_t token, const Annotation* at) except -1 nogil:
        cdef size_t rank
        cdef const Field* lemmas = self.fields.of_kind(LEMMAS)
        cdef i32 lemma
        copy_to(self, at.line.end)
        for rank in range(max(path_count(self.batch, sentence), <size_t>1)):
            lemma = -1 if lemmas == NULL else label_on_path(self.fields, lemmas, token, rank)
            if lemma >= 0 and size_in(lemmas, lemma):
                self.open_element("<MDl", rank)
                put_byte(self.out, c">")
                put_value(self.out, lemmas, lemma, SGML)
            self.open_element("<MDt", rank)
            if is_present(self.batch.confidence) and rank == 0:
                self.put_attribute(' w="', floats_in(self.batch.confidence)[token])
            if self.batch.path_limit and token == sentences_of(self.batch)[sentence].first:
                self.put_attribute(' score="', path_scores_of(self.batch, sentence)[rank])
            put_byte(self.out, c">")
            put_tags_on_path(self.out, self.fields, token, rank, SGML)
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
