"""The counts that need a look at every token of every batch.

A table is a list of cells: two numbers and their count, which counter.py puts names to.
"""
from libc.string cimport memcpy, memset

from ..core.base cimport (
    Span, bytes_between, exactly, first_bytes, i32, i64, items, load64, prefetch, require, u8, u32,
    u64,
)
from ..core.batch cimport Batch, Sentence, sentences_of
from ..core.characters cimport character, next_point
from ..core.layers cimport (
    CountLayer, counts_in, flags_in, label_count, labels_in, push_count, spans_in,
)
from ..core.memory cimport Buffer, reserve
from ..core.spelling cimport Spelling
from ..core.tally cimport Entry, Tally, value_of
from ..core.words cimport Words, find

from struct import unpack_from

cdef enum:
    EXACT_LENGTHS = 128  # longer ones are rounded down to a power of two
    LONGEST_REPORTED_WORD = 80
    AHEAD = 8  # words that are fetched before they are counted
    DENSE_SIDE = 128
    CELLS_A_TOKEN = 8  # up to which dense arrays are the faster
    HISTOGRAM = 256  # higher counts share its last place

cdef list LENGTH_NAMES = [str(length) for length in range(EXACT_LENGTHS + 1)]


cdef inline size_t rounded(size_t length) noexcept nogil:
    while length > EXACT_LENGTHS and length & (length - 1):
        length &= length - 1
    return length


cdef inline int add(Tally table, u64 first, u64 second, i64 count) except -1 nogil:
    if count:
        value_of(table, first << 32 | second)[0] += count
    return 0


cdef list cells_of(Tally table):
    cdef bytes pairs = table.pairs()
    cdef size_t count
    cdef const Entry* entries = <const Entry*>items(pairs, sizeof(Entry), &count)
    cdef Entry entry
    return [(entry.key >> 32, <u32>entry.key, entry.value) for entry in entries[:count]]


def count_tags(Batch batch, list names):
    """How often each label was given, and how many tokens were unknown."""
    cdef const i32* tags = labels_in(batch.tags)
    cdef const u8* known = flags_in(batch.known)
    cdef Buffer memory = Buffer()
    cdef u32* counts = <u32*>memory.zeroed(batch.labels.count * sizeof(u32))
    cdef size_t at, unknown = 0
    require(<size_t>len(names) == batch.labels.count, "a label has no name")
    with nogil:
        for at in range(batch.token_count):
            counts[tags[at]] += 1
            unknown += not known[at]
    return {names[at]: counts[at] for at in range(batch.labels.count) if counts[at]}, unknown


def count_lengths(Batch batch):
    """The number of sentences of each length and in all, empty ones aside."""
    cdef Tally lengths = Tally()
    cdef Sentence sentence
    cdef size_t total = 0
    for sentence in sentences_of(batch)[:batch.sentence_count]:
        if sentence.first < sentence.end:
            add(lengths, rounded(sentence.end - sentence.first), 0, 1)
            total += 1
    return {name_of(length): count for length, _, count in cells_of(lengths)}, total


cdef inline str name_of(size_t length):
    return LENGTH_NAMES[length] if length <= EXACT_LENGTHS else str(length)


cdef inline bint is_small_ascii(const u8* text, Span word) noexcept nogil:
    """Without a branch. False of any word of more than eight letters."""
    cdef size_t size = word.end - word.start
    cdef u64 small = bytes_between(load64(text + word.start), c"a", c"z")
    return (0 < size <= 8) & (first_bytes(~small & 0x8080808080808080ULL, size) == 0)


def count_words(Batch batch, Words lexicon, Spelling spelling, size_t step, i32 commonest):
    """Of every so many tokens: the words of letters, those unknown in any case, and the commonest."""
    cdef Buffer plain = Buffer(), lower = Buffer()
    cdef size_t token = 0, at, words = 0, unknown = 0, common = 0
    cdef bint keeps_small_letters = not (spelling.changes_ascii or spelling.has_own_cases)
    cdef bint is_alphabetic
    cdef Span word
    cdef i32 rank
    while token < batch.token_count:
        word = spans_in(batch.words)[token]
        token += step
        if keeps_small_letters and is_small_ascii(batch.text.data, word):
            rank = find(lexicon, batch.text.data + word.start, word.end - word.start)
            words += 1
            unknown += rank < 0
            common += 0 <= rank < commonest
            continue
        at, is_alphabetic = word.start, word.start < word.end
        while is_alphabetic and at < word.end:
            is_alphabetic = character(next_point(batch.text.data, &at)).is_alphabetic
        if is_alphabetic:
            spelling.plain(batch.text.data + word.start, word.end - word.start, plain)
            spelling.lower(plain.data, plain.size, lower)
            rank = find(lexicon, lower.data, lower.size)
            words += 1
            unknown += rank < 0 and find(lexicon, plain.data, plain.size) < 0
            common += 0 <= rank < commonest
    return words, unknown, common


cdef class Neighbours:
    """Counts the tables (previous tag, tag) and (tag, runner-up), whose keys it keeps for reuse.

    A label is counted as itself plus one. So 0 is the sentence boundary in the first, and no
    runner-up in the second. A small tag set is counted in dense arrays, which need neither hashing
    nor branches.
    """
    cdef list firsts, seconds  # the labels' names
    cdef list keys  # of the dense arrays' cells, or None

    def __init__(self, list firsts, list seconds):
        self.firsts, self.seconds = firsts, seconds
        self.keys = [None] * (len(firsts) * len(firsts)) if len(firsts) <= DENSE_SIDE else None

    def count(self, Batch batch):
        cdef const i32* tags = labels_in(batch.tags)
        cdef const i32* runners_up = labels_in(batch.runners_up)
        cdef size_t side = batch.labels.count + 1, token, previous, tag
        require(side == len(self.firsts) == len(self.seconds), "a label has no name")
        cdef bint dense = side <= DENSE_SIDE and side * side <= CELLS_A_TOKEN * batch.token_count
        cdef size_t dense_size = side * side if dense else 0
        cdef Tally pairs = None if dense else Tally(), close_calls = None if dense else Tally()
        cdef Buffer memory = Buffer()
        cdef u32* dense_pairs = <u32*>memory.zeroed(2 * dense_size * sizeof(u32))
        cdef u32* dense_calls = dense_pairs + dense_size
        cdef Sentence sentence
        with nogil:
            for sentence in sentences_of(batch)[:batch.sentence_count]:
                previous = 0
                for token in range(sentence.first, sentence.end):
                    tag = tags[token] + 1
                    if dense:
                        dense_pairs[previous * side + tag] += 1
                        dense_calls[tag * side + runners_up[token] + 1] += 1
                    else:
                        add(pairs, previous, tag, 1)
                        if runners_up[token] >= 0:
                            add(close_calls, tag, runners_up[token] + 1, 1)
                    previous = tag
                if previous and dense:
                    dense_pairs[previous * side] += 1
                elif previous:
                    add(pairs, previous, 0, 1)
        if dense:
            return self.of_dense(dense_pairs, side, 0), self.of_dense(dense_calls, side, 1)
        return self.of_sparse(pairs), self.of_sparse(close_calls)

    cdef dict of_dense(self, const u32* counts, size_t side, size_t least_second):
        cdef size_t first, second, at
        cdef dict table = {}
        for first in range(side):
            for second in range(least_second, side):
                at = first * side + second
                if counts[at]:
                    if self.keys[at] is None:
                        self.keys[at] = self.key(first, second)
                    table[self.keys[at]] = counts[at]
        return table

    cdef dict of_sparse(self, Tally counts):
        return {self.key(first, second): count for first, second, count in cells_of(counts)}

    cdef str key(self, size_t first, size_t second):
        return f"{self.firsts[first]}\t{self.seconds[second]}"


cdef class StringCounts:
    """Keeps its memory when it is cleared."""
    cdef Words strings
    cdef CountLayer counts

    def __init__(self):
        self.strings, self.counts = Words(), CountLayer()

    cdef int clear(self) except -1:
        self.strings.clear()
        self.counts.size = 0
        return 0

    cdef inline int add(self, const u8* string, size_t size) except -1 nogil:
        cdef size_t number = self.strings.intern(string, size)
        if number * sizeof(u32) == self.counts.size:
            push_count(self.counts, 0)
        counts_in(self.counts)[number] += 1
        return 0

    cdef list commonest(self, size_t limit):
        """Up to `limit` of them, with their counts; among equals, the first seen."""
        cdef const u32* counts = counts_in(self.counts)
        cdef size_t at, count, chosen = 0, least = HISTOGRAM
        cdef size_t histogram[HISTOGRAM]
        memset(histogram, 0, sizeof(histogram))
        for at in range(self.strings.count):
            histogram[min(counts[at], <u32>HISTOGRAM - 1)] += 1
        while least > 1 and chosen + histogram[least - 1] <= limit:
            least -= 1
            chosen += histogram[least]
        found = []
        for at in range(self.strings.count):
            count = min(counts[at], <u32>HISTOGRAM - 1)
            if count + 1 == least and chosen < limit:  # these fill the places that are left
                chosen += 1
            elif count < least:
                continue
            found.append((self.strings[at], counts[at]))
        return found


cdef struct Mistake:  # counted as a string that ends with its word
    i32 wanted
    i32 given
    u8 word[LONGEST_REPORTED_WORD + 16]


cdef inline int add_mistake(StringCounts mistakes, i32 wanted, i32 given, const u8* text,
                            Span word) except -1 nogil:
    cdef Mistake mistake
    if word.end - word.start > LONGEST_REPORTED_WORD:
        return 0
    mistake.wanted, mistake.given = wanted, given
    memcpy(mistake.word, text + word.start, word.end - word.start)
    return mistakes.add(<u8*>&mistake, 2 * sizeof(i32) + word.end - word.start)


cdef class Comparison:
    """A batch's tags against its gold tags.

    For each label, `groups` (i32) gives the class that it is scored as, and `ignored` (u8) whether
    tokens with that gold label are left out.
    """
    cdef readonly list known, unknown  # the tables (gold group, given group)
    cdef readonly list by_position, by_length  # the tables (that number, 1 if right)
    cdef readonly list mistaken  # the commonest of (gold group, given group, word, tokens)
    cdef readonly size_t gold_sentences, right_sentences

    def __init__(self, Batch batch, groups, ignored, size_t most_mistakes):
        cdef const i32* group_of = <const i32*>exactly(groups, sizeof(i32), batch.labels.count)
        cdef const u8* is_ignored = <const u8*>exactly(ignored, 1, batch.labels.count)
        cdef const i32* gold = labels_in(batch.gold_tags)
        cdef Tally known = Tally(), unknown = Tally(), by_position = Tally(), by_length = Tally()
        cdef Sentence sentence
        cdef StringCounts mistakes = StringCounts()
        cdef size_t token, scored, right
        cdef i32 wanted, given
        require(label_count(batch.gold_tags) == batch.token_count, "the batch has no gold tags")
        with nogil:
            for sentence in sentences_of(batch)[:batch.sentence_count]:
                scored = right = 0
                for token in range(sentence.first, sentence.end):
                    if gold[token] < 0 or is_ignored[gold[token]]:
                        continue
                    wanted = group_of[gold[token]]
                    given = group_of[labels_in(batch.tags)[token]]
                    scored += 1
                    right += wanted == given
                    if wanted != given:
                        add_mistake(
                            mistakes, wanted, given, batch.text.data, spans_in(batch.words)[token])
                    if flags_in(batch.known)[token]:
                        add(known, wanted, given, 1)
                    else:
                        add(unknown, wanted, given, 1)
                    add(by_position, rounded(token - sentence.first + 1), wanted == given, 1)
                self.gold_sentences += scored > 0
                self.right_sentences += 0 < scored == right
                add(by_length, rounded(sentence.end - sentence.first), True, right)
                add(by_length, rounded(sentence.end - sentence.first), False, scored - right)
        self.known, self.unknown = cells_of(known), cells_of(unknown)
        self.by_position, self.by_length = cells_of(by_position), cells_of(by_length)
        self.mistaken = [(*unpack_from("ii", mistake), mistake[2 * sizeof(i32):].decode(), count)
                         for mistake, count in mistakes.commonest(most_mistakes)]


cdef class UnknownWords:
    """Keeps its memory from one batch to the next."""
    cdef StringCounts words
    cdef Buffer tokens

    def __init__(self):
        self.words, self.tokens = StringCounts(), Buffer()

    def commonest(self, Batch batch, size_t limit):
        self.count(batch)
        return {word.decode(): count for word, count in self.words.commonest(limit)}

    cdef int count(self, Batch batch) except -1:
        cdef u32* tokens = <u32*>reserve(self.tokens, (batch.token_count + 1) * sizeof(u32))
        cdef const u8* known = flags_in(batch.known)
        cdef size_t at, unknown = 0
        cdef Span word
        self.words.clear()
        with nogil:
            for at in range(batch.token_count):  # without a branch
                tokens[unknown] = at
                unknown += not known[at]
            for at in range(unknown):  # the batch has long left the processor's cache
                prefetch(spans_in(batch.words) + tokens[min(at + 2 * AHEAD, unknown - 1)])
                word = spans_in(batch.words)[tokens[min(at + AHEAD, unknown - 1)]]
                prefetch(batch.text.data + word.start)
                word = spans_in(batch.words)[tokens[at]]
                if word.end - word.start <= LONGEST_REPORTED_WORD:
                    self.words.add(batch.text.data + word.start, word.end - word.start)
        return 0
