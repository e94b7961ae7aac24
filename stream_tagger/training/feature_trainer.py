"""What the trainers of feature weights share: runs, epochs, and the choice among them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..model.tagsets import is_bio
from ..tagging.lattice import SCORE_SCALE
from ..tagging.scorers.loglinear import FeatureScorer
from .assembly import Draft
from .data import Array, Corpus, Sentences, ShowProgress
from .lexicon import Lexicon
from .options import TrainingOptions
from .tables import Table, quantised

_NO_PRUNING = 1 << 30
_FORBIDDEN, _BEAM = -250.0, 8.0  # nats
DevScorer = Callable[[Draft], float]


@dataclass(frozen=True)
class Snapshot:
    """The weights after an epoch."""

    weights: tuple[Table, ...]  # each [feature, column]
    transitions: Array  # [previous state, state]


class FeatureTrainer:
    def __init__(self, corpus: Corpus, sentences: Sentences, options: TrainingOptions) -> None:
        self.options = options
        self.tags = corpus.tags
        self.is_memm = options.kind == "memm"
        self.random = np.random.default_rng(options.seed)
        self.lexicon = Lexicon(corpus.words, np.bincount(sentences.words))
        self.sentences = replace(sentences, words=self.lexicon.number_of[sentences.words])

    def epochs(self) -> Iterator[None]:
        """Start from zero, and yield after each epoch."""
        raise NotImplementedError

    def snapshot(self) -> Snapshot:
        raise NotImplementedError

    def draft(self, snapshot: Snapshot) -> Draft:
        raise NotImplementedError

    def train(self, score_on_dev: DevScorer | None, show_progress: ShowProgress) -> Draft:
        runs = [self._run(run, score_on_dev, show_progress) for run in range(self.options.runs)]
        draft = self.draft(_mean([snapshot for snapshot, _ in runs]))
        if score_on_dev:
            draft.learned["best_epochs"] = [epoch for _, epoch in runs]
        return draft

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
            show_progress(message, 0.1 + 0.8 * (number + epoch / epochs) / runs)
        return best or (self.snapshot(), epochs)

    def shuffled(self, sentence_count: int) -> tuple[Array, int]:
        """An epoch's order of sentences, and its seed for dropout."""
        order = self.random.permutation(sentence_count).astype(np.uint32)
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
        most_bytes: int,
    ) -> bytes:
        """The profiles of the commonest words, from a model that is otherwise whole."""
        header = {**header, "tags": self.tags, "known_words": self.lexicon.known_count}
        unfolded = scorer({**self.lexicon.sections(), **sections, "folded": b""}, header)
        return unfolded.fold_lexicon(most_bytes)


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
