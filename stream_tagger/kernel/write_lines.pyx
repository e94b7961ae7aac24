"""Writes the tagged format: a sentence a line."""
from .base cimport u8
from .batch cimport Batch, Sentence, results_of, sentences_of, words_of
from .emit cimport NO_SPACES, put_escaped, put_short, put_span
from .memory cimport Buffer, put, put_byte
from .words cimport Words, size_of, text_of


cdef class TaggedWriter:
    cdef bytes separator
    cdef Buffer out, ending
    cdef Words endings  # for each label, what follows a word

    def __init__(self, bytes separator):
        self.separator, self.out, self.ending, self.endings = separator, Buffer(), Buffer(), Words()

    def __call__(self, Batch batch, size_t first_line):
        cdef const Sentence* sentence
        cdef size_t index, token, label
        cdef const u8* separator = self.separator
        self.endings.clear()
        for label in range(batch.labels.count):
            self.ending.size = 0
            put(self.ending, &label, 4)  # keeps apart labels that are written alike
            put(self.ending, separator, len(self.separator))
            put_escaped(self.ending, text_of(batch.labels, label), size_of(batch.labels, label),
                        NO_SPACES)
            put_byte(self.ending, c" ")
            self.endings.intern(self.ending.data, self.ending.size)
        self.out.size = 0
        with nogil:
            for index in range(batch.sentence_count):
                sentence = sentences_of(batch) + index
                for token in range(sentence.first, sentence.end):
                    put_span(self.out, batch, words_of(batch)[token], NO_SPACES)
                    label = results_of(batch)[token].tag
                    put_short(self.out, text_of(self.endings, label) + 4,
                              size_of(self.endings, label) - 4)
                self.out.size -= sentence.end > sentence.first
                put_byte(self.out, c"\n")
        return self.out.content()
