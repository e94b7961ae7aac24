"""Trains the feature model for up to 64 tags, whose weights are folded into rows for each word."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from ...tagging.features import FeatureExtractor
from ...tagging.scorers.folded import FoldedScorer
from ..common import templates
from ..common.learner import Learner
from ..common.learning import LearningSettings, TrainedWeights, TrainingSet
from ..common.options import TrainingOptions
from ..common.tables import Table, packed_weights, quantised
from ..corpus.data import Corpus
from ..finishing.assembly import Draft
from .features.examples import copies_of, number_features
from .features.trainer import FeatureTrainer, Material, Snapshot, search_limits
from .features.word_classes import WordClasses

_SETTINGS = LearningSettings(
    rate=0.06, damping=0.3, margin=7.0, tolerance=0.005, combination_dropout=0.25
)
# Smaller weights, in nats, are dropped. Combinations are read at random for every close token, so
# their table must be small enough to stay in the processor's cache.
_LEAST_WEIGHT, _LEAST_COMBINATION_WEIGHT = 0.06, 0.09
_MARGIN = 3.0
_FOLDED_BYTES = 5 << 20
_FORBIDDEN_IN_TRAINING = -30
_MOST_WEIGHTS = 60_000_000  # in training, where each takes 8 bytes
_NEGLIGIBLE = 0.03  # nats; it would not be stored even as a mean of runs


class FoldedTrainer(FeatureTrainer):
    def __init__(self, corpus: Corpus, material: Material, options: TrainingOptions) -> None:
        super().__init__(corpus, material, options)
        self._forbidden = self.forbidden_transitions(np.arange(len(self.tags)))
        classes = WordClasses(self.sentences, self.lexicon)
        self._base = self._base_draft(classes)
        self._examples = self._training_set(classes)

    def _base_draft(self, classes: WordClasses) -> Draft:
        """All of the model that no weight changes. Also chooses the templates."""
        kinds, sections = self.material.list_kinds, dict(self.material.sections)
        self._singles, self._combinations = templates.choose(self.options.features, kinds)
        sections["classes"] = classes.section()
        sections["templates"] = templates.as_array(self._singles + self._combinations).tobytes()
        scorer = {
            "type": "folded",
            "local": self.is_memm,
            "lists": len(kinds),
            "columns": len(self.tags),
            "context": templates.context_attributes(self._combinations),
        }
        header = {**search_limits(_MARGIN, self._forbidden), "scorer": scorer}
        return Draft(self.lexicon, header, sections)

    def _training_set(self, classes: WordClasses) -> TrainingSet:
        """Also notes each feature's key, and whether it spans words."""
        options, base = self.options, self._base
        extractor = FeatureExtractor(base.sections, base.header["scorer"]["lists"])
        copies = copies_of(self.sentences, self.lexicon, classes, options.case_copies, self.random)
        examples = copies.examples(extractor.attributes(copies.words, copies.classes))
        all_templates = self._singles + self._combinations
        history = templates.history_attributes(options.features) if self.is_memm else ()
        token_weights = copies.sentences.token_weights
        features, self._keys, counts = number_features(
            chain(
                examples.columns(all_templates), examples.history_columns(len(self.tags), history)
            ),
            len(all_templates) + len(history),
            token_weights,
            options.cutoff,
            _MOST_WEIGHTS // max(len(self.tags), 8),
        )
        self.feature_counts = (counts,)
        self._is_combination = np.zeros(len(self._keys), bool)
        for template in range(len(self._singles), len(all_templates)):
            self._is_combination[features[:, template]] = True

        gold, bounds = copies.sentences.tags, copies.sentences.bounds
        self._sentence_weights = copies.sentences.weights
        if self.is_memm:  # each token is a sentence of its own, which makes a softmax
            bounds, self._sentence_weights = np.arange(len(gold) + 1), token_weights
        return TrainingSet(
            features=features,
            gold=gold.astype(np.int32),
            bounds=bounds.astype(np.uint32),
            combination_count=0 if self.is_memm else len(self._combinations),
        )

    def epochs(self) -> Iterator[None]:
        self._weights = weights = TrainedWeights(len(self._keys), len(self.tags), not self.is_memm)
        if weights.transitions is not None:
            weights.transitions[:, :, 0] = _FORBIDDEN_IN_TRAINING * self._forbidden
        learner = Learner(self._examples, weights, replace(_SETTINGS, dropout=self.options.dropout))
        for epoch in range(self.options.epochs):
            learner.learn(*self.shuffled(self._sentence_weights, epoch))
            yield

    def snapshot(self) -> Snapshot:
        weights = Table.of(self._weights.values, _NEGLIGIBLE)
        return Snapshot((weights,), self._weights.by_pair_of_tags())

    def draft(self, snapshot: Snapshot) -> Draft:
        transitions = self.stored_transitions(snapshot, self._forbidden)
        sections = {**self._base.sections, "transitions": transitions}
        tables = self._worth_storing(snapshot.weights[0])
        for name, table in tables.items():
            keys, values = self._keys[table.rows], quantised(table.values)
            sections |= packed_weights(name, keys, table.columns, values, len(self.tags))
        sections |= self.folded(FoldedScorer, self._base.header, sections, _FOLDED_BYTES)
        count = sum(len(table.values) for table in tables.values())
        return replace(self._base, sections=sections, learned={"weights": count})

    def _worth_storing(self, weights: Table) -> dict[str, Table]:
        size, spans_words = np.abs(weights.values), self._is_combination[weights.rows]
        return {
            "weights": weights.where(~spans_words & (size >= _LEAST_WEIGHT)),
            "combinations": weights.where(spans_words & (size >= _LEAST_COMBINATION_WEIGHT)),
        }
