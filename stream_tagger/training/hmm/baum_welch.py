"""Re-estimates an HMM from the counts that it expects in untagged text.

That helps a model with little gold data and harms one with much (Merialdo, 1994; Elworthy, 1994).
So the expected counts are mixed with the gold ones, and an iteration is kept only if it tags
held-out sentences better.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.batch import Batch
from ...core.words import Words
from ...model.engine import Engine
from ...model.mapped import Model
from ...model.tagsets import split_joint
from ...tagging.scorers.ngrams import NgramScorer
from ..common.options import TrainingOptions
from ..common.tables import TALLY_SCALE
from ..corpus.data import Array, Corpus, Sentences, ShowProgress, bounds_of
from ..finishing.assembly import Assembler, Draft
from ..finishing.calibration import GoldSentence, gold_sentences, judged
from ..untagged.text import UntaggedText, read_untagged
from .counts import CorpusCounts, EventCounts
from .expectation import Expectation

_UNTAGGED_BYTES = 64 << 20  # some 5 million tokens
_MOST_ITERATIONS = 6
_WEIGHTS = (0.03, 1.0)  # to try for an expected count, beside a gold one
_LEAST_COUNT, _MOST_WORDS = 2, 100_000  # of the words whose tags are counted


class Expected(NamedTuple):
    counts: EventCounts
    weight: float


Estimate = Callable[[CorpusCounts, Expected | None], Draft]


class BaumWelch:
    def __init__(
        self,
        corpus: Corpus,
        options: TrainingOptions,
        assembler: Assembler,
        estimate: Estimate,
        show_progress: ShowProgress,
    ) -> None:
        self._corpus, self._options, self._assembler = corpus, options, assembler
        self._estimate, self._show_progress = estimate, show_progress

    def improved(self, draft: Draft, gold: CorpusCounts) -> Draft:
        """Given the model of the gold counts alone."""
        tokeniser = self._assembler.tokeniser()
        text = read_untagged(self._options, tokeniser, _UNTAGGED_BYTES, self._show_progress)
        numbers = self._word_numbers(text)
        heldout = self._spelled(Sentences.join(gold.heldout_sentences))

        def tried(expected: Expected | None) -> tuple[int, Model, Expected | None]:
            model = self._assembler.model(self._estimate(gold.without_heldout(), expected))
            return int(judged(Engine(model), heldout)[1].sum()), model, expected

        right, model, best = tried(None)
        iterations = 0
        while iterations < _MOST_ITERATIONS:
            counts = self._expected_counts(model, text, numbers, iterations)
            trials = (tried(Expected(counts, weight)) for weight in _WEIGHTS)
            winner = max(trials, key=lambda trial: trial[0])
            if winner[0] <= right:
                break
            right, model, best = winner
            iterations += 1
        if best:
            draft = self._estimate(gold, best)
        draft.learned["baum_welch_iterations"] = iterations
        return draft

    def _word_numbers(self, text: UntaggedText) -> Array:
        """Each word's number in the corpus, to which the common ones are added; -1 for the rest."""
        numbers = np.full(len(text.words), -1, np.int32)
        commonest = np.argsort(-text.counts, kind="stable")[:_MOST_WORDS]
        for word in commonest[text.counts[commonest] >= _LEAST_COUNT].tolist():
            numbers[word] = self._corpus.words.add(text.words[word])
        return numbers

    def _spelled(self, sentences: Sentences) -> list[GoldSentence]:
        names = [split_joint(tag)[0] for tag in self._corpus.tags]
        words = [self._corpus.words[word].decode() for word in sentences.words.tolist()]
        tags = np.array(names, object)[sentences.tags].tolist()
        return gold_sentences(words, tags, sentences.bounds)

    def _expected_counts(
        self, model: Model, text: UntaggedText, numbers: Array, iteration: int
    ) -> EventCounts:
        # Otherwise a state forgets the part of its history that the gold never had.
        header = model.header | {"scorer": model.header["scorer"] | {"uniform_masks": False}}
        scorer = NgramScorer(model.sections, header)
        expectation = Expectation(scorer, self._options.order, TALLY_SCALE)
        spellings = np.array([text.words[word].decode() for word in range(len(text.words))], object)
        counts, batch = EventCounts(self._options), Batch(Words())
        for done, (tokens, lengths) in enumerate(text.passages):
            share = (iteration + done / len(text.passages)) / _MOST_ITERATIONS
            self._show_progress(f"Baum-Welch, iteration {iteration + 1}", 0.05 + 0.85 * share)
            batch.load(b"")
            words = spellings[tokens].tolist()
            for start, end in pairwise(bounds_of(lengths).tolist()):
                batch.add_words(words[start:end])
            for direction, ngrams in counts.ngrams.items():
                expectation.count(
                    batch, numbers[tokens], direction, ngrams, counts.emissions[direction]
                )
        return counts
