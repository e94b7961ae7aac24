"""The sentences of one chunk, as layers over its bytes: what readers fill and writers read."""
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.string cimport memset

from .base cimport PADDING, exactly, items, require
from .layers cimport Layer, label_count, push_count, push_flag
from .memory cimport extend, put, put_byte


cdef inline int pad(SpanLayer layer, size_t count) except -1 nogil:
    while span_count(layer) < count:
        push_span(layer, Span(0, 0))
    return 0


cdef inline int store_string(Batch batch, string, Span* stored) except -1:
    cdef Py_ssize_t size
    cdef const char* text = PyUnicode_AsUTF8AndSize(string, &size)
    return batch.store(<const u8*>text, size, stored)


cdef class Batch:
    def __init__(self, Words labels):
        self.labels = labels
        self.input_name, self.id_prefix = "", b""
        self.text = Buffer()
        self.sentences = Buffer()
        self.document_starts = Buffer()
        self.ranges = Buffer()
        self.annotations = Buffer()
        self.alternatives = Buffer()
        self.path_scores = Buffer()
        self.layers = []
        self.paragraph_starts = self.layer(CountLayer())
        self.words = self.layer(SpanLayer(self.text))
        self.sources = self.layer(SpanLayer(self.text))
        self.joined = self.layer(FlagLayer())
        self.glued = self.layer(FlagLayer())
        self.gold_tags = self.layer(LabelLayer(labels))
        self.gold_xpos = self.layer(SpanLayer(self.text))
        self.gold_feats = self.layer(SpanLayer(self.text))
        self.gold_lemmas = self.layer(SpanLayer(self.text))
        self.first_analyses = self.layer(CountLayer())
        self.analysis_counts = self.layer(CountLayer())
        self.analysis_tags = self.layer(LabelLayer(labels))
        self.analysis_lemmas = self.layer(SpanLayer(self.text))
        self.tags = self.layer(LabelLayer(labels))
        self.runners_up = self.layer(LabelLayer(labels))
        self.known = self.layer(FlagLayer())
        self.xpos = self.layer(LabelLayer(Words()))
        self.feats = self.layer(LabelLayer(Words()))
        self.lemmas = self.layer(LabelLayer(Words()))
        self.attested = self.layer(LabelLayer(Words([b"0", b"1"])))
        self.confidence = self.layer(FloatLayer())
        self.path_counts = self.layer(CountLayer())
        self.path_tags = self.layer(LabelLayer(labels))
        self.path_xpos = self.layer(LabelLayer(self.xpos.labels))
        self.path_feats = self.layer(LabelLayer(self.feats.labels))
        self.path_lemmas = self.layer(LabelLayer(self.lemmas.labels))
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
        self.text.size = self.sentences.size = self.annotations.size = self.document_starts.size = 0
        self.ranges.size = self.token_count = self.sentence_count = self.records = self.path_limit = 0
        self.spaced = self.escaped = False
        self.faults = []
        put(self.text, source, size)
        if size and source[size - 1] != c"\n":
            put_byte(self.text, c"\n")
        self.size = self.text.size
        memset(self.text.data + self.size, 0, PADDING)

    def add_words(self, words, size_t line=0, tags=None, xpos=None, feats=None, lemmas=None):
        """Add a record of one sentence, as strings. A gold value may be "", and a tag None."""
        cdef Span span
        self.spaced = True
        for word in words:
            if not isinstance(word, str):
                raise TypeError(f"a token must be a str, not {type(word).__name__}: {word!r}")
            store_string(self, word, &span)
            push_span(self.words, span)
            if is_present(self.sources):
                push_span(self.sources, span)
                push_flag(self.joined, False)
        if tags is not None:
            while label_count(self.gold_tags) < self.token_count:
                push_label(self.gold_tags, -1)
            for tag in tags:
                push_label(self.gold_tags, self.labels.add(tag.encode()) if tag else -1)
        self.add_gold(self.gold_xpos, xpos)
        self.add_gold(self.gold_feats, feats)
        self.add_gold(self.gold_lemmas, lemmas)
        self.end_sentence(line, no_source())
        self.records += 1

    def add_empty_text(self, size_t line):
        """Add a record of raw text without words, which takes no tokeniser."""
        self.end_sentence(line, Span(0, 0))
        self.records += 1

    def name_sentences(self, size_t first, bytes name):
        """Those from this one on: as "a", "a.2" and so on."""
        cdef size_t at
        cdef bytes own
        for at in range(first, self.sentence_count):
            own = name if at == first else b"%b.%d" % (name, at - first + 1)
            self.store(own, len(own), &sentences_of(self)[at].name)

    cdef int add_gold(self, SpanLayer layer, values) except -1:
        cdef Span span
        if values is not None:
            pad(layer, self.token_count)
            for value in values:
                store_string(self, value, &span)
                push_span(layer, span)
        return 0

    cdef int end_sentence(self, size_t line, Span source) except -1 nogil:
        cdef size_t end = word_count(self)
        (<Sentence*>extend(self.sentences, sizeof(Sentence)))[0] = Sentence(
            first=self.token_count, end=end, line=line, record=self.records, source=source,
            name=Span(0, 0))
        while 0 < label_count(self.gold_tags) < end:
            push_label(self.gold_tags, -1)
        pad(self.gold_xpos, end if is_present(self.gold_xpos) else 0)
        pad(self.gold_feats, end if is_present(self.gold_feats) else 0)
        pad(self.gold_lemmas, end if is_present(self.gold_lemmas) else 0)
        self.token_count = end
        self.sentence_count += 1
        return 0

    cdef int start_document(self, Span line) except -1 nogil:
        cdef bint is_open = word_count(self) > self.token_count  # that sentence is about to end
        (<DocumentStart*>extend(self.document_starts, sizeof(DocumentStart)))[0] = DocumentStart(
            self.sentence_count + is_open, line)
        return 0

    cdef int start_paragraph(self) except -1 nogil:
        return push_count(
            self.paragraph_starts, self.sentence_count + (word_count(self) > self.token_count))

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

    def set_tags(self, labels):
        """Take tags from elsewhere, an i32 label a token, in place of decoding."""
        cdef size_t count = self.token_count
        exactly(labels, sizeof(i32), count)
        self.tags.assign(labels)
        memset(self.runners_up.open(count), -1, count * sizeof(i32))
        memset(self.known.open(count), True, count)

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

    def document_lines(self):
        """For each line that starts a document: the next sentence's number, its own, and its text.

        A comment comes with those that follow it.
        """
        cdef DocumentStart start
        cdef size_t count = self.document_starts.size // sizeof(DocumentStart), counted = 0
        found, line = [], 0
        for start in (<DocumentStart*>self.document_starts.data)[:count]:
            line += self.text.data[counted:start.line.start].count(b"\n")
            counted = start.line.start
            while start.line.end + 1 < self.size and (
                    self.text.data[counted] == self.text.data[start.line.end + 1] == c"#"):
                start.line.end = line_at(self, start.line.end + 1).end
            found.append((start.sentence, line, self.text.data[counted:start.line.end].decode()))
        return found

    def record_starts(self):
        """For each record: the number of its first sentence, and its line."""
        cdef const Sentence* sentences = sentences_of(self)
        cdef size_t at
        return [(at, sentences[at].line) for at in range(self.sentence_count)
                if not at or sentences[at].record != sentences[at - 1].record]

    def has_gold_layers(self):
        """Whether there is gold for XPOS, FEATS or lemmas, if only "_" beside a gold tag."""
        cdef i32 tag
        if not (is_present(self.gold_xpos) or is_present(self.gold_feats)
                or is_present(self.gold_lemmas)):
            return False
        for tag in labels_in(self.gold_tags)[:label_count(self.gold_tags)]:
            if tag >= 0:
                return True
        return not (self.gold_xpos.is_blank() and self.gold_feats.is_blank()
                    and self.gold_lemmas.is_blank())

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
