"""Turns raw text into sentences of words, by the conventions stored in a model."""
cimport cython
from libc.string cimport memchr, memcpy, memset

from ..core.base cimport (
    PADDING, Span, first_bytes, load64, lowest_bit, pair, prefetch, second_bytes, u8, u16, u32, u64,
)
from ..core.batch cimport Batch, line_at, pass_document_line, source_of, word_count
from ..core.characters cimport first_character, split_at_spaces
from ..core.layers cimport flags_in, push_flag, push_span, span_count, spans_in
from ..core.memory cimport Buffer, extend, put
from ..core.weights cimport Weights
from .cutting.gaps cimport Gaps
from .blocks cimport AUTO, BREAK, SPACE, Newlines, ends_block
from .multiwords cimport Multiwords, add_word, is_simple
from .cutting.pieces cimport CUT, follower_class
from .sentences.splitter cimport Splitter
from .common.vocabulary cimport Vocabulary, without_punctuation
from .common.word_filter cimport may_hold

cdef enum:
    STRETCH = 256  # spans that are looked at together
    REMEMBERED = 1 << 16
    REMEMBERED_BYTES = 16
    LONG_WORD = 6  # bytes; nothing shows that an unknown one may be an abbreviation
    LONGEST_LIST_LABEL = 3  # as in "(iii)"

cdef struct Cuts:
    u64 head
    u64 tail
    u32 context
    u16 ends  # a bit for the last byte of each word
    u16 joined  # a bit for the first byte of each word that continues a multiword token

cdef struct Pending:  # a span that is no simple word
    size_t place
    bint is_ordinary  # or else it has the rest
    u32 follower
    Cuts key
    Cuts* cuts  # where they would be remembered

NEWLINES = {"auto": AUTO, "break": BREAK, "space": SPACE}


cdef inline Span line_within(const u8* text, size_t start, size_t end) noexcept nogil:
    cdef const u8* newline = <const u8*>memchr(text + start, c"\n", end - start)
    return Span(start, end if newline == NULL else newline - text)


cdef inline bint is_remembered(const Pending* pending) noexcept nogil:
    cdef const Cuts* cuts = pending.cuts
    return not ((cuts.head ^ pending.key.head) | (cuts.tail ^ pending.key.tail)
                | (cuts.context ^ pending.key.context))


cdef inline int add_simple_words(Batch batch, const Span* spans, size_t count) except -1 nogil:
    """Copies them in whole groups, for which the padding has room."""
    cdef Span* words = <Span*>extend(batch.words, count * sizeof(Span))
    cdef Span* sources = <Span*>extend(batch.sources, count * sizeof(Span))
    cdef u8* joined = <u8*>extend(batch.joined, count)
    cdef size_t at = 0, group = PADDING // sizeof(Span)
    while True:
        memcpy(words + at, spans + at, PADDING)
        memcpy(sources + at, spans + at, PADDING)
        memset(joined + at, 0, group)
        at += group
        if at >= count:
            return 0


cdef inline int add_ordinary_word(Batch batch, Span span) except -1 nogil:
    cdef Span word = without_punctuation(batch.text.data, span)
    cdef Span[3] tokens = [Span(span.start, word.start), word, Span(word.end, span.end)]
    cdef size_t first = span.start == word.start, end = 2 + (word.end < span.end), at
    for at in range(first, end):
        add_word(batch, tokens[at], tokens[at], False)
    return 0


@cython.final
cdef class Tokeniser:
    cdef Vocabulary words
    cdef Gaps gaps
    cdef Multiwords multiwords
    cdef Splitter splitter
    cdef Newlines newlines
    cdef Buffer spans, remembered

    def __init__(self, sections, Vocabulary words, str newlines="auto"):
        self.words, self.newlines = words, NEWLINES[newlines]
        self.gaps = Gaps(words, Weights(sections, "gaps", 1))
        self.multiwords = Multiwords(sections, words.lexicon)
        self.splitter = Splitter(
            words, Weights(sections, "breaks", 1) if "breaks.cells" in sections else None)
        self.spans = Buffer()
        self.remembered = Buffer()
        self.remembered.zeroed(REMEMBERED * sizeof(Cuts))

    def scan_lines(self, Batch batch):
        """Each line is a sentence."""
        cdef size_t start = 0, number = 0
        cdef Span line
        with nogil:
            while start < batch.size:
                line = line_at(batch, start)
                if not pass_document_line(batch, line, number):
                    self.tokenise(batch, line)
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
                block = Span(start, self.block_end(batch.text.data, start, batch.size - 1, &lines))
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
            self.words, self.newlines, text.data, Span(0, len(line)), Span(len(line), text.size)))

    def add_document(self, Batch batch, bytes text, size_t line, bint split):
        """Add one record from valid UTF-8, as one sentence or, if `split`, as many."""
        cdef Span document, block
        cdef size_t token, lines, sentences = batch.sentence_count, covered
        batch.store(text, len(text), &document)
        batch.spaced |= memchr(<const char*>text, 0, len(text)) != NULL  # JSON and Parquet allow it
        for token in range(span_count(batch.sources), batch.token_count):  # of ready-made tokens
            push_span(batch.sources, spans_in(batch.words)[token])
            push_flag(batch.joined, False)
        block.start = covered = document.start
        while split and block.start < document.end:
            block.end = self.block_end(batch.text.data, block.start, document.end, &lines)
            covered = self.add_sentences(batch, block, covered, line, False)
            block.start = block.end + 1
        if not split:
            self.tokenise(batch, document)
        if batch.sentence_count == sentences:
            batch.end_sentence(line, document)
        batch.records += 1

    cdef size_t block_end(self, const u8* text, size_t start, size_t end,
                          size_t* lines) except? 0 nogil:
        cdef Span line = line_within(text, start, end), following
        lines[0] = 1
        while line.end < end:
            following = line_within(text, line.end + 1, end)
            if ends_block(self.words, self.newlines, text, line, following):
                break
            line = following
            lines[0] += 1
        return line.end

    cdef size_t add_sentences(self, Batch batch, Span block, size_t covered, size_t line,
                              bint prose) except? 0 nogil:
        """Returns where the last one ends.

        Outside prose each source starts where the one before ended, at `covered`, so that offsets
        in a document count from its start.
        """
        cdef size_t end, at = block.start
        self.tokenise(batch, block)
        self.splitter.open_tokens(batch)
        while batch.token_count < self.splitter.end:
            if prose:
                covered = source_of(batch, batch.token_count).start
                while at < covered:
                    line += batch.text.data[at] == c"\n"
                    at += 1
            end = self.splitter.sentence_end(batch.token_count)
            batch.words.size = end * sizeof(Span)
            batch.end_sentence(line, Span(covered, source_of(batch, end - 1).end))
            batch.records += prose
            covered = source_of(batch, end - 1).end
        return covered

    cdef int tokenise(self, Batch batch, Span text) except -1 nogil:
        self.spans.size = 0
        split_at_spaces(batch.text.data, text, self.spans)
        cdef size_t count = self.spans.size // sizeof(Span), start = 0
        (<Span*>extend(self.spans, sizeof(Span)))[0] = Span(0, 0)  # follows the last
        while start < count:
            self.add_spans(batch, <Span*>self.spans.data + start, min(count - start, <size_t>STRETCH))
            start += STRETCH
        return 0

    cdef int add_spans(self, Batch batch, const Span* spans, size_t count) except -1 nogil:
        """Most are simple words. Each pass over the others prefetches what the next one reads."""
        cdef Pending others[STRETCH + 1]
        cdef Pending* other
        cdef const u8* text = batch.text.data
        cdef size_t at, other_count = 0, done = 0
        for at in range(count):  # without a branch
            others[other_count].place = at
            other_count += not is_simple(
                self.multiwords, text + spans[at].start, spans[at].end - spans[at].start)
        for at in range(other_count):
            other = others + at
            other.is_ordinary = self.is_ordinary(text, spans[other.place])
            if not other.is_ordinary:
                self.prepare(text, spans + other.place, other)
        for at in range(other_count):
            other = others + at
            if not (other.is_ordinary or is_remembered(other)):
                self.words.expect(text, spans[other.place])
        for at in range(other_count):
            other = others + at
            add_simple_words(batch, spans + done, other.place - done)
            done = other.place + 1
            if other.is_ordinary:
                add_ordinary_word(batch, spans[other.place])
            else:
                self.add_remembered(batch, spans[other.place], other)
        return add_simple_words(batch, spans + done, count - done)

    cdef inline bint is_ordinary(self, const u8* text, Span span) noexcept nogil:
        """Whether this is a word with at most a mark on each side, of which there is no doubt."""
        cdef Span word = without_punctuation(text, span)
        cdef size_t size = word.end - word.start, marks = span.end - span.start - size
        if marks > (text[span.end - 1] == c",") and (
                size < (LONG_WORD if text[span.end - 1] == c"." else LONGEST_LIST_LABEL + 1)
                or may_hold(&self.words.punctuated, text + word.start, size)):
            return False
        return self.multiwords.is_one_word(text + word.start, size)

    cdef inline void prepare(self, const u8* text, const Span* span, Pending* pending) noexcept nogil:
        """The cuts in "said." depend only on it and on its follower, so the latest are kept."""
        cdef size_t size = span.end - span.start
        pending.follower = follower_class(first_character(text, span[1]) if span[1].end else 0)
        pending.key = Cuts(
            head=first_bytes(load64(text + span.start), size),
            tail=second_bytes(load64(text + span.start + 8), size),
            context=pending.follower << 5 | min(size, <size_t>(REMEMBERED_BYTES + 1)), ends=0, joined=0)
        pending.cuts = <Cuts*>self.remembered.data + pair(
            pair(pending.key.head, pending.key.context), pending.key.tail) % REMEMBERED
        prefetch(pending.cuts)

    cdef int add_remembered(self, Batch batch, Span span, const Pending* pending) except -1 nogil:
        cdef size_t first = word_count(batch), start = 0, end
        cdef Cuts* cuts = pending.cuts
        cdef Span piece
        cdef u32 ends
        if is_remembered(pending):
            ends = cuts.ends
            while ends:
                end = lowest_bit(ends) + 1
                ends &= ends - 1
                piece = Span(span.start + start, span.start + end)
                add_word(batch, piece, piece, cuts.joined >> start & 1)
                start = end
            return 0
        self.add_pieces(batch, span, pending.follower)
        if span.end - span.start > REMEMBERED_BYTES:
            return 0
        cdef Cuts found = pending.key
        for end in range(first, word_count(batch)):
            piece = spans_in(batch.words)[end]
            if piece.start != span.start + start or piece.end > span.end:
                return 0  # the words do not spell the text
            found.joined |= flags_in(batch.joined)[end] << start
            start = piece.end - span.start
            found.ends |= 1 << (start - 1)
        cuts[0] = found
        return 0

    cdef int add_pieces(self, Batch batch, Span span, u32 follower) except -1 nogil:
        cdef size_t start = span.start
        cdef Py_ssize_t index
        self.gaps.decide(batch.text.data, span, follower)
        for index in range(1, self.gaps.count):
            if self.gaps.items[index].gap == CUT:
                self.multiwords.add_token(batch, Span(start, self.gaps.items[index].start))
                start = self.gaps.items[index].start
        return self.multiwords.add_token(batch, Span(start, span.end))
