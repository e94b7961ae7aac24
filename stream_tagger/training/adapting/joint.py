"""Learns a correction to a joint model, and adds it to the model's own rows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...tagging.evidence import EvidenceFinder
from ...tagging.features import FeatureExtractor
from ...tagging.scorers.joint import SHAPE, JointScorer
from ..common.options import TrainingOptions
from ..common.stored import stored_array
from ..common.tables import Table, quantised
from ..corpus.data import Array, Corpus
from ..crf.features.examples import copies_of
from ..crf.features.trainer import FeatureTrainer, Material, Snapshot
from ..crf.joint.block_weights import BlockWeights
from ..crf.joint.choices import Choices
from ..crf.joint.examples import JointExamples, first_trust
from ..crf.joint.learner import JointLearner
from ..crf.joint.lone_words import NO_LONE_WORDS
from ..crf.joint.templates import JointTemplates
from ..crf.joint.trainer import PASSAGES, SETTINGS, row_width
from ..finishing.assembly import Draft
from . import candidates, correction
from .base import Base
from .lexicon import ExtendedClasses, ExtendedLexicon
from .parts import ExtendedParts
from .rows import CombinationRows, WordRows

_LEAST_CORRECTION = 0.03  # nats
_TRANSITION_FIRMNESS = 100.0
_SIDES = 5  # of a row: each neighbour's columns, and then the word's own


class JointAdapter(FeatureTrainer):
    def __init__(
        self, base: Base, corpus: Corpus, material: Material, options: TrainingOptions
    ) -> None:
        super().__init__(corpus, material, options)
        lexicon = self.lexicon
        assert isinstance(lexicon, ExtendedLexicon)
        sentences, scorer = self.sentences, base.header["scorer"]
        nearest = base.nearest_tags(self.tags, corpus.tag_layers)
        self._parts = parts = ExtendedParts(
            base, self.tags, corpus.tag_layers, nearest, bool(material.dictionary)
        )
        width = max(scorer["columns"], row_width(parts))
        self._rows = WordRows(base.sections, scorer["columns"], width)
        self._combinations = CombinationRows(base.sections)
        classes = ExtendedClasses(base, sentences, lexicon, PASSAGES, parts.heads)
        seen = candidates.ExtendedSeenTags(base, lexicon, classes)
        sections = {**material.sections, "classes": classes.section()}
        extractor = FeatureExtractor(sections, scorer["lists"])
        sections |= {
            **seen.sections(len(lexicon)),
            **candidates.guess_sections(base, sentences, lexicon, extractor),
            **candidates.stem_sections(base, sentences, lexicon),
            **candidates.twin_sections(base, len(self.tags)),
            **parts.sections(),
        }
        self._draft = Draft(lexicon, {"scorer": {**scorer, "columns": width}}, sections)
        self._base = base
        finder = EvidenceFinder(sections, extractor, len(self.tags))
        self._examples = examples = JointExamples(
            copies_of(sentences, lexicon, classes, options.case_copies, self.random, seen.of),
            corpus.given_layers(),
            finder,
            _templates_of(base),
            width,
            options.cutoff,
            NO_LONE_WORDS,
        )
        self.feature_counts = examples.feature_counts
        self._stored = (
            self._rows.weights_of(examples.word_keys),
            self._combinations.weights_of(examples.combination_keys),
        )
        examples.reaches = _reaches(examples.word_numbers, self._stored[0], len(examples.word_keys))
        sample_keys = np.frombuffer(finder.examine(correction.sample_words(base))[1], np.uint64)
        self._firmness = correction.firmness(examples.word_keys, sample_keys)
        self._first = self._stored[0]
        if material.dictionary and "dictionary" not in base.sections:
            self._first += first_trust(examples, parts.of_backings)

    def epochs(self) -> Iterator[None]:
        pace = correction.pace_for(len(self.sentences.words))
        examples, parts = self._examples, self._parts
        settings = replace(SETTINGS, dropout=self.options.dropout)
        self._weights = BlockWeights(examples.block_count, settings)
        self._weights.start_from(*examples.blocks(self._first, self._stored[1], self._firmness))
        first_cells = parts.first_cells()
        firm = np.full_like(first_cells, _TRANSITION_FIRMNESS)
        self._cells = np.stack([first_cells, firm], axis=1)
        lattice = Choices(parts, self._cells, settings)
        learner = JointLearner(examples, parts, self._weights, lattice, settings)
        for epoch in range(self.options.epochs):
            slowing = 1 - epoch / self.options.epochs
            rate, kept = slowing * pace.rate * settings.rate, pace.kept**slowing
            self._weights.pull_back(kept)
            self._cells[:, 0] = first_cells + kept * (self._cells[:, 0] - first_cells)
            learner.learn(*self.shuffled(examples.sentence_weights, epoch), rate)
            yield

    def snapshot(self) -> Snapshot:
        """Its weights are the correction alone."""
        tables = self._examples.weights(*self._weights.arrays(), 0)
        pairs = zip(tables, self._stored, strict=True)
        changes = [learned + stored.times(-1) for learned, stored in pairs]
        return Snapshot(
            tuple(table.where(np.abs(table.values) >= _LEAST_CORRECTION / 2) for table in changes),
            self._parts.transitions(self._cells[:, 0]),
        )

    def draft(self, snapshot: Snapshot) -> Draft:
        of_words, of_combinations = snapshot.weights
        of_words = of_words.where(np.abs(of_words.values) >= _LEAST_CORRECTION)
        sections = {
            **self._draft.sections,
            **self._rows.corrected(self._examples.word_keys, of_words),
            **self._combinations.corrected(self._examples.combination_keys, of_combinations),
            "transitions": quantised(snapshot.transitions).tobytes(),
        }
        header = {**self._base.header, **self._draft.header}
        sections |= self.folded(JointScorer, header, sections)
        return replace(
            self._draft, sections=sections, learned={"corrections": len(of_words.values)}
        )


def _templates_of(base: Base) -> JointTemplates:
    of_a_word = stored_array(base.sections, "word_templates", np.uint32, 3)
    return JointTemplates(of_a_word, np.zeros(len(of_a_word), np.uint8), base.templates())


def _reaches(numbers: Array, stored: Table, feature_count: int) -> Array:
    """A model does not say which sides a template weighs, but its weights show it."""
    sides = np.minimum(stored.columns // SHAPE["context_parts"], _SIDES - 1)
    of_features = np.zeros(feature_count, np.uint8)
    np.bitwise_or.at(of_features, stored.rows, (1 << sides).astype(np.uint8))
    return np.asarray(np.bitwise_or.reduce(of_features[numbers]) | 1 << _SIDES - 1, np.uint8)
