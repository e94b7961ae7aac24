"""The sentences of one chunk, as layers over its bytes: what readers fill and writers read."""
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.string cimport memcpy, memset

from .base cimport PADDING, exactly, items, require
from .layers cimport Layer, label_count, push_count, push_flag
from .memory cimport extend, put, put_byte


cdef class Batch:
    def __init__(self, Words labels):
        self.labels = labels
        self.text = Buffer()
        self.sentences = Buffer()
        self.annotations = Buffer()
        self.alternatives = Buffer()
        self.path_scores = Buffer()
        self.layers = []
        self.words = self.layer(SpanLayer(self.text))
        self.sources = self.layer(SpanLayer(self.text))
        self.joined = self.layer(FlagLayer())
        self.gold_tags = self.layer(LabelLayer(labels))
        self.gold_lemmas = self.layer(SpanLayer(self.text))
        self.first_analyses = self.layer(CountLayer())
        self.analysis_counts = self.layer(CountLayer())
        self.analysis_tags = self.layer(LabelLayer(labels))
        self.analysis_lemmas = self.layer(SpanLayer(self.text))
        self.tags = self.layer(LabelLayer(labels))
        self.runners_up = self.layer(LabelLayer(labels))
        self.known = self.layer(FlagLayer())
        self.lemmas = self.layer(SpanLayer(self.text))
        self.confidence = self.layer(FloatLayer())
        self.path_counts = self.layer(CountLayer())
        self.path_tags = self.layer(LabelLayer(labels))
        self.load(b"")

    cdef object layer(self, layer):
        """Have `load` clear this layer too."""
        self.layers.append(layer)
        return layer

    def load(self, data):
        """Start again on this valid UTF-8."""
        cdef Layer layer
        cdef size_t size
        cdef const u8* source = <const u8*>items(data, 1, &size)
        require(size < 1ULL << 31, "a batch holds less than 2 GiB")
        for layer in self.layers:
            layer.size = 0
            layer.opened = False
        self.text.size = self.sentences.size = self.annotations.size = 0
        self.token_count = self.sentence_count = self.records = self.path_limit = 0
        self.spaced = False
        self.faults = []
        put(self.text, source, size)
        if size and source[size - 1] != c"\n":
            put_byte(self.text, c"\n")
        self.size = self.text.size
        memset(self.text.data + self.size, 0, PADDING)

    def add_words(self, words, size_t line=0, tags=None):
        """Add a record of one sentence whose words, and perhaps gold tags or None, are strings."""
        cdef Py_ssize_t size
        cdef const char* text
        cdef Span span
        self.spaced = True
        for word in words:
            if not isinstance(word, str):
                raise TypeError(f"a token must be a str, not {type(word).__name__}: {word!r}")
            text = PyUnicode_AsUTF8AndSize(word, &size)
            self.store(<const u8*>text, size, &span)
            push_span(self.words, span)
            if is_present(self.sources):
                push_span(self.sources, span)
                push_flag(self.joined, False)
        if tags is not None:
            while label_count(self.gold_tags) < self.token_count:
                push_label(self.gold_tags, -1)
            for tag in tags:
                push_label(self.gold_tags, -1 if tag is None else self.labels.add(tag.encode()))
        self.end_sentence(line, no_source())
        self.records += 1

    cdef int end_sentence(self, size_t line, Span source) except -1 nogil:
        cdef size_t end = word_count(self)
        (<Sentence*>extend(self.sentences, sizeof(Sentence)))[0] = Sentence(
            first=self.token_count, end=end, line=line, record=self.records, source=source)
        while 0 < label_count(self.gold_tags) < end:
            push_label(self.gold_tags, -1)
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

    cdef Span lemma_for(self, size_t token, i32 tag) noexcept nogil:
        """That of the token's first analysis with this tag; empty if there is none."""
        cdef size_t first, at
        if is_present(self.analysis_counts):
            first = counts_in(self.first_analyses)[token]
            for at in range(first, first + counts_in(self.analysis_counts)[token]):
                if labels_in(self.analysis_tags)[at] == tag:
                    return spans_in(self.analysis_lemmas)[at]
        return Span(0, 0)

    cdef int choose_lemmas(self) except -1 nogil:
        """Once the tags are chosen. Without analyses there are no lemmas."""
        cdef size_t token
        if is_present(self.analysis_counts):
            self.lemmas.open(self.token_count)
            for token in range(self.token_count):
                spans_in(self.lemmas)[token] = self.lemma_for(token, labels_in(self.tags)[token])
        return 0

    def set_tags(self, labels):
        """Take tags from elsewhere, an i32 label a token, in place of decoding."""
        cdef size_t count = self.token_count, token
        cdef const i32* given = <const i32*>exactly(labels, sizeof(i32), count)
        for token in range(count):
            require(0 <= given[token] < <i64>self.labels.count, "no such label")
        memcpy(self.tags.open(count), given, count * sizeof(i32))
        memset(self.runners_up.open(count), -1, count * sizeof(i32))
        memset(self.known.open(count), True, count)
        self.choose_lemmas()

    def tag_lists(self, list names):
        """Each sentence's tags, as the very strings in `names`."""
        cdef const i32* tags = labels_in(self.tags)
        cdef Sentence sentence
        cdef size_t token
        lists = []
        for sentence in sentences_of(self)[:self.sentence_count]:
            lists.append([names[tags[token]] for token in range(sentence.first, sentence.end)])
        return lists

    def sentence_bounds(self):
        """Sentence i holds the tokens from bounds[i] to bounds[i + 1]. It may be empty."""
        cdef CountLayer bounds = CountLayer()
        cdef Sentence sentence
        push_count(bounds, 0)
        for sentence in sentences_of(self)[:self.sentence_count]:
            push_count(bounds, sentence.end)
        return bounds.numbers()

    def first_without_gold(self):
        """The first token that has no gold tag, or None."""
        cdef size_t token
        for token in range(self.token_count):
            if not is_present(self.gold_tags) or labels_in(self.gold_tags)[token] < 0:
                return token
        return None

    def line_of(self, size_t token):
        cdef const Sentence* sentence = sentences_of(self)
        require(token < self.token_count, "no such token")
        while sentence.end <= token:
            sentence += 1
        if not self.annotations.size:
            return sentence.line
        return self.text.data[:annotations_of(self)[token].line.start].count(b"\n")
