"""The scorer of hidden Markov models: emissions by word, transitions by the last n - 1 tags."""
from ...core.base cimport (
    TAG_BITS, TAG_MASK, Row, exactly, i32, i64, items, prefetch, require, u8, u16, u32, u64,
)
from ...core.batch cimport Batch, Sentence, sentences_of
from ..features cimport history_key
from ..guesser cimport Guess, Guesser, TagScore, TagList, list_of, tags_in
from ..lattice cimport WEIGHT_STEP, Candidate, Column, Lattice, Scorer, candidates_of
from ...core.memory cimport Buffer, reserve
from ...core.weights cimport Weights, row_of, weight_in
from ...core.words cimport Words, find

cdef enum:
    DEPTH_SHIFT = 48  # a state is its depth above its tags, the latest lowest
    DEEPEST = 4
    REMEMBERED_STATES = 1 << 12

cdef struct Arc:
    i32 score  # log of the interpolated sum, before it is normalised
    u16 target  # the predicted tag's class
    u16 depth  # of the longest history that was seen with it

cdef struct Context:
    u32 first  # arcs; a context with one for every class needs no shorter context
    u32 end
    i32 norm

cdef struct Backoff:  # a state's contexts, longest first; the last has every class
    u64 state
    u32 contexts[DEEPEST + 1]
    u32 count
    u32 full_row  # the last one's first arc
    i32 norm  # the first one's


cdef class Transitions:
    """Interpolated n-grams for one direction of reading."""
    cdef Words keys  # masked histories, packed like states; the first is the empty one
    cdef const Context* contexts
    cdef const Arc* arcs
    cdef const u16* classes  # [0] for the predicted tag, [d] for the tag d places back
    cdef const i32* within_class  # log P(tag | its class)
    cdef size_t history, stride, class_count
    cdef Buffer remembered, overlay

    def __init__(self, sections, str name, size_t tag_count, size_t history):
        cdef size_t arc_count, at
        self.history, self.stride = history, tag_count + 1
        self.keys = Words.mapped(sections, f"{name}.keys")
        self.contexts = <const Context*>exactly(
            sections[f"{name}.contexts"], sizeof(Context), self.keys.count)
        self.arcs = <const Arc*>items(sections[f"{name}.arcs"], sizeof(Arc), &arc_count)
        self.classes = <const u16*>exactly(
            sections["masks"], sizeof(u16), (history + 1) * self.stride)
        self.within_class = <const i32*>exactly(sections["within_class"], sizeof(i32), self.stride)
        require(self.keys.count, "the transitions are missing")
        self.class_count = self.contexts[0].end - self.contexts[0].first
        for at in range(self.keys.count):
            require(self.contexts[at].first <= self.contexts[at].end <= arc_count,
                    "a context is out of range")
        for at in range(arc_count):
            require(self.arcs[at].target < self.class_count, "an arc is out of range")
        for at in range(self.stride):
            require(self.classes[at] < self.class_count, "a tag's class is out of range")
        self.remembered, self.overlay = Buffer(), Buffer()
        self.remembered.zeroed(REMEMBERED_STATES * sizeof(Backoff))
        self.overlay.zeroed(self.class_count * sizeof(Arc))

    cdef inline const Backoff* backoff(self, u64 state) noexcept nogil:
        cdef Backoff* found = <Backoff*>self.remembered.data + (state * 0x9E3779B97F4A7C15ULL >> 52)
        if found.state != state or not found.count:
            self.trace(state, found)
            found.full_row = self.contexts[found.contexts[found.count - 1]].first
            found.norm = self.contexts[found.contexts[0]].norm
        return found

    cdef void trace(self, u64 state, Backoff* backoff) noexcept nogil:
        cdef size_t depth = min(<size_t>(state >> DEPTH_SHIFT), self.history), back
        cdef u64 masked = 0
        cdef u64 key[2]
        cdef i32 found
        for back in range(depth):
            masked |= <u64>self.classes[
                (back + 1) * self.stride + (state >> TAG_BITS * back & TAG_MASK)] << TAG_BITS * back
        backoff.state, backoff.count = state, 0
        for back in range(depth, 0, -1):
            key[0], key[1] = packed(masked, back), 0
            found = find(self.keys, <u8*>key, sizeof(u64))
            if found >= 0:
                backoff.contexts[backoff.count] = found
                backoff.count += 1
                if self.contexts[found].end - self.contexts[found].first == self.class_count:
                    return
        backoff.contexts[backoff.count] = 0
        backoff.count += 1

    cdef inline void step(self, u64 state, const Candidate* candidates, size_t count, i32* scores,
                          u64* depths) noexcept nogil:
        cdef const Backoff* backoff = self.backoff(state)
        cdef const Arc* row = self.arcs + backoff.full_row
        cdef i32 norm = backoff.norm
        cdef Arc* overlay = <Arc*>self.overlay.data
        cdef const Arc* arc
        cdef Context context
        cdef size_t at, level, target
        if backoff.count == 1:
            for at in range(count):
                arc = row + self.classes[candidates[at].tag]
                scores[at] = (candidates[at].score + arc.score - norm
                              + self.within_class[candidates[at].tag])
                depths[at] = arc.depth
            return
        for level in range(backoff.count - 1, 0, -1):
            context = self.contexts[backoff.contexts[level - 1]]
            for at in range(context.first, context.end):
                overlay[self.arcs[at].target] = self.arcs[at]
        for at in range(count):
            target = self.classes[candidates[at].tag]
            arc = (overlay if overlay[target].depth else row) + target
            scores[at] = (candidates[at].score + arc.score - norm
                          + self.within_class[candidates[at].tag])
            depths[at] = arc.depth
        for level in range(backoff.count - 1):
            context = self.contexts[backoff.contexts[level]]
            for at in range(context.first, context.end):
                overlay[self.arcs[at].target].depth = 0


cdef inline u64 packed(u64 tags, u64 depth) noexcept nogil:
    return depth << DEPTH_SHIFT | tags & ((1ULL << TAG_BITS * depth) - 1)


cdef class NgramScorer(Scorer):
    cdef Guesser guesser
    cdef Transitions forward, backward
    cdef const i32* tag_scores  # log P(tag)
    cdef const i32* word_scores  # log P(word), with that of any unknown word first
    cdef Weights contextual  # what the neighbouring tag adds to an emission
    cdef bint has_contextual
    cdef u64 least_depth, most_depth
    cdef Buffer column_lists

    def __init__(self, sections, header):
        settings = header["scorer"]
        cdef size_t history = settings["order"] - 1
        self.arrays, self.tag_count = sections, len(header["tags"])
        require(history <= DEEPEST and self.tag_count < TAG_MASK, "the order or tag set is too large")
        self.guesser = Guesser(sections, self.tag_count, header["guesser"])
        self.prepare(sections, header["known_words"], self.guesser.guess_size)
        self.stored_count = min(self.known_count, self.lexicon.count)  # they need no profile
        self.tag_scores = <const i32*>exactly(sections["tag_scores"], sizeof(i32), self.tag_count)
        self.word_scores = <const i32*>exactly(
            sections["word_scores"], sizeof(i32), self.lexicon.count + 1)
        self.contextual = Weights(sections, "contextual", self.tag_count)
        self.has_contextual = settings["contextual"]
        self.first_direction = settings["direction"] == "backward"
        self.last_direction = settings["direction"] != "forward"
        if self.first_direction == 0:
            self.forward = Transitions(sections, "forward", self.tag_count, history)
        if self.last_direction == 1:
            self.backward = Transitions(sections, "backward", self.tag_count, history)
        # A history that training never saw cannot matter later, unless masks differ by distance.
        self.most_depth = max(history, <size_t>1)
        self.least_depth = 1 if settings["uniform_masks"] else self.most_depth
        self.column_lists = Buffer()
        for word in range(self.stored_count):
            require(self.guesser.meanings[word] >= 0, "a known word has no tags")

    cdef int compute(self, const u8* word, size_t size, i32 word_id, u8* profile) except -1 nogil:
        return self.guesser.guess(word, size, <Guess*>profile)

    cdef int fill(self, Batch batch, size_t first, size_t end, Lattice lattice,
                  i32 margin) except -1 nogil:
        cdef TagList* lists = <TagList*>reserve(self.column_lists, lattice.size * sizeof(TagList))
        cdef const i32* tag_scores = self.tag_scores
        cdef const Sentence* sentence
        cdef const TagScore* listed
        cdef Candidate* candidates
        cdef size_t index, token, count, at, tag, used = 0
        cdef i32 word_score
        self.look_up(batch, lattice.base, lattice.base + lattice.size)
        for index in range(first, end):
            sentence = sentences_of(batch) + index
            for token in range(sentence.first - lattice.base, sentence.end - lattice.base):
                if <u32>self.ids[token] < self.stored_count:
                    lists[token] = list_of(self.guesser, self.guesser.meanings[self.ids[token]])
                else:
                    lists[token] = tags_in(self.guesser, <const Guess*>self.profiles[token],
                                           token + lattice.base == sentence.first)
                prefetch(lists[token].items)
                prefetch(self.word_scores + lists[token].word + 1)
                used += lists[token].count
        candidates, used = <Candidate*>reserve(lattice.candidate_memory, used * sizeof(Candidate)), 0
        for token in range(lattice.size):
            listed, word_score = lists[token].items, self.word_scores[lists[token].word + 1]
            count = 1
            while count < lists[token].count and listed[count].score >= <i64>listed[0].score - margin:
                count += 1
            lattice.columns[token] = Column(used, count)
            for at in range(count):  # Bayes' rule turns P(tag | word) into P(word | tag)
                tag = listed[at].tag
                candidates[used + at] = Candidate(
                    listed[at].score + word_score - tag_scores[tag], tag, tag)
            used += count
        lattice.candidate_memory.size = used * sizeof(Candidate)
        if not self.has_contextual:
            return 0
        for token in range(1, lattice.size):  # the likeliest row of each
            prefetch(row_of(self.contextual, history_key(
                0, lists[token - 1].items[0].tag, lists[token].word)).cells + lists[token].items[0].tag)
        return 0

    cdef u64 start(self) noexcept nogil:
        return packed(self.tag_count * 0x001001001001ULL, self.most_depth)

    cdef void expand(self, Lattice lattice, size_t column, u64 state, int direction,
                     i32* scores, u64* states) noexcept nogil:
        cdef const Candidate* candidates = candidates_of(lattice) + lattice.columns[column].first
        cdef size_t count = lattice.columns[column].count, at
        cdef i32 word = (<TagList*>self.column_lists.data)[column].word
        cdef u64 deepest = min(self.most_depth, (state >> DEPTH_SHIFT) + 1)
        cdef Row row
        if direction:
            self.backward.step(state, candidates, count, scores, states)
        else:
            self.forward.step(state, candidates, count, scores, states)
        for at in range(count):
            states[at] = packed(state << TAG_BITS | candidates[at].tag,
                                min(max(states[at] + 1, self.least_depth), deepest))
        if self.has_contextual and word >= 0:
            row = row_of(self.contextual, history_key(direction, state & TAG_MASK, word))
            for at in range(count):
                scores[at] += WEIGHT_STEP * weight_in(row, candidates[at].tag)

    cdef i32 stop(self, u64 state, int direction) noexcept nogil:
        cdef Candidate boundary = Candidate(0, self.tag_count, self.tag_count)
        cdef i32 score
        cdef u64 depth
        if direction:
            self.backward.step(state, &boundary, 1, &score, &depth)
        else:
            self.forward.step(state, &boundary, 1, &score, &depth)
        return score
