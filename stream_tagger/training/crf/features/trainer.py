"""What the trainers of feature weights share: runs, epochs, and the choice among them."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....model.tagsets import is_bio
from ....tagging.lattice import SCORE_SCALE
from ....tagging.scorers.loglinear import FeatureScorer
from ...common.attested import Attested
from ...common.lexicon import Lexicon
from ...common.options import TrainingOptions
from ...common.tables import Table, quantised
from ...common.templates import ListKind
from ...corpus.data import Array, Corpus, Sentences, ShowProgress
from ...dictionaries.dictionary import FittedDictionary
from ...finishing.assembly import Assembler, Draft
from ...finishing.size_limit import importance, room_within, within_limit
from .folding import folded_sections
from .visits import visits_in

_NO_PRUNING = 1 << 30
_FORBIDDEN, _BEAM = -250.0, 8.0  # nats
DevScorer = Callable[[Draft], float]


@dataclass(frozen=True)
class Snapshot:
    """The weights after an epoch."""

    weights: tuple[Table, ...]  # each [feature, column]
    transitions: Array  # [previous state, state]


@dataclass(frozen=True)
class Material:
    """What a model is learned from."""

    sentences: Sentences  # of the lexicon's words
    lexicon: Lexicon
    list_kinds: list[ListKind]
    sections: dict[str, Any]  # of the lexicon, the tokeniser and the word lists
    commonest: list[bytes]  # the words to fold
    assembler: Assembler
    attested: list[Attested]
    dictionary: FittedDictionary | None


class FeatureTrainer:
    feature_counts: tuple[Array, ...]  # for each of a snapshot's tables: how often each was seen
    _forbidden: Array  # see forbidden_transitions
    folded_share = 0.5  # of the room that a size limit leaves, at most

    def __init__(self, corpus: Corpus, material: Material, options: TrainingOptions) -> None:
        self.options = options
        self.tags = corpus.tags
        self.is_memm = options.kind == "memm"
        self.random = np.random.default_rng(options.seed)
        self.material = material
        self._room_to_fold = sys.maxsize
        self.lexicon, self.sentences = material.lexicon, material.sentences

    def epochs(self) -> Iterator[None]:
        """Start from zero, and yield after each epoch."""
        raise NotImplementedError

    def snapshot(self) -> Snapshot:
        raise NotImplementedError

    def draft(self, snapshot: Snapshot) -> Draft:
        raise NotImplementedError

    def importances(self, snapshot: Snapshot) -> tuple[Array, ...]:
        """Of each table's weights, for a size limit."""
        return tuple(map(importance, snapshot.weights, self.feature_counts))

    def train(self, score_on_dev: DevScorer | None, show_progress: ShowProgress) -> Draft:
        limit, assembler = self.options.max_size, self.material.assembler
        if limit:
            show_progress("measuring the model", 0.1)
            self._room_to_fold = 0
            no_weights = tuple(Table.empty() for _ in self.feature_counts)
            blank = self.draft(Snapshot(no_weights, np.zeros(self._forbidden.shape)))
            room = room_within(limit, len(assembler.encode(blank)))
            self._room_to_fold = int(self.folded_share * room)
        runs = [self._run(run, score_on_dev, show_progress) for run in range(self.options.runs)]
        show_progress("choosing the weights to keep", 0.9)
        mean = _mean([snapshot for snapshot, _ in runs])
        learned = {"best_epochs": [epoch for _, epoch in runs]} if score_on_dev else {}

        def draft_of(weights: tuple[Table, ...]) -> Draft:
            draft = self.draft(replace(mean, weights=weights))
            return replace(draft, learned=draft.learned | learned)

        if not limit:
            return draft_of(mean.weights)
        return within_limit(mean.weights, self.importances(mean), draft_of, assembler, limit)

    def _run(
        self, number: int, score_on_dev: DevScorer | None, show_progress: ShowProgress
    ) -> tuple[Snapshot, int]:
        """Gives its last epoch, or the first that does best on dev data."""
        epochs, runs = self.options.epochs, self.options.runs
        best, best_score = None, -1.0
        for epoch, _ in enumerate(self.epochs(), 1):
            message = f"epoch {epoch}/{epochs}"
            if runs > 1:
                message = f"run {number + 1}/{runs}, {message}"
            if score_on_dev:
                snapshot = self.snapshot()
                score = score_on_dev(self.draft(snapshot))
                message += f", {100 * score:.2f} on dev"
                if score > best_score:
                    best, best_score = (snapshot, epoch), score
                del snapshot  # it is large, and so will the next one be
            show_progress(message, 0.1 + 0.8 * (number + epoch / epochs) / runs)
        return best or (self.snapshot(), epochs)

    def shuffled(
        self, weights: Array, epoch: int, is_early: Array | bool = False
    ) -> tuple[Array, int]:
        """An epoch's order of sentences, and its seed for dropout."""
        visits = visits_in(epoch, self.options.epochs, weights, is_early)
        order = self.random.permutation(np.repeat(np.arange(len(weights), dtype=np.uint32), visits))
        return order, int(self.random.integers(1 << 62))

    def forbidden_transitions(self, states: Array) -> Array:
        """With BIO tags, I-X may follow only B-X or I-X, unless the data itself does otherwise.

        [previous state, state], the boundary last, given each tag's state.
        """
        tags, sentences = self.tags, self.sentences
        states = np.append(states, states.max() + 1)
        if not is_bio(tags):
            return np.zeros((states[-1] + 1, states[-1] + 1), bool)
        types = np.array([tag[2:] for tag in [*tags, "O"]])
        continues = np.array([tag.startswith("I-") for tag in [*tags, "O"]])
        allowed = (types[:, None] == types) | ~continues
        allowed[sentences.shifted(sentences.tags, -1, len(tags)), sentences.tags] = True
        forbidden = np.ones((states[-1] + 1, states[-1] + 1), bool)
        before, after = np.nonzero(allowed)
        forbidden[states[before], states[after]] = False
        return forbidden

    def stored_transitions(self, snapshot: Snapshot, forbidden: Array) -> bytes:
        return quantised(np.where(forbidden, _FORBIDDEN, snapshot.transitions)).tobytes()

    def folded(
        self,
        scorer: Callable[[Any, Any], FeatureScorer],
        header: dict[str, Any],
        sections: dict[str, bytes],
        most_bytes: int = sys.maxsize,
    ) -> dict[str, bytes]:
        """The profiles of the commonest words, from a model that is otherwise whole."""
        header = {**header, "tags": self.tags, "known_words": self.lexicon.known_count}
        unfolded = scorer({**sections, "folded": b""}, header)
        most_bytes = min(most_bytes, self._room_to_fold)
        return folded_sections(unfolded, self.lexicon, self.material.commonest, most_bytes)


def search_limits(margin: float, forbidden: Array) -> dict[str, int]:
    """For the header. Pruning by a token's own score could leave only forbidden transitions."""
    return {
        "margin": _NO_PRUNING if forbidden.any() else int(margin * SCORE_SCALE),
        "beam": int(_BEAM * SCORE_SCALE),
    }


def _mean(runs: list[Snapshot]) -> Snapshot:
    if len(runs) == 1:
        return runs[0]
    tables = []
    for of_each_run in zip(*(run.weights for run in runs), strict=True):
        cells = Table.stack(*of_each_run)
        tables.append(Table.summed(cells.rows, cells.columns, cells.values / len(runs)))
    return Snapshot(tuple(tables), np.mean([run.transitions for run in runs], axis=0))
