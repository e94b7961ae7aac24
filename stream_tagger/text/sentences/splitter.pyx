"""Finds where sentences end among the tokens of a block of prose.

A rule speaks about each place where one may. If it is firm, that settles it. Otherwise its proposal
is one feature of a classifier that is learned from a treebank.
"""
cimport cython
from libc.string cimport memset

from ...core.base cimport require
from ...core.batch cimport word_count
from ...core.layers cimport flags_in, spans_in
from ...core.memory cimport extend
from ...core.weights cimport sum_of_weights
from ..common.decisions cimport firm_among, put_example
from ..common.marks cimport add_marks
from .endings cimport next_ending
from .features cimport (
    ENDING_FEATURES, LEGACY_FEATURES, MARK_AND_NEXT_SHAPE, SHAPES, Outline, describe_context,
    describe_shapes, heeds_verbs, outline_ending,
)
from .proposals cimport apply_rule
from .rules cimport ANYWHERE, AT_SPACES

from .rules import FIRM_RULES, EndRule

cdef enum:
    PLAIN = 4 * 128  # four nats
    CLOSE = 3 * 128
    RULED_OUT = -(1 << 13)  # a weight of 64 nats, which no others make up for

FEATURES = ENDING_FEATURES
QUICK_FEATURES, VETO = (SHAPES, MARK_AND_NEXT_SHAPE), RULED_OUT


@cython.final
cdef class Splitter:
    def __init__(self, Vocabulary words, Weights weights=None):
        """Without weights, every proposal is taken."""
        conventions = words.conventions
        require(0 <= conventions.unmarked_ends <= ANYWHERE, "the sentence ends are malformed")
        self.words, self.weights = words, weights
        self.firm_rules = firm_among(EndRule, FIRM_RULES, conventions.firm_end_rules)
        self.caution, self.offers.unmarked = conventions.caution, conventions.unmarked_ends
        add_marks(&self.offers.marks, conventions.other_marks)
        self.offers.skips_plain_words = (
            self.offers.unmarked < AT_SPACES and "," not in conventions.other_marks)

    cdef void open_tokens(self, Batch batch, size_t first) noexcept nogil:
        """The block ends with the batch's last word."""
        self.block = Block(
            text=batch.text.data, tokens=spans_in(batch.sources), start=first, end=word_count(batch),
            joined=flags_in(batch.joined), stops=&self.words.stops,
            recent=<Entry*>memset(self.recent, 0, sizeof(self.recent)))

    cdef int find_ends(self, Batch batch, size_t first, Buffer ends) except -1 nogil:
        """Set `ends` to the token after each sentence of the block that starts with this one."""
        self.open_tokens(batch, first)
        ends.size = 0
        while first < self.block.end:
            first = self.sentence_end(first)
            (<size_t*>extend(ends, sizeof(size_t)))[0] = first
        return 0

    cdef size_t sentence_end(self, size_t start) except? 0 nogil:
        cdef Ending ending
        ending.start = ending.mark = start
        while next_ending(self.words, &self.offers, &self.block, &ending):
            if self.ends_sentence(&ending):
                return ending.last + 1
            ending.mark = ending.last + 1
        return self.block.end

    cdef int ends_sentence(self, Ending* ending) except -1 nogil:
        cdef u64 keys[ENDING_FEATURES]
        apply_rule(self.words, &self.block, ending)
        if self.firm_rules >> ending.rule & 1 or self.weights is None:
            return ending.proposes_end
        cdef Outline outline = outline_ending(&self.block, ending, keys)
        if min(sum_of_weights(self.weights, keys + <int>SHAPES, 1),
               sum_of_weights(self.weights, keys + <int>MARK_AND_NEXT_SHAPE, 1)) <= RULED_OUT:
            return False
        describe_shapes(self.words, &self.block, ending, outline, keys)
        cdef i32 lead = sum_of_weights(self.weights, keys, LEGACY_FEATURES)
        lead -= self.caution * (not ending.proposes_end)
        if self.words.is_legacy or self.is_plain(ending, lead):
            return lead > 0
        return self.lead_in_context(ending, outline, lead, keys) > 0

    cdef inline bint is_plain(self, const Ending* ending, i32 lead) noexcept nogil:
        """The rule and the shapes agree, so the context, which takes long, can be passed over.

        Shapes say too little where sentences end without a mark or a capital.
        """
        return self.offers.unmarked < AT_SPACES and (lead if ending.proposes_end else -lead) >= PLAIN

    cdef i32 lead_in_context(self, const Ending* ending, Outline outline, i32 by_shapes,
                             u64* keys) except? -1 nogil:
        cdef i32 lead
        cdef int seeks_verbs
        # Seeking verbs takes long, and tips only a close call.
        for seeks_verbs in range(1 + heeds_verbs(&self.block, ending)):
            describe_context(self.words, &self.block, ending, outline, seeks_verbs, keys)
            lead = by_shapes + sum_of_weights(
                self.weights, keys + <int>LEGACY_FEATURES, ENDING_FEATURES - LEGACY_FEATURES)
            if not -CLOSE < lead < CLOSE:
                break
        return lead

    def examples(self, Batch batch, set ends):
        """One for each place in a batch of one block. `ends` holds the bytes at which sentences end."""
        cdef Buffer examples = Buffer()
        cdef u64 keys[ENDING_FEATURES]
        cdef Ending ending
        cdef Outline outline
        cdef size_t token, passed = 0
        ending.start = ending.mark = 0
        self.open_tokens(batch, 0)
        while next_ending(self.words, &self.offers, &self.block, &ending):
            for token in range(passed, ending.mark):
                if self.block.tokens[token].end in ends:
                    ending.start = token + 1
            apply_rule(self.words, &self.block, &ending)
            outline = outline_ending(&self.block, &ending, keys)
            describe_shapes(self.words, &self.block, &ending, outline, keys)
            describe_context(
                self.words, &self.block, &ending, outline, heeds_verbs(&self.block, &ending), keys)
            put_example(examples, keys, ENDING_FEATURES, ending.rule, ending.proposes_end,
                        self.block.tokens[ending.last].end in ends)
            passed, ending.mark = ending.mark, ending.last + 1
        return examples.content()
