"""Lends some of a batch's records to another batch, and brings back what tagging gave them there.

A batch's labels are one model's, so that is how several models tag one chunk. `chosen` has a byte
for each record, which says whether it is lent.
"""
from libc.string cimport memcpy, memset

from .base cimport Span, i32, require, u8, u32
from .batch cimport (
    ALTERNATIVES, Alternative, Batch, Sentence, alternatives_of, path_scores_of, sentences_of,
)
from .layers cimport (
    LabelLayer, Layer, counts_in, floats_in, is_present, label_count, labels_in,
)
from .memory cimport Buffer, extend, put, reserve
from .words cimport Words, size_of, text_of


cdef class Relabelling:
    """Numbers one table's labels in another, as they are met."""
    cdef Words old, new
    cdef Buffer numbers  # the new one + 1
    cdef bint is_searched  # a table of lemmas is only appended to

    def __init__(self, Words old, Words new, bint is_searched=True):
        self.old, self.new, self.is_searched, self.numbers = old, new, is_searched, Buffer()
        self.numbers.zeroed(old.count * sizeof(i32))

    cdef int copy(self, const i32* labels, size_t count, i32* out) except -1:
        cdef i32* numbers = <i32*>self.numbers.data
        cdef i32 label
        cdef size_t at
        for at in range(count):
            label = labels[at]
            if label >= 0 and not numbers[label]:
                numbers[label] = 1 + self.add(text_of(self.old, label), size_of(self.old, label))
            out[at] = numbers[label] - 1 if label >= 0 else -1
        return 0

    cdef i32 add(self, const u8* label, size_t size) except -1:
        return self.new.intern(label, size) if self.is_searched else self.new.append(label, size)


cdef class Excerpt:
    cdef Batch whole, part
    cdef Buffer places  # u32: the number in the whole batch of each of the part's sentences
    cdef Buffer runs  # Span: the whole batch's tokens that the part has

    def __init__(self, Batch whole, Batch part, bytes chosen):
        """Fills the part with the chosen records' words and gold."""
        cdef size_t index
        cdef Sentence sentence
        require(<size_t>len(chosen) == whole.records, "a record has no choice")
        self.whole, self.part, self.places, self.runs = whole, part, Buffer(), Buffer()
        part.load(b"")
        put(part.text, whole.text.data, whole.text.size)  # so that every span stays as it is
        part.spaced, part.records = whole.spaced, whole.records
        for index in range(whole.sentence_count):
            sentence = sentences_of(whole)[index]
            if chosen[sentence.record]:
                self.add_sentence(index, sentence)
        self.lend(whole.words, part.words)
        self.lend(whole.gold_tags, part.gold_tags)
        self.lend(whole.gold_xpos, part.gold_xpos)
        self.lend(whole.gold_feats, part.gold_feats)
        self.lend(whole.gold_lemmas, part.gold_lemmas)
        Relabelling(whole.labels, part.labels).copy(
            labels_in(part.gold_tags), label_count(part.gold_tags), labels_in(part.gold_tags))

    cdef int add_sentence(self, size_t index, Sentence sentence) except -1:
        cdef Span* runs = <Span*>self.runs.data
        if self.run_count() and runs[self.run_count() - 1].end == sentence.first:
            runs[self.run_count() - 1].end = sentence.end
        else:
            (<Span*>extend(self.runs, sizeof(Span)))[0] = Span(sentence.first, sentence.end)
        (<u32*>extend(self.places, sizeof(u32)))[0] = index
        sentence.end = self.part.token_count + sentence.end - sentence.first
        sentence.first = self.part.token_count
        put(self.part.sentences, &sentence, sizeof(Sentence))
        self.part.token_count = sentence.end
        self.part.sentence_count += 1
        return 0

    cdef inline size_t run_count(self) noexcept:
        return self.runs.size // sizeof(Span)

    cdef int lend(self, Layer layer, Layer copy) except -1:
        cdef Span run
        for run in (<Span*>self.runs.data)[:self.run_count() if layer.size else 0]:
            put(copy, layer.data + run.start * layer.item_size, (run.end - run.start) * layer.item_size)
        return 0

    def bring_back(self):
        """Into the layers that `open_results` gave the whole batch, from the part's if it has them."""
        cdef Batch whole = self.whole, part = self.part
        cdef size_t paths = whole.path_limit
        require(part.path_limit == paths, "the batches differ in their paths")
        for name in ("tags", "xpos", "feats", "lemmas"):
            relabelling = Relabelling(
                getattr(part, name).labels, getattr(whole, name).labels, name != "lemmas")
            self.bring_labels(getattr(part, name), getattr(whole, name), 1, relabelling)
            self.bring_labels(
                getattr(part, f"path_{name}"), getattr(whole, f"path_{name}"), paths, relabelling)
        self.bring_labels(
            part.attested, whole.attested, 1, Relabelling(part.attested.labels, whole.attested.labels))
        if is_present(whole.confidence) and is_present(part.confidence):
            self.bring_confidence()
        for index in range(part.sentence_count if paths else 0):
            self.bring_paths(index, (<u32*>self.places.data)[<size_t>index])

    cdef int bring_labels(self, LabelLayer given, LabelLayer layer, size_t width,
                          Relabelling relabelling) except -1:
        cdef const i32* labels = labels_in(given)
        cdef Span run
        if is_present(given) and is_present(layer):
            for run in (<Span*>self.runs.data)[:self.run_count()]:
                relabelling.copy(
                    labels, (run.end - run.start) * width, labels_in(layer) + run.start * width)
                labels += (run.end - run.start) * width
        return 0

    cdef int bring_confidence(self) except -1:
        cdef Relabelling relabelling = Relabelling(self.part.labels, self.whole.labels)
        cdef size_t own = 0, token, at
        cdef Alternative* others
        cdef Span run
        for run in (<Span*>self.runs.data)[:self.run_count()]:
            for token in range(run.start, run.end):
                floats_in(self.whole.confidence)[token] = floats_in(self.part.confidence)[own]
                others = alternatives_of(self.whole, token)
                memcpy(others, alternatives_of(self.part, own), ALTERNATIVES * sizeof(Alternative))
                for at in range(ALTERNATIVES):
                    if others[at].probability > 0:
                        relabelling.copy(&others[at].tag, 1, &others[at].tag)
                own += 1
        return 0

    cdef void bring_paths(self, size_t own, size_t sentence) noexcept:
        cdef size_t size = self.whole.path_limit * sizeof(double)
        counts_in(self.whole.path_counts)[sentence] = counts_in(self.part.path_counts)[own]
        memcpy(path_scores_of(self.whole, sentence), path_scores_of(self.part, own), size)


def open_results(Batch batch, layers, bint attested, bint confidence, size_t paths):
    """As tagging would, but with "_" for every value, no word known, and no confidence."""
    cdef size_t tokens = batch.token_count, index, size
    cdef Sentence* sentences = sentences_of(batch)
    cdef i32 blank
    batch.path_limit = paths
    for name in {"tags", *layers}:
        blank = getattr(batch, name).labels.add(b"_")
        fill(getattr(batch, name), tokens, blank)
        if paths:
            fill(getattr(batch, f"path_{name}"), tokens * paths, blank)
    if attested:
        fill(batch.attested, tokens, False)
    if confidence:
        memset(batch.confidence.open(tokens), 0, tokens * sizeof(float))
        size = tokens * ALTERNATIVES * sizeof(Alternative)
        memset(reserve(batch.alternatives, size), 0, size)
    if paths:
        size = batch.sentence_count * paths * sizeof(double)
        memset(reserve(batch.path_scores, size), 0, size)
        batch.path_counts.open(batch.sentence_count)
        for index in range(batch.sentence_count):
            counts_in(batch.path_counts)[index] = sentences[index].first < sentences[index].end


cdef int fill(LabelLayer layer, size_t count, i32 label) except -1:
    cdef i32* labels = <i32*>layer.open(count)
    cdef size_t at
    for at in range(count):
        labels[at] = label
    return 0
