"""Trains the feature model for up to 64 tags, whose weights are folded into rows for each word."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..tagging.features import FeatureExtractor
from ..tagging.scorers.folded import FoldedScorer
from . import templates
from .assembly import Draft
from .data import Corpus, Sentences
from .examples import WordClasses, copies_of, number_features
from .feature_trainer import FeatureTrainer, Snapshot, search_limits
from .learner import Learner
from .learning import LearningSettings, TrainedWeights, TrainingSet
from .options import TrainingOptions
from .tables import Table, packed_weights, quantised
from .wordlists import word_lists

_SETTINGS = LearningSettings(
    rate=0.06, damping=0.3, margin=7.0, tolerance=0.005, combination_dropout=0.25
)
# Smaller weights, in nats, are dropped. Combinations are read at random for every close token, so
# their table must be small enough to stay in the processor's cache.
_LEAST_WEIGHT, _LEAST_COMBINATION_WEIGHT = 0.06, 0.09
_MARGIN = 3.0
_FOLDED_BYTES = 5 << 20
_FORBIDDEN_IN_TRAINING = -30


class FoldedTrainer(FeatureTrainer):
    def __init__(self, corpus: Corpus, sentences: Sentences, options: TrainingOptions) -> None:
        super().__init__(corpus, sentences, options)
        self._forbidden = self.forbidden_transitions(np.arange(len(self.tags)))
        classes = WordClasses(self.sentences, self.lexicon)
        self._base = self._base_draft(classes)
        self._examples = self._training_set(classes)

    def _base_draft(self, classes: WordClasses) -> Draft:
        """All of the model that no weight changes. Also chooses the templates."""
        trees, sections = word_lists(self.options)
        self._singles, self._combinations = templates.choose(self.options.features, trees)
        sections["classes"] = classes.section()
        sections["templates"] = templates.as_array(self._singles + self._combinations).tobytes()
        scorer = {
            "type": "folded",
            "local": self.is_memm,
            "lists": len(trees),
            "columns": len(self.tags),
            "context": templates.context_attributes(self._combinations),
        }
        header = {**search_limits(_MARGIN, self._forbidden), "scorer": scorer}
        return Draft(self.lexicon, header, sections)

    def _training_set(self, classes: WordClasses) -> TrainingSet:
        """Also notes each feature's key, and whether it spans words."""
        options, base = self.options, self._base
        sections = {**self.lexicon.sections(), **base.sections}
        extractor = FeatureExtractor(sections, base.header["scorer"]["lists"])
        copies = copies_of(self.sentences, self.lexicon, classes, options.case_copies, self.random)
        examples = copies.examples(extractor.attributes(copies.words, copies.classes))
        all_templates = self._singles + self._combinations
        columns = [examples.keys(all_templates)]
        if self.is_memm:
            history = templates.history_attributes(options.features)
            columns.append(examples.history_keys(len(self.tags), history))
        features, self._keys = number_features(columns, options.cutoff)
        of_combinations = features[:, len(self._singles) : len(all_templates)].ravel()
        self._is_combination = np.bincount(of_combinations, minlength=len(self._keys)) > 0

        gold, bounds = examples.sentences.tags, examples.sentences.bounds
        if self.is_memm:  # each token is a sentence of its own, which makes a softmax
            bounds = np.arange(len(gold) + 1)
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
        for _ in range(self.options.epochs):
            learner.learn(*self.shuffled(len(self._examples.bounds) - 1))
            yield

    def snapshot(self) -> Snapshot:
        return Snapshot((Table.of(self._weights.values),), self._weights.by_pair_of_tags())

    def draft(self, snapshot: Snapshot) -> Draft:
        transitions = self.stored_transitions(snapshot, self._forbidden)
        sections = {**self._base.sections, "transitions": transitions}
        tables = self._worth_storing(snapshot.weights[0])
        for name, table in tables.items():
            keys, values = self._keys[table.rows], quantised(table.values)
            sections |= packed_weights(name, keys, table.columns, values, len(self.tags))
        sections["folded"] = self.folded(FoldedScorer, self._base.header, sections, _FOLDED_BYTES)
        count = sum(len(table.values) for table in tables.values())
        return replace(self._base, sections=sections, learned={"weights": count})

    def _worth_storing(self, weights: Table) -> dict[str, Table]:
        size, spans_words = np.abs(weights.values), self._is_combination[weights.rows]
        return {
            "weights": weights.where(~spans_words & (size >= _LEAST_WEIGHT)),
            "combinations": weights.where(spans_words & (size >= _LEAST_COMBINATION_WEIGHT)),
        }
