"""Scorers for models made of feature weights: folded rows for few tags, sparse sums for many."""
from libc.string cimport memset

from .base cimport (
    VectorOps, choose_vector_ops, exactly, i16, i32, i64, items, lowest_bit, prefetch, require, u16,
    u64,
)
from .batch cimport Sentence, sentences_of
from .features cimport (
    CONSTANT, LOWER, REACH, SHAPE, TRAITS, Term, checked_templates, describe_boundary, feature_key,
    history_key,
)
from .guesser cimport Guess, Guesser, Options, options_in
from .lattice cimport (
    NO_PRUNING, WEIGHT_STEP, Candidate, Column, Lattice, candidates_of, log_add, open_column,
)
from .memory cimport reserve
from .weights cimport Row, row_of, weight_in
from .words cimport size_of, text_of

cdef VectorOps vector = choose_vector_ops()

cdef enum:
    WINDOW = 2 * REACH + 1
    WIDEST = 64
    CONTEXT_TRAITS = 5  # kept beside the rows, for templates that span words
    MOST_TEMPLATES = 256
    MOST_PARTS = 32
    ROW_LIMIT = 6400  # five rows must add up within an int16
    AHEAD = 12  # tokens between prefetching a profile and using it
    GROUP = 16  # close tokens whose combinations are fetched together

MOST_FOLDED_TAGS = WIDEST
MOST_TAG_PARTS = MOST_PARTS


cdef class FeatureScorer(Scorer):
    cdef int open_model(self, sections, header, size_t columns, size_t profile_size) except -1:
        self.arrays = sections
        self.prepare(sections, header["known_words"], profile_size)
        self.describer = Describer(sections, header["scorer"]["lists"])
        self.weights = Weights(sections, "weights", columns)
        self.templates = checked_templates(sections["templates"], &self.template_count)
        require(self.template_count <= MOST_TEMPLATES, "too many templates")
        self.transitions = <const i16*>exactly(
            sections["transitions"], sizeof(i16), (self.tag_count + 1) * (self.tag_count + 1))
        self.boundary, self.line_up_memory, self.place_memory = Buffer(), Buffer(), Buffer()
        self.boundary.zeroed(profile_size)
        return 0

    cdef int arrange(self, Batch batch, size_t first, size_t end) except -1 nogil:
        cdef const Sentence* sentences = sentences_of(batch)
        cdef size_t base = sentences[first].first, count = sentences[end - 1].end - base
        cdef size_t index, token, at = REACH
        self.look_up(batch, base, base + count)
        cdef const u8** line_up = <const u8**>reserve(
            self.line_up_memory, (count + REACH * (end - first + 1) + AHEAD) * sizeof(u8*))
        cdef u32* places = <u32*>reserve(self.place_memory, count * sizeof(u32))
        cdef const u8** profiles = self.profiles
        line_up[0] = line_up[1] = self.boundary.data
        for index in range(first, end):
            for token in range(sentences[index].first - base, sentences[index].end - base):
                line_up[at], places[token] = profiles[token], at - REACH
                at += 1
            line_up[at] = line_up[at + 1] = self.boundary.data
            at += REACH
        self.line_up, self.places = line_up, places
        return 0

    cdef u32 trait(self, size_t column, u32 trait) noexcept nogil:
        return (<const u32*>self.profiles[column])[trait]

    cdef size_t parts_of(self, size_t tag, u32* columns) noexcept nogil:
        """The columns of the weights that add up to this tag's."""
        columns[0] = tag
        return 1


cdef struct Combination:
    u32 template
    u32 positions[3]  # in the window
    u32 bytes[3]  # from the start of a profile


cdef class FoldedScorer(FeatureScorer):
    """A profile holds what a word adds to each position of the window, then a few of its traits."""
    cdef size_t width, context_start, combination_count
    cdef u32 context[CONTEXT_TRAITS]
    cdef Combination combinations[MOST_TEMPLATES]
    cdef u32 singles[MOST_TEMPLATES]
    cdef size_t single_count
    cdef Buffer close

    def __init__(self, sections, header):
        cdef u32 traits[TRAITS]
        cdef size_t at, term
        cdef const Term* terms
        cdef Combination* combination
        self.tag_count = len(header["tags"])
        require(0 < self.tag_count <= WIDEST, "folded rows hold 1 to 64 tags")
        self.width = max(self.tag_count, <size_t>16)
        self.context_start = (WINDOW * self.width * sizeof(i16) + 3) // 4 * 4
        self.stored_stride = (self.context_start + sizeof(self.context) + 63) // 64 * 64
        self.open_model(sections, header, self.tag_count, self.stored_stride)
        self.stored = <const u8*>items(sections["folded"], self.stored_stride, &self.stored_count)
        context = list(header["scorer"]["context"])
        require(len(context) == CONTEXT_TRAITS and max(context) < TRAITS, "malformed context")
        self.context = context
        self.close = Buffer()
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
                combination.bytes[term] = self.context_start + 4 * context.index(terms[term].trait)
        describe_boundary(traits)
        self.fold_traits(traits, self.boundary.data)

    def fold_lexicon(self, size_t most_bytes):
        """The profiles of the commonest words, for the model's "folded" section."""
        cdef size_t count = min(self.known_count, most_bytes // self.stored_stride), word
        cdef Buffer out = Buffer()
        out.zeroed(count * self.stored_stride)
        out.size = count * self.stored_stride
        for word in range(count):
            self.compute(text_of(self.lexicon, word), size_of(self.lexicon, word), word,
                         out.data + word * self.stored_stride)
        return out.content()

    cdef int compute(self, const u8* word, size_t size, i32 word_id, u8* profile) except -1 nogil:
        cdef u32 traits[TRAITS]
        self.describer.describe(word, size, NULL, traits)
        self.fold_traits(traits, profile)
        return 0

    cdef void fold_traits(self, const u32* traits, u8* profile) noexcept nogil:
        cdef i32 sums[WINDOW * WIDEST]
        cdef Row rows[MOST_TEMPLATES]
        cdef u32 targets[MOST_TEMPLATES]
        cdef size_t stride = (self.width + 7) // 8 * 8, count = 0, at, tag
        cdef const Term* terms
        cdef u32 first, second, third
        for at in range(self.single_count):
            terms = self.templates[self.singles[at]].terms
            first, second = traits[terms[0].trait], traits[terms[1].trait]
            third = traits[terms[2].trait]
            rows[count] = row_of(self.weights, feature_key(self.singles[at], first, second, third))
            prefetch(rows[count].cells)
            prefetch(rows[count].cells + self.tag_count)
            targets[count] = (terms[0].offset + REACH) * stride
            count += (first != 0) & (second != 0) & (third != 0)
        memset(sums, 0, WINDOW * stride * sizeof(i32))
        for at in range(count):
            vector.add_cells(rows[at].cells, rows[at].mark, self.tag_count, sums + targets[at])
        for at in range(WINDOW):
            for tag in range(self.tag_count):
                (<i16*>profile)[at * self.width + tag] = max(
                    min(sums[at * stride + tag], <i32>ROW_LIMIT), -ROW_LIMIT)
            for tag in range(self.tag_count, self.width):
                (<i16*>profile)[at * self.width + tag] = -ROW_LIMIT
        for at in range(CONTEXT_TRAITS):
            (<u32*>(profile + self.context_start))[at] = traits[self.context[at]]

    cdef u32 trait(self, size_t column, u32 trait) noexcept nogil:
        cdef size_t at
        for at in range(CONTEXT_TRAITS):
            if self.context[at] == trait:
                return (<const u32*>(self.profiles[column] + self.context_start))[at]
        return 1

    cdef int fill(self, Batch batch, size_t first, size_t end, Lattice lattice,
                  i32 margin) except -1 nogil:
        cdef size_t token, count = 0, used = 0, line, tag, stride = self.stored_stride
        cdef i16 sums[WIDEST]
        cdef u64 kept, real = 0xFFFFFFFFFFFFFFFFULL >> (64 - self.tag_count)
        cdef bint prune = margin < 30000 * WEIGHT_STEP
        cdef int width = self.width, steps = margin // WEIGHT_STEP if prune else 0
        cdef Candidate* candidates
        self.arrange(batch, first, end)
        cdef const u8** window
        cdef u32* close = <u32*>reserve(self.close, (lattice.size + 1) * sizeof(u32))
        for token in range(lattice.size):
            window = self.line_up + self.places[token]
            for line in range(stride // 64):
                prefetch(window[AHEAD] + 64 * line)
            kept = vector.fold(window, width, steps, sums) & real
            if not prune or not kept:
                kept = real
            candidates = <Candidate*>reserve(
                lattice.candidate_memory, (used + WIDEST) * sizeof(Candidate))
            close[count] = token
            count += (kept & (kept - 1) != 0) | (not prune)
            lattice.columns[token].first = used
            while kept:
                tag = lowest_bit(kept)
                kept &= kept - 1
                candidates[used] = Candidate(WEIGHT_STEP * sums[tag], tag, tag)
                used += 1
            lattice.columns[token].count = used - lattice.columns[token].first
        lattice.candidate_memory.size = used * sizeof(Candidate)
        for token in range((count + GROUP - 1) // GROUP):
            self.combine(lattice, close + GROUP * token, min(<size_t>GROUP, count - GROUP * token))
        return 0

    cdef void combine(self, Lattice lattice, const u32* tokens, size_t count) noexcept nogil:
        """Add the features that span words, which matter only where a token is in doubt."""
        cdef Row rows[GROUP * MOST_TEMPLATES]
        cdef Row* row = rows
        cdef const Combination* combination
        cdef const u8** window
        cdef Candidate* candidates
        cdef Column column
        cdef size_t token, at, option, total = self.combination_count
        cdef i32 score
        for token in range(count):
            window = self.line_up + self.places[tokens[token]]
            option = candidates_of(lattice)[lattice.columns[tokens[token]].first].tag
            for at in range(total):
                combination = self.combinations + at
                row[at] = row_of(self.weights, feature_key(
                    combination.template,
                    (<const u32*>(window[combination.positions[0]] + combination.bytes[0]))[0],
                    (<const u32*>(window[combination.positions[1]] + combination.bytes[1]))[0],
                    (<const u32*>(window[combination.positions[2]] + combination.bytes[2]))[0]))
                prefetch(row[at].cells + option)
            row += total
        row = rows
        for token in range(count):
            column = lattice.columns[tokens[token]]
            candidates = candidates_of(lattice) + column.first
            for option in range(column.count):
                score = 0
                for at in range(total):
                    score += weight_in(row[at], candidates[option].tag)
                candidates[option].score += WEIGHT_STEP * score
            row += total


cdef class SparseScorer(FeatureScorer):
    """A profile holds a word's traits, then its guess. A tag's score is the sum over its parts."""
    cdef Guesser guesser
    cdef const u16* parts
    cdef size_t part_count
    cdef Buffer sums, stamps
    cdef u64 stamp

    def __init__(self, sections, header):
        cdef size_t columns = header["scorer"]["columns"], at, total
        self.tag_count = len(header["tags"])
        self.guesser = Guesser(sections, self.tag_count, header["guesser"])
        self.open_model(sections, header, columns, TRAITS * sizeof(u32) + self.guesser.guess_size)
        self.parts = <const u16*>items(sections["parts"], sizeof(u16), &total)
        require(self.tag_count and total % self.tag_count == 0, "tags and parts disagree")
        self.part_count = total // self.tag_count
        require(self.part_count <= MOST_PARTS and columns <= 65536, "a tag has too many parts")
        for at in range(total):
            require(self.parts[at] < columns, "a part is out of range")
        self.sums, self.stamps = Buffer(), Buffer()
        self.sums.zeroed(columns * sizeof(i32))
        self.stamps.zeroed(columns * sizeof(u64))
        describe_boundary(<u32*>self.boundary.data)

    cdef int compute(self, const u8* word, size_t size, i32 word_id, u8* profile) except -1 nogil:
        self.describer.describe(word, size, NULL, <u32*>profile)
        return self.guesser.guess(word, size, <Guess*>(profile + TRAITS * sizeof(u32)))

    cdef size_t parts_of(self, size_t tag, u32* columns) noexcept nogil:
        cdef size_t at
        for at in range(self.part_count):
            columns[at] = self.parts[tag * self.part_count + at]
        return self.part_count

    cdef int fill(self, Batch batch, size_t first, size_t end, Lattice lattice,
                  i32 margin) except -1 nogil:
        cdef size_t token, at, kept
        cdef Options options
        cdef Candidate* candidates
        cdef const u8** window
        cdef i32 best
        self.arrange(batch, first, end)
        for token in range(lattice.size):
            window = self.line_up + self.places[token]
            options = options_in(self.guesser, <const Guess*>(window[REACH] + TRAITS * sizeof(u32)),
                                 window[REACH - 1] == self.boundary.data)
            candidates = open_column(lattice, token, options.count)
            for at in range(options.count):
                candidates[at] = Candidate(0, options.items[at].tag, options.items[at].tag)
            if options.count > 1 or margin >= NO_PRUNING:
                best = self.score(<const u32**>window + REACH, candidates, options.count)
                kept = 0
                for at in range(options.count):
                    candidates[kept] = candidates[at]
                    kept += candidates[at].score >= <i64>best - margin
                lattice.columns[token].count = kept
        return 0

    cdef i32 score(self, const u32** traits, Candidate* candidates, size_t count) noexcept nogil:
        """Score the candidates, and return the best score."""
        cdef Row rows[MOST_TEMPLATES]
        cdef i32* sums = <i32*>self.sums.data
        cdef u64* stamps = <u64*>self.stamps.data
        cdef size_t used = 0, at, option, part, column
        cdef const Term* terms
        cdef u32 first, second, third
        cdef i32 total, best = -0x7FFFFFFF - 1
        for at in range(self.template_count):
            terms = self.templates[at].terms
            first = traits[terms[0].offset][terms[0].trait]
            second = traits[terms[1].offset][terms[1].trait]
            third = traits[terms[2].offset][terms[2].trait]
            if first and second and third:
                rows[used] = row_of(self.weights, feature_key(at, first, second, third))
                used += 1
        self.stamp += 1
        for option in range(count):
            for part in range(self.part_count):
                column = self.parts[candidates[option].tag * self.part_count + part]
                if stamps[column] != self.stamp:
                    total = 0
                    for at in range(used):
                        total += weight_in(rows[at], column)
                    stamps[column], sums[column] = self.stamp, total
                candidates[option].score += WEIGHT_STEP * sums[column]
            best = max(best, candidates[option].score)
        return best


cdef class LocalScorer(Scorer):
    """A maximum-entropy Markov model: each step is a softmax that also sees the previous tag."""
    cdef FeatureScorer features

    def __init__(self, FeatureScorer features):
        self.features, self.tag_count = features, features.tag_count

    cdef int fill(self, Batch batch, size_t first, size_t end, Lattice lattice,
                  i32 margin) except -1 nogil:
        # The softmax needs every candidate, so only the search prunes.
        return self.features.fill(batch, first, end, lattice, NO_PRUNING)

    cdef void expand(self, Lattice lattice, size_t column, u64 state, int direction,
                     i32* scores, u64* states) noexcept nogil:
        cdef const Candidate* candidates = candidates_of(lattice) + lattice.columns[column].first
        cdef u32* traits = [CONSTANT, LOWER, SHAPE]
        cdef u32 parts[MOST_PARTS]
        cdef Row rows[3]
        cdef size_t at, which, part
        cdef i64 total = -(1LL << 40)
        for which in range(3):
            rows[which] = row_of(self.features.weights, history_key(
                which, state, self.features.trait(column, traits[which])))
        self.features.expand(lattice, column, state, direction, scores, states)
        for at in range(lattice.columns[column].count):
            for part in range(self.features.parts_of(candidates[at].tag, parts)):
                for which in range(3):
                    scores[at] += WEIGHT_STEP * weight_in(rows[which], parts[part])
            total = log_add(total, scores[at])
        for at in range(lattice.columns[column].count):
            scores[at] -= total

    cdef i32 stop(self, u64 state, int direction) noexcept nogil:
        return 0
