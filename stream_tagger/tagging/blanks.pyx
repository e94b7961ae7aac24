"""Tokens that are no words, so that no model sees them.

They are ready-made ones that are empty or all white space, and the tags of markup in raw text.
"""
from libc.string cimport memcpy, memmove, memset

from ..core.base cimport Span, i32, u8, u32
from ..core.batch cimport ALTERNATIVES, Alternative, Batch, Sentence, is_raw, sentences_of
from ..core.characters cimport plain_form, space_size
from ..core.layers cimport (
    CountLayer, LabelLayer, Layer, counts_in, flags_in, floats_in, is_present, push_count, spans_in,
)
from ..core.markup cimport is_tag
from ..core.memory cimport Buffer, put, reserve
from ..core.words cimport Words, find

cdef u8[256] STARTS_WORD = [  # and neither a tag nor any white space
    byte > 32 and byte not in b"<\xc2\xe1\xe2\xe3" for byte in range(256)]


cdef inline bint is_blank(const u8* text, Span word) noexcept nogil:
    cdef size_t at = word.start
    while at < word.end and space_size(text + at):
        at += space_size(text + at)
    return at >= word.end


cdef class Blanks:
    """Takes them out of a batch before it is tagged, and puts them back with the given tag."""
    cdef Batch batch
    cdef Words lexicon
    cdef bytes tag
    cdef CountLayer tokens  # their numbers in the whole batch
    cdef size_t token_count  # of the whole batch
    cdef bytes sentences  # as they were
    cdef list taken  # each layer that was closed up, and their items in it
    cdef Buffer plain

    def __init__(self, Batch batch, Words lexicon, bytes tag):
        """One that the lexicon has was a word in the model's own data, and stays one."""
        self.batch, self.lexicon, self.tag = batch, lexicon, tag
        self.tokens, self.plain = CountLayer(), Buffer()

    def take_out(self):
        """Whether there were any."""
        cdef Batch batch = self.batch
        cdef Layer layer
        if not (batch.spaced and self.find_all()):
            return False
        self.token_count = batch.token_count
        self.sentences, self.taken = batch.sentences.content(), []
        for layer in (batch.words, batch.first_analyses, batch.analysis_counts):
            if is_present(layer):
                self.taken.append((layer, self.close_up(layer)))
        self.renumber_sentences()
        batch.token_count -= self.count()
        return True

    def put_back(self):
        cdef Batch batch = self.batch
        cdef Layer layer
        cdef Buffer items
        cdef size_t at, size
        batch.sentences.size = 0
        put(batch.sentences, <const char*>self.sentences, len(self.sentences))
        for layer, items in self.taken:
            size = layer.item_size
            self.open_up(layer, size)
            for at in range(self.count()):
                memcpy(layer.data + counts_in(self.tokens)[at] * size, items.data + at * size, size)
        batch.token_count = self.token_count
        self.label(batch.tags, batch.path_tags, batch.labels.add(self.tag))
        self.label(batch.xpos, batch.path_xpos, batch.xpos.labels.add(b"_"))
        self.label(batch.feats, batch.path_feats, batch.feats.labels.add(b"_"))
        if is_present(batch.lemmas):
            self.label(batch.lemmas, batch.path_lemmas, batch.lemmas.labels.append(b"_", 1))
        if is_present(batch.attested):
            self.fill(batch.attested, 1, True)  # nothing about them is a guess
        self.leave_no_doubt()

    cdef inline size_t count(self) noexcept nogil:
        return self.tokens.size // sizeof(u32)

    cdef int find_all(self) except -1:
        cdef const u8* text = self.batch.text.data
        cdef const Span* words = spans_in(self.batch.words)
        cdef size_t token
        cdef Span word
        cdef Sentence sentence
        self.tokens.size = 0
        for sentence in sentences_of(self.batch)[:self.batch.sentence_count]:
            for token in range(sentence.first, sentence.end):
                word = words[token]
                if STARTS_WORD[text[word.start]] and word.start < word.end:
                    continue
                if is_tag(text, word) and is_raw(&sentence):
                    push_count(self.tokens, token)
                elif is_blank(text, word):
                    plain_form(text + word.start, word.end - word.start, self.plain)
                    if find(self.lexicon, self.plain.data, self.plain.size) < 0:
                        push_count(self.tokens, token)
        return self.count() > 0

    cdef Buffer close_up(self, Layer layer):
        """Returns what it took out."""
        cdef Buffer items = Buffer()
        cdef size_t passed, size = layer.item_size
        cdef Span run
        for passed in range(1, self.count() + 1):
            run = self.words_after(passed)
            put(items, layer.data + (run.start - 1) * size, size)
            memmove(layer.data + (run.start - passed) * size, layer.data + run.start * size,
                    (run.end - run.start) * size)
        layer.size -= self.count() * size
        return items

    cdef inline Span words_after(self, size_t passed) noexcept nogil:
        """The tokens between so many of them and the next."""
        cdef const u32* tokens = counts_in(self.tokens)
        cdef size_t end = tokens[passed] if passed < self.count() else self.token_count
        return Span(tokens[passed - 1] + 1, end)

    cdef void renumber_sentences(self) noexcept nogil:
        cdef size_t index, passed = 0
        cdef Sentence* sentence
        for index in range(self.batch.sentence_count):
            sentence = sentences_of(self.batch) + index
            sentence.first -= passed
            while passed < self.count() and counts_in(self.tokens)[passed] < sentence.end:
                passed += 1
            sentence.end -= passed

    cdef u8* open_up(self, Buffer buffer, size_t size) except NULL:
        """Move each word's `size` bytes to its place in the whole batch."""
        cdef u8* data = <u8*>reserve(buffer, self.token_count * size)
        cdef size_t passed = self.count()
        cdef Span run
        while passed:
            run = self.words_after(passed)
            memmove(data + run.start * size, data + (run.start - passed) * size,
                    (run.end - run.start) * size)
            passed -= 1
        buffer.size = self.token_count * size
        return data

    cdef int label(self, LabelLayer best, LabelLayer paths, i32 label) except -1:
        if is_present(best):
            self.fill(best, 1, label)
        if is_present(paths):
            self.fill(paths, self.batch.path_limit, label)
        return 0

    cdef int fill(self, LabelLayer layer, size_t width, i32 label) except -1:
        cdef i32* labels = <i32*>self.open_up(layer, width * sizeof(i32))
        cdef size_t token, at
        for token in counts_in(self.tokens)[:self.count()]:
            for at in range(width):
                labels[token * width + at] = label
        return 0

    cdef int leave_no_doubt(self) except -1:
        cdef Batch batch = self.batch
        cdef size_t token, size = ALTERNATIVES * sizeof(Alternative)
        self.fill(batch.runners_up, 1, -1)
        self.open_up(batch.known, 1)
        if is_present(batch.confidence):
            self.open_up(batch.confidence, sizeof(float))
            self.open_up(batch.alternatives, size)
        for token in counts_in(self.tokens)[:self.count()]:
            flags_in(batch.known)[token] = True
            if is_present(batch.confidence):
                floats_in(batch.confidence)[token] = 1
                memset(batch.alternatives.data + token * size, 0, size)
        return 0
