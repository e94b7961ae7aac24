"""Gathers what a hidden Markov model is estimated from, in one streaming pass."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._errors import StreamTaggerError
from ...core.tally import Tally
from ..common.options import TrainingOptions
from ..common.tables import Table, add_to, tallied
from ..corpus.data import Corpus, Sentences, ShowProgress
from .ngrams import BOUNDARY, TAG_BITS, packed_ngrams

_DIRECTIONS = {"forward": [0], "backward": [1], "both": [0, 1]}
_MOST_TAGS = 4000  # each has TAG_BITS in an n-gram
_MOST_KEPT = 100_000  # held-out tokens


class EventCounts:
    """For each direction: tag n-grams, and word << 24 | neighbouring tag << 12 | tag."""

    def __init__(self, options: TrainingOptions) -> None:
        self._options = options
        self.ngrams = {direction: Tally() for direction in _DIRECTIONS[options.direction]}
        self.emissions = {direction: Tally() for direction in self.ngrams}

    def add(self, sentences: Sentences) -> None:
        weights = sentences.token_weights
        for direction in self.ngrams if len(sentences) else ():
            ngrams = packed_ngrams(sentences, self._options.order, direction)
            add_to(self.ngrams[direction], ngrams, np.append(weights, sentences.weights))
            before = sentences.shifted(sentences.tags, 1 if direction else -1, BOUNDARY)
            keys = (sentences.words << TAG_BITS | before) << TAG_BITS | sentences.tags
            add_to(self.emissions[direction], keys, weights)

    def mixed_with(self, other: "EventCounts", weight: float) -> "EventCounts":
        mixed = EventCounts(self._options)
        for counts, factor in ((self, 1), (other, weight)):
            for target, source in zip(mixed._tallies(), counts._tallies(), strict=True):
                keys, values = tallied(source)
                add_to(target, keys, values * factor)
        return mixed

    def _tallies(self) -> list[Tally]:
        return [*self.ngrams.values(), *self.emissions.values()]

    def word_tags(self) -> Table:
        keys, counts = tallied(next(iter(self.emissions.values())))
        return Table.summed(keys >> 2 * TAG_BITS, keys & BOUNDARY, counts)


@dataclass(frozen=True)
class CorpusCounts:
    everything: EventCounts
    # Only where the options hold data out:
    kept: EventCounts
    heldout: EventCounts
    heldout_sentences: list[Sentences]  # the first of them

    def without_heldout(self) -> "CorpusCounts":
        return replace(self, everything=self.kept)


def _read(corpus: Corpus, paths: Sequence[str]) -> Iterator[Sentences]:
    for sentences in corpus.read(paths):
        if len(corpus.tags) > _MOST_TAGS:
            raise StreamTaggerError(
                f"{', '.join(paths[:3])}: more than {_MOST_TAGS:,} different tags, which only "
                "--kind crf and memm can learn; is this the right column?"
            )
        yield sentences


def count_corpus(
    corpus: Corpus, paths: Sequence[str], options: TrainingOptions, show_progress: ShowProgress
) -> CorpusCounts:
    everything, kept, heldout = (EventCounts(options) for _ in range(3))
    first_held: list[Sentences] = []

    def hold_out(sentences: Sentences) -> None:
        heldout.add(sentences)
        if options.untagged and sum(len(part.words) for part in first_held) < _MOST_KEPT:
            first_held.append(sentences)

    for sentences in _read(corpus, paths):
        everything.add(sentences)
        if options.holds_out:
            numbers = np.arange(corpus.sentence_count - len(sentences), corpus.sentence_count)
            held = (numbers % 10 == 1) & (not options.heldout)
            kept.add(sentences.where(~held))
            hold_out(sentences.where(held))
        show_progress(f"counted {corpus.token_count:,} tokens", 0.01)
    for sentences in _read(corpus, options.heldout) if options.heldout else ():
        everything.add(sentences)
        hold_out(sentences)
    return CorpusCounts(
        everything, kept, heldout if corpus.sentence_count > 1 else kept, first_held
    )
