"""Scores another tagger's output against gold tags."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, StreamTaggerError
from .._log import log
from ..core.batch import Batch
from ..core.words import Words
from ..formats.base import Setup
from ..formats.stream import ShardStream
from ..stats.counter import BatchCounter
from ..stats.statistics import Statistics
from ..stats.tagmap import TagMap
from ..storage.shards import Shard
from .job_statistics import JobStatistics
from .options import JobOptions
from .state.records import Volume
from .streaming import judge_and_save
from .worker import NOTES_KEPT, count_repairs, volume_of


@dataclass
class _Piece:
    batch: Batch
    shard: Shard
    first_line: int
    words: NDArray[np.uint32]

    def place(self, token: int) -> str:
        return f"{self.shard.label}:{self.first_line + self.batch.line_of(token)}"


class _BothSides:
    """Numbers the words and tags of both sides alike."""

    def __init__(self, column: str, options: JobOptions) -> None:
        self._column, self._options = column, options
        self.words, self.labels = Words(), Words()

    def pieces(
        self, shards: Sequence[Shard], statistics: JobStatistics | None = None
    ) -> Iterator[_Piece]:
        """The statistics are told what --on-error did."""
        batch = Batch(self.labels)
        for shard in shards:
            try:
                yield from self._pieces_of(shard, batch, statistics)
            except InputError as error:
                raise StreamTaggerError(error.in_file(shard.label)) from error

    def _pieces_of(
        self, shard: Shard, batch: Batch, statistics: JobStatistics | None
    ) -> Iterator[_Piece]:
        volume, reported = Volume(), 0
        with ShardStream(shard, self._options, needs_tags=True) as stream:
            for chunk in filter(None, stream.chunks()):
                if not chunk.data.strip():
                    continue
                reader = stream.format.reader(Setup(self._options, self._column))
                repairs = reader.read(batch, chunk, stream.encoding)
                if statistics:
                    volume = volume.plus(volume_of(chunk, repairs))
                    count_repairs(statistics.counts, repairs)
                    for repair in repairs[: NOTES_KEPT - reported]:
                        log.warning("%s:%s", shard.label, repair)
                        reported += 1
                words = np.asarray(batch.words.ids(self.words))
                yield _Piece(batch, shard, chunk.first_line, words)
        if statistics:
            statistics.notice_losses(shard, stream.bytes_read, volume)


def score_predictions(
    gold: Sequence[Shard], predicted: Sequence[Shard], column: str, options: JobOptions
) -> Statistics:
    reader, statistics = _BothSides(column, options), JobStatistics(gold)
    words, tags = [np.zeros(0, np.uint32)], [np.zeros(0, np.int32)]
    for piece in reader.pieces(predicted, statistics):
        if (untagged := piece.batch.first_without_gold()) is not None:
            raise StreamTaggerError(f"{piece.place(untagged)}: a token has no tag")
        words.append(piece.words)
        tags.append(np.asarray(piece.batch.gold_tags.numbers()))
    all_words, all_tags, done = np.concatenate(words), np.concatenate(tags), 0
    tag_map = TagMap(options.tag_map, options.ignore_tags, options.mask)
    given = [reader.labels[label].decode() for label in range(len(reader.labels))]
    counter = BatchCounter(given, tag_map, False)

    def their_token(number: int) -> str:
        for piece in reader.pieces([shard for shard in predicted if shard.stamp]):
            if number < len(piece.words):
                return f"{piece.place(number)} has {reader.words[piece.words[number]].decode()!r}"
            number -= len(piece.words)
        return "the predictions have another token there, or none"

    for piece in reader.pieces(gold, statistics):
        theirs = all_words[done : done + len(piece.words)]
        if not np.array_equal(theirs, piece.words):
            at = int(np.argmax(np.append(theirs != piece.words[: len(theirs)], True)))
            word = reader.words[piece.words[at]].decode()
            raise StreamTaggerError(
                f"the tokens differ: {piece.place(at)} has {word!r}, but {their_token(done + at)}"
            )
        piece.batch.set_tags(all_tags[done : done + len(theirs)])
        statistics.counts.add(counter.count(piece.batch))
        done += len(theirs)
    if done < len(all_words):
        raise StreamTaggerError(f"the tokens differ: the gold files end, but {their_token(done)}")
    stats = statistics.summary(None, options)
    # Only the other tagger could say which words it knew.
    stats |= dict.fromkeys(
        ("known_accuracy", "unknown_rate", "known_confusion", "unknown_confusion")
    )
    return judge_and_save(stats | {"shards": len(gold)}, options)
