"""Scores the gaps in a row of units, each by one linear decision (Neubig and others, 2011).

A gap's features are the n-grams of units, and of their kinds, within REACH of it; and the known
words that start there, end there or span it. Each n-gram is looked up once, and its row of weights
is added to all the gaps that it touches (Akabe and others, 2024).

Trained weights depend on these keys: add one, but never edit one.
"""
from libc.string cimport memset

from ...core.base cimport exactly, pair, prefetch
from ...core.memory cimport put, reserve
from ...core.weights cimport expect_row, row_of, weight_in

cdef enum:
    LONGEST_NGRAM = 3
    LONGEST_WORD = 16  # units
    LONG_WORD = 6  # longer ones share their weights
    STRETCH = 64  # units whose rows are fetched together
    MARGIN = 2 * REACH  # scores on each side that take what falls outside

cdef enum:  # what a key starts from
    TEXTS = 1
    KINDS = 2
    KNOWN_WORD = 3
    LONGEST_WORDS = 4

cdef enum:  # the columns of a known word's row
    AT_START
    INSIDE
    AT_END

cdef enum:  # in the dictionary; a word has this plus its grade of frequency
    STARTS_A_WORD = 1

COLUMNS = 2 * REACH
WORD_START = STARTS_A_WORD


cdef inline int add_row(Windows windows, u64 key, Py_ssize_t start, size_t length) except -1 nogil:
    """Of an n-gram, to each gap whose window holds all of it."""
    cdef Py_ssize_t first_gap = start + length - REACH
    cdef size_t column, columns = 2 * REACH + 1 - length
    cdef i32* scores = windows.scores + first_gap
    cdef Row row
    if windows.weights is None:
        for column in range(columns):
            windows.note(key, column, first_gap + column)
        return 0
    row = row_of(windows.weights, key)
    for column in range(columns):
        scores[column] += weight_in(row, column)
    return 0


cdef inline int add_word_row(Windows windows, u64 key, Py_ssize_t first,
                             Py_ssize_t length) except -1 nogil:
    cdef Py_ssize_t gap
    if windows.weights is None:
        for gap in range(length + 1):
            windows.note(key, AT_START + (gap > 0) + (gap == length), first + gap)
        return 0
    cdef Row row = row_of(windows.weights, key)
    windows.scores[first] += weight_in(row, AT_START)
    for gap in range(first + 1, first + length):
        windows.scores[gap] += weight_in(row, INSIDE)
    windows.scores[first + length] += weight_in(row, AT_END)
    return 0


cdef class Windows:
    def __init__(self, sections=None, str name=""):
        """Without sections it only gives examples."""
        self.memory, self.score_memory, self.longest_memory = Buffer(), Buffer(), Buffer()
        if sections is not None:
            self.weights = Weights(sections, name, COLUMNS)
            self.dictionary = Weights(sections, f"{name}.words", 1)
        self.open()
        self.close()

    cdef int open(self) except -1 nogil:
        """For units to be added."""
        cdef size_t _
        self.memory.size = 0
        for _ in range(REACH):
            add_unit(self, Unit(hash=EDGE, start=0, kind=EDGE, gap=CLOSED))
        return 0

    cdef int close(self) except -1 nogil:
        cdef size_t _
        self.count = self.memory.size // sizeof(Unit) - REACH
        for _ in range(REACH + LONGEST_NGRAM):
            add_unit(self, Unit(hash=EDGE, start=0, kind=EDGE, gap=CLOSED))
        self.units = <Unit*>self.memory.data + REACH
        return 0

    cdef int score(self) except -1 nogil:
        cdef size_t size = (self.count + 3 * MARGIN) * sizeof(i32)
        cdef Py_ssize_t first = 1 - REACH, end = self.count + REACH - 1
        self.scores = <i32*>memset(reserve(self.score_memory, size), 0, size) + MARGIN
        size = (self.count + 1) * sizeof(Longest)
        self.longest = <Longest*>memset(reserve(self.longest_memory, size), 0, size)
        while first < end:
            self.add_ngrams(first, min(first + STRETCH, end))
            first += STRETCH
        for first in range(<Py_ssize_t>self.count):
            self.add_known_words(first)
            self.add_longest_words(first)
        return 0

    cdef int add_ngrams(self, Py_ssize_t first, Py_ssize_t end) except -1 nogil:
        """Those that start in this range. Each loop prefetches what the next one reads."""
        cdef u64 keys[STRETCH][LONGEST_NGRAM]
        cdef u64 key
        cdef Py_ssize_t at
        cdef size_t last
        for at in range(first, end):
            key = TEXTS
            for last in range(LONGEST_NGRAM):
                key = keys[at - first][last] = pair(key, self.units[at + last].hash)
                if self.weights is not None:
                    expect_row(self.weights, key)
        for at in range(first, end if self.weights is not None else first):
            for last in range(LONGEST_NGRAM):
                prefetch(row_of(self.weights, keys[at - first][last]).cells)
        for at in range(first, end):
            for last in range(LONGEST_NGRAM):
                add_row(self, keys[at - first][last], at, last + 1)
            key = pair(KINDS, <u64>self.units[at].kind << 32 | self.units[at + 1].kind)
            add_row(self, key, at, 2)
            add_row(self, pair(key, self.units[at + 2].kind), at, 3)
        return 0

    cdef int add_known_words(self, Py_ssize_t first) except -1 nogil:
        """Those that start with this unit."""
        cdef u64 key = TEXTS
        cdef Py_ssize_t length, gap
        cdef i32 entry
        cdef u8 capped
        for length in range(1, min(<Py_ssize_t>LONGEST_WORD, <Py_ssize_t>self.count - first) + 1):
            key = pair(key, self.units[first + length - 1].hash)
            entry = weight_in(row_of(self.dictionary, key), 0)
            if entry <= STARTS_A_WORD:
                if entry < STARTS_A_WORD:
                    break
                continue
            capped = min(length, <Py_ssize_t>LONG_WORD)
            self.longest[first].starting = capped
            self.longest[first + length].ending = max(self.longest[first + length].ending, capped)
            for gap in range(first + 1, first + length):
                self.longest[gap].spanning = max(self.longest[gap].spanning, capped)
            add_word_row(self, pair(KNOWN_WORD, entry << 8 | capped), first, length)
            if length > LONGEST_NGRAM:
                add_word_row(self, pair(KNOWN_WORD, key), first, length)
        return 0

    cdef inline int add_longest_words(self, Py_ssize_t gap) except -1 nogil:
        """Once all the words that start before the gap, or at it, are found."""
        cdef Longest longest = self.longest[gap]
        cdef u64 key = pair(
            LONGEST_WORDS, longest.ending << 16 | longest.starting << 8 | longest.spanning)
        if self.weights is None:
            return self.note(key, 0, gap)
        self.scores[gap] += weight_in(row_of(self.weights, key), 0)
        return 0

    cdef int note(self, u64 key, size_t column, Py_ssize_t gap) except -1 nogil:
        cdef u64[3] padded = [key, 0, 0]
        cdef u32[2] example = [gap, column]
        if 0 <= gap < <Py_ssize_t>self.count and self.units[gap].gap == OPEN:
            example[1] += 2 * REACH * self.rows.intern(<u8*>padded, sizeof(u64))
            put(self.found, example, sizeof(example))
        return 0

    cdef int free(self) except -1 nogil:
        self.memory.zeroed(0)
        self.score_memory.zeroed(0)
        self.longest_memory.zeroed(0)
        return 0

    def unit_bytes(self):
        return (<const char*>self.units)[:self.count * sizeof(Unit)]

    def dictionary_keys(self, starts_word):
        """Two u64 for each start of each word: its key, and whether it is the whole word."""
        cdef const u8* starts = <const u8*>exactly(starts_word, 1, self.count)
        cdef Buffer out = Buffer()
        cdef u64[2] entry = [TEXTS, False]
        cdef size_t at, length = 0
        for at in range(self.count):
            length = 1 if starts[at] else length + 1
            entry[0] = pair(TEXTS if starts[at] else entry[0], self.units[at].hash)
            entry[1] = at + 1 == self.count or starts[at + 1]
            if length <= LONGEST_WORD:
                put(out, entry, sizeof(entry))
        return out.content()

    def examples(self, Weights dictionary, Words rows):
        """Two u32 for each feature of each open gap: its unit, and its cell among the rows' keys."""
        self.dictionary, self.rows, self.found = dictionary, rows, Buffer()
        self.score()
        return self.found.content()
