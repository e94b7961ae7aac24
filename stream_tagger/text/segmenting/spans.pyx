"""Finds a block's spans, which no token crosses but for those with a space in them."""
cimport cython
from libc.string cimport memchr

from ...core.characters cimport split_at_spaces
from ...core.markup cimport tag_end
from ..common.vocabulary cimport Vocabulary


@cython.final
cdef class SpanFinder:
    def __init__(self, sections, Vocabulary words):
        self.spans = Buffer()
        if "segments.cells" in sections:
            self.segmenter = Segmenter(words, sections)

    cdef int find(self, Batch batch, Span block) except -1 nogil:
        self.spans.size = 0
        split_at_spaces(batch.text.data, block, self.spans)
        if memchr(batch.text.data + block.start, c"<", block.end - block.start):
            batch.spaced |= self.join_tags(batch.text.data, block)
        if self.segmenter is not None:
            self.segmenter.segment(batch.text.data, self.spans)
        return 0

    cdef bint join_tags(self, const u8* text, Span block) noexcept nogil:
        """Make one span of those that a tag such as <br /> covers. Returns whether there is a tag."""
        cdef Span* spans = <Span*>self.spans.data
        cdef size_t kept = 0, at, covered = 0
        cdef Span span
        for span in spans[:self.spans.size // sizeof(Span)]:
            if span.start < covered:
                spans[kept - 1].end = span.end
            else:
                spans[kept] = span
                kept += 1
            for at in range(max(<size_t>span.start, covered), span.end):
                if text[at] == c"<":
                    covered = tag_end(text, at, block.end) or covered
        self.spans.size = kept * sizeof(Span)
        return covered > 0
