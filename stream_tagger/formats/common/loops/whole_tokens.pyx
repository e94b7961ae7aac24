"""Copies a tagged batch with one token for each multiword token, as in della, ADP+DET, di+il."""
from ....core.base cimport Span, i32, u32
from ....core.batch cimport Batch, Range, Sentence, sentences_of, source_of
from ....core.layers cimport (
    LabelLayer, flags_in, floats_in, is_present, labels_in, push_flag, push_span, spans_in,
)
from ....core.memory cimport Buffer, extend, put, put_byte
from ....core.words cimport Words, size_of, text_of
from .emit cimport put_broken_part


cdef class WholeTokens:
    cdef Batch words, whole
    cdef Buffer firsts  # u32: each whole token's first word, and then the number of words
    cdef Buffer scratch, known_labels

    def __init__(self):
        self.whole = Batch(Words())
        self.firsts, self.scratch, self.known_labels = Buffer(), Buffer(), Buffer()

    def __call__(self, Batch words):
        """The copy is valid until the next call. It has no alternatives, and no gold."""
        cdef Batch whole = self.whole
        self.words = words
        self.copy_text()
        self.copy_tokens()
        for name in ("tags", "xpos", "feats", "lemmas"):
            getattr(whole, name).labels.clear()
            self.known_labels.zeroed((len(getattr(words, name).labels) + 1) * sizeof(i32))
            self.join_labels(getattr(words, name), getattr(whole, name), 1)
            self.join_labels(
                getattr(words, f"path_{name}"), getattr(whole, f"path_{name}"), words.path_limit)
        self.keep_least_certainty()
        if words.path_limit:
            whole.path_limit, whole.path_scores.size = words.path_limit, 0
            put(whole.path_counts, words.path_counts.data, words.path_counts.size)
            put(whole.path_scores, words.path_scores.data,
                words.sentence_count * words.path_limit * sizeof(double))
        return whole

    cdef int copy_text(self) except -1:
        """So that every span stays as it is."""
        cdef Batch words = self.words, whole = self.whole
        whole.load(b"")
        put(whole.text, words.text.data, words.text.size)
        put(whole.document_starts, words.document_starts.data, words.document_starts.size)
        put(whole.paragraph_starts, words.paragraph_starts.data, words.paragraph_starts.size)
        whole.size, whole.records, whole.escaped = words.size, words.records, words.escaped
        whole.input_name, whole.id_prefix = words.input_name, words.id_prefix
        whole.spaced = True
        return 0

    cdef int copy_tokens(self) except -1:
        cdef Batch words = self.words, whole = self.whole
        cdef const Range* given = <const Range*>words.ranges.data
        cdef size_t index, first, end, used = 0, count = words.ranges.size // sizeof(Range)
        cdef Sentence sentence
        cdef Span form
        self.firsts.size = 0
        for index in range(words.sentence_count):
            sentence = sentences_of(words)[index]
            first = sentence.first
            sentence.first = whole.token_count
            while first < sentence.end:
                end, form = first + 1, spans_in(words.words)[first]
                while used < count and given[used].first < first:
                    used += 1
                if used < count and given[used].first == first and given[used].end <= sentence.end:
                    end, form = given[used].end, given[used].form
                while end < min(<size_t>sentence.end, words.joined.size) and flags_in(words.joined)[end]:
                    end += 1
                self.add_token(first, end, form)
                first = end
            sentence.end = whole.token_count
            put(whole.sentences, &sentence, sizeof(Sentence))
        whole.sentence_count = words.sentence_count
        (<u32*>extend(self.firsts, sizeof(u32)))[0] = words.token_count
        return 0

    cdef int add_token(self, size_t first, size_t end, Span form) except -1:
        cdef Batch words = self.words, whole = self.whole
        cdef Span source = Span(source_of(words, first).start, source_of(words, end - 1).end)
        if is_present(words.sources):
            push_span(whole.sources, source)
            if end > first + 1:
                self.scratch.size = 0
                put_broken_part(self.scratch, words.text.data, &source)
                put(self.scratch, words.text.data + source.start, source.end - source.start)
                whole.store(self.scratch.data, self.scratch.size, &form)
        push_span(whole.words, form)
        push_flag(whole.glued, end <= words.glued.size and flags_in(words.glued)[end - 1])
        (<u32*>extend(self.firsts, sizeof(u32)))[0] = first
        whole.token_count += 1
        return 0

    cdef int join_labels(self, LabelLayer given, LabelLayer layer, size_t width) except -1:
        """Each token has `width` of them."""
        if not is_present(given):
            return 0
        cdef const u32* firsts = <u32*>self.firsts.data
        cdef i32* known = <i32*>self.known_labels.data + 1  # for each given label, its new one + 1
        cdef i32* labels = <i32*>layer.open(self.whole.token_count * width)
        cdef const i32* own
        cdef size_t token, rank, count
        for token in range(self.whole.token_count):
            count = firsts[token + 1] - firsts[token]
            for rank in range(width):
                own = labels_in(given) + firsts[token] * width + rank
                if count == 1 and not known[own[0]]:
                    known[own[0]] = 1 + self.joined(given.labels, own, 1, width, layer.labels)
                labels[token * width + rank] = known[own[0]] - 1 if count == 1 else self.joined(
                    given.labels, own, count, width, layer.labels)
        return 0

    cdef i32 joined(self, Words old, const i32* labels, size_t count, size_t step, Words new) except -1:
        cdef size_t at
        cdef i32 label
        self.scratch.size = 0
        for at in range(count):
            label = labels[at * step]
            if label >= 0 and size_of(old, label):
                put(self.scratch, text_of(old, label), size_of(old, label))
            elif count > 1:
                put_byte(self.scratch, c"_")
            put_byte(self.scratch, c"+")
        return new.intern(self.scratch.data, self.scratch.size - 1)

    cdef int keep_least_certainty(self) except -1:
        """A token is as known, and as surely tagged, as the least of its words."""
        cdef Batch words = self.words, whole = self.whole
        cdef const u32* firsts = <u32*>self.firsts.data
        cdef size_t token, word
        if is_present(words.attested):
            whole.attested.open(whole.token_count)
            for token in range(whole.token_count):
                labels_in(whole.attested)[token] = True
                for word in range(firsts[token], firsts[token + 1]):
                    labels_in(whole.attested)[token] &= labels_in(words.attested)[word]
        if is_present(words.confidence):
            whole.confidence.open(whole.token_count)
            for token in range(whole.token_count):
                floats_in(whole.confidence)[token] = 1
                for word in range(firsts[token], firsts[token + 1]):
                    floats_in(whole.confidence)[token] = min(
                        floats_in(whole.confidence)[token], floats_in(words.confidence)[word])
        return 0
