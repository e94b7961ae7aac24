"""Takes another tokeniser's tokens, and adds what they lack: sentences, and the words of "della"."""
from cpython.unicode cimport PyUnicode_AsUTF8AndSize

from ..core.base cimport Span, require, u8
from ..core.batch cimport Batch, no_source, sentences_of, source_of
from ..core.layers cimport flags_in, push_flag, push_span, spans_in
from ..core.memory cimport Buffer, extend, put, put_byte
from ..core.words cimport Words


cdef class GivenTokens:
    cdef object tokeniser
    cdef Batch own  # what our tokeniser makes of the same text
    cdef Buffer text, spans

    def __init__(self, tokeniser):
        self.tokeniser, self.own = tokeniser, Batch(Words())
        self.text, self.spans = Buffer(), Buffer()

    def add(self, Batch batch, list tokens, const u8[:] spaces, const u8[:] starts=None):
        """Add one record. `spaces` says which tokens a space follows, and `starts` which start a
        sentence, if that is known. A token that becomes several words has them marked as joined.
        """
        cdef Span text, span
        cdef size_t at, count = len(tokens), word = 0, sentence = 0
        cdef bint is_start
        require(<size_t>len(spaces) == count and (starts is None or <size_t>len(starts) == count),
                "a token has no flag")
        self.spell(tokens, spaces)
        self.own.load(b"")
        self.tokeniser.add_document(self.own, self.text.content(), 0, True)
        batch.store(self.own.text.data, self.own.text.size, &text)
        batch.spaced = True
        for at in range(count):
            span, is_start = (<Span*>self.spans.data)[at], False
            while word < self.own.token_count and source_of(self.own, word).start < span.start:
                word += 1
            while sentence + 1 < self.own.sentence_count and source_of(
                    self.own, sentences_of(self.own)[sentence].end).start <= span.start:
                sentence, is_start = sentence + 1, True
            if at and (is_start if starts is None else starts[at]):
                batch.end_sentence(0, no_source())
            self.add_token(batch, span, word, text.start)
        batch.end_sentence(0, no_source())
        batch.records += 1

    cdef int spell(self, list tokens, const u8[:] spaces) except -1:
        cdef Py_ssize_t size, at
        cdef const char* token
        self.text.size = self.spans.size = 0
        for at in range(len(tokens)):
            token = PyUnicode_AsUTF8AndSize(tokens[at], &size)
            (<Span*>extend(self.spans, sizeof(Span)))[0] = Span(self.text.size, self.text.size + size)
            put(self.text, token, size)
            if spaces[at]:
                put_byte(self.text, c" ")
        return 0

    cdef int add_token(self, Batch batch, Span span, size_t first, size_t shift) except -1:
        """As our words from `first` on, if they are a multiword token with just this span."""
        cdef size_t at, end = first + 1
        cdef Span word = span
        while end < self.own.token_count and flags_in(self.own.joined)[end]:
            end += 1
        if end > first + 1 and (source_of(self.own, first).start != span.start
                                or source_of(self.own, end - 1).end != span.end):
            end = first + 1
        for at in range(first, end):
            if end > first + 1:
                word = spans_in(self.own.words)[at]
            push_span(batch.words, Span(shift + word.start, shift + word.end))
            push_span(batch.sources, Span(shift + span.start, shift + span.end))
            push_flag(batch.joined, at > first)
        return 0
