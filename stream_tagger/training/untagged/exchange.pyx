"""Clusters words by the exchange algorithm (Kneser and Ney, 1993; Martin, Liermann and Ney, 1998).

With f(n) = n log n, a class bigram model's log likelihood is, but for a constant,

    the sum of f(bigrams from class c to class d) - 2 * the sum of f(tokens of class c).

A pass takes each word out of its class, and puts it in the one where this rises most.
"""
from libc.math cimport log
from libc.string cimport memset

from ...core.base cimport exactly, i32, i64, items
from ...core.memory cimport Buffer

cdef enum:
    TABLED = 1 << 16  # counts below this need no logarithm
    SIDES = 2  # a word's followers, and the words before it

cdef struct Neighbour:
    i32 word
    i32 count

cdef struct Side:
    const i64* starts  # of each word's neighbours
    const Neighbour* neighbours
    i64* bigrams  # [the neighbour's class, the word's class]
    i64* by_class  # the neighbours of the word in hand, other than itself


cdef class Exchange:
    cdef Side sides[SIDES]
    cdef i32* classes
    cdef i64* sizes  # of the classes, in tokens
    cdef double* gains
    cdef double* table
    cdef size_t class_count, open_classes, word_count
    cdef i64 tokens, repeats  # of the word in hand; and how often it follows itself
    cdef list arrays

    def __init__(self, classes, size_t open_classes, followers, predecessors):
        """`classes` has an i32 for each word, and is changed in place.

        A word in a class from `open_classes` on stays there, alone. The others are pairs of arrays:
        i64 starts for each word, and i32 [neighbour, word or count].
        """
        cdef size_t side, word, count
        self.arrays = [classes, followers, predecessors]
        self.classes = <i32*>items(classes, sizeof(i32), &self.word_count)
        self.open_classes = open_classes
        self.class_count = max(classes.max() + 1, open_classes)
        for side, (starts, neighbours) in enumerate([followers, predecessors]):
            self.sides[side] = Side(
                starts=<const i64*>exactly(starts, sizeof(i64), self.word_count + 1),
                neighbours=<const Neighbour*>items(neighbours, sizeof(Neighbour), &count),
                bigrams=<i64*>self.zeroed(self.class_count * self.class_count * sizeof(i64)),
                by_class=<i64*>self.zeroed(self.class_count * sizeof(i64)))
        self.sizes = <i64*>self.zeroed(self.class_count * sizeof(i64))
        self.gains = <double*>self.zeroed(self.class_count * sizeof(double))
        self.table = <double*>self.zeroed(TABLED * sizeof(double))
        for count in range(1, TABLED):
            self.table[count] = count * log(count)
        for word in range(self.word_count):
            self.take_in_hand(word)
            self.sizes[self.classes[word]] += self.tokens
            for side in range(SIDES):
                self.add_side(side, self.classes[word], 1, mirrored=False)

    cdef void* zeroed(self, size_t size) except NULL:
        cdef Buffer memory = Buffer()
        self.arrays.append(memory)
        return memory.zeroed(size)

    def improve(self, size_t first=0):
        """One pass over the words from `first` on. Returns how many of them moved."""
        cdef size_t word, best, moved = 0
        with nogil:
            for word in range(first, self.word_count):
                if <size_t>self.classes[word] < self.open_classes:
                    self.take_in_hand(word)
                    self.add(self.classes[word], -1)
                    best = self.best_class(self.classes[word])
                    self.add(best, 1)
                    moved += best != <size_t>self.classes[word]
                    self.classes[word] = best
        return moved

    cdef void take_in_hand(self, size_t word) noexcept nogil:
        cdef const Side* side
        cdef Neighbour neighbour
        cdef size_t number, at
        for number in range(SIDES):  # both give the same totals
            side = &self.sides[number]
            memset(side.by_class, 0, self.class_count * sizeof(i64))
            self.tokens = self.repeats = 0
            for at in range(side.starts[word], side.starts[word + 1]):
                neighbour = side.neighbours[at]
                self.tokens += neighbour.count
                if <size_t>neighbour.word == word:
                    self.repeats = neighbour.count
                else:
                    side.by_class[self.classes[neighbour.word]] += neighbour.count

    cdef void add(self, size_t target, int sign) noexcept nogil:
        """Put the word in hand into a class, or with a sign of -1 take it out."""
        cdef size_t side
        self.sizes[target] += sign * self.tokens
        for side in range(SIDES):
            self.add_side(side, target, sign, mirrored=True)

    cdef void add_side(self, size_t number, size_t target, int sign, bint mirrored) noexcept nogil:
        """Each side's table is the other's transposed, so that both are read along their rows."""
        cdef Side* side = &self.sides[number]
        cdef i64* transposed = self.sides[1 - number].bigrams
        cdef size_t other, width = self.class_count
        side.bigrams[target * width + target] += sign * self.repeats
        for other in range(width):
            if side.by_class[other]:
                side.bigrams[other * width + target] += sign * side.by_class[other]
                if mirrored:
                    transposed[target * width + other] += sign * side.by_class[other]

    cdef inline double rise(self, i64 count, i64 more) noexcept nogil:
        cdef i64 total = count + more
        if total < TABLED:
            return self.table[total] - self.table[count]
        return total * log(total) - (self.table[count] if count < TABLED else count * log(count))

    cdef size_t best_class(self, size_t current) noexcept nogil:
        cdef const Side* side
        cdef const i64* row
        cdef double* gains = self.gains
        cdef size_t number, other, target, best = current, width = self.class_count
        cdef i64 within, after, before, more
        for target in range(self.open_classes):
            # The loop below counts the bigrams inside the class once for each side.
            within = self.sides[0].bigrams[target * width + target]
            after, before = self.sides[0].by_class[target], self.sides[1].by_class[target]
            gains[target] = -2 * self.rise(self.sizes[target], self.tokens)
            if self.repeats or (after and before):
                gains[target] += (self.rise(within, after + before + self.repeats)
                                  - self.rise(within, after) - self.rise(within, before))
        for number in range(SIDES):
            side = &self.sides[number]
            for other in range(width):
                row, more = side.bigrams + other * width, side.by_class[other]
                for target in range(self.open_classes if more else 0):
                    gains[target] += self.rise(row[target], more)
        for target in range(self.open_classes):
            if gains[target] > gains[best]:
                best = target
        return best
