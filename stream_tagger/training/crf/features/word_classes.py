"""Counts the tags of each word, and gives it an ambiguity class as new text would find it."""

import numpy as np

from ....tagging.features import feature_keys
from ...common.lexicon import Lexicon
from ...common.tables import Table
from ...corpus.data import ONCE, Array, Sentences

# A token's class comes from other passages: words come in bursts, so one token is too little.
MOST_PASSAGES = 1000
_CLASS_SHARE = 0.01
EXACT, LOWER = 0, 1  # forms of a word


class WordClasses:
    """Tag counts by plain and by lower-cased form, in all the data and in each passage of it."""

    def __init__(
        self,
        sentences: Sentences,
        lexicon: Lexicon,
        passages: int = MOST_PASSAGES,
        heads: Array | None = None,
    ) -> None:
        """Given each tag's head, a lower-cased form's class is one of heads."""
        self._heads = heads
        self._size = len(lexicon)
        before = np.cumsum(sentences.weights) - sentences.weights
        of_sentence = (before * passages // sentences.weights.sum()).astype(np.int16)
        self.passage = np.repeat(of_sentence, sentences.lengths)
        self._least = min(1, lexicon.known_counts[0]) * ONCE
        self._counts = []
        for forms in (lexicon.plain, lexicon.lower):
            rows = forms[sentences.words] * MOST_PASSAGES + self.passage
            by_passage = Table.summed(rows, sentences.tags, sentences.token_weights)
            by_passage = by_passage.where(by_passage.rows < self._size * MOST_PASSAGES)
            overall = Table.summed(
                by_passage.rows // MOST_PASSAGES, by_passage.columns, by_passage.values
            )
            self._counts.append((overall, by_passage))

    def counts(self, which: int, forms: Array, passages: Array | None = None) -> Table:
        """A row for each form, outside its passage if those are given. -1 is a form without any."""
        overall, by_passage = self._counts[which]
        left = overall.gathered(forms)
        if passages is not None:
            left += by_passage.gathered(forms * MOST_PASSAGES + passages).times(-1)
        is_known = left.row_totals()[left.rows] >= self._least
        return left.where(is_known & (left.values > 1 - ONCE))

    def of(self, which: int, forms: Array, passages: Array | None = None) -> Array:
        """For each form, a hash of its commonest tag and those near it; 0 if there are none."""
        counts = self.counts(which, forms, passages)
        if self._heads is not None and which == LOWER:
            counts = Table.summed(counts.rows, self._heads[counts.columns], counts.values)
        near = counts.best(len(counts.rows), _CLASS_SHARE)
        tags = (near.columns + 1).astype(np.uint32)
        commonest = tags[np.searchsorted(near.rows, near.rows)]
        hashes = np.frombuffer(feature_keys(0, commonest, tags, tags), np.uint64) >> np.uint64(32)
        classes = np.zeros(len(forms), np.uint32)
        np.add.at(classes, near.rows, hashes.astype(np.uint32))
        classes[near.rows] |= 4  # the feature extractor keeps the numbers below for itself
        return classes

    def section(self) -> bytes:
        forms = np.arange(self._size)
        return np.stack([self.of(EXACT, forms), self.of(LOWER, forms)], axis=1).tobytes()
