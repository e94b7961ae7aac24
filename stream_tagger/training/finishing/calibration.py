"""Fits the temperature that makes a model's confidence match how often it is right.

Dividing every score by it changes no tag, only the probabilities (Guo and others, 2017).
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._log import log
from ...formats.common.base import Setup
from ...model.engine import Engine
from ...model.mapped import Model
from ...stats.tagmap import TagMap
from ...storage.shards import find_shards
from ..common.options import TrainingOptions
from ..corpus.data import Array, bounds_of, sentence_lengths
from ..corpus.reading import ReadChunk, read_chunks

_MOST_TOKENS = 200_000
_COLDEST, _HOTTEST = 0.5, 4.0
_STEPS = 9  # each narrows the range to two thirds


class GoldSentence(NamedTuple):
    words: list[str]
    tags: list[str | None]  # of the model's first layer


def gold_sentences(words: list[str], tags: list[str | None], bounds: Array) -> list[GoldSentence]:
    spans = pairwise(bounds.tolist())
    return [GoldSentence(words[start:end], tags[start:end]) for start, end in spans]


def calibrate(model: Model, options: TrainingOptions) -> float:
    """The temperature for the development data, or 1 with a warning if that will not do."""
    gold, known = _read_gold(options, model.column), set(model.tags)
    tags = [tag for sentence in gold for tag in sentence.tags if tag]
    if 2 * sum(tag in known for tag in tags) > len(tags):
        return _fit_temperature(model, gold)
    log.warning(
        "confidence is not calibrated, since --dev mostly lacks the model's tags (%s)", model.column
    )
    return 1.0


def _read_gold(options: TrainingOptions, column: str) -> list[GoldSentence]:
    """The first sentences of the development data."""
    tag_map = TagMap(options.tag_map)

    def sentences_of(read: ReadChunk) -> list[GoldSentence]:
        words = read.batch.words.strings()
        tags = [tag and tag_map(tag) for tag in read.batch.gold_tags.strings()]
        return gold_sentences(words, tags, bounds_of(sentence_lengths(read.batch)))

    sentences: list[GoldSentence] = []
    tokens = 0
    for shard in find_shards(options.dev):
        for found in read_chunks(shard, options, Setup(options, column), sentences_of):
            sentences += found
            tokens += sum(len(sentence.words) for sentence in found)
            if tokens >= _MOST_TOKENS:
                return sentences
    return sentences


def judged(engine: Engine, gold: list[GoldSentence]) -> tuple[Array, Array]:
    """Tags the sentences. For each token: whether it has a gold tag, and whether it is right."""
    engine.batch.load(b"")
    for sentence in gold:
        engine.batch.add_words(sentence.words)
    engine.tag(())
    wanted = np.array([tag or "" for sentence in gold for tag in sentence.tags], object)
    return wanted != "", wanted == np.array(engine.batch.tags.strings(), object)


def _fit_temperature(model: Model, gold: list[GoldSentence]) -> float:
    """By the Brier score. Likelihood would heed the few sure tags that the gold has wrong."""

    def error(log_temperature: float) -> float:
        engine = Engine(model, confidence=True, temperature=math.exp(log_temperature))
        has_gold, is_right = judged(engine, gold)
        return float(
            np.square(np.array(engine.batch.confidence.numbers()) - is_right)[has_gold].sum()
        )

    low, high = math.log(_COLDEST), math.log(_HOTTEST)
    for _ in range(_STEPS):
        third = (high - low) / 3
        if error(low + third) < error(high - third):
            high -= third
        else:
            low += third
    return round(math.exp((low + high) / 2), 2)
