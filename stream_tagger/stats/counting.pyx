"""Counts what a tagged batch holds, and how it compares with its gold tags."""
from libc.string cimport memcmp, memset

from ..core.base cimport Span, exactly, i32, i64, u8, u32, u64
from ..core.batch cimport (
    Analysis, Batch, Result, Sentence, path_count, path_tag, push_label, results_of, sentences_of,
    words_of,
)
from ..core.memory cimport Buffer, reserve
from ..core.tally cimport Tally, value_of
from ..core.words cimport Words

cdef enum:  # tables; a key is the table and two numbers
    TOTALS
    TAGS
    PAIRS  # labels plus one; 0 is the sentence boundary
    CLOSE_CALLS
    LENGTHS
    KNOWN_CONFUSION
    UNKNOWN_CONFUSION
    BY_POSITION
    BY_LENGTH
    SPANS

cdef enum:
    UNKNOWN_TOKENS
    GOLD_TOKENS
    FOREIGN_GOLD
    GOLD_SENTENCES
    RIGHT_SENTENCES
    ANALYSED
    OFFERS
    GOLD_OFFERED
    RIGHT_WHEN_OFFERED
    LEMMAS
    RIGHT_LEMMAS
    PROPOSED
    PROPOSED_RIGHT
    TOTAL_COUNT

TOTAL_NAMES = (
    "unknown_tokens", "gold_tokens", "foreign_gold", "gold_sentences", "right_sentences", "analysed",
    "offers", "gold_offered", "right_when_offered", "lemmas", "right_lemmas", "proposed",
    "proposed_right",
)
TABLE_NAMES = (
    "totals", "tags", "pairs", "close_calls", "lengths", "known_confusion", "unknown_confusion",
    "by_position", "by_length", "spans",
)

cdef enum:
    EXACT_LENGTHS = 128  # longer ones are rounded down to a power of two
    LONGEST_REPORTED_WORD = 80
    DENSE_SIDE = 128

cdef struct View:  # how evaluation sees a label
    i32 group  # complemented if gold tokens with this label are left out
    i32 span_type  # -1 outside a span
    i32 opens_span
    i32 foreign  # the model can never give a tag of this group


cdef inline size_t rounded(size_t length) noexcept nogil:
    while length > EXACT_LENGTHS and length & (length - 1):
        length &= length - 1
    return length


cdef class Counter:
    cdef Tally tally
    cdef Words unknown
    cdef Buffer unknown_counts, tag_counts, unknown_tokens, dense
    cdef const View* views
    cdef i64 totals[TOTAL_COUNT]

    def __init__(self):
        self.unknown = Words()
        self.unknown_counts, self.tag_counts, self.unknown_tokens, self.dense = [
            Buffer() for _ in range(4)]

    def count(self, Batch batch, views, bint details):
        """Pairs of u64: table << 56 | first << 28 | second, and its count."""
        cdef size_t at, unknown = 0
        cdef const Result* results = results_of(batch)
        cdef const u8* known = batch.known.data
        cdef u32* tags = <u32*>self.tag_counts.zeroed(batch.labels.count * sizeof(u32))
        self.views = <const View*>exactly(views, sizeof(View), batch.labels.count)
        self.tally = Tally(12 if batch.token_count > 4096 else 8)
        memset(self.totals, 0, sizeof(self.totals))
        self.unknown_counts.size = 0
        with nogil:
            for at in range(batch.token_count):
                tags[results[at].tag] += 1
                unknown += not known[at]
            self.totals[<int>UNKNOWN_TOKENS] = unknown
            for at in range(batch.sentence_count):
                if sentences_of(batch)[at].first < sentences_of(batch)[at].end:
                    self.add(LENGTHS, rounded(
                        sentences_of(batch)[at].end - sentences_of(batch)[at].first), 0, 1)
                    if batch.gold.size:
                        self.compare(batch, at)
            if details:
                self.count_neighbours(batch)
            for at in range(batch.labels.count):
                self.add(TAGS, at, 0, tags[at])
            for at in range(TOTAL_COUNT):
                self.add(TOTALS, at, 0, self.totals[at])
        if details:
            self.count_unknown_words(batch)
        return self.tally.pairs()

    def commonest_unknown(self, size_t limit):
        """Up to `limit` unknown words of the last batch; among equals, the first seen."""
        cdef const i32* counts = <i32*>self.unknown_counts.data
        cdef size_t total = self.unknown_counts.size // sizeof(i32), at, above = 0, least = 256
        cdef size_t histogram[256]
        memset(histogram, 0, sizeof(histogram))
        for at in range(total):
            histogram[min(counts[at], 255)] += 1
        while least > 1 and above + histogram[least - 1] <= limit:
            least -= 1
            above += histogram[least]
        found = {}
        for at in range(total):
            if min(counts[at], 255) + 1 == <i32>least and above < limit:
                above += 1
            elif min(counts[at], 255) < <i32>least:
                continue
            found[self.unknown[at].decode()] = counts[at]
        return found

    cdef inline int add(self, u64 table, u64 first, u64 second, i64 count) except -1 nogil:
        if count:
            value_of(self.tally, table << 56 | first << 28 | second)[0] += count
        return 0

    cdef int count_neighbours(self, Batch batch) except -1 nogil:
        """A small tag set is counted in dense tables, which need neither hashing nor branches."""
        cdef const Result* results = results_of(batch)
        cdef size_t side = batch.labels.count + 1, index, token, previous, tag, at
        cdef bint dense = side <= DENSE_SIDE and side * side <= batch.token_count
        cdef u32* pairs = <u32*>self.dense.zeroed(2 * side * side * sizeof(u32) * dense)
        cdef u32* calls = pairs + side * side * dense
        cdef Sentence sentence
        for index in range(batch.sentence_count):
            sentence, previous = sentences_of(batch)[index], 0
            for token in range(sentence.first, sentence.end):
                tag = results[token].tag + 1
                if dense:
                    pairs[previous * side + tag] += 1
                    calls[tag * side + results[token].runner_up + 1] += 1
                else:
                    self.add(PAIRS, previous, tag, 1)
                    self.add(CLOSE_CALLS, tag - 1, results[token].runner_up, results[token].runner_up >= 0)
                previous = tag
            self.add(PAIRS, previous, 0, previous > 0)
        for at in range(side * side * dense):
            self.add(PAIRS, at // side, at % side, pairs[at])
            self.add(CLOSE_CALLS, at // side - 1, at % side - 1, calls[at] * (at % side > 0))
        return 0

    cdef int count_unknown_words(self, Batch batch) except -1:
        cdef u32* tokens = <u32*>reserve(self.unknown_tokens, (batch.token_count + 1) * sizeof(u32))
        cdef const u8* known = batch.known.data
        cdef size_t at, count = 0, word_id
        cdef Span word
        self.unknown.clear()
        with nogil:
            for at in range(batch.token_count):
                tokens[count] = at
                count += not known[at]
            for at in range(count):
                word = words_of(batch)[tokens[at]]
                if word.end - word.start <= LONGEST_REPORTED_WORD:
                    word_id = self.unknown.intern(batch.text.data + word.start, word.end - word.start)
                    if word_id * sizeof(i32) == self.unknown_counts.size:
                        push_label(self.unknown_counts, 0)
                    (<i32*>self.unknown_counts.data)[word_id] += 1
        return 0

    cdef int compare(self, Batch batch, size_t index) except -1 nogil:
        cdef const Sentence* sentence = sentences_of(batch) + index
        cdef const i32* gold = <i32*>batch.gold.data
        cdef size_t token, scored = 0, right = 0
        cdef i32 wanted, given
        for token in range(sentence.first, sentence.end):
            if gold[token] < 0 or self.views[gold[token]].group < 0:
                continue
            wanted = self.views[gold[token]].group
            given = self.views[results_of(batch)[token].tag].group
            given = given if given >= 0 else ~given
            scored += 1
            right += wanted == given
            self.totals[<int>FOREIGN_GOLD] += self.views[gold[token]].foreign
            self.add(KNOWN_CONFUSION if batch.known.data[token] else UNKNOWN_CONFUSION,
                     wanted, given, 1)
            self.add(BY_POSITION, rounded(token - sentence.first + 1), wanted == given, 1)
            if batch.offers.size:
                self.compare_analyses(batch, token, wanted, wanted == given)
            if batch.path_limit:
                self.compare_paths(batch, token, path_count(batch, index), wanted)
        self.totals[<int>GOLD_TOKENS] += scored
        self.totals[<int>GOLD_SENTENCES] += scored > 0
        self.totals[<int>RIGHT_SENTENCES] += 0 < scored == right
        self.add(BY_LENGTH, rounded(sentence.end - sentence.first), 1, right)
        self.add(BY_LENGTH, rounded(sentence.end - sentence.first), 0, scored - right)
        return self.compare_spans(gold, results_of(batch), sentence) if scored else 0

    cdef void compare_analyses(self, Batch batch, size_t token, i32 wanted, bint right) noexcept nogil:
        cdef Span offer = (<Span*>batch.offers.data)[token], lemma, gold_lemma
        cdef bint offered = False
        cdef size_t at
        for at in range(offer.start, offer.end):
            offered |= self.views[(<Analysis*>batch.analyses.data)[at].tag].group == wanted
        self.totals[<int>ANALYSED] += 1
        self.totals[<int>OFFERS] += offer.end - offer.start
        self.totals[<int>GOLD_OFFERED] += offered
        self.totals[<int>RIGHT_WHEN_OFFERED] += offered and right
        gold_lemma = (<Span*>batch.gold_lemmas.data)[token] if batch.gold_lemmas.size else Span(0, 0)
        if gold_lemma.start < gold_lemma.end:
            lemma = batch.lemma(token, results_of(batch)[token].tag)
            self.totals[<int>LEMMAS] += 1
            self.totals[<int>RIGHT_LEMMAS] += (
                lemma.end - lemma.start == gold_lemma.end - gold_lemma.start
                and memcmp(batch.text.data + lemma.start, batch.text.data + gold_lemma.start,
                           lemma.end - lemma.start) == 0)

    cdef void compare_paths(self, Batch batch, size_t token, size_t paths, i32 wanted) noexcept nogil:
        cdef size_t rank, earlier
        cdef i32 group
        for rank in range(paths):
            group = self.views[path_tag(batch, token, rank)].group
            for earlier in range(rank):
                if self.views[path_tag(batch, token, earlier)].group == group:
                    break
            else:
                self.totals[<int>PROPOSED] += 1
                self.totals[<int>PROPOSED_RIGHT] += group == wanted

    cdef int compare_spans(self, const i32* gold, const Result* results,
                           const Sentence* sentence) except -1 nogil:
        """Count gold (0), predicted (1) and matching (2) spans, as conlleval does."""
        cdef View outside = View(0, -1, 0, 0), wanted, given
        cdef i32 gold_type = -1, given_type = -1
        cdef bint matching = False, gold_breaks, given_breaks
        cdef size_t token
        for token in range(sentence.first, <size_t>sentence.end + 1):
            wanted = given = outside
            if token < sentence.end and gold[token] >= 0:
                wanted, given = self.views[gold[token]], self.views[results[token].tag]
            gold_breaks = wanted.opens_span or wanted.span_type != gold_type
            given_breaks = given.opens_span or given.span_type != given_type
            if gold_breaks or given_breaks:
                self.add(SPANS, gold_type, 2, matching and gold_breaks and given_breaks)
                matching = gold_breaks and given_breaks and wanted.span_type == given.span_type >= 0
            gold_type, given_type = wanted.span_type, given.span_type
            self.add(SPANS, gold_type, 0, gold_breaks and gold_type >= 0)
            self.add(SPANS, given_type, 1, given_breaks and given_type >= 0)
        return 0
