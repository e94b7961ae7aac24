"""Trains the feature model for up to 64 tags, whose weights are folded into rows for each word."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from ...tagging.features import ATTRIBUTE_NUMBERS, FeatureExtractor, feature_keys
from ...tagging.scorers.folded import FoldedScorer
from ..common import templates
from ..common.learner import Learner
from ..common.learning import LearningSettings, TrainedWeights, TrainingSet
from ..common.options import TrainingOptions
from ..common.stored import Sections
from ..common.tables import Table, packed_weights, quantised, values_for
from ..corpus.data import Array, Corpus
from ..dictionaries.sections import tags_by_trait
from ..finishing.assembly import Draft
from .features.examples import Features, copies_of, number_features
from .features.trainer import FeatureTrainer, Material, Snapshot, search_limits
from .features.word_classes import WordClasses

SETTINGS = LearningSettings(
    rate=0.06, damping=0.3, margin=7.0, tolerance=0.005, combination_dropout=0.25
)
# Smaller weights, in nats, are dropped. Combinations are read at random for every close token, so
# their table must be small enough to stay in the processor's cache.
_LEAST_WEIGHT, _LEAST_COMBINATION_WEIGHT = 0.06, 0.09
_MARGIN = 3.0
_FOLDED_BYTES = 5 << 20
_FORBIDDEN_IN_TRAINING = -30
_MOST_WEIGHTS = 60_000_000  # in training, where each takes 8 bytes
_FIRST_TRUST = 4.0  # nats, in the tags that a dictionary gives a word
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
        numbered = number_features(
            chain(
                examples.columns(all_templates), examples.history_columns(len(self.tags), history)
            ),
            len(all_templates) + len(history),
            token_weights,
            options.cutoff,
            _MOST_WEIGHTS // max(len(self.tags), 8),
        )
        trusted_keys, self._trust = dictionary_features(
            base.sections, all_templates, len(self.tags)
        )
        (features, self._keys, counts), self._trusted = with_more_features(numbered, trusted_keys)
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
        weights.values[self._trusted] = self._trust
        if weights.transitions is not None:
            weights.transitions[:, :, 0] = _FORBIDDEN_IN_TRAINING * self._forbidden
        learner = Learner(self._examples, weights, replace(SETTINGS, dropout=self.options.dropout))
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


def dictionary_features(
    sections: Sections, chosen: list[templates.Template], tag_count: int
) -> tuple[Array, Array]:
    """The keys of the features that say which entries a word has, and their weights to start from.

    Those are all that a feature will have if no word of the corpus has such entries.
    """
    name = f"list{sections['dictionary.list'][0]}" if "dictionary" in sections else ""
    if name not in ATTRIBUTE_NUMBERS:
        return np.zeros(0, np.uint64), np.zeros((0, tag_count), np.float32)
    by_trait = tags_by_trait(sections)
    weights = np.zeros((len(by_trait), tag_count), np.float32)
    for row, tags in zip(weights, by_trait.values(), strict=True):
        row[tags] = _FIRST_TRUST
    traits = np.array(list(by_trait), np.uint32)
    keys = feature_keys(chosen.index(templates.parse(name)[0]), traits, traits, traits)
    return np.frombuffer(keys, np.uint64), weights


def with_more_features(features: Features, keys: Array) -> tuple[Features, Array]:
    """Also gives those keys' numbers."""
    lacking = keys[~np.isin(keys, features.keys)]
    all_keys = np.append(features.keys, lacking)
    counts = np.append(features.counts, np.ones(len(lacking), np.float32))
    listed = np.flatnonzero(np.isin(all_keys, keys))
    return Features(features.numbers, all_keys, counts), values_for(keys, all_keys[listed], listed)
