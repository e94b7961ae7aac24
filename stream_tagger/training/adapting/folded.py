"""Learns a correction to a folded model: to its features of single words, and its transitions.

Those that span words stay as they are, since a second table of them would slow every close token.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..._errors import StreamTaggerError
from ...tagging.features import MOST_LISTS, FeatureExtractor
from ...tagging.lattice import WEIGHT_SCALE
from ...tagging.scorers.folded import MOST_FOLDED_TAGS, FoldedScorer
from ..common import templates
from ..common.learner import Learner
from ..common.learning import TrainedWeights, TrainingSet
from ..common.options import TrainingOptions
from ..common.stored import stored_array, stored_weights
from ..common.tables import Table, packed_weights, quantised
from ..corpus.data import Array, Corpus, Sentences
from ..crf.features.examples import Examples, copies_of, number_features
from ..crf.features.trainer import FeatureTrainer, Material, Snapshot
from ..crf.features.word_classes import MOST_PASSAGES
from ..crf.folded import SETTINGS, dictionary_features, with_more_features
from ..finishing.assembly import Draft
from . import correction
from .base import Base
from .lexicon import ExtendedClasses, ExtendedLexicon

_LEAST_CORRECTION = 0.03  # nats
_TRANSITION_FIRMNESS, _FROZEN = 100.0, 1e30
_CELL = np.dtype([("key", np.uint64), ("tag", np.uint16), ("weight", np.int16)])


class FoldedAdapter(FeatureTrainer):
    def __init__(
        self, base: Base, corpus: Corpus, material: Material, options: TrainingOptions
    ) -> None:
        super().__init__(corpus, material, options)
        if len(self.tags) > MOST_FOLDED_TAGS:
            raise StreamTaggerError(
                f"--base: {base.model.name} has room for {MOST_FOLDED_TAGS - len(base.tags)} more "
                f"tags, and the corpus has {len(self.tags) - len(base.tags):,} that it lacks, such "
                f"as {self.tags[len(base.tags)]!r}; is it in the model's tag set?"
            )
        lexicon = self.lexicon
        assert isinstance(lexicon, ExtendedLexicon)
        self._base = base
        classes = ExtendedClasses(base, self.sentences, lexicon, MOST_PASSAGES)
        scorer, chosen = {**base.header["scorer"], "columns": len(self.tags)}, base.templates()
        sections = {**material.sections, "classes": classes.section(), **self._wider_tables()}
        if (
            material.dictionary
            and "dictionary" not in base.sections
            and scorer["lists"] < MOST_LISTS
        ):
            sections["dictionary.list"] = bytes([scorer["lists"]])
            chosen += templates.parse(f"list{scorer['lists']}")
            scorer["lists"] += 1
        sections["templates"] = templates.as_array(chosen).tobytes()
        self._draft = Draft(lexicon, {"scorer": scorer}, sections)

        extractor = FeatureExtractor(sections, scorer["lists"])
        copies = copies_of(self.sentences, lexicon, classes, options.case_copies, self.random)
        examples = copies.examples(extractor.attributes(copies.words, copies.classes))
        weights = copies.sentences.token_weights
        features = number_features(
            examples.columns(chosen), len(chosen), weights, options.cutoff, 1 << 31
        )
        trusted_keys, trust = dictionary_features(sections, chosen, len(self.tags))
        (numbers, self._keys, counts), places = with_more_features(features, trusted_keys)
        self.feature_counts = (counts,)
        spans_words = np.array(list(map(templates.spans_words, chosen)))
        self._is_combination = np.zeros(len(self._keys), bool)
        self._is_combination[numbers[:, spans_words]] = True
        self._examples = TrainingSet(
            features=np.ascontiguousarray(numbers[:, np.argsort(spans_words, kind="stable")]),
            gold=copies.sentences.tags.astype(np.int32),
            bounds=copies.sentences.bounds.astype(np.uint32),
            combination_count=int(spans_words.sum()),
        )
        self._sentence_weights = copies.sentences.weights
        self._stored = self._stored_weights()
        self._first = self._stored.copy()
        self._first[places] += trust * ~self._stored[places].any(axis=1, keepdims=True)
        self._firmness = correction.firmness(self._keys, _sample_keys(base, extractor, chosen))
        self._firmness[self._is_combination] = _FROZEN

    def _wider_tables(self) -> dict[str, bytes]:
        """A table's rows lie where they did if it has a free cell more for each new tag."""
        more = bytes(np.dtype(np.uint32).itemsize * (len(self.tags) - len(self._base.tags)))
        names = "weights.cells", "combinations.cells", "corrections.cells"
        sections = self._base.sections
        return {name: bytes(sections[name]) + more for name in names if name in sections}

    def _stored_weights(self) -> Array:
        sections = self._draft.sections
        weights = np.zeros((len(self._keys), len(self.tags)), np.float32)
        for name in filter(
            lambda name: f"{name}.cells" in sections, ("weights", "combinations", "corrections")
        ):
            chosen = (self._is_combination == (name == "combinations")) & (self._keys != 0)
            weights[chosen] += stored_weights(sections, name, self._keys[chosen], len(self.tags))
        return weights / WEIGHT_SCALE

    def _stored_transitions(self) -> Array:
        """A new tag's are zero."""
        count = len(self._base.tags)
        stored = (
            stored_array(self._base.sections, "transitions", np.int16, count + 1) / WEIGHT_SCALE
        )
        new = [count] * (len(self.tags) - count)
        return np.insert(np.insert(stored, new, 0, axis=0), new, 0, axis=1)

    def epochs(self) -> Iterator[None]:
        pace = correction.pace_for(len(self.sentences.words))
        self._weights = weights = TrainedWeights(len(self._keys), len(self.tags), True)
        assert weights.transitions is not None
        transitions, first_transitions = weights.transitions[:, :, 0], self._stored_transitions()
        weights.values[:], weights.squares[:] = self._first, self._firmness[:, None]
        weights.squares[~self._is_combination, len(self._base.tags) :] = 0
        transitions[:], weights.transitions[:, :, 1] = first_transitions, _TRANSITION_FIRMNESS
        rate = pace.rate * SETTINGS.rate
        settings = replace(SETTINGS, dropout=self.options.dropout, rate=rate)
        learner = Learner(self._examples, weights, settings)
        for epoch in range(self.options.epochs):
            for values, first in (weights.values, self._first), (transitions, first_transitions):
                values[:] = first + pace.kept * (values - first)
            learner.learn(*self.shuffled(self._sentence_weights, epoch))
            yield

    def snapshot(self) -> Snapshot:
        """Its weights are the correction alone."""
        changes = Table.of(self._weights.values - self._stored, _LEAST_CORRECTION)
        return Snapshot((changes,), self._weights.by_pair_of_tags())

    def draft(self, snapshot: Snapshot) -> Draft:
        (changes,) = snapshot.weights
        earlier = stored_array(self._base.sections, "corrections", _CELL).ravel()
        keys, rows = np.unique(
            np.append(earlier["key"], self._keys[changes.rows]), return_inverse=True
        )
        columns = np.append(earlier["tag"], changes.columns)
        summed = Table.summed(
            rows, columns, np.append(earlier["weight"] / WEIGHT_SCALE, changes.values)
        )
        cells = np.zeros(len(summed.rows), _CELL)
        cells["key"], cells["tag"] = keys[summed.rows], summed.columns
        cells["weight"] = quantised(summed.values)
        sections = {
            **self._draft.sections,
            "corrections": cells.tobytes(),  # with their keys, for adapting it again
            **packed_weights(
                "corrections", cells["key"], cells["tag"], cells["weight"], len(self.tags)
            ),
            "transitions": quantised(snapshot.transitions).tobytes(),
        }
        sections |= self.folded(FoldedScorer, self._draft.header, sections)
        return replace(self._draft, sections=sections, learned={"corrections": len(cells)})


def _sample_keys(
    base: Base, extractor: FeatureExtractor, chosen: list[templates.Template]
) -> Array:
    """Each word stands between others, so that it has its features for every side."""
    words = correction.sample_words(base)
    rows = np.arange(len(words))
    attributes = np.frombuffer(extractor.attributes(words), np.uint32).reshape(len(words) + 1, -1)
    examples = Examples(
        Sentences(rows, rows, np.array([0, len(words)]), np.ones(1)), rows, attributes
    )
    return np.concatenate([keys[where] for keys, where in examples.columns(chosen)])
