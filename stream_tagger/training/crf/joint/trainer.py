"""Trains the feature model for a large tag set; tagging/scorers/joint.pyx describes its score."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ....tagging.evidence import EvidenceFinder
from ....tagging.features import FeatureExtractor
from ....tagging.scorers.joint import SHAPE, JointScorer
from ...common import templates
from ...common.learning import JointSettings
from ...common.options import TrainingOptions
from ...common.tables import Table, keyed_lists, packed_weights
from ...corpus.data import Array, Corpus
from ...finishing.assembly import Draft
from ...finishing.size_limit import importance, importance_by_row
from ..features.examples import copies_of
from ..features.trainer import FeatureTrainer, Material, Snapshot, search_limits
from ..features.word_classes import WordClasses
from . import templates as joint_templates
from .block_weights import BlockWeights
from .candidates import SeenTags, guess_sections, own_margins, stem_sections
from .choices import Choices
from .examples import JointExamples, first_trust
from .learner import JointLearner
from .lone_words import lone_words
from .parts import Parts
from .pruning import MUCH_GOLD, pruning_for
from .syncretism import twin_sections

SETTINGS = JointSettings(
    rate=0.05,
    damping=0.3,
    margin=7.0,
    tolerance=0.005,
    combination_dropout=0.25,
    largest_weight=127 / SHAPE["own_scale"],
    unary_share=0.4,
    rest=3,
    head_cost=2.0,
    word_dropout=0.3,
    most_choices=12,
)
PASSAGES = 50  # long ones, so that words are new to training about as often as to new text
_NEGLIGIBLE = 0.015  # nats; it would be stored as zero
_LEAST_COMBINATION_WEIGHT = 0.1
_MOST_COMBINATIONS = 30_000
_DENSE_COST = 1 / 16  # of adding a cell of a dense row, beside one of a sparse row
_DENSE_BYTES = 1 << 20
_FOLDED_BYTES = 3 << 20
_SORTED_PARTS = 16


class JointTrainer(FeatureTrainer):
    def __init__(self, corpus: Corpus, material: Material, options: TrainingOptions) -> None:
        super().__init__(corpus, material, options)
        sentences, lexicon = self.sentences, self.lexicon
        lowers, weights = lexicon.lower[sentences.words], sentences.token_weights
        word_tags = Table.summed(lowers, sentences.tags, weights)
        self._parts = Parts(self.tags, corpus.tag_layers, word_tags)
        self._width = row_width(self._parts)
        self._forbidden = self.forbidden_transitions(self._parts.states)

        classes = WordClasses(sentences, lexicon, PASSAGES, self._parts.heads)
        given_layers = corpus.given_layers()
        is_full = given_layers == (1 << len(corpus.tag_layers)) - 1
        seen = SeenTags(classes, np.bincount(lowers, weights * is_full, len(lexicon.lower)))
        kinds = material.list_kinds
        first_labelled = len(weights) - corpus.labelled_count
        # By the gold alone, so that a student tags as fast as a model without a teacher.
        gold_count = int(weights[:first_labelled].sum())
        chosen = joint_templates.choose(options.features, kinds, gold_count)
        self._pruning = pruning = pruning_for(
            bool(corpus.teachers), gold_count, bool(chosen.combinations)
        )
        if gold_count >= MUCH_GOLD:  # it has more weights that are worth their room
            self.folded_share /= 2
        sections = {**material.sections, "classes": classes.section()}
        extractor = FeatureExtractor(sections, len(kinds))
        lone = lone_words(material.dictionary, material.attested)
        sections |= {
            **seen.sections(len(lexicon)),
            "own_margins": own_margins(pruning),
            **guess_sections(sentences, lexicon, extractor, lone),
            **stem_sections(lexicon, np.bincount(lowers, weights)[: len(lexicon)]),
            "word_templates": chosen.of_a_word.tobytes(),
            "templates": templates.as_array(chosen.combinations).tobytes(),
            **twin_sections(material.attested, len(self.tags)),
            **self._parts.sections(),
        }
        self._base = Draft(lexicon, self._header(chosen, len(kinds), pruning.margin), sections)
        copies = copies_of(sentences, lexicon, classes, options.case_copies, self.random, seen.of)
        # A teacher's sentences come early, so that the gold has the last word on conventions.
        is_labelled = copies.tokens[copies.sentences.bounds[:-1]] >= first_labelled
        self._is_labelled = np.pad(is_labelled, (0, len(lone.words)))
        self._examples = JointExamples(
            copies,
            given_layers,
            EvidenceFinder(sections, extractor, len(self.tags)),
            chosen,
            self._width,
            options.cutoff,
            lone,
        )
        self.feature_counts = self._examples.feature_counts

    def _header(
        self, chosen: joint_templates.JointTemplates, lists: int, margin: float
    ) -> dict[str, object]:
        scorer = {
            "type": "joint",
            "local": self.is_memm,
            "lists": lists,
            "stems": chosen.uses_stems,
            "columns": self._width,
            "states": len(self._forbidden) - 1,
            "context": templates.context_attributes(chosen.combinations),
        }
        return {**search_limits(margin, self._forbidden), "scorer": scorer}

    def epochs(self) -> Iterator[None]:
        examples, parts = self._examples, self._parts
        settings = replace(SETTINGS, dropout=self.options.dropout, is_local=self.is_memm)
        self._weights = BlockWeights(examples.block_count, settings)
        self._weights.start_from(
            *examples.blocks(first_trust(examples, parts.of_backings), Table.empty())
        )
        self._cells = np.zeros((parts.cell_count, 2), np.float32)
        lattice = Choices(parts, self._cells, settings)
        learner = JointLearner(examples, parts, self._weights, lattice, settings)
        for epoch in range(self.options.epochs):
            rate = settings.rate * (1 - epoch / self.options.epochs)
            learner.learn(*self.shuffled(examples.sentence_weights, epoch, self._is_labelled), rate)
            yield

    def snapshot(self) -> Snapshot:
        tables = self._examples.weights(*self._weights.arrays(), _NEGLIGIBLE)
        return Snapshot(tables, self._parts.transitions(self._cells[:, 0]))

    def importances(self, snapshot: Snapshot) -> tuple[Array, ...]:
        of_words, of_combinations = zip(snapshot.weights, self.feature_counts, strict=True)
        return importance(*of_words), importance_by_row(*of_combinations)

    def draft(self, snapshot: Snapshot) -> Draft:
        of_words, of_combinations = snapshot.weights
        is_kept = np.abs(of_words.values) >= self._pruning.least_weight
        sections = {
            **self._base.sections,
            **self._word_rows(of_words.where(is_kept)),
            **self._combination_rows(of_combinations),
            "transitions": self.stored_transitions(snapshot, self._forbidden),
        }
        sections |= self.folded(JointScorer, self._base.header, sections, _FOLDED_BYTES)
        learned = {"weights": int(is_kept.sum()), "parts": self._parts.own_count}
        return replace(self._base, sections=sections, learned=learned)

    def _word_rows(self, weights: Table) -> dict[str, bytes]:
        """The rows that new words would spend the most time on are dense, and come first."""
        sizes = np.bincount(weights.rows, minlength=len(self._examples.word_keys))
        savings = self._examples.word_counts * np.maximum(sizes - _DENSE_COST * self._width, 0)
        order = np.lexsort((-sizes, -savings))
        weights = replace(weights, rows=np.argsort(order).astype(np.int32)[weights.rows])
        dense_count = min(int(np.count_nonzero(savings)), _DENSE_BYTES // self._width)
        dense = weights.where(weights.rows < dense_count).dense(dense_count, self._width)
        keys = self._examples.word_keys[order[: np.count_nonzero(sizes)]]
        return {
            "dense_rows": as_bytes(dense, SHAPE["own_scale"]).tobytes(),
            **keyed_lists("rows", keys, *_sparse_rows(weights, dense_count, len(order))),
        }

    def _combination_rows(self, weights: Table) -> dict[str, bytes]:
        keys = self._examples.combination_keys
        largest = np.zeros(len(keys))
        np.maximum.at(largest, weights.rows, np.abs(weights.values))
        count = min(int(np.count_nonzero(largest >= _LEAST_COMBINATION_WEIGHT)), _MOST_COMBINATIONS)
        strongest = np.argsort(-largest, kind="stable")
        ranked = Table(np.argsort(strongest)[weights.rows] + 1, weights.columns, weights.values)
        rows = ranked.where(ranked.rows <= count).dense(count + 1, SHAPE["context_parts"])
        numbers = np.arange(1, count + 1).astype(np.int16)
        return {
            "combination_rows": as_bytes(rows, SHAPE["context_scale"]).tobytes(),
            **packed_weights("weights", keys[strongest[:count]], np.zeros(count), numbers, 1),
        }


def row_width(parts: Parts) -> int:
    return -(-(SHAPE["own_start"] + parts.own_count) // 64) * 64


def _sparse_rows(weights: Table, first: int, end: int) -> tuple[Array, Array]:
    """The cells of these rows, in order. Sorting them all at once would take too much memory."""
    parts = []
    for low, high in pairwise(np.linspace(first, end, _SORTED_PARTS + 1, dtype=np.int64).tolist()):
        part = weights.where((low <= weights.rows) & (weights.rows < high))
        parts.append(sparse_cells(part.where(np.lexsort((part.columns, part.rows)))))
    rows, cells = map(np.concatenate, zip(*parts, strict=True))
    return rows, cells


def sparse_cells(weights: Table) -> tuple[Array, Array]:
    """Their rows, and a weight and its column in each int16. A large weight takes two cells."""
    largest = (1 << 15 - SHAPE["column_bits"]) - 1
    whole = np.rint(weights.values * SHAPE["context_scale"]).astype(np.int16)
    first = np.clip(whole, -largest, largest)
    halves = np.stack([first, np.clip(whole - first, -largest, largest)], axis=1)
    packed = halves << SHAPE["column_bits"] | weights.columns.astype(np.int16)[:, None]
    is_used = halves != 0
    return np.broadcast_to(weights.rows[:, None], halves.shape)[is_used], packed[is_used]


def as_bytes(nats: Array, scale: int) -> Array:
    return np.asarray(np.clip(np.rint(nats * scale), -127, 127), np.int8)
