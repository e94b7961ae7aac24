"""Turns raw text into sentences of words, by a row of passes over each of its blocks."""
cimport cython
from libc.string cimport memchr

from ..core.base cimport Span
from ..core.batch cimport Batch, line_at, pass_document_line, source_of, word_count
from ..core.layers cimport push_flag, push_span, span_count, spans_in
from ..core.memory cimport Buffer, put
from ..core.weights cimport Weights
from .blocks cimport AUTO, BREAK, SPACE, LineEnds, block_end, ends_block
from .cleaning cimport Cleaner
from .common.tokens cimport Tokens
from .common.vocabulary cimport Vocabulary
from .cutting.cutter cimport Cutter
from .listed.forms cimport ListedForms
from .listed.keeper cimport Keeper
from .multiwords.splitter cimport Multiwords
from .segmenting.joiner cimport Joiner
from .segmenting.spans cimport SpanFinder
from .sentences.splitter cimport Splitter

cdef enum:
    ENORMOUS_BLOCK = 1 << 20  # tokens

NEWLINES = {"auto": AUTO, "break": BREAK, "space": SPACE}


cdef Multiwords multiwords_of(sections, Vocabulary words):
    if words.is_legacy:
        from .multiwords.legacy_clitics import LegacyClitics
        return LegacyClitics(sections, words)
    if "readings.cells" in sections:
        from .multiwords.ranked import RankedReadings
        return RankedReadings(sections, words)
    return Multiwords(words.spelling)


@cython.final
cdef class Tokeniser:
    cdef readonly Vocabulary words
    cdef LineEnds line_ends
    cdef Cleaner cleaner
    cdef SpanFinder finder
    cdef Cutter cutter
    cdef Joiner joiner  # or None
    cdef Multiwords multiwords
    cdef Keeper keeper  # or None
    cdef Splitter splitter
    cdef Buffer sentence_ends  # size_t: the token after each sentence of the block in hand

    def __init__(self, sections, Vocabulary words, str newlines="auto", bint join_hyphens=False,
                 ListedForms forms=None):
        self.words, self.line_ends = words, LineEnds(NEWLINES[newlines], join_hyphens)
        self.cleaner = Cleaner(words, join_hyphens)
        self.finder = SpanFinder(sections, words)
        self.cutter = Cutter(sections, words)
        self.joiner = Joiner(words, sections) if "joins.cells" in sections else None
        self.multiwords = multiwords_of(sections, words)
        self.keeper = Keeper(forms, words) if forms is not None else None
        self.splitter = Splitter(
            words, Weights(sections, "breaks", 1) if "breaks.cells" in sections else None)
        self.sentence_ends = Buffer()

    def scan_lines(self, Batch batch):
        """Each line is a sentence."""
        cdef size_t start = 0, number = 0
        cdef Span line
        with nogil:
            while start < batch.size:
                line = line_at(batch, start)
                if not pass_document_line(batch, line, number):
                    self.add_words(batch, line, False)
                    batch.end_sentence(number, line)
                    batch.records += 1
                start = line.end + 1
                number += 1

    def scan_prose(self, Batch batch):
        """Each sentence is a record, and may run over the lines of its block."""
        cdef size_t start = 0, number = 0, lines
        cdef Span block
        with nogil:
            while start < batch.size:
                block.start = start
                block.end = block_end(
                    self.words, self.line_ends, batch.text.data, Span(start, batch.size - 1), &lines)
                if lines > 1 or not pass_document_line(batch, block, number):
                    self.add_sentences(batch, block, start, number, True)
                start = block.end + 1
                number += lines

    def ends_block(self, bytes line, bytes following):
        """Whether no sentence runs from one line of valid UTF-8 into the next."""
        cdef Buffer text = Buffer()
        put(text, <const char*>line, len(line))
        put(text, <const char*>following, len(following))
        return bool(ends_block(
            self.words, self.line_ends, text.data, Span(0, len(line)), Span(len(line), text.size)))

    def add_document(self, Batch batch, bytes text, size_t line, bint split):
        """Add one record from valid UTF-8, as one sentence or, if `split`, as many.

        Returns where the batch has put the text.
        """
        cdef Span document, block
        cdef size_t token, lines, sentences = batch.sentence_count, covered
        batch.store(text, len(text), &document)
        batch.spaced |= memchr(<const char*>text, 0, len(text)) != NULL  # JSON and Parquet allow it
        for token in range(span_count(batch.sources), batch.token_count):  # of ready-made tokens
            push_span(batch.sources, spans_in(batch.words)[token])
            push_flag(batch.joined, False)
        block.start = covered = document.start
        while split and block.start < document.end:
            block.end = block_end(
                self.words, self.line_ends, batch.text.data, Span(block.start, document.end), &lines)
            covered = self.add_sentences(batch, block, covered, line, False)
            block.start = block.end + 1
        if not split:
            self.add_words(batch, document, False)
        if batch.sentence_count == sentences:
            batch.end_sentence(line, document)
        batch.records += 1
        return document.start

    cdef int add_words(self, Batch batch, Span block, bint finds_sentences) except -1 nogil:
        """Each pass takes all that the one before it made of the block."""
        cdef size_t first = word_count(batch)
        cdef Tokens tokens
        cdef bint is_copy = self.cleaner.clean(batch, &block)
        self.finder.find(batch, block)
        self.cutter.cut(batch.text.data, self.finder.spans, &self.multiwords.sieve, &tokens)
        if self.joiner is not None:
            self.joiner.join(batch, &tokens)
        self.multiwords.split(batch, &tokens)
        if self.keeper is not None:
            self.keeper.keep(batch, first)
        if finds_sentences:
            self.splitter.find_ends(batch, first, self.sentence_ends)
        if is_copy:
            self.cleaner.restore(batch, first)
        if tokens.count > ENORMOUS_BLOCK:
            self.free_buffers()  # tagging it will need the memory
        return 0

    cdef int free_buffers(self) except -1 nogil:
        self.finder.spans.zeroed(0)
        self.cutter.tokens.zeroed(0)
        if self.finder.segmenter is not None:
            self.finder.segmenter.free()
        if self.joiner is not None:
            self.joiner.free()
        if self.keeper is not None:
            self.keeper.taken.zeroed(0)
        return 0

    cdef size_t add_sentences(self, Batch batch, Span block, size_t covered, size_t line,
                              bint prose) except? 0 nogil:
        """Returns where the last sentence ends.

        Outside prose each source starts where the one before ended, at `covered`, so that offsets
        in a document count from its start.
        """
        cdef size_t end, at = block.start
        self.add_words(batch, block, True)
        for end in (<size_t*>self.sentence_ends.data)[:self.sentence_ends.size // sizeof(size_t)]:
            if prose:
                covered = source_of(batch, batch.token_count).start
                while at < covered:
                    line += batch.text.data[at] == c"\n"
                    at += 1
            batch.words.size = end * sizeof(Span)
            batch.end_sentence(line, Span(covered, source_of(batch, end - 1).end))
            batch.records += prose
            covered = source_of(batch, end - 1).end
        return covered
