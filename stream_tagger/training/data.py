"""Streams annotated corpora as arrays of word and tag numbers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, StreamTaggerError
from .._log import log
from ..core.batch import Batch
from ..core.words import Words
from ..formats.base import Format, Setup, SurfaceToken
from ..formats.registry import ReadingOptions
from ..formats.stream import ShardStream
from ..stats.tagmap import TagMap
from ..storage.compression import empty_warning
from ..storage.shards import Shard, find_shards

Array = NDArray[Any]
ShowProgress = Callable[[str, float], None]  # what training is doing, and the share that is done
MOST_TAGS = 4000
_TOKENISER_SAMPLE = 48 << 20  # bytes of treebank; bounds the memory that streaming needs


@dataclass(frozen=True)
class Sentences:
    words: Array
    tags: Array
    bounds: Array  # sentence i holds tokens bounds[i] to bounds[i + 1]; none is empty

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @property
    def lengths(self) -> Array:
        return np.diff(self.bounds)

    @property
    def sentence_of_token(self) -> Array:
        return np.repeat(np.arange(len(self)), self.lengths)

    def where(self, chosen: Array) -> "Sentences":
        tokens = np.repeat(chosen, self.lengths)
        return Sentences(self.words[tokens], self.tags[tokens], bounds_of(self.lengths[chosen]))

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
        )


def bounds_of(lengths: Array) -> Array:
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)


class Corpus:
    """Numbers words and tags in the order they are met, over any number of reads."""

    def __init__(
        self, reading: ReadingOptions, column: str | None, tag_map: str | None = None
    ) -> None:
        self._reading = reading
        self._column = column or "upos"
        self._map = TagMap(tag_map)
        self.words = Words()
        self._tag_numbers: dict[str, int] = {}
        self._sample: list[tuple[Format, bytes]] = []
        self.has_treebank = False
        self.sentence_count = self.token_count = 0

    @property
    def tags(self) -> list[str]:
        return list(self._tag_numbers)

    def read(self, paths: Sequence[str]) -> Iterator[Sentences]:
        before = self.token_count
        for shard in find_shards(paths):
            yield from self.read_shard(shard)
        if self.token_count == before:
            raise StreamTaggerError(f"{', '.join(paths[:3])}: the corpus is empty")

    def read_shard(self, shard: Shard) -> Iterator[Sentences]:
        batch = Batch(Words())
        try:
            with ShardStream(shard, self._reading, needs_tags=True) as stream:
                reader = None
                for chunk in filter(None, stream.chunks()):
                    if not chunk.data.strip():
                        continue
                    reader = reader or stream.format.reader(Setup(self._reading, self._column))
                    batch.labels.clear()
                    repairs = reader.read(batch, chunk, stream.encoding)
                    for repair in repairs:
                        log.warning("%s:%s", shard.label, repair)
                    self.has_treebank |= stream.format.is_treebank
                    if stream.format.is_treebank and not repairs:
                        self._keep_sample(stream.format, chunk.data)
                    yield self._sentences(batch, chunk.first_line)
            if warning := empty_warning(shard.label, shard.name, stream.bytes_read):
                log.warning("%s", warning)
        except InputError as error:
            raise StreamTaggerError(error.in_file(shard.label)) from error

    def surface_sample(self) -> list[list[SurfaceToken]]:
        """The first sentences of the treebanks that were read, as their raw text had them."""
        return [tokens for format, data in self._sample for tokens in format.surface_tokens(data)]

    def _keep_sample(self, format: Format, data: bytes) -> None:
        if sum(len(kept) for _, kept in self._sample) < _TOKENISER_SAMPLE:
            self._sample.append((format, data))

    def _sentences(self, batch: Batch, first_line: int) -> Sentences:
        if (untagged := batch.first_without_gold()) is not None:
            raise InputError(
                "a token has no tag to learn (see --column and --tag-column)",
                first_line + batch.line_of(untagged),
            )
        labels = np.asarray(batch.gold_tags.numbers())
        numbers = np.zeros(len(batch.labels), np.int64)
        used, firsts = np.unique(labels, return_index=True)
        for token, label in sorted(zip(firsts.tolist(), used.tolist(), strict=True)):
            tag = self._map(batch.labels[label].decode())
            numbers[label] = self._tag_numbers.setdefault(tag, len(self._tag_numbers))
            if tag.split() != [tag] or len(self._tag_numbers) > MOST_TAGS:
                cause = f"{tag!r} cannot be a tag: it is blank or holds white space"
                if len(self._tag_numbers) > MOST_TAGS:
                    cause = f"more than {MOST_TAGS} different tags; is this the right column?"
                raise InputError(cause, first_line + batch.line_of(token))
        lengths = np.diff(np.asarray(batch.sentence_bounds(), np.int64))
        words = np.asarray(batch.words.ids(self.words), np.int64)
        sentences = Sentences(words, numbers[labels], bounds_of(lengths[lengths > 0]))
        self.sentence_count += len(sentences)
        self.token_count += len(words)
        return sentences
