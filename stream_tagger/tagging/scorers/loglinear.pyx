"""What the scorers made of feature weights share, and the MEMM, which normalises one's steps."""
from ...core.base cimport Row, exactly, i16, i32, i64, items, require, u64
from ...core.batch cimport Sentence, sentences_of
from ..features cimport CONSTANT, LOWER, REACH, SHAPE, STEM, checked_templates, history_key
from ..lattice cimport NO_PRUNING, WEIGHT_STEP, Candidate, Lattice, candidates_of, log_add
from ...core.memory cimport reserve
from ...core.weights cimport row_of, weight_in
from ...core.words cimport Words, find, size_of, text_of


cdef class FeatureScorer(Scorer):
    cdef int open_model(self, sections, header, size_t columns, size_t profile_size) except -1:
        self.arrays = sections
        self.prepare(sections, header["known_words"], profile_size)
        self.extractor = FeatureExtractor(sections, header["scorer"]["lists"])
        self.weights = Weights(sections, "weights", columns)
        self.templates = checked_templates(sections["templates"], &self.template_count)
        require(self.template_count <= MOST_TEMPLATES, "too many templates")
        self.transitions = <const i16*>exactly(
            sections["transitions"], sizeof(i16), (self.tag_count + 1) * (self.tag_count + 1))
        self.boundary = Buffer()
        self.line_up_memory = Buffer()
        self.place_memory = Buffer()
        self.boundary.zeroed(profile_size)
        self.extractor.stems = False
        for at in range(3 * self.template_count):
            self.extractor.stems |= self.templates[at // 3].terms[at % 3].attribute == STEM
        return 0

    cdef size_t open_folded(self, sections, size_t stride) except? 0:
        """Returns the number of profiles: of the lexicon's first words, then of any others."""
        cdef size_t count
        self.stored_stride = stride
        self.stored = <const u8*>items(sections["folded"], stride, &count)
        self.stored_count = count
        if "folded_words.slots" in sections:
            self.others = Words.mapped(sections, "folded_words")
            require(self.others.count <= count, "a word has no profile")
            self.stored_count -= self.others.count
        return count

    @property
    def folded_size(self):
        """The bytes of one word's profile."""
        return self.stored_stride

    def profiles_of(self, Words words):
        """For the model's "folded" section."""
        cdef Buffer out = Buffer()
        cdef size_t word, size
        out.zeroed(words.count * self.stored_stride)
        out.size = words.count * self.stored_stride
        for word in range(words.count):
            size = size_of(words, word)
            self.describe(text_of(words, word), size, find(self.lexicon, text_of(words, word), size),
                          out.data + word * self.stored_stride)
        return out.content()

    cdef int expect(self, const u8* word, size_t size, bint is_soon) except -1 nogil:
        return self.extractor.expect(word, size, is_soon)

    cdef int arrange(self, Batch batch, size_t first, size_t end) except -1 nogil:
        cdef const Sentence* sentences = sentences_of(batch)
        cdef size_t base = sentences[first].first, count = sentences[end - 1].end - base
        cdef size_t index, token, at = REACH
        self.look_up(batch, base, base + count)
        cdef const u8** line_up = <const u8**>reserve(
            self.line_up_memory, (count + REACH * (end - first + 1)) * sizeof(u8*))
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

    cdef u32 attribute(self, size_t column, u32 attribute) noexcept nogil:
        return (<const u32*>self.profiles[column])[attribute]

    cdef size_t parts_of(self, size_t tag, u32* columns) noexcept nogil:
        """The columns of the weights that add up to this tag's."""
        columns[0] = tag
        return 1


cdef class LocalScorer(Scorer):
    """A maximum-entropy Markov model: each step is a softmax that also sees the previous tag."""
    cdef FeatureScorer features

    def __init__(self, FeatureScorer features):
        self.features, self.tag_count, self.states = features, features.tag_count, features.states

    cdef int fill(self, Batch batch, size_t first, size_t end, Lattice lattice,
                  i32 margin) except -1 nogil:
        # The softmax needs every candidate, so only the search prunes.
        return self.features.fill(batch, first, end, lattice, NO_PRUNING)

    cdef void expand(self, Lattice lattice, size_t column, u64 state, int direction,
                     i32* scores, u64* states) noexcept nogil:
        cdef const Candidate* candidates = candidates_of(lattice) + lattice.columns[column].first
        cdef u32* attributes = [CONSTANT, LOWER, SHAPE]
        cdef u32 parts[MOST_PARTS]
        cdef Row rows[3]
        cdef size_t at, which, part
        cdef i64 total = -(1LL << 40)
        for which in range(3):
            rows[which] = row_of(self.features.weights, history_key(
                which, state, self.features.attribute(column, attributes[which])))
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
