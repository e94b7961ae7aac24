"""Trains the feature models: a linear-chain CRF, and the MEMM, which has a softmax at each token.

A path's score is the sum of its tokens' feature weights and its transitions (Lafferty, McCallum and
Pereira, 2001). Up to 64 tags the weights are dense, and are folded into rows for each common word.
A larger set shares weights between the parts of its tags, and limits each word's candidates.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..model.tagsets import is_bio
from ..tagging.features import FeatureExtractor
from ..tagging.guesser import LIST_LIMIT
from ..tagging.lattice import SCORE_SCALE
from ..tagging.scorers.folded import MOST_FOLDED_TAGS, FoldedScorer
from . import guessing, templates
from .assembly import Draft
from .data import Array, Corpus, Sentences, ShowProgress
from .examples import WordClasses, examples_of, number_features
from .learner import Learner
from .learning import CandidateLists, LearningSettings, TrainedWeights, TrainingSet
from .lexicon import Lexicon
from .options import TrainingOptions
from .parts import tag_parts
from .selection import dev_scorer
from .tables import Table, packed_weights, quantised
from .wordlists import word_lists

_RATE = 0.06
_DAMPING = 0.3
_TOLERANCE = 0.005
_TRAINING_MARGIN = 7.0
_COMBINATION_DROPOUT = 0.25
# Smaller weights, in nats, are dropped. Combinations are read at random for every close token, so
# their table must be small enough to stay in the processor's cache.
_LEAST_WEIGHT, _LEAST_COMBINATION_WEIGHT = 0.06, 0.09
_LEAST_PART_WEIGHT = 0.02  # in a large tag set, several parts add up to a tag's weight
_MARGIN, _SPARSE_MARGIN, _BEAM = 3.0, 6.0, 8.0
_FOLDED_BYTES = 5 << 20
_FORBIDDEN, _FORBIDDEN_IN_TRAINING = -250.0, -30
_NO_PRUNING = 1 << 30
_WELL_KNOWN = 20  # occurrences, after which a word's candidates are the tags it was seen with


@dataclass(frozen=True)
class _Snapshot:
    """The weights after an epoch."""

    weights: Table  # [feature, part]
    transitions: Array  # [previous tag, tag]
    epoch: int = 0


def train(
    corpus: Corpus, paths: Sequence[str], options: TrainingOptions, show_progress: ShowProgress
) -> Draft:
    show_progress("reading", 0)
    sentences = Sentences.join(corpus.read(paths))
    score_on_dev = dev_scorer(corpus, options) if options.dev else None
    show_progress(f"finding the features of {corpus.token_count:,} tokens", 0.02)
    trainer = _Trainer(corpus, sentences, options)
    runs = [trainer.run(number, score_on_dev, show_progress) for number in range(options.runs)]
    draft = trainer.draft(_mean(runs))
    if score_on_dev:
        draft.learned["best_epochs"] = [run.epoch for run in runs]
    return draft


def _mean(runs: list[_Snapshot]) -> _Snapshot:
    cells = Table.stack(*(run.weights for run in runs))
    weights = Table.summed(cells.rows, cells.columns, cells.values / len(runs))
    return _Snapshot(weights, np.mean([run.transitions for run in runs], axis=0))


class _Trainer:
    def __init__(self, corpus: Corpus, sentences: Sentences, options: TrainingOptions) -> None:
        self._options = options
        self._tags = corpus.tags
        self._is_memm = options.kind == "memm"
        self._is_folded = len(self._tags) <= MOST_FOLDED_TAGS
        self._random = np.random.default_rng(options.seed)
        self._parts = tag_parts(self._tags, shared=not self._is_folded)
        self._forbidden = _forbidden_transitions(self._tags, sentences)

        lexicon = Lexicon(corpus.words, np.bincount(sentences.words))
        sentences = replace(sentences, words=lexicon.number_of[sentences.words])
        classes = WordClasses(sentences, lexicon)
        self._base = self._base_draft(lexicon, classes)
        self._examples = self._training_set(sentences, classes)

    def _base_draft(self, lexicon: Lexicon, classes: WordClasses) -> Draft:
        """All of the model that no weight changes. Also chooses the templates."""
        trees, sections = word_lists(self._options)
        self._singles, self._combinations = templates.choose(self._options.features, trees)
        sections["classes"] = classes.section()
        sections["templates"] = templates.as_array(self._singles + self._combinations).tobytes()
        margin = int((_MARGIN if self._is_folded else _SPARSE_MARGIN) * SCORE_SCALE)
        # Pruning by a token's own score could leave only tags that may not follow each other.
        if self._forbidden.any():
            margin = _NO_PRUNING
        scorer = {
            "type": "folded" if self._is_folded else "sparse",
            "local": self._is_memm,
            "lists": len(trees),
            "columns": int(self._parts.max()),
            "context": templates.context_attributes(self._combinations),
        }
        header = {"margin": margin, "beam": int(_BEAM * SCORE_SCALE), "scorer": scorer}
        return Draft(lexicon, header, sections)

    def _training_set(self, sentences: Sentences, classes: WordClasses) -> TrainingSet:
        """Also notes each feature's key, and whether it spans words."""
        options, base = self._options, self._base
        sections = {**base.lexicon.sections(), **base.sections}
        extractor = FeatureExtractor(sections, base.header["scorer"]["lists"])
        examples = examples_of(
            sentences, base.lexicon, classes, extractor, options.case_copies, self._random
        )
        all_templates = self._singles + self._combinations
        columns = [examples.keys(all_templates)]
        if self._is_memm:
            history = templates.history_attributes(options.features)
            columns.append(examples.history_keys(len(self._tags), history))
        features, self._keys = number_features(columns, options.cutoff)
        of_combinations = features[:, len(self._singles) : len(all_templates)].ravel()
        self._is_combination = np.bincount(of_combinations, minlength=len(self._keys)) > 0

        gold, bounds = examples.sentences.tags, examples.sentences.bounds
        if self._is_memm:  # each token is a sentence of its own, which makes a softmax
            bounds = np.arange(len(gold) + 1)
        return TrainingSet(
            features=features,
            gold=gold.astype(np.int32),
            bounds=bounds.astype(np.uint32),
            combination_count=0 if self._is_memm else len(self._combinations),
            candidates=None if self._is_folded else self._candidates(sentences, examples.sentences),
        )

    def _candidates(self, sentences: Sentences, examples: Sentences) -> CandidateLists:
        """Store each word's candidates; in training a word that counts as unknown gets guesses."""
        lexicon, guessed = self._base.lexicon, TrainingOptions(kind="hmm", suffix_length=4)
        plain = lexicon.plain[sentences.words]
        counts = Table.summed(plain, sentences.tags, np.ones(len(plain)))
        guesses = guessing.learn_guesses(counts, lexicon, self._tags, guessed)
        lists, meanings = guessing.word_lists(counts, lexicon, "fallback")
        lists = guessing.with_guesses(lists, guesses, 1.0, _WELL_KNOWN).normalised()
        lists = lists.best(LIST_LIMIT, guessing.LEAST_RATIO)
        self._base.header["guesser"], sections = guessing.guesser_model(
            lists, meanings, guesses, len(self._tags), guessed
        )
        self._base.sections.update(sections, parts=self._parts[:-1].tobytes())
        return CandidateLists(
            of_token=lexicon.plain[examples.words].astype(np.uint32),
            starts=np.searchsorted(lists.rows, np.arange(len(lexicon) + 1)).astype(np.uint32),
            tags=lists.columns.astype(np.uint16),
        )

    def run(
        self,
        number: int,
        score_on_dev: Callable[[Draft], float] | None,
        show_progress: ShowProgress,
    ) -> _Snapshot:
        """One run from zero. Gives its last epoch, or the first that does best on dev data."""
        epochs, runs = self._options.epochs, self._options.runs
        weights = self._initial_weights()
        learner = Learner(self._examples, weights, self._settings())
        best, best_score = None, -1.0
        for epoch in range(1, epochs + 1):
            order = self._random.permutation(len(self._examples.bounds) - 1).astype(np.uint32)
            learner.learn(order, int(self._random.integers(1 << 62)))
            message = f"epoch {epoch}/{epochs}"
            if runs > 1:
                message = f"run {number + 1}/{runs}, {message}"
            if score_on_dev:
                snapshot = _snapshot(weights, epoch)
                score = score_on_dev(self.draft(snapshot))
                message += f", {100 * score:.2f} on dev"
                if score > best_score:
                    best, best_score = snapshot, score
            show_progress(message, 0.1 + 0.8 * (number + epoch / epochs) / runs)
        return best or _snapshot(weights, epochs)

    def _initial_weights(self) -> TrainedWeights:
        dense_features = len(self._keys) if self._is_folded else None
        weights = TrainedWeights(self._parts, dense_features, with_transitions=not self._is_memm)
        if weights.transitions is not None:
            own = self._parts[:, 0]
            weights.transitions[own[:, None], own, 0] = _FORBIDDEN_IN_TRAINING * self._forbidden
        return weights

    def _settings(self) -> LearningSettings:
        return LearningSettings(
            rate=_RATE / np.sqrt(self._parts.shape[1]),
            damping=_DAMPING,
            margin=_TRAINING_MARGIN,
            tolerance=_TOLERANCE,
            dropout=self._options.dropout,
            combination_dropout=_COMBINATION_DROPOUT,
        )

    def draft(self, snapshot: _Snapshot) -> Draft:
        transitions = quantised(np.where(self._forbidden, _FORBIDDEN, snapshot.transitions))
        sections = {**self._base.sections, "transitions": transitions.tobytes()}
        tables = self._worth_storing(snapshot.weights)
        for name, table in tables.items():
            keys, values = self._keys[table.rows], quantised(table.values)
            sections |= packed_weights(name, keys, table.columns, values, int(self._parts.max()))
        if self._is_folded:
            lexicon = self._base.lexicon
            header = {**self._base.header, "tags": self._tags, "known_words": lexicon.known_count}
            unfolded = FoldedScorer({**lexicon.sections(), **sections, "folded": b""}, header)
            sections["folded"] = unfolded.fold_lexicon(_FOLDED_BYTES)
        count = sum(len(table.values) for table in tables.values())
        return replace(self._base, sections=sections, learned={"weights": count})

    def _worth_storing(self, weights: Table) -> dict[str, Table]:
        size = np.abs(weights.values)
        if not self._is_folded:
            return {"weights": weights.where(size >= _LEAST_PART_WEIGHT)}
        spans_words = self._is_combination[weights.rows]
        return {
            "weights": weights.where(~spans_words & (size >= _LEAST_WEIGHT)),
            "combinations": weights.where(spans_words & (size >= _LEAST_COMBINATION_WEIGHT)),
        }


def _snapshot(weights: TrainedWeights, epoch: int) -> _Snapshot:
    return _Snapshot(weights.by_feature_and_part(), weights.by_pair_of_tags(), epoch)


def _forbidden_transitions(tags: list[str], sentences: Sentences) -> Array:
    """With BIO tags, I-X may follow only B-X or I-X, unless the data itself does otherwise."""
    forbidden = np.zeros((len(tags) + 1, len(tags) + 1), bool)
    if is_bio(tags):
        for number, tag in enumerate(tags):
            if tag.startswith("I-"):
                forbidden[:, number] = [before[2:] != tag[2:] for before in [*tags, "O"]]
        forbidden[sentences.shifted(sentences.tags, -1, len(tags)), sentences.tags] = False
    return forbidden
