"""The sentences of one chunk, as spans of its bytes: what scanners fill and writers read."""
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.string cimport memset

from .base cimport PADDING, exactly, items, require
from .memory cimport put, put_byte, reserve


cdef class Batch:
    def __init__(self, Words labels):
        self.labels = labels
        (self.text, self.words, self.sentences, self.sources, self.joined, self.gold,
         self.gold_lemmas, self.annotations, self.offers, self.analyses, self.results, self.known,
         self.confidence, self.alternatives, self.path_counts, self.path_scores,
         self.path_tags) = [Buffer() for _ in range(17)]
        self.load(b"")

    def load(self, data):
        """Start again on this valid UTF-8."""
        cdef size_t size
        cdef const u8* source = <const u8*>items(data, 1, &size)
        require(size < 1ULL << 31, "a batch holds less than 2 GiB")
        self.text.size = self.words.size = self.sentences.size = self.sources.size = 0
        self.joined.size = self.gold.size = self.gold_lemmas.size = self.annotations.size = 0
        self.offers.size = self.analyses.size = 0
        self.token_count = self.sentence_count = self.records = self.path_limit = 0
        self.spaced = self.with_lemmas = self.with_confidence = False
        self.faults = []
        put(self.text, source, size)
        if size and source[size - 1] != c"\n":
            put_byte(self.text, c"\n")
        self.size = self.text.size
        memset(self.text.data + self.size, 0, PADDING)

    def add_words(self, words, size_t line=0, tags=None):
        """Add a record of one sentence whose words, and perhaps gold tags, are strings."""
        cdef Py_ssize_t size
        cdef const char* text
        cdef Span span
        self.spaced = True
        for word in words:
            if not isinstance(word, str):
                raise TypeError(f"a token must be a str, not {type(word).__name__}: {word!r}")
            text = PyUnicode_AsUTF8AndSize(word, &size)
            self.store(<const u8*>text, size, &span)
            push_span(self.words, span.start, span.end)
            if self.sources.size:
                push_span(self.sources, span.start, span.end)
                put_byte(self.joined, 0)
        if tags is not None:
            while self.gold.size < self.token_count * sizeof(i32):
                push_label(self.gold, -1)
            for tag in tags:
                push_label(self.gold, self.labels.add(tag.encode()))
        self.end_sentence(line, no_source())
        self.records += 1

    cdef int end_sentence(self, size_t line, Span source) except -1 nogil:
        cdef size_t end = word_count(self)
        (<Sentence*>extend(self.sentences, sizeof(Sentence)))[0] = Sentence(
            self.token_count, end, line, self.records, source)
        while 0 < self.gold.size < end * sizeof(i32):
            push_label(self.gold, -1)
        self.token_count = end
        self.sentence_count += 1
        return 0

    cdef int fault(self, size_t line, size_t first, size_t end, const char* cause) except -1 nogil:
        with gil:
            self.faults.append((line, first, end, cause.decode()))
        return 0

    cdef int store(self, const u8* word, size_t size, Span* stored) except -1 nogil:
        """Copy bytes from elsewhere into the text, which may move."""
        if (self.text.size + size) >> 32:
            raise MemoryError("a batch holds less than 4 GiB")
        put(self.text, word, size)
        stored[0] = Span(self.text.size - size, self.text.size)
        return 0

    cdef Span lemma(self, size_t token, i32 tag) noexcept nogil:
        """The analyser's first lemma for this tag; empty if it has none."""
        cdef Span offer = (<Span*>self.offers.data)[token] if self.offers.size else Span(0, 0)
        cdef const Analysis* analyses = <Analysis*>self.analyses.data
        cdef size_t at
        for at in range(offer.start, offer.end):
            if analyses[at].tag == tag:
                return analyses[at].lemma
        return Span(0, 0)

    @property
    def has_offers(self):
        return self.offers.size > 0

    def tag_lists(self, list names):
        cdef const Result* results = results_of(self)
        cdef const Sentence* sentence
        cdef size_t index, token
        lists = []
        for index in range(self.sentence_count):
            sentence = sentences_of(self) + index
            lists.append([names[results[token].tag] for token in range(sentence.first, sentence.end)])
        return lists

    def word_ids(self, Words vocabulary):
        """Each token's id as u32, adding new words to the vocabulary."""
        cdef Buffer ids = Buffer()
        cdef Span word
        cdef size_t token
        for token in range(self.token_count):
            word = words_of(self)[token]
            push_label(ids, vocabulary.intern(self.text.data + word.start, word.end - word.start))
        return ids.content()

    def gold_labels(self):
        """Each token's gold label as i32, -1 where it has none."""
        return self.gold.content() or b"\xff" * (sizeof(i32) * self.token_count)

    def sentence_table(self):
        """Six u32 a sentence: first token, end token, line, record, first byte, end byte."""
        return self.sentences.content()

    def line_of(self, size_t token):
        cdef const Sentence* sentence = sentences_of(self)
        require(token < self.token_count, "no such token")
        while sentence.end <= token:
            sentence += 1
        if not self.annotations.size:
            return sentence.line
        return self.text.data[:(<Annotation*>self.annotations.data)[token].line.start].count(b"\n")

    def set_tags(self, labels):
        """Take tags from elsewhere, an i32 label a token, in place of decoding."""
        cdef const i32* label = <const i32*>exactly(labels, sizeof(i32), self.token_count)
        cdef Result* results = <Result*>reserve(self.results, self.token_count * sizeof(Result))
        cdef size_t token
        memset(reserve(self.known, self.token_count), 1, self.token_count)
        for token in range(self.token_count):
            require(0 <= label[token] < <i64>self.labels.count, "no such label")
            results[token] = Result(label[token], -1)
