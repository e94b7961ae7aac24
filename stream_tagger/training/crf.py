"""Trains the feature models: the CRF, and the MEMM, which is the same with local softmaxes."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..stats.counter import is_bio
from ..tagging.features import FeatureExtractor
from ..tagging.guesser import LIST_LIMIT
from ..tagging.lattice import SCORE_SCALE
from ..tagging.scorers.folded import MOST_FOLDED_TAGS, FoldedScorer
from . import guessing, templates
from .assembly import Draft
from .data import Array, Corpus, Sentences, ShowProgress
from .examples import Examples, WordClasses, describe, number_features
from .learner import Learner
from .lexicon import Lexicon
from .options import TrainingOptions
from .parts import tag_parts
from .selection import dev_scorer
from .tables import Table, packed_weights, quantised, tallied
from .wordlists import word_lists

_RATE, _DAMPING, _TOLERANCE, _TRAINING_MARGIN = 0.06, 0.3, 0.005, 7.0
_COMBINATION_DROPOUT = 0.25
# Smaller weights, in nats, are dropped. Combinations are read at random for every close token, so
# their table must be small enough to stay in the processor's cache.
_LEAST_WEIGHT, _LEAST_COMBINATION_WEIGHT = 0.06, 0.09
_LEAST_PART_WEIGHT = 0.02  # in a large tag set, several parts add up to a tag's weight
_MARGIN, _SPARSE_MARGIN, _BEAM = 3.0, 6.0, 8.0
_FOLDED_BYTES = 5 << 20
_FORBIDDEN = -250.0
_WELL_KNOWN = 20  # occurrences, after which a word's candidates are the tags it was seen with


class _Trainer:
    def __init__(self, corpus: Corpus, sentences: Sentences, options: TrainingOptions) -> None:
        self.tags, self.options = corpus.tags, options
        self.local, self.folded = options.kind == "memm", len(self.tags) <= MOST_FOLDED_TAGS
        self.random = np.random.default_rng(options.seed)
        lexicon = Lexicon(corpus.words, np.bincount(sentences.words))
        sentences = replace(sentences, words=lexicon.number_of[sentences.words])
        classes = WordClasses(sentences, lexicon)
        trees, sections = word_lists(options)
        singles, combinations = templates.choose(options.features, trees)
        sections["classes"] = classes.section()
        sections["templates"] = templates.as_array(singles + combinations).tobytes()
        self.parts = tag_parts(self.tags, not self.folded)
        self.columns = int(self.parts.max())
        self.forbidden = _forbidden_transitions(self.tags, sentences)
        margin = _MARGIN if self.folded else _SPARSE_MARGIN
        self.base = Draft(lexicon, sections=sections, header={
            # Pruning by a token's own score could leave only tags that may not follow each other.
            "margin": 1 << 30 if self.forbidden.any() else int(margin * SCORE_SCALE),
            "beam": int(_BEAM * SCORE_SCALE),
            "scorer": {
                "type": "folded" if self.folded else "sparse",
                "local": self.local,
                "lists": len(trees),
                "columns": self.columns,
                "context": templates.context_attributes(combinations),
            },
        })  # fmt: skip
        extractor = FeatureExtractor({**lexicon.sections(), **sections}, len(trees))
        examples = describe(
            sentences, lexicon, classes, extractor, options.case_copies, self.random
        )
        history = ("constant",) if options.features == "word" else ("constant", "lower", "shape")
        self.features, self.keys = number_features([
            examples.keys(singles + combinations),
            examples.history_keys(len(self.tags), history if self.local else ()),
        ], options.cutoff)  # fmt: skip
        self.first_combination = self.features.shape[1] if self.local else len(singles)
        used = self.features[:, len(singles) : len(singles + combinations)]
        self.is_combination = np.bincount(used.ravel(), minlength=len(self.keys)) > 0
        self.lists = None if self.folded else self._candidates(sentences, examples)
        self.gold, self.bounds = examples.sentences.tags, examples.sentences.bounds
        if self.local:
            self.bounds = np.arange(len(self.gold) + 1)

    def _candidates(self, sentences: Sentences, examples: Examples) -> tuple[Array, Array, Array]:
        """Store each word's candidates; in training a word that counts as unknown gets guesses."""
        lexicon, guessed = self.base.lexicon, TrainingOptions(kind="hmm", suffix_length=4)
        plain = lexicon.plain[sentences.words]
        counts = Table.summed(plain, sentences.tags, np.ones(len(plain)))
        guesses = guessing.learn_guesses(counts, lexicon, self.tags, guessed)
        lists, meanings = guessing.word_lists(counts, lexicon, "fallback")
        lists = guessing.with_guesses(lists, guesses, 1.0, _WELL_KNOWN).normalised()
        lists = lists.best(LIST_LIMIT, guessing.LEAST_RATIO)
        self.base.header["guesser"], sections = guessing.guesser_model(
            lists, meanings, guesses, len(self.tags), guessed
        )
        self.base.sections.update(sections, parts=self.parts[:-1].tobytes())
        return (
            lexicon.plain[examples.sentences.words].astype(np.uint32),
            np.searchsorted(lists.rows, np.arange(len(lexicon) + 1)).astype(np.uint32),
            lists.columns.astype(np.uint16),
        )

    def run(self, after_epoch: Callable[[int, Callable[[], tuple[Table, Array]]], None]) -> None:
        """One run from zero. After each epoch, offers a way to get its weights and transitions."""
        shape = (len(self.keys) if self.folded else 0, self.columns)
        values, squares = np.zeros(shape, np.float32), np.zeros(shape, np.float32)
        transitions = np.zeros((self.columns + 1, self.columns + 1, 2), np.float32)
        own = self.parts[:, 0]
        transitions[own[:, None], own, 0] = -30 * self.forbidden
        learner = Learner(
            self.features, self.bounds.astype(np.uint32), self.gold.astype(np.int32), self.parts,
            self.first_combination, self.lists, (values, squares),
            None if self.local else transitions,
        )  # fmt: skip
        learner.rate, learner.damping = _RATE / np.sqrt(self.parts.shape[1]), _DAMPING
        learner.tolerance, learner.margin = _TOLERANCE, _TRAINING_MARGIN
        learner.dropout, learner.combination_dropout = self.options.dropout, _COMBINATION_DROPOUT

        def snapshot() -> tuple[Table, Array]:
            steps = np.sum([transitions[slot[:, None], slot, 0] for slot in self.parts.T], axis=0)
            if self.folded:
                return Table.of(values), steps
            keys, weights = tallied(learner.sparse)
            return Table(keys >> 16, keys & 0xFFFF, weights.view(np.float32)[::2]), steps

        for epoch in range(self.options.epochs):
            order = self.random.permutation(len(self.bounds) - 1).astype(np.uint32)
            learner.learn(order, int(self.random.integers(1 << 62)))
            after_epoch(epoch, snapshot)

    def draft(self, weights: Table, transitions: Array) -> Draft:
        apart, size = self.is_combination[weights.rows] & self.folded, np.abs(weights.values)
        least = _LEAST_WEIGHT if self.folded else _LEAST_PART_WEIGHT
        tables = {"weights": weights.where(~apart & (size >= least))}
        if self.folded:
            tables["combinations"] = weights.where(apart & (size >= _LEAST_COMBINATION_WEIGHT))
        steps = quantised(np.where(self.forbidden, _FORBIDDEN, transitions))
        sections = {**self.base.sections, "transitions": steps.tobytes()}
        for name, table in tables.items():
            keys, values = self.keys[table.rows], quantised(table.values)
            sections |= packed_weights(name, keys, table.columns, values, self.columns)
        if self.folded:
            lexicon = self.base.lexicon
            header = {**self.base.header, "tags": self.tags, "known_words": lexicon.known_count}
            unfolded = FoldedScorer({**lexicon.sections(), **sections, "folded": b""}, header)
            sections["folded"] = unfolded.fold_lexicon(_FOLDED_BYTES)
        count = sum(len(table.values) for table in tables.values())
        return replace(self.base, sections=sections, learned={"weights": count})


def _forbidden_transitions(tags: list[str], sentences: Sentences) -> Array:
    """With BIO tags, I-X may follow only B-X or I-X, unless the data itself does otherwise."""
    forbidden = np.zeros((len(tags) + 1, len(tags) + 1), bool)
    if is_bio(tags):
        for number, tag in enumerate(tags):
            if tag.startswith("I-"):
                forbidden[:, number] = [before[2:] != tag[2:] for before in [*tags, "O"]]
        forbidden[sentences.shifted(sentences.tags, -1, len(tags)), sentences.tags] = False
    return forbidden


def train_loglinear(
    corpus: Corpus, paths: Sequence[str], options: TrainingOptions, show_progress: ShowProgress
) -> Draft:
    show_progress("reading", 0)
    sentences = Sentences.join(corpus.read(paths))
    score = dev_scorer(corpus, options) if options.dev else None
    show_progress(f"finding the features of {corpus.token_count:,} tokens", 0.02)
    trainer = _Trainer(corpus, sentences, options)
    kept: list[tuple[Table, Array]] = []  # of each run
    best: list[tuple[float, int]] = []  # its dev score and epoch

    def after_epoch(epoch: int, snapshot: Callable[[], tuple[Table, Array]]) -> None:
        message = f"run {run + 1}/{options.runs}, " * (options.runs > 1)
        message += f"epoch {epoch + 1}/{options.epochs}"
        if score or epoch + 1 == options.epochs:
            weights = snapshot()
            achieved = score(trainer.draft(*weights)) if score else 0.0
            message += f", {100 * achieved:.2f} on dev" if score else ""
            if len(best) == run or achieved > best[run][0]:
                kept[run:], best[run:] = [weights], [(achieved, epoch + 1)]
        show_progress(message, 0.1 + 0.8 * (run + (epoch + 1) / options.epochs) / options.runs)

    for run in range(options.runs):  # noqa: B007
        trainer.run(after_epoch)
    total = Table.stack(*(weights for weights, _ in kept))
    mean = Table.summed(total.rows, total.columns, total.values / options.runs)
    draft = trainer.draft(mean, np.mean([steps for _, steps in kept], axis=0))
    if score:
        draft.learned["best_epochs"] = [epoch for _, epoch in best]
    return draft
