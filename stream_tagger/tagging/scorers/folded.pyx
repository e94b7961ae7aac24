"""The feature scorer for small tag sets: a word's weights are folded into five dense rows."""
cimport cython

from ...core.base cimport (
    Folding, Row, VectorOps, highest_bit, i16, i32, lowest_bit, prefetch, require, u8, u32, u64,
)
from ...core.batch cimport Batch
from ..features cimport REACH, ATTRIBUTES, Term, extract_boundary, feature_key
from ..lattice cimport WEIGHT_STEP, Candidate, Column, Lattice
from ...core.memory cimport Buffer, extend, reserve
from .combinations cimport Combination, combination_of, find_keys
from .loglinear cimport MOST_TEMPLATES, FeatureScorer
from ...core.weights cimport Table, Weights, expect_row_in, row_in, row_of, table_of
from ...core.vector cimport vector_ops

cdef VectorOps vector = vector_ops()

cdef enum:
    WINDOW = 2 * REACH + 1
    WIDEST = 64
    CONTEXT_ATTRIBUTES = 5  # kept beside the rows, for templates that span words
    ROW_LIMIT = 6400  # five rows must add up within an int16
    STRETCH = 1024  # tokens folded at once
    GROUP = 32  # tokens in doubt whose keys are found together
    APART = 3  # and those between finding one's rows and adding them
    IN_HAND = 4  # more than that

MOST_FOLDED_TAGS = WIDEST


@cython.final
cdef class FoldedScorer(FeatureScorer):
    """A profile holds what a word adds to each position of the window, then a few of its attributes."""
    cdef size_t width, context_start, combination_count
    cdef u32 context[CONTEXT_ATTRIBUTES]
    cdef Combination combinations[MOST_TEMPLATES]
    cdef u32 singles[MOST_TEMPLATES]
    cdef size_t single_bounds[WINDOW + 1]  # of those for each position
    cdef Weights combination_weights
    cdef Weights corrections  # or None: what adapting the model added to single words' weights
    cdef Buffer sums

    def __init__(self, sections, header):
        cdef u32 attributes[ATTRIBUTES]
        cdef size_t at, position, count = 0
        cdef const Term* terms
        self.tag_count = len(header["tags"])
        require(0 < self.tag_count <= WIDEST, "folded rows hold 1 to 64 tags")
        self.width = max(self.tag_count, <size_t>16)
        self.context_start = (WINDOW * self.width * sizeof(i16) + 3) // 4 * 4
        self.open_folded(sections, (self.context_start + sizeof(self.context) + 63) // 64 * 64)
        self.open_model(sections, header, self.tag_count, self.stored_stride)
        context = list(header["scorer"]["context"])
        require(len(context) == CONTEXT_ATTRIBUTES and max(context) < ATTRIBUTES, "malformed context")
        self.context = context
        self.sums = Buffer()
        self.combination_weights = Weights(sections, "combinations", self.tag_count)
        if "corrections.cells" in sections:
            self.corrections = Weights(sections, "corrections", self.tag_count)
        for position in range(WINDOW):
            for at in range(self.template_count):
                terms = self.templates[at].terms
                if not spans_words(terms) and <size_t>(terms[0].offset + REACH) == position:
                    self.singles[count] = at
                    count += 1
            self.single_bounds[position + 1] = count
        for at in range(self.template_count):
            terms = self.templates[at].terms
            if spans_words(terms):
                self.combinations[self.combination_count] = combination_of(
                    at, terms, context, self.context_start)
                self.combination_count += 1
        extract_boundary(attributes)
        self.fold_attributes(attributes, self.boundary.data)

    cdef int compute(self, const u8* word, size_t size, i32 word_id, u8* profile) except -1 nogil:
        cdef u32 attributes[ATTRIBUTES]
        self.extractor.extract(word, size, NULL, attributes)
        self.fold_attributes(attributes, profile)
        return 0

    cdef void fold_attributes(self, const u32* attributes, u8* profile) noexcept nogil:
        """Each pass prefetches what the next one reads."""
        cdef i32 sums[WIDEST]
        cdef u64 keys[MOST_TEMPLATES]
        cdef Row rows[MOST_TEMPLATES]
        cdef size_t bounds[WINDOW + 1]
        cdef size_t width = self.width, tag_count = self.tag_count, count = 0, position, at, tag
        cdef const Term* terms
        cdef u32 first, second, third
        cdef i16* row
        cdef Table table = table_of(self.weights)
        bounds[0] = 0
        for position in range(WINDOW):
            for at in range(self.single_bounds[position], self.single_bounds[position + 1]):
                terms = self.templates[self.singles[at]].terms
                first, second = attributes[terms[0].attribute], attributes[terms[1].attribute]
                third = attributes[terms[2].attribute]
                keys[count] = feature_key(self.singles[at], first, second, third)
                expect_row_in(table, keys[count])
                count += (first != 0) & (second != 0) & (third != 0)
            bounds[position + 1] = count
        for at in range(count):
            rows[at] = row_in(table, keys[at])
            prefetch(rows[at].cells)
            prefetch(rows[at].cells + tag_count)
        for position in range(WINDOW):
            vector.sum_cells(
                rows + bounds[position], bounds[position + 1] - bounds[position], tag_count, sums)
            if self.corrections is not None:
                self.correct(keys + bounds[position], bounds[position + 1] - bounds[position], sums)
            row = <i16*>profile + position * width
            for tag in range(tag_count):
                row[tag] = max(min(sums[tag], <i32>ROW_LIMIT), -ROW_LIMIT)
            for tag in range(tag_count, width):
                row[tag] = -ROW_LIMIT
        for at in range(CONTEXT_ATTRIBUTES):
            (<u32*>(profile + self.context_start))[at] = attributes[self.context[at]]

    cdef void correct(self, const u64* keys, size_t count, i32* sums) noexcept nogil:
        cdef Row rows[MOST_TEMPLATES]
        cdef i32 added[WIDEST]
        cdef size_t at
        for at in range(count):
            rows[at] = row_of(self.corrections, keys[at])
        vector.sum_cells(rows, count, self.tag_count, added)
        for at in range(self.tag_count):
            sums[at] += added[at]

    cdef u32 attribute(self, size_t column, u32 attribute) noexcept nogil:
        cdef size_t at
        for at in range(CONTEXT_ATTRIBUTES):
            if self.context[at] == attribute:
                return (<const u32*>(self.profiles[column] + self.context_start))[at]
        return 1

    cdef int fill(self, Batch batch, size_t first, size_t end, Lattice lattice,
                  i32 margin) except -1 nogil:
        cdef size_t start = 0
        if not lattice.is_refilled:
            self.arrange(batch, first, end)
        while start < lattice.size:
            self.fill_stretch(lattice, start, min(lattice.size - start, <size_t>STRETCH), margin)
            start += STRETCH
        return 0

    cdef int fill_stretch(self, Lattice lattice, size_t start, size_t count, i32 margin) except -1 nogil:
        """Give each token its first candidate without a branch, then return to those in doubt."""
        cdef u64 kept[STRETCH]
        cdef u32 close[STRETCH + 1]
        cdef u64 tags, real = 0xFFFFFFFFFFFFFFFFULL >> (64 - self.tag_count)
        cdef bint prune = margin < 30000 * WEIGHT_STEP
        cdef size_t width = self.width, token, tag, doubts = 0, done = 0
        cdef size_t used = lattice.candidate_memory.size // sizeof(Candidate)
        cdef i16* sums = <i16*>reserve(self.sums, count * width * sizeof(i16))
        cdef Candidate* candidates = <Candidate*>extend(
            lattice.candidate_memory, count * sizeof(Candidate))
        cdef Column* columns = lattice.columns + start
        cdef Folding folding = Folding(
            line_up=self.line_up, places=self.places + start, profiles=self.profiles + start,
            count=count, profile_size=self.stored_stride, width=width,
            margin=margin // WEIGHT_STEP if prune else 0, sums=sums, kept=&kept[0])
        vector.fold(&folding)
        for token in range(count):
            tags = kept[token] & real
            kept[token] = tags = tags if prune and tags else real
            tag = lowest_bit(tags)
            candidates[token] = Candidate(WEIGHT_STEP * sums[token * width + tag], tag, tag)
            columns[token] = Column(used + token, 1)
            close[doubts] = token
            doubts += (tags & (tags - 1) != 0) | (not prune)
        while done < doubts:
            self.combine(lattice, start, close + done, min(doubts - done, <size_t>GROUP), kept)
            done += GROUP
        return 0

    cdef int combine(self, Lattice lattice, size_t start, const u32* tokens, size_t count,
                     const u64* kept) except -1 nogil:
        """Add the features that span words, which matter only where a token is in doubt.

        A token's rows are found some tokens early, so that memory answers while others are added.
        """
        cdef const u8** windows[GROUP]
        cdef u64 keys[GROUP * MOST_TEMPLATES]
        cdef Row rows[IN_HAND][MOST_TEMPLATES]
        cdef Table table = table_of(self.combination_weights)
        cdef size_t step, token, found, key_count = self.combination_count
        cdef size_t used = lattice.candidate_memory.size // sizeof(Candidate)
        cdef Candidate* candidates = <Candidate*>reserve(
            lattice.candidate_memory, (used + count * self.tag_count) * sizeof(Candidate))
        for token in range(count):
            windows[token] = self.line_up + self.places[start + tokens[token]]
        find_keys(table, self.combinations, key_count, windows, count, keys)
        for step in range(count + APART):
            if step < count:
                find_rows(
                    table, keys + step * key_count, key_count, kept[tokens[step]], rows[step % IN_HAND])
            if APART <= step:
                token = step - APART
                found = self.add_rows(rows[token % IN_HAND], kept[tokens[token]],
                                      <i16*>self.sums.data + tokens[token] * self.width,
                                      candidates + used)
                lattice.columns[start + tokens[token]] = Column(used, found)
                used += found
        lattice.candidate_memory.size = used * sizeof(Candidate)
        return 0

    cdef inline size_t add_rows(self, const Row* rows, u64 tags, const i16* sums,
                                Candidate* out) noexcept nogil:
        """Returns the number of candidates."""
        cdef i32 added[WIDEST]
        cdef size_t tag, count = 0, lowest = lowest_bit(tags)
        vector.sum_cells(rows, self.combination_count, highest_bit(tags) + 1 - lowest, added)
        while tags:
            tag = lowest_bit(tags)
            tags &= tags - 1
            out[count] = Candidate(WEIGHT_STEP * (sums[tag] + added[tag - lowest]), tag, tag)
            count += 1
        return count


cdef inline bint spans_words(const Term* terms) noexcept nogil:
    return not terms[0].offset == terms[1].offset == terms[2].offset


cdef inline void find_rows(Table table, const u64* keys, size_t count, u64 tags,
                           Row* rows) noexcept nogil:
    """Each from the lowest of these tags on."""
    cdef size_t at, last = (highest_bit(tags) - lowest_bit(tags)) | 7
    cdef Row row
    table.cells += lowest_bit(tags)
    for at in range(count):
        rows[at] = row = row_in(table, keys[at])
        prefetch(row.cells)
        prefetch(row.cells + last)
