"""Reads untagged text, and keeps as much of it as bounded memory allows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._errors import StreamTaggerError
from ...core.spelling import Spelling
from ...core.words import Words
from ...formats.common.base import Setup
from ...storage.shards import find_shards
from ...text.tokeniser import Tokeniser
from ..common.options import TrainingOptions
from ..corpus.data import Array, ShowProgress, sentence_lengths
from ..corpus.reading import ReadChunk, read_chunks

_BYTES_A_WORD = 48  # beside its text, once it is in a table of words


class Passage(NamedTuple):
    """A chunk's tokens, numbered by its own words, so that it can be dropped alone."""

    words: list[bytes]
    tokens: Array
    lengths: Array  # of its sentences
    source: str  # its file's name

    @property
    def size(self) -> int:
        vocabulary = sum(map(len, self.words)) + _BYTES_A_WORD * len(self.words)
        return vocabulary + self.tokens.nbytes + self.lengths.nbytes


class LowerCased(NamedTuple):
    words: list[str]  # commonest first
    counts: Array
    place_of: Array  # for each word as the text has it


@dataclass(frozen=True)
class UntaggedText:
    words: Words
    counts: Array  # of each word
    passages: list[tuple[Array, Array]]  # the tokens of each, and its sentences' lengths
    spelling: Spelling
    sources: list[str]  # for each passage

    @cached_property
    def lower_cased(self) -> LowerCased:
        lowers = Words()
        numbers = [
            lowers.add(self.spelling.forms(self.words[word])[1]) for word in range(len(self.words))
        ]
        counts = np.bincount(numbers, self.counts)
        order = np.argsort(-counts, kind="stable")
        words = [lowers[word].decode() for word in order.tolist()]
        return LowerCased(words, counts[order], np.argsort(order)[numbers])


def read_untagged(
    options: TrainingOptions, tokeniser: Tokeniser, most_bytes: int, show_progress: ShowProgress
) -> UntaggedText:
    """Of a text that is too long it keeps every second chunk, or every fourth, and so on."""
    kept: list[Passage] = []
    size, stride, tokens = 0, 1, 0
    for number, passage in enumerate(_passages(options, tokeniser)):
        tokens += len(passage.tokens)
        show_progress(f"read {tokens:,} untagged tokens", 0.02)
        if number % stride == 0:
            kept.append(passage)
            size += passage.size
        while size > most_bytes and len(kept) > 1:
            kept, stride = kept[::2], 2 * stride
            size = sum(passage.size for passage in kept)
    if not tokens:
        raise StreamTaggerError(f"{', '.join(options.untagged[:3])}: the untagged text is empty")
    return _joined(kept, tokeniser.words.spelling)


def _passages(options: TrainingOptions, tokeniser: Tokeniser) -> Iterator[Passage]:
    reading = options.replace(input_format=options.untagged_format)
    setup = Setup(reading, "upos", tokeniser)
    for shard in find_shards(options.untagged):
        for passage in read_chunks(shard, reading, setup, _passage):
            if len(passage.tokens):
                yield passage


def _passage(read: ReadChunk) -> Passage:
    words = Words()
    tokens = np.asarray(read.batch.words.ids(words), np.int32)
    lengths = sentence_lengths(read.batch).astype(np.int32)
    return Passage(
        [words[word] for word in range(len(words))], tokens, lengths, read.stream.shard.label
    )


def _joined(passages: list[Passage], spelling: Spelling) -> UntaggedText:
    """Empties the list as it goes."""
    words, renumbered = Words(), []
    sources = [passage.source for passage in passages]
    passages.reverse()
    while passages:
        passage = passages.pop()
        numbers = np.array(list(map(words.add, passage.words)), np.int32)
        renumbered.append((numbers[passage.tokens], passage.lengths))
    counts = np.zeros(len(words), np.int64)
    for tokens, _ in renumbered:
        np.add.at(counts, tokens, 1)
    return UntaggedText(words, counts, renumbered, spelling, sources)
