"""Streams annotated corpora as arrays of word and tag numbers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError, StreamTaggerError
from ..._log import log
from ...core.batch import Batch
from ...core.words import Words
from ...formats.common.base import Format, Setup
from ...formats.registry import ReadingOptions
from ...model.tagsets import TAGS, UNIVERSAL_TAGS
from ...stats.tagmap import TagMap
from ...storage.shards import Shard, find_shards
from .columns import MOST_TAGS, NO_TAG, BadToken, checked_tag, refuse_unique, refuse_words, too_many
from .reading import ReadChunk, read_chunks
from .surface import SurfaceSample

Array = NDArray[Any]
ShowProgress = Callable[[str, float], None]  # what training is doing, and the share that is done
LemmaCounts = dict[tuple[int, int, str], float]  # by the numbers of a word and a tag, and a lemma
UNTAGGED = -1
ONCE = 1 - 1e-6  # a sum of weights that counts as one occurrence, despite rounding


def within(show_progress: ShowProgress, start: float, end: float) -> ShowProgress:
    """For a stage that takes up this stretch of the whole."""
    return lambda said, done: show_progress(said, start + done * (end - start))


@dataclass(frozen=True)
class Sentences:
    words: Array
    tags: Array
    bounds: Array  # sentence i holds tokens bounds[i] to bounds[i + 1]; none is empty
    weights: Array  # for each sentence, how many times it counts

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @property
    def lengths(self) -> Array:
        return np.diff(self.bounds)

    @property
    def token_weights(self) -> Array:
        return np.repeat(self.weights, self.lengths)

    def word_counts(self) -> Array:
        return np.bincount(self.words, self.token_weights)

    def where(self, chosen: Array) -> "Sentences":
        tokens = np.repeat(chosen, self.lengths)
        bounds = bounds_of(self.lengths[chosen])
        return Sentences(self.words[tokens], self.tags[tokens], bounds, self.weights[chosen])

    def shifted(self, values: Array, offset: int, outside: int) -> Array:
        """For each token, the value `offset` tokens on, or `outside` past its sentence's edge."""
        at = np.arange(len(values)) + offset
        inside = (at >= np.repeat(self.bounds[:-1], self.lengths)) & (
            at < np.repeat(self.bounds[1:], self.lengths)
        )
        return np.where(inside, values[np.clip(at, 0, len(values) - 1)], outside)

    @staticmethod
    def join(parts: Iterable["Sentences"]) -> "Sentences":
        parts, nothing = list(parts), np.zeros(0, np.int64)
        return Sentences(
            np.concatenate([nothing, *(part.words for part in parts)]),
            np.concatenate([nothing, *(part.tags for part in parts)]),
            bounds_of(np.concatenate([nothing, *(part.lengths for part in parts)])),
            np.concatenate([nothing, *(part.weights for part in parts)]),
        )


def bounds_of(lengths: Array) -> Array:
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)


def sentence_lengths(batch: Batch) -> Array:
    """Of those that are not empty."""
    lengths = np.diff(np.asarray(batch.sentence_bounds(), np.int64))
    return lengths[lengths > 0]


class Corpus:
    """Numbers words and tags in the order they are met, over any number of reads."""

    gold: frozenset[str] = frozenset()  # the layers that it reads beside the tags
    tag_layers: Sequence[str] = ("tag",)  # the values in each of its tags

    def __init__(
        self, reading: ReadingOptions, column: str | None, tag_map: str | None = None
    ) -> None:
        self._reading = reading
        self._column = column
        self._map = TagMap(tag_map)
        self.words = Words()
        self._tag_numbers: dict[str, int] = {}
        self._tokens_like_their_tags = 0
        self.surface_sample = SurfaceSample()
        self.weights: dict[str, float] = {}  # by a shard's location; 1 for any other
        self.has_treebank = False
        self.sentence_count = self.token_count = 0
        self.labelled_count = 0  # of a teacher's tokens, which follow those that were read
        self.teachers: list[dict[str, Any]] = []
        self._untagged_count = 0  # in the shard in hand
        self._first_untagged = 0  # its line

    @property
    def tags(self) -> list[str]:
        return list(self._tag_numbers)

    def header(self) -> dict[str, Any]:
        """What a model must know of its tags."""
        universal = self.has_treebank or UNIVERSAL_TAGS.issuperset(self.tags)
        return {"tags": self.tags, "column": self._column or ("upos" if universal else "xpos")}

    def given_layers(self) -> Array:
        """For each token, a bit for each of `tag_layers` that the data gave."""
        return np.ones(self.token_count + self.labelled_count, np.uint8)

    def lemma_counts(self) -> LemmaCounts:
        return {}

    def token_lemmas(self) -> tuple[Array, list[str]]:
        """For each token, its lemma's place in the list, which starts with ""."""
        return np.zeros(self.token_count + self.labelled_count, np.int32), [""]

    def add_tags(self, tags: Iterable[str]) -> list[int]:
        """That no token need have. Gives their numbers."""
        return [self._tag_numbers.setdefault(tag, len(self._tag_numbers)) for tag in tags]

    def spelled(self, tags: Array) -> dict[str, list[str]]:
        """What `read_shard` numbered, by a batch's names for the layers; "" for none."""
        return {TAGS: np.array(self.tags, object)[tags].tolist()}

    def read(self, paths: Sequence[str]) -> Iterator[Sentences]:
        before = self.token_count
        for shard in find_shards(paths):
            yield from self.read_shard(shard)
        if self.token_count == before:
            raise StreamTaggerError(f"{', '.join(paths[:3])}: the corpus is empty")
        self._check_columns(", ".join(paths[:3]))

    def _check_columns(self, where: str) -> None:
        name = self._column_name()
        refuse_unique(where, name, self.tags, self.token_count)
        refuse_words(where, name, len(self.tags), self._tokens_like_their_tags / self.token_count)

    def _column_name(self) -> str:
        if self.has_treebank:
            return f"the {(self._column or 'upos').upper()} column"
        return "the column of tags"

    def read_shard(self, shard: Shard) -> Iterator[Sentences]:
        setup = Setup(self._reading, self._column or "upos", gold=self.gold)
        self._untagged_count = self._first_untagged = 0
        yield from read_chunks(shard, self._reading, setup, self._sentences)
        if self._untagged_count:
            log.warning(
                "%s: left out %s without a tag; the first is in line %d",
                shard.label,
                f"{self._untagged_count:,} word{'s' * (self._untagged_count > 1)}",
                self._first_untagged,
            )

    def _sentences(self, read: ReadChunk) -> Sentences:
        batch, stream = read.batch, read.stream
        weight = self.weights.get(stream.shard.location, 1.0)
        self.has_treebank |= stream.format.is_treebank
        if stream.format.is_treebank and not read.was_repaired:
            self.surface_sample.add(read, weight)
        words = np.asarray(batch.words.ids(self.words), np.int64)
        try:
            tags = self._number_tags(batch, words, stream.format)
        except BadToken as error:
            line = read.chunk.first_line + batch.line_of(error.token)
            raise InputError(error.cause, line) from None
        lengths = sentence_lengths(batch)
        if not (kept := tags != UNTAGGED).all():
            self._leave_out(read, ~kept)
            lengths = np.add.reduceat(kept, bounds_of(lengths)[:-1], dtype=np.int64)
            words, tags, lengths = words[kept], tags[kept], lengths[lengths > 0]
        self.sentence_count += len(lengths)
        self.token_count += len(words)
        return Sentences(words, tags, bounds_of(lengths), np.full(len(lengths), weight))

    def _leave_out(self, read: ReadChunk, is_untagged: Array) -> None:
        """A treebank may well leave a few words blank. Otherwise the column is probably wrong."""
        line = read.chunk.first_line + read.batch.line_of(int(is_untagged.argmax()))
        are_few = read.stream.format.is_treebank and 2 * is_untagged.sum() < len(is_untagged)
        if is_untagged.all() or not (are_few or self._reading.on_error == "skip"):
            raise InputError(NO_TAG, line)
        self._first_untagged = self._first_untagged or line
        self._untagged_count += int(is_untagged.sum())

    def _number_tags(self, batch: Batch, words: Array, format: Format) -> Array:
        if not batch.gold_tags.present:
            return np.full(len(words), UNTAGGED)
        labels = np.asarray(batch.gold_tags.numbers())
        numbers = np.full(len(batch.labels) + 1, UNTAGGED, np.int64)  # the last is for label -1
        used, firsts, counts = np.unique(labels, return_index=True, return_counts=True)
        for token, label, count in sorted(
            zip(firsts.tolist(), used.tolist(), counts.tolist(), strict=True)
        ):
            if label < 0:
                continue
            tag = checked_tag(self._map(batch.labels[label].decode()), token)
            numbers[label] = self._tag_numbers.setdefault(tag, len(self._tag_numbers))
            if len(self._tag_numbers) > MOST_TAGS:
                raise BadToken(token, too_many(self._column_name()))
            if tag[:2].lower() == self.words[words[token]].decode()[:2].lower():
                self._tokens_like_their_tags += count
        return np.asarray(numbers[labels])
