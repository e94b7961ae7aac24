"""Finds where sentences end among the tokens of a block of prose.

A rule speaks about each place where one may. If it is firm, that settles it. Otherwise its proposal
is one feature of a classifier that is learned from a treebank.
"""
cimport cython

from ...core.base cimport u64
from ...core.batch cimport word_count
from ...core.layers cimport spans_in
from ...core.memory cimport Buffer
from ...core.weights cimport sum_of_weights
from ..common.decisions cimport put_example
from .endings cimport next_ending
from .features cimport ENDING_FEATURES, describe_ending
from .proposals cimport apply_rule
from .rules cimport is_firm

cdef enum:
    CAUTION = 192  # 1.5 nats, before a break that the rule does not propose: edited text has few

FEATURES = ENDING_FEATURES


@cython.final
cdef class Splitter:
    def __init__(self, Vocabulary words, Weights weights=None):
        """Without weights, every proposal is taken."""
        self.words, self.weights = words, weights

    cdef void open_tokens(self, Batch batch) noexcept nogil:
        """The block ends with the batch's last word."""
        self.block = Block(text=batch.text.data, tokens=spans_in(batch.sources), end=word_count(batch))

    cdef size_t sentence_end(self, size_t start) except? 0 nogil:
        """The token after the sentence that starts with this one."""
        cdef Ending ending
        ending.start = ending.mark = start
        while next_ending(self.words, &self.block, &ending):
            if self.ends_sentence(&ending):
                return ending.last + 1
            ending.mark = ending.last + 1
        return self.block.end

    cdef int ends_sentence(self, Ending* ending) except -1 nogil:
        cdef u64 keys[ENDING_FEATURES]
        apply_rule(self.words, &self.block, ending)
        if is_firm(ending.rule) or self.weights is None:
            return ending.proposes_end
        describe_ending(self.words, &self.block, ending, keys)
        return sum_of_weights(self.weights, keys, ENDING_FEATURES) > (
            0 if ending.proposes_end else CAUTION)

    def examples(self, Batch batch, set ends):
        """One for each place in a batch of one block. `ends` holds the bytes at which sentences end."""
        cdef Buffer examples = Buffer()
        cdef u64 keys[ENDING_FEATURES]
        cdef Ending ending
        cdef size_t token, passed = 0
        ending.start = ending.mark = 0
        self.open_tokens(batch)
        while next_ending(self.words, &self.block, &ending):
            for token in range(passed, ending.mark):
                if self.block.tokens[token].end in ends:
                    ending.start = token + 1
            apply_rule(self.words, &self.block, &ending)
            describe_ending(self.words, &self.block, &ending, keys)
            put_example(examples, keys, ENDING_FEATURES, ending.rule, ending.proposes_end,
                        self.block.tokens[ending.last].end in ends)
            passed, ending.mark = ending.mark, ending.last + 1
        return examples.content()
