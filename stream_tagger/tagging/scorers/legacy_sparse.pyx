"""Scores the large tag sets of model format 1, by sparse sums. No trainer makes such models."""
from ...core.base cimport Row, i32, i64, items, require, u8, u16, u32, u64
from ...core.batch cimport Batch
from ..features cimport REACH, ATTRIBUTES, Term, extract_boundary, feature_key
from ..guesser cimport Guess, Guesser, TagList, tags_in
from ..lattice cimport NO_PRUNING, WEIGHT_STEP, Candidate, Lattice, open_column
from ...core.memory cimport Buffer
from .loglinear cimport MOST_PARTS, MOST_TEMPLATES, FeatureScorer
from ...core.weights cimport row_of, weight_in


cdef class SparseScorer(FeatureScorer):
    """A profile holds a word's attributes, then its guess. A tag's score is the sum over its parts."""
    cdef Guesser guesser
    cdef const u16* parts
    cdef size_t part_count
    cdef Buffer sums, stamps
    cdef u64 stamp

    def __init__(self, sections, header):
        cdef size_t columns = header["scorer"]["columns"], at, total
        self.tag_count = len(header["tags"])
        self.guesser = Guesser(sections, self.tag_count, header["guesser"])
        self.open_model(sections, header, columns, ATTRIBUTES * sizeof(u32) + self.guesser.guess_size)
        self.parts = <const u16*>items(sections["parts"], sizeof(u16), &total)
        require(self.tag_count and total % self.tag_count == 0, "tags and parts disagree")
        self.part_count = total // self.tag_count
        require(self.part_count <= MOST_PARTS and columns <= 65536, "a tag has too many parts")
        for at in range(total):
            require(self.parts[at] < columns, "a part is out of range")
        self.sums, self.stamps = Buffer(), Buffer()
        self.sums.zeroed(columns * sizeof(i32))
        self.stamps.zeroed(columns * sizeof(u64))
        extract_boundary(<u32*>self.boundary.data)

    cdef int compute(self, const u8* word, size_t size, i32 word_id, u8* profile) except -1 nogil:
        self.extractor.extract(word, size, NULL, <u32*>profile)
        return self.guesser.guess(word, size, <Guess*>(profile + ATTRIBUTES * sizeof(u32)))

    cdef size_t parts_of(self, size_t tag, u32* columns) noexcept nogil:
        cdef size_t at
        for at in range(self.part_count):
            columns[at] = self.parts[tag * self.part_count + at]
        return self.part_count

    cdef int fill(self, Batch batch, size_t first, size_t end, Lattice lattice,
                  i32 margin) except -1 nogil:
        cdef size_t token, at, kept
        cdef TagList listed
        cdef Candidate* candidates
        cdef const u8** window
        cdef i32 best
        if not lattice.is_refilled:
            self.arrange(batch, first, end)
        for token in range(lattice.size):
            window = self.line_up + self.places[token]
            listed = tags_in(self.guesser, <const Guess*>(window[REACH] + ATTRIBUTES * sizeof(u32)),
                             window[REACH - 1] == self.boundary.data)
            candidates = open_column(lattice, token, listed.count)
            for at in range(listed.count):
                candidates[at] = Candidate(0, listed.items[at].tag, listed.items[at].tag)
            if listed.count > 1 or margin >= NO_PRUNING:
                best = self.score(<const u32**>window + REACH, candidates, listed.count)
                kept = 0
                for at in range(listed.count):
                    candidates[kept] = candidates[at]
                    kept += candidates[at].score >= <i64>best - margin
                lattice.columns[token].count = kept
        return 0

    cdef i32 score(self, const u32** attributes, Candidate* candidates, size_t count) noexcept nogil:
        """Score the candidates, and return the best score."""
        cdef Row rows[MOST_TEMPLATES]
        cdef i32* sums = <i32*>self.sums.data
        cdef u64* stamps = <u64*>self.stamps.data
        cdef size_t used = 0, at, item, part, column
        cdef const Term* terms
        cdef u32 first, second, third
        cdef i32 total, best = -0x7FFFFFFF - 1
        for at in range(self.template_count):
            terms = self.templates[at].terms
            first = attributes[terms[0].offset][terms[0].attribute]
            second = attributes[terms[1].offset][terms[1].attribute]
            third = attributes[terms[2].offset][terms[2].attribute]
            if first and second and third:
                rows[used] = row_of(self.weights, feature_key(at, first, second, third))
                used += 1
        self.stamp += 1
        for item in range(count):
            for part in range(self.part_count):
                column = self.parts[candidates[item].tag * self.part_count + part]
                if stamps[column] != self.stamp:
                    total = 0
                    for at in range(used):
                        total += weight_in(rows[at], column)
                    stamps[column], sums[column] = self.stamp, total
                candidates[item].score += WEIGHT_STEP * sums[column]
            best = max(best, candidates[item].score)
        return best
