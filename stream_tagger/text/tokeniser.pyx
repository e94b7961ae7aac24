"""Turns raw text into sentences of words, by the conventions stored in a model."""
from libc.string cimport memcmp, memset

from ..core.base cimport (
    Span, bytes_between, exactly, first_bytes, i32, load64, lowest_bit, pair, require,
    second_bytes, u8, u16, u32, u64,
)
from ..core.batch cimport Batch, line_at, source_of, word_count
from ..core.spans cimport position_of
from ..core.characters cimport (
    MARK, first_point, is_upper, kind_of, lower_form, next_point, plain_form, put_point,
    split_at_spaces, step_back, to_upper,
)
from ..core.layers cimport flags_in, push_flag, push_span, span_count, spans_in
from ..core.memory cimport Buffer, extend, put, put_byte
from ..core.weights cimport Weights, row_of, weight_in
from ..core.words cimport Words, find, size_of, text_of
from .pieces cimport ASK, AS_BEFORE, CUT, GAP_FEATURES, Pieces, follower_class
from .sentences cimport is_closer, is_firm_break, is_terminal, starts_sentence

cdef enum:
    FILTER_BITS = 16
    SHORTEST_ENDING = 3  # of letters; the filter looks at this many
    LONGEST_ENDING = 7
    LONGEST_MULTIWORD = 64
    REMEMBERED = 1 << 14
    REMEMBERED_BYTES = 16

cdef struct Cuts:
    u64 head
    u64 tail
    u32 context
    u16 ends  # a bit for the last byte of each word
    u16 joined  # a bit for the first byte of each word that continues a multiword token


cdef inline size_t filter_bit(const u8* word, size_t size) noexcept nogil:
    cdef u64 letters = first_bytes(load64(word) | 0x2020202020202020ULL, size)
    return (letters + size) * 0x9E3779B97F4A7C15ULL >> (64 - FILTER_BITS)


cdef inline bint only_letters(const u8* word, size_t size) noexcept nogil:
    """Whether this is at most 16 ASCII letters."""
    cdef u64 tops = 0x8080808080808080ULL, small = 0x2020202020202020ULL
    cdef u64 head = bytes_between(load64(word) | small, c"a", c"z") ^ tops
    cdef u64 tail = bytes_between(load64(word + 8) | small, c"a", c"z") ^ tops
    return not (first_bytes(head, size) | second_bytes(tail, size) | (size > 16))


cdef class Tokeniser:
    cdef Words lexicon
    cdef Words multiwords  # "della", its words "di\tla", and endings such as "\tn't"
    cdef const i32* actions  # for a token the id of its words; for an ending the characters to cut
    cdef u8 filter[1 << (FILTER_BITS - 3)]  # spares most words the look-up
    cdef u8 ends_an_ending[256]  # for each byte
    cdef bint plain_endings  # some ending has only letters, as Italian's clitics do
    cdef Weights weights
    cdef Pieces pieces
    cdef Buffer spans, plain, lower, scratch, remembered
    cdef object arrays

    def __init__(self, sections):
        cdef size_t entry, size, bit
        cdef const u8* key
        self.arrays = sections
        self.lexicon = Words.mapped(sections, "lexicon")
        self.multiwords = Words.mapped(sections, "multiwords")
        self.actions = <const i32*>exactly(
            sections["multiwords.actions"], sizeof(i32), self.multiwords.count)
        self.weights = Weights(sections, "gaps", 1)
        self.pieces = Pieces(self.lexicon)
        self.spans = Buffer()
        self.plain = Buffer()
        self.lower = Buffer()
        self.scratch = Buffer()
        self.remembered = Buffer()
        self.remembered.zeroed(REMEMBERED * sizeof(Cuts))
        memset(self.filter, 0, sizeof(self.filter))
        for entry in range(self.multiwords.count):
            key, size = text_of(self.multiwords, entry), size_of(self.multiwords, entry)
            text = self.multiwords[entry].decode()
            if text.startswith("\t"):
                self.ends_an_ending[key[size - 1]] = True
            if text.startswith("\t") and size > SHORTEST_ENDING:
                bit = filter_bit(key + size - SHORTEST_ENDING, SHORTEST_ENDING)
                self.plain_endings |= text[1:].isalpha()
            else:
                bit = filter_bit(key, size)
            self.filter[bit >> 3] |= 1 << (bit & 7)
            require(text.startswith("\t") or self.actions[entry] < <i32>self.multiwords.count,
                    "a multiword token has no words")

    def scan_lines(self, Batch batch):
        """Each line is a sentence."""
        cdef size_t start = 0, number = 0
        cdef Span line
        with nogil:
            while start < batch.size:
                line = line_at(batch, start)
                self.tokenise(batch, line)
                batch.end_sentence(number, line)
                batch.records += 1
                start = line.end + 1
                number += 1

    def scan_prose(self, Batch batch):
        """Each sentence is a record; sentences may run over lines, but not over a firm break."""
        cdef size_t start = 0, number = 0, paragraph = 0, first_line = 0
        cdef Span line
        with nogil:
            while start < batch.size:
                line = line_at(batch, start)
                start = line.end + 1
                number += 1
                if start == batch.size or is_firm_break(batch.text.data, line):
                    self.add_sentences(batch, Span(paragraph, line.end), first_line, True)
                    paragraph, first_line = start, number

    def add_document(self, Batch batch, bytes text, size_t line, bint split):
        """Add one record from valid UTF-8, as one sentence or, if `split`, as many."""
        cdef Span document
        cdef size_t token, sentences = batch.sentence_count
        batch.store(text, len(text), &document)
        for token in range(span_count(batch.sources), batch.token_count):  # of ready-made tokens
            push_span(batch.sources, spans_in(batch.words)[token])
            push_flag(batch.joined, False)
        if split:
            self.add_sentences(batch, document, line, False)
        else:
            self.tokenise(batch, document)
        if batch.sentence_count == sentences:
            batch.end_sentence(line, document)
        batch.records += 1

    cdef int add_sentences(self, Batch batch, Span text, size_t line, bint prose) except -1 nogil:
        """Sentence sources tile the text, so that offsets in a document count from its start."""
        cdef size_t first = batch.token_count, token, end, at = text.start
        cdef bint ending = False
        cdef Span source
        self.tokenise(batch, text)
        end = word_count(batch)
        for token in range(first, end):
            source = source_of(batch, token)
            if token == batch.token_count:
                while prose and at < source.start:
                    line += batch.text.data[at] == c"\n"
                    at += 1
                if prose:
                    text.start = source.start
            ending = is_terminal(batch.text.data, source) or (
                ending and is_closer(batch.text.data, source))
            if token + 1 == end or starts_sentence(
                    batch.text.data, source, source_of(batch, token + 1), ending):
                batch.words.size = (token + 1) * sizeof(Span)
                batch.end_sentence(line, Span(text.start, source.end))
                batch.records += prose
                text.start, ending = source.end, False
        return 0

    cdef int tokenise(self, Batch batch, Span text) except -1 nogil:
        cdef size_t count, at = 0, run
        cdef u32 following
        cdef const u8* letters
        self.spans.size = 0
        split_at_spaces(batch.text.data, text, self.spans)
        cdef const Span* spans = <Span*>self.spans.data
        count = self.spans.size // sizeof(Span)
        while at < count:
            run, letters = at, batch.text.data
            while at < count and self.is_simple(
                    letters + spans[at].start, spans[at].end - spans[at].start):
                at += 1
            put(batch.words, spans + run, (at - run) * sizeof(Span))
            put(batch.sources, spans + run, (at - run) * sizeof(Span))
            memset(extend(batch.joined, at - run), 0, at - run)
            if at < count:
                following = first_point(letters + spans[at + 1].start) if at + 1 < count else 0
                self.add_remembered(batch, spans[at], follower_class(following))
            at += 1
        return 0

    cdef int add_remembered(self, Batch batch, Span span, u32 follower) except -1 nogil:
        """The cuts in "said," depend only on it and on its follower, so the latest are kept."""
        cdef size_t size = span.end - span.start, first = word_count(batch), start = 0, end
        cdef Span piece
        if size > REMEMBERED_BYTES:
            return self.add_pieces(batch, span, follower)
        cdef const u8* word = batch.text.data + span.start
        cdef u64 head = first_bytes(load64(word), size)
        cdef u64 tail = second_bytes(load64(word + 8), size)
        cdef u32 context = follower << 5 | size, ends
        cdef Cuts* cuts = <Cuts*>self.remembered.data + pair(pair(head, context), tail) % REMEMBERED
        if cuts.head == head and cuts.tail == tail and cuts.context == context:
            ends = cuts.ends
            while ends:
                end = lowest_bit(ends) + 1
                ends &= ends - 1
                piece = Span(span.start + start, span.start + end)
                add_word(batch, piece, piece, cuts.joined >> start & 1)
                start = end
            return 0
        self.add_pieces(batch, span, follower)
        cdef Cuts found = Cuts(head=head, tail=tail, context=context, ends=0, joined=0)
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
        cdef size_t index, start = span.start
        cdef bint cut = False
        self.pieces.cut_up(batch.text.data, span, follower)
        for index in range(1, self.pieces.count):
            if self.pieces.items[index].gap == ASK:
                self.pieces.text = batch.text.data  # a multiword token may have moved it
                cut = self.wants_cut(index)
            elif self.pieces.items[index].gap != AS_BEFORE:
                cut = self.pieces.items[index].gap == CUT
            if cut:
                self.add_token(batch, Span(start, self.pieces.items[index].start))
                start = self.pieces.items[index].start
        return self.add_token(batch, Span(start, span.end))

    cdef inline bint is_simple(self, const u8* word, size_t size) noexcept nogil:
        """Whether this is surely one word."""
        cdef size_t bit = filter_bit(word, size)
        cdef u8 listed = self.filter[bit >> 3] >> (bit & 7)
        if self.plain_endings and size > SHORTEST_ENDING:
            bit = filter_bit(word + size - SHORTEST_ENDING, SHORTEST_ENDING)
            listed |= self.filter[bit >> 3] >> (bit & 7)
        return ((size == 1) & (word[0] < 128)) | (only_letters(word, size) & ~listed & 1)

    cdef int wants_cut(self, size_t index) except -1 nogil:
        cdef u64 keys[GAP_FEATURES]
        cdef i32 score = 0
        cdef int feature
        self.pieces.features(index, keys)
        for feature in range(GAP_FEATURES):
            score += weight_in(row_of(self.weights, keys[feature]), 0)
        return score > 0

    cdef int add_token(self, Batch batch, Span token) except -1 nogil:
        cdef const u8* text = batch.text.data
        cdef size_t size = token.end - token.start, at
        cdef i32 entry, cut
        if size > LONGEST_MULTIWORD or self.is_simple(text + token.start, size):
            return add_word(batch, token, token, False)
        plain_form(text + token.start, size, self.plain)
        lower_form(self.plain.data, self.plain.size, self.lower)
        entry = find(self.multiwords, self.lower.data, self.lower.size)
        if entry >= 0 and self.actions[entry] >= 0:
            return self.add_multiword(batch, token, self.actions[entry])
        cut = self.ending_to_cut()
        if cut <= 0 or (only_letters(self.plain.data, self.plain.size)
                        and find(self.lexicon, self.plain.data, self.plain.size) >= 0):
            return add_word(batch, token, token, False)
        at = token.end
        while cut and at > token.start:
            at = step_back(text, at)
            cut -= kind_of(first_point(text + at)) != MARK
        if at <= token.start:
            return add_word(batch, token, token, False)
        add_word(batch, Span(token.start, at), Span(token.start, at), False)
        return add_word(batch, Span(at, token.end), Span(at, token.end), True)

    cdef i32 ending_to_cut(self) except? -1 nogil:
        """The characters that the token in `lower` loses, by its longest ending that is listed."""
        cdef size_t start = self.lower.size
        cdef i32 length, entry, cut = 0
        if not (start and self.ends_an_ending[self.lower.data[start - 1]]):
            return 0
        for length in range(1, LONGEST_ENDING + 1):
            if start:
                start = step_back(self.lower.data, start)
            if start == 0:  # an ending is never the whole token
                break
            self.scratch.size = 0
            put_byte(self.scratch, c"\t")
            put(self.scratch, self.lower.data + start, self.lower.size - start)
            entry = find(self.multiwords, self.scratch.data, self.scratch.size)
            if entry >= 0:
                cut = min(self.actions[entry], length)
        return cut

    cdef int add_multiword(self, Batch batch, Span token, size_t entry) except -1 nogil:
        """Cut the user's characters if the words spell the token; otherwise write the words."""
        cdef const u8* words = text_of(self.multiwords, entry)
        cdef size_t size = size_of(self.multiwords, entry), at = 0, end, source = token.start, probe
        cdef Span word
        self.scratch.size = 0
        for probe in range(size):
            if words[probe] != c"\t":
                put_byte(self.scratch, words[probe])
        cdef bint spelled = (0 < self.scratch.size == self.lower.size
                             and memcmp(self.scratch.data, self.lower.data, self.lower.size) == 0)
        cdef bint capital = is_upper(first_point(self.plain.data))
        cdef bint capitals = capital and is_upper(
            first_point(self.plain.data + step_back(self.plain.data, self.plain.size)))
        while at < size:
            end = position_of(words, Span(at, size), c"\t")
            probe = at
            if spelled:
                word.start = source
                while probe < end:
                    next_point(words, &probe)
                    source = after_character(batch.text.data, source, token.end)
                word.end = source if end < size else token.end
                if word.start < word.end:
                    add_word(batch, word, word, at > 0)
            elif at < end:
                self.scratch.size = 0
                while probe < end and (capitals or (capital and probe == 0)):
                    put_point(self.scratch, to_upper(next_point(words, &probe)))
                put(self.scratch, words + probe, end - probe)
                batch.store(self.scratch.data, self.scratch.size, &word)
                add_word(batch, word, token, at > 0)
            at = end + 1
        return 0


cdef inline int add_word(Batch batch, Span word, Span source, bint joined) except -1 nogil:
    push_span(batch.words, word)
    push_span(batch.sources, source)
    return push_flag(batch.joined, joined)


cdef size_t after_character(const u8* text, size_t at, size_t end) noexcept nogil:
    """Step past one character and its marks."""
    if at < end:
        next_point(text, &at)
    while at < end and kind_of(first_point(text + at)) == MARK:
        next_point(text, &at)
    return at
