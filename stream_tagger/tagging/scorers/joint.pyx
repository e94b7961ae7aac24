"""The feature scorer for large tag sets, such as UPOS + XPOS + FEATS.

A tag is a set of parts, and a feature weighs parts. A candidate's score is

    the sum, over all its parts, of the word's own features' weights
  + the sum, over its context parts, of the weights of its four neighbours' features
  + where the token is in doubt, the same for the features that span words.

The first depends on the word alone, so a profile holds it as one number beside each candidate. The
profile also holds what the word adds to each neighbour, as four dense rows. Transitions see only a
tag's state, which rare tags share.
"""
from libc.string cimport memcmp, memcpy

from ...core.base cimport (
    Row, Scored, Span, VectorOps, exactly, i8, i16, i32, items, lowest_bit, prefetch, require, u8, u16,
    u32, u64,
)
from ...core.batch cimport Batch
from ...core.lists cimport Lists, list_at, number_for
from ...core.memory cimport Buffer, extend, put_byte, reserve
from ...core.vector cimport vector_ops
from ...core.weights cimport Table, row_in, row_of, table_of, weight_in
from ..dictionary cimport BY_HEAD
from ..evidence cimport (
    BACKINGS, MOST_CANDIDATES, MOST_WORD_FEATURES, Attested, Evidence, EvidenceFinder, boundary_evidence,
)
from ..features cimport ATTRIBUTES, REACH
from ..lattice cimport NO_PRUNING, SCALE, Candidate, Column, Lattice, candidates_of
from .combinations cimport Combination, combination_of, find_keys
from .loglinear cimport FeatureScorer

cdef VectorOps vector = vector_ops()

cdef enum:
    OWN_STEP = SCALE // 64  # lattice units in one of a dense row's weights, or of an own score
    CONTEXT_STEP = 2 * OWN_STEP  # in one of a sparse row, a neighbour's row or a combination
    KEPT_ATTRIBUTES = 5  # in a profile, for the templates that span words
    FIRST_ATTRIBUTE = 4  # bytes into a profile
    MOST_COMBINATIONS = 16
    WEIGHED = (MOST_CANDIDATES + 7) // 8 * 8  # since they are weighed in eights
    GROUP = 128  # tokens in doubt that are settled together
    AHEAD = 12  # and by how many their rows are fetched before they are read

SHAPE = {
    "own_slots": OWN_SLOTS,
    "context_slots": CONTEXT_SLOTS,
    "context_parts": CONTEXT_PARTS,
    "support_grades": SUPPORT_GRADES,
    "own_start": OWN_START,
    "column_bits": COLUMN_BITS,
    "block": BLOCK,
    "own_scale": SCALE // OWN_STEP,
    "context_scale": SCALE // CONTEXT_STEP,
}

cdef struct Profile:  # most tokens need only its first cache line
    u16 count  # never 0, but for the boundary
    u16 likely  # the first candidates, which are all that a pruned search tries; never 0
    u32 attributes[KEPT_ATTRIBUTES]
    Scored candidates[MOST_CANDIDATES]
    i8 rows[NEIGHBOURS][CONTEXT_PARTS]  # for the token two on, one on, one back and two back


cdef class JointScorer(FeatureScorer):
    cdef EvidenceFinder finder
    cdef size_t label_count, width, dense_count, combination_row_count
    cdef const u16* own_parts  # [tag, slot]
    cdef Buffer context_parts  # likewise, but for any 16-bit number
    cdef u16 backing_parts[BACKINGS]  # that a candidate has by its backing; 0 for none
    cdef Lists sparse_rows  # by a word feature's key; an int16 has a weight above its column
    cdef const i8* dense_rows  # the first features, from number 1 on, have these instead
    cdef Buffer weighs_neighbours  # for each of those: whether it has any weight below OWN_START
    cdef const i8* combination_rows  # `weights` numbers them, and row 0 is zero
    cdef u32 kept[KEPT_ATTRIBUTES]
    cdef Combination combinations[MOST_COMBINATIONS]
    cdef i32 margin
    cdef const u16* own_margins  # for each grade of support: how far below the best one is still likely
    cdef Buffer doubts

    def __init__(self, sections, header):
        cdef Evidence boundary
        settings = header["scorer"]
        self.label_count, self.tag_count = len(header["tags"]), settings["states"]
        require(self.tag_count < 1 << 16, "too many states")
        self.open_model(sections, header, 1, sizeof(Profile))
        self.extractor.stems = settings["stems"]
        self.finder = EvidenceFinder(sections, self.extractor, self.label_count)
        self.margin = header["margin"]
        self.own_margins = <const u16*>exactly(sections["own_margins"], sizeof(u16), SUPPORT_GRADES)
        self.doubts = Buffer()
        self.open_rows(sections, settings["columns"])
        self.open_tags(sections)
        self.open_combinations(sections, list(settings["context"]))
        self.open_profiles(sections)
        boundary_evidence(&boundary)
        self.fold(&boundary, <Profile*>self.boundary.data)

    cdef int open_rows(self, sections, size_t width) except -1:
        cdef size_t at
        cdef bytes no_weights = bytes(OWN_START)
        cdef const char* zeros = no_weights
        require(OWN_START < width <= MOST_COLUMNS and width % 64 == 0, "a row has the wrong width")
        self.width = width
        self.dense_rows = <const i8*>items(sections["dense_rows"], width, &self.dense_count)
        self.weighs_neighbours = Buffer()
        for at in range(self.dense_count):
            put_byte(self.weighs_neighbours, memcmp(self.dense_rows + at * width, zeros, OWN_START) != 0)
        self.sparse_rows = Lists(sections, "rows", sizeof(i16), keyed=True)
        return 0

    cdef int open_tags(self, sections) except -1:
        cdef size_t at, count = self.label_count, parts = self.width - OWN_START
        self.own_parts = <const u16*>exactly(sections["own_parts"], OWN_SLOTS * sizeof(u16), count)
        require(count <= 1 << 16, "too many tags")
        self.context_parts = Buffer()
        memcpy(self.context_parts.zeroed(CONTEXT_SLOTS << 16),
               exactly(sections["context_parts"], CONTEXT_SLOTS, count), count * CONTEXT_SLOTS)
        self.states = <const u16*>exactly(sections["states"], sizeof(u16), count)
        if "backing_parts" in sections:
            memcpy(self.backing_parts, exactly(sections["backing_parts"], sizeof(u16), BACKINGS),
                   sizeof(self.backing_parts))
        for at in range(BACKINGS):
            require(self.backing_parts[at] < parts, "a part is out of range")
        for at in range(count * OWN_SLOTS):
            require(self.own_parts[at] < parts, "a part is out of range")
        for at in range(count * CONTEXT_SLOTS):
            require(self.context_parts.data[at] < CONTEXT_PARTS, "a part is out of range")
        for at in range(count):
            require(self.states[at] < self.tag_count, "a state is out of range")
        for at in range(self.finder.seen.item_count):
            require((<const Attested*>self.finder.seen.items)[at].support < SUPPORT_GRADES,
                    "a grade is out of range")
        return 0

    cdef int open_combinations(self, sections, list kept) except -1:
        cdef size_t at
        require(len(kept) == KEPT_ATTRIBUTES and max(kept) < ATTRIBUTES, "malformed context")
        require(self.template_count <= MOST_COMBINATIONS, "too many templates")
        self.kept = kept
        for at in range(self.template_count):
            self.combinations[at] = combination_of(at, self.templates[at].terms, kept, FIRST_ATTRIBUTE)
        self.combination_rows = <const i8*>items(
            sections["combination_rows"], CONTEXT_PARTS, &self.combination_row_count)
        require(self.combination_row_count > 0, "a row is missing")
        return 0

    cdef int open_profiles(self, sections) except -1:
        cdef const Profile* profile
        cdef size_t word, at
        for word in range(self.open_folded(sections, sizeof(Profile))):
            profile = <const Profile*>self.stored + word
            require(0 < profile.likely <= profile.count <= MOST_CANDIDATES, "a word has no tags")
            for at in range(profile.count):
                require(profile.candidates[at].tag < self.label_count, "a tag is out of range")
        return 0

    cdef int compute(self, const u8* word, size_t size, i32 word_id, u8* profile) except -1 nogil:
        cdef Evidence evidence
        self.finder.find(word, size, &evidence)
        self.fold(&evidence, <Profile*>profile)
        return 0

    cdef void fold(self, const Evidence* evidence, Profile* profile) noexcept nogil:
        cdef i16 sums[MOST_COLUMNS]
        cdef i8* rows = &profile.rows[0][0]
        cdef size_t at
        cdef i16 halved
        self.sum_features(evidence.attributes, sums)
        for at in range(OWN_START):
            halved = <i16>(sums[at] + 1) >> 1
            rows[at] = max(min(halved, <i16>127), <i16>-127)
        for at in range(KEPT_ATTRIBUTES):
            profile.attributes[at] = evidence.attributes[self.kept[at]]
        self.score_own(evidence, sums + OWN_START, profile)

    cdef void sum_features(self, const u32* attributes, i16* sums) noexcept nogil:
        """Each pass prefetches what the next one reads."""
        cdef u64 keys[MOST_WORD_FEATURES]
        cdef u32 numbers[MOST_WORD_FEATURES]
        cdef Span sparse[MOST_WORD_FEATURES]
        cdef u32 dense_numbers[MOST_WORD_FEATURES]
        cdef const i8* own[MOST_WORD_FEATURES]
        cdef const i8* far[MOST_WORD_FEATURES]
        cdef const i16* cells = <const i16*>self.sparse_rows.items
        cdef size_t at, cell, number, dense_count = 0, far_count = 0, sparse_count = 0
        self.finder.list_keys(attributes, keys)
        for at in range(self.finder.template_count):
            prefetch(row_of(self.sparse_rows.index, keys[at]).cells)
        for at in range(self.finder.template_count):
            numbers[at] = number_for(self.sparse_rows, keys[at]) * (keys[at] != 0)
            prefetch(self.sparse_rows.starts + numbers[at])
        for at in range(self.finder.template_count):
            number = numbers[at]
            dense_numbers[dense_count] = number - 1
            dense_count += number - 1 < self.dense_count
            sparse[sparse_count] = list_at(self.sparse_rows, number)
            prefetch(cells + sparse[sparse_count].start)
            sparse_count += sparse[sparse_count].start < sparse[sparse_count].end
        for at in range(dense_count):
            far[far_count] = self.dense_rows + dense_numbers[at] * self.width
            own[at] = far[far_count] + OWN_START
            far_count += self.weighs_neighbours.data[dense_numbers[at]]
        vector.sum_rows(far, far_count, OWN_START, sums)
        vector.sum_rows(own, dense_count, self.width - OWN_START, sums + OWN_START)
        for at in range(sparse_count):
            for cell in range(sparse[at].start, sparse[at].end):
                sums[cells[cell] & (MOST_COLUMNS - 1)] += (
                    CONTEXT_STEP // OWN_STEP * (cells[cell] >> COLUMN_BITS))

    cdef void score_own(self, const Evidence* evidence, const i16* sums,
                        Profile* profile) noexcept nogil:
        """Put the likely candidates first.

        A twin or a dictionary's tag has more room, since a neighbour may well outweigh the word.
        """
        cdef Scored scored[MOST_CANDIDATES]
        cdef const u16* parts
        cdef size_t at, slot, likely = 0, unlikely = evidence.count
        cdef i32 score, best = -32767
        cdef u16 margin
        cdef bint is_likely
        for at in range(evidence.count):
            parts = self.own_parts + evidence.candidates[at].tag * OWN_SLOTS
            score = sums[evidence.candidates[at].support]
            score += sums[self.backing_parts[evidence.candidates[at].backing]]
            for slot in range(OWN_SLOTS):
                score += sums[parts[slot]]
            score = max(min(score, 32767), -32767)
            scored[at] = Scored(evidence.candidates[at].tag, score)
            best = max(best, score)
        for at in range(evidence.count):
            margin = self.own_margins[evidence.candidates[at].support]
            if evidence.candidates[at].backing > BY_HEAD:
                margin = max(margin, <u16>(self.own_margins[0] * 3 // 2))
            is_likely = best - scored[at].score <= margin
            unlikely -= not is_likely
            profile.candidates[likely if is_likely else unlikely] = scored[at]
            likely += is_likely
        profile.count, profile.likely = evidence.count, likely

    cdef int fill(self, Batch batch, size_t first, size_t end, Lattice lattice,
                  i32 margin) except -1 nogil:
        """Give each token its first candidate without a branch, then return to those in doubt."""
        cdef size_t token, count = 0, start = 0
        cdef bint tries_all = margin > self.margin or margin >= NO_PRUNING
        cdef const Profile* profile
        if not lattice.is_refilled:
            self.arrange(batch, first, end)
        cdef const Profile** profiles = <const Profile**>self.profiles
        cdef u32* doubts = <u32*>reserve(self.doubts, (lattice.size + 1) * sizeof(u32))
        cdef Candidate* candidates = <Candidate*>extend(
            lattice.candidate_memory, lattice.size * sizeof(Candidate))
        cdef Column* columns = lattice.columns
        cdef const u16* states = self.states
        for token in range(lattice.size):
            prefetch(profiles[token])
        for token in range(lattice.size):
            profile = profiles[token]
            candidates[token] = Candidate(
                score=0, tag=states[profile.candidates[0].tag], label=profile.candidates[0].tag)
            columns[token] = Column(token, 1)
            doubts[count] = token
            count += ((profile.count if tries_all else profile.likely) > 1) | (margin >= NO_PRUNING)
        while start < count:
            self.settle(lattice, doubts + start, min(count - start, <size_t>GROUP), margin, tries_all)
            start += GROUP
        return 0

    cdef int settle(self, Lattice lattice, const u32* tokens, size_t count, i32 margin,
                    bint tries_all) except -1 nogil:
        """Score these tokens' candidates in context, and keep those near the best."""
        cdef u32 close[GROUP + 1]
        cdef const Profile** window
        cdef size_t at, ahead, kept, close_count = 0
        cdef size_t used = lattice.candidate_memory.size // sizeof(Candidate)
        cdef Candidate* candidates = <Candidate*>reserve(
            lattice.candidate_memory, (used + count * MOST_CANDIDATES) * sizeof(Candidate))
        for at in range(min(count, <size_t>AHEAD)):
            fetch_context(<const Profile**>self.line_up + self.places[tokens[at]])
        for at in range(count):
            ahead = tokens[min(at + AHEAD, count - 1)]
            fetch_context(<const Profile**>self.line_up + self.places[ahead])
            window = <const Profile**>self.line_up + self.places[tokens[at]]
            kept = self.score_in_context(
                window, window[REACH].count if tries_all else window[REACH].likely, margin,
                candidates + used)
            lattice.columns[tokens[at]] = Column(used, kept)
            used += kept
            close[close_count] = tokens[at]
            close_count += (kept > 1) | (margin >= NO_PRUNING)
        lattice.candidate_memory.size = used * sizeof(Candidate)
        if self.template_count:
            self.combine(lattice, close, close_count)
        return 0

    cdef inline size_t score_in_context(self, const Profile** window, size_t count, i32 margin,
                                        Candidate* out) noexcept nogil:
        cdef i32 scores[WEIGHED]
        cdef const Scored* scored = window[REACH].candidates
        cdef const u16* states = self.states
        cdef size_t at, kept = 0
        cdef const i8* rows[NEIGHBOURS]
        for at in range(NEIGHBOURS):
            rows[at] = row_from(window, at)
        cdef u64 near_best = vector.weigh(
            rows, scored, count, self.context_parts.data, margin // OWN_STEP, scores)
        while near_best:
            at = lowest_bit(near_best)
            near_best &= near_best - 1
            out[kept] = Candidate(OWN_STEP * scores[at], states[scored[at].tag], label=scored[at].tag)
            kept += 1
        return kept

    cdef void combine(self, Lattice lattice, const u32* tokens, size_t count) noexcept nogil:
        """Add the features that span words."""
        cdef const u8** windows[GROUP]
        cdef u64 keys[GROUP * MOST_COMBINATIONS]
        cdef Row places[GROUP * MOST_COMBINATIONS]
        cdef const i8* rows[GROUP * MOST_COMBINATIONS]
        cdef i16 sums[CONTEXT_PARTS]
        cdef Candidate* candidates = candidates_of(lattice)
        cdef Table table = table_of(self.weights)
        cdef const i8* all_rows = self.combination_rows
        cdef size_t at, row, item
        cdef size_t key_count = self.template_count, row_count = self.combination_row_count
        cdef Column column
        for at in range(count):
            windows[at] = self.line_up + self.places[tokens[at]]
        find_keys(table, self.combinations, key_count, windows, count, keys)
        for at in range(count * key_count):
            places[at] = row_in(table, keys[at])
            prefetch(places[at].cells)
        for at in range(count * key_count):
            row = <u16>weight_in(places[at], 0)
            rows[at] = all_rows + CONTEXT_PARTS * (row * (row < row_count))
            prefetch(rows[at])
        for at in range(count):
            vector.sum_rows(rows + at * key_count, key_count, CONTEXT_PARTS, sums)
            column = lattice.columns[tokens[at]]
            for item in range(column.first, column.first + column.count):
                candidates[item].score += CONTEXT_STEP * sum_of_parts(
                    sums, self.context_parts.data + candidates[item].label * CONTEXT_SLOTS)

    cdef size_t parts_of(self, size_t tag, u32* columns) noexcept nogil:
        """No feature sees the previous tag, so a MEMM's steps only need normalising."""
        return 0


cdef inline const i8* row_from(const Profile** window, size_t side) noexcept nogil:
    """What the neighbour on this side adds to the token in the middle."""
    return &window[side + (side >= REACH)].rows[side][0]


cdef inline void fetch_context(const Profile** window) noexcept nogil:
    cdef size_t side
    prefetch(window[REACH].candidates + window[REACH].likely - 1)
    for side in range(NEIGHBOURS):
        prefetch(row_from(window, side))


cdef inline i32 sum_of_parts(const i16* sums, const u8* parts) noexcept nogil:
    cdef size_t slot
    cdef i32 total = 0
    for slot in range(CONTEXT_SLOTS):
        total += sums[parts[slot]]
    return total
