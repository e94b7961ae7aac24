"""Writes the tagged format: a sentence a line."""
from ...core.base cimport Span, u8, u32
from ...core.batch cimport Batch, Result, Sentence, results_of, sentences_of, words_of
from .emit cimport NO_SPACES, copy_short, put_escaped, put_span
from ...core.memory cimport Buffer, put, put_byte, reserve
from ...core.words cimport Words, size_of, text_of


cdef class TaggedWriter:
    cdef bytes separator
    cdef Buffer out, ending
    cdef Words endings  # for each label, what follows a word

    def __init__(self, bytes separator):
        self.separator, self.out, self.ending, self.endings = separator, Buffer(), Buffer(), Words()

    def __call__(self, Batch batch, size_t first_line):
        cdef size_t index, label, longest = 0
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
            longest = max(longest, self.ending.size)
        self.out.size = 0
        with nogil:
            for index in range(batch.sentence_count):
                self.put_sentence(batch, sentences_of(batch)[index], longest)
        return self.out.view()

    cdef inline int put_sentence(self, Batch batch, Sentence sentence, size_t longest) except -1 nogil:
        """Works on local pointers, since a compiler reloads every field after a byte is written."""
        cdef const Span* words = words_of(batch)
        cdef const Result* results = results_of(batch)
        cdef const u8* text = batch.text.data
        cdef const u8* endings = self.endings.text + 4
        cdef const u32* offsets = self.endings.offsets
        cdef size_t token, size, tag, most = (sentence.end - sentence.first) * (longest + 1) + 1
        cdef bint spaced = batch.spaced
        for token in range(sentence.first, sentence.end):
            most += words[token].end - words[token].start
        cdef u8* start = <u8*>reserve(self.out, self.out.size + most)
        cdef u8* out = start + self.out.size
        for token in range(sentence.first, sentence.end):
            if spaced:  # escaping never outgrows the room made above
                self.out.size = out - start
                put_span(self.out, batch, words[token], NO_SPACES)
                out = start + self.out.size
            else:
                out = copy_short(out, text + words[token].start, words[token].end - words[token].start)
            tag = results[token].tag
            size = offsets[tag + 1] - offsets[tag] - 4
            out = copy_short(out, endings + offsets[tag], size)
        out -= sentence.end > sentence.first
        out[0] = c"\n"
        self.out.size = out + 1 - start
        return 0
