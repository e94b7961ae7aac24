"""The feature scorer for small tag sets: a word's weights are folded into five dense rows."""
from libc.string cimport memset

from ...core.base cimport (
    Folding, VectorOps, i16, i32, lowest_bit, prefetch, require, u8, u32, u64,
)
from ...core.batch cimport Batch
from ..features cimport REACH, ATTRIBUTES, Term, extract_boundary, feature_key
from ..lattice cimport WEIGHT_STEP, Candidate, Column, Lattice
from ...core.memory cimport Buffer, extend, reserve
from .loglinear cimport MOST_TEMPLATES, FeatureScorer
from ...core.weights cimport Row, Weights, row_of, weight_in
from ...core.vector cimport vector_ops

cdef VectorOps vector = vector_ops()

cdef enum:
    WINDOW = 2 * REACH + 1
    WIDEST = 64
    CONTEXT_ATTRIBUTES = 5  # kept beside the rows, for templates that span words
    ROW_LIMIT = 6400  # five rows must add up within an int16
    STRETCH = 512  # tokens folded at once
    GROUP = 32  # close tokens whose combinations are fetched together

MOST_FOLDED_TAGS = WIDEST

cdef struct Combination:
    u32 template
    u32 positions[3]  # in the window
    u32 bytes[3]  # from the start of a profile


cdef class FoldedScorer(FeatureScorer):
    """A profile holds what a word adds to each position of the window, then a few of its attributes."""
    cdef size_t width, context_start, combination_count
    cdef u32 context[CONTEXT_ATTRIBUTES]
    cdef Combination combinations[MOST_TEMPLATES]
    cdef u32 singles[MOST_TEMPLATES]
    cdef size_t single_count
    cdef Weights combination_weights
    cdef Buffer sums

    def __init__(self, sections, header):
        cdef u32 attributes[ATTRIBUTES]
        cdef size_t at, term
        cdef const Term* terms
        cdef Combination* combination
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
        for at in range(self.template_count):
            terms = self.templates[at].terms
            if terms[0].offset == terms[1].offset == terms[2].offset:
                self.singles[self.single_count] = at
                self.single_count += 1
                continue
            combination = self.combinations + self.combination_count
            self.combination_count += 1
            combination.template = at
            for term in range(3):
                combination.positions[term] = terms[term].offset + REACH
                combination.bytes[term] = self.context_start + 4 * context.index(terms[term].attribute)
        extract_boundary(attributes)
        self.fold_attributes(attributes, self.boundary.data)

    cdef int compute(self, const u8* word, size_t size, i32 word_id, u8* profile) except -1 nogil:
        cdef u32 attributes[ATTRIBUTES]
        self.extractor.extract(word, size, NULL, attributes)
        self.fold_attributes(attributes, profile)
        return 0

    cdef void fold_attributes(self, const u32* attributes, u8* profile) noexcept nogil:
        cdef i32 sums[WINDOW * WIDEST]
        cdef Row rows[MOST_TEMPLATES]
        cdef u32 targets[MOST_TEMPLATES]
        cdef size_t width = self.width, tag_count = self.tag_count
        cdef size_t stride = (width + 7) // 8 * 8, count = 0, at, tag
        cdef const Term* terms
        cdef u32 first, second, third
        for at in range(self.single_count):
            terms = self.templates[self.singles[at]].terms
            first, second = attributes[terms[0].attribute], attributes[terms[1].attribute]
            third = attributes[terms[2].attribute]
            rows[count] = row_of(self.weights, feature_key(self.singles[at], first, second, third))
            prefetch(rows[count].cells)
            prefetch(rows[count].cells + self.tag_count)
            targets[count] = (terms[0].offset + REACH) * stride
            count += (first != 0) & (second != 0) & (third != 0)
        memset(sums, 0, WINDOW * stride * sizeof(i32))
        for at in range(count):
            vector.add_cells(rows[at].cells, rows[at].mark, self.tag_count, sums + targets[at])
        for at in range(WINDOW):
            for tag in range(tag_count):
                (<i16*>profile)[at * width + tag] = max(
                    min(sums[at * stride + tag], <i32>ROW_LIMIT), -ROW_LIMIT)
            for tag in range(tag_count, width):
                (<i16*>profile)[at * width + tag] = -ROW_LIMIT
        for at in range(CONTEXT_ATTRIBUTES):
            (<u32*>(profile + self.context_start))[at] = attributes[self.context[at]]

    cdef u32 attribute(self, size_t column, u32 attribute) noexcept nogil:
        cdef size_t at
        for at in range(CONTEXT_ATTRIBUTES):
            if self.context[at] == attribute:
                return (<const u32*>(self.profiles[column] + self.context_start))[at]
        return 1

    cdef int fill(self, Batch batch, size_t first, size_t end, Lattice lattice,
                  i32 margin) except -1 nogil:
        cdef size_t start = 0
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
        cdef size_t width = self.width, token, tag, doubts = 0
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
        token = 0
        while token < doubts:
            self.combine(lattice, start, close + token, min(<size_t>GROUP, doubts - token), kept)
            token += GROUP
        return 0

    cdef int combine(self, Lattice lattice, size_t start, const u32* tokens, size_t count,
                     const u64* kept) except -1 nogil:
        """Add the features that span words, which matter only where a token is in doubt."""
        cdef Row rows[GROUP * MOST_TEMPLATES]
        cdef const u8** windows[GROUP]
        cdef const Row* row
        cdef const i16* sums
        cdef Combination combination
        cdef size_t token, at, tag, total = self.combination_count
        cdef size_t used = lattice.candidate_memory.size // sizeof(Candidate), opened
        cdef Candidate* candidates = <Candidate*>reserve(
            lattice.candidate_memory, (used + count * self.tag_count) * sizeof(Candidate))
        cdef u64 tags
        cdef i32 score
        for token in range(count):
            windows[token] = self.line_up + self.places[start + tokens[token]]
        for at in range(total):
            combination = self.combinations[at]
            for token in range(count):
                rows[token * total + at] = row_of(self.combination_weights, feature_key(
                    combination.template, term_in(windows[token], &combination, 0),
                    term_in(windows[token], &combination, 1), term_in(windows[token], &combination, 2)))
                prefetch(rows[token * total + at].cells + lowest_bit(kept[tokens[token]]))
        for token in range(count):
            row, sums = rows + token * total, <i16*>self.sums.data + tokens[token] * self.width
            tags, opened = kept[tokens[token]], used
            while tags:
                tag = lowest_bit(tags)
                tags &= tags - 1
                score = sums[tag]
                for at in range(total):
                    score += weight_in(row[at], tag)
                candidates[used] = Candidate(WEIGHT_STEP * score, tag, tag)
                used += 1
            lattice.columns[start + tokens[token]] = Column(opened, used - opened)
        lattice.candidate_memory.size = used * sizeof(Candidate)
        return 0


cdef inline u32 term_in(const u8** window, const Combination* combination, size_t term) noexcept nogil:
    return (<const u32*>(window[combination.positions[term]] + combination.bytes[term]))[0]
