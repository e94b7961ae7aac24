"""Decides which gaps between the pieces of a span separate two tokens.

A rule speaks about each gap. If it is firm, that settles it. Otherwise its proposal is one feature
of a classifier whose other weights are learned from the model's training corpus.
"""
from libc.string cimport memset

from ...core.base cimport u64
from ...core.batch cimport Batch
from ...core.memory cimport Buffer
from ...core.weights cimport sum_of_weights
from ..common.decisions cimport firm_among, put_example
from ..common.vocabulary cimport is_known
from ..segmenting.spans cimport SpanFinder
from .features cimport GAP_FEATURES, describe_gap
from .firm_rules cimport apply_firm_rules
from .general_rules cimport apply_general_rule
from .pieces cimport Piece, follower_of
from .rules cimport AS_BEFORE, CUT, KEEP, NO_RULE

from .rules import FIRM_RULES, GapRule

FEATURES = GAP_FEATURES


cdef inline void resolve(Piece* piece) noexcept nogil:
    """Once the gap before is decided."""
    if piece.proposal == AS_BEFORE:
        piece.proposal = CUT if piece[-1].is_cut else KEEP


cdef class Gaps(Pieces):
    def __init__(self, Vocabulary words, Weights weights=None):
        """Without weights it only gives examples."""
        self.words, self.weights, self.spelling = words, weights, words.spelling
        self.firm_rules = firm_among(GapRule, FIRM_RULES, words.conventions.firm_gap_rules)
        # Training knows all its own words, so it pretends that the rarer half is new.
        self.horizon = words.lexicon.count if weights is not None else words.known_count // 2

    cdef int apply_rules(self, const u8* text, Span span, u32 follower) except -1 nogil:
        """Cut the span into pieces, and leave a rule and its proposal in each gap."""
        cdef Py_ssize_t index
        self.cut_up(text, span, follower)
        self.whole_is_known = self.count > 1 and is_known(self.words, text, span, self.horizon)
        apply_firm_rules(self, self.words, self.whole_is_known, self.horizon)
        for index in range(1, self.count):
            if self.items[index].rule == NO_RULE:
                apply_general_rule(
                    self, self.words, self.items + index, self.whole_is_known, self.horizon)
        return 0

    cdef int decide(self, const u8* text, Span span, u32 follower) except -1 nogil:
        """Cut the span into pieces, and say of each whether it starts a token."""
        cdef u64 keys[GAP_FEATURES]
        cdef Piece* piece
        cdef Py_ssize_t index
        cdef size_t features
        self.apply_rules(text, span, follower)
        for index in range(1, self.count):
            piece = self.items + index
            resolve(piece)
            if self.firm_rules >> piece.rule & 1:
                piece.is_cut = piece.proposal == CUT
            else:
                features = describe_gap(self, self.words, piece, self.whole_is_known, keys)
                piece.is_cut = sum_of_weights(self.weights, keys, features) > 0
        return 0

    def examples(self, Batch batch, SpanFinder finder, set cuts):
        """One for each gap in the batch's text. `cuts` holds the bytes at which tokens start."""
        cdef Buffer spans = finder.spans, examples = Buffer()
        cdef const u8* text = batch.text.data
        cdef u64 keys[GAP_FEATURES]
        cdef Piece* piece
        finder.find(batch, Span(0, batch.size))
        cdef const Span* span = <Span*>spans.data
        cdef const Span* end = <Span*>(spans.data + spans.size)
        cdef Py_ssize_t index
        while span < end:
            self.apply_rules(text, span[0], follower_of(self.words, text, span, end))
            for index in range(1, self.count):
                piece = self.items + index
                resolve(piece)
                piece.is_cut = piece.start in cuts
                memset(keys, 255, sizeof(keys))  # for the features that it lacks
                describe_gap(self, self.words, piece, self.whole_is_known, keys)
                put_example(examples, keys, GAP_FEATURES, piece.rule, piece.proposal, piece.is_cut)
            span += 1
        return examples.content()
