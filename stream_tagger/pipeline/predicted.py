"""Scores another tagger's output against gold tags."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError, StreamTaggerError
from .._log import log
from ..core.batch import Batch
from ..core.words import Words
from ..formats.common.base import Setup
from ..formats.stream import ShardStream
from ..model.readings import ReadingTable
from ..model.tagsets import BLANK, LEMMAS, TAGS, batch_layer
from ..stats.counter import BatchCounter
from ..stats.counts import Counts
from ..stats.layers import without_blank_layers
from ..stats.shape import Statistics, Summary
from ..stats.tagmap import TagMap
from ..storage.shards import Shard
from ..tagging.annotating.annotator import Annotator
from .common.options import JobOptions
from .stages.job_statistics import JobStatistics
from .stages.worker import NOTES_KEPT, count_repairs, volume_of
from .state.records import Volume
from .streaming import judge_and_save


@dataclass
class _Piece:
    batch: Batch
    shard: Shard
    first_line: int
    words: NDArray[np.uint32]

    def place(self, token: int) -> str:
        return f"{self.shard.label}:{self.first_line + self.batch.line_of(token)}"


class _BothSides:
    """Numbers the words and labels of both sides alike."""

    def __init__(self, layers: Sequence[str], options: JobOptions) -> None:
        self._options = options
        self._setup = Setup(options, layers[0], gold=frozenset(map(batch_layer, layers[1:])))
        self.words, self.labels = Words(), Words()
        self.batch = Batch(self.labels)
        self.others = [batch_layer(layer) for layer in layers[1:]]

    def pieces(
        self, shards: Sequence[Shard], statistics: JobStatistics | None = None
    ) -> Iterator[_Piece]:
        """The statistics are told what --on-error did."""
        for shard in shards:
            try:
                yield from self._pieces_of(shard, self.batch, statistics)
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
                reader = stream.format.reader(self._setup._replace(header=stream.header))
                findings = reader.read(batch, chunk, stream.encoding)
                if statistics:
                    volume = volume.plus(volume_of(chunk, findings))
                    count_repairs(statistics.counts, findings.repairs)
                    for repair in findings.repairs[: NOTES_KEPT - reported]:
                        log.warning("%s:%s", shard.label, repair)
                        reported += 1
                words = np.asarray(batch.words.ids(self.words))
                yield _Piece(batch, shard, chunk.first_line, words)
        if statistics:
            statistics.notice_losses(shard, stream.bytes_read, volume)


def _as_given(batch: Batch, name: str) -> NDArray[np.uint32]:
    """What was read as this layer's gold, as labels of the layer itself."""
    read, labels = getattr(batch, f"gold_{name}"), getattr(batch, name).labels
    if read.present:
        return np.asarray(read.ids(labels))
    return np.full(batch.token_count, labels.add(BLANK.encode()), np.uint32)


def _take_lemmas_of_analyses(batch: Batch) -> None:
    if batch.analysis_counts.present:
        names = [batch.labels[label].decode() for label in range(len(batch.labels))]
        Annotator(batch, None).annotate(ReadingTable({"tag": names}, batch).readings([LEMMAS]))


def score_predictions(
    gold: Sequence[Shard], predicted: Sequence[Shard], layers: Sequence[str], options: JobOptions
) -> Statistics:
    reader, statistics = _BothSides(layers, options), JobStatistics(gold)
    others: dict[str, list[NDArray[np.uint32]]] = {name: [] for name in reader.others}
    words, tags = [np.zeros(0, np.uint32)], [np.zeros(0, np.uint32)]
    for piece in reader.pieces(predicted, statistics):
        untagged = piece.batch.first_without_gold()
        if untagged is not None and not (others and piece.batch.has_gold_layers()):
            raise StreamTaggerError(f"{piece.place(untagged)}: a token has no tag")
        words.append(piece.words)
        tags.append(_as_given(piece.batch, TAGS))
        for name, parts in others.items():
            parts.append(_as_given(piece.batch, name))
    all_others = {name: np.concatenate([words[0], *parts]) for name, parts in others.items()}
    all_words, all_tags, done = np.concatenate(words), np.concatenate(tags), 0
    tag_map = TagMap(options.tag_map, options.ignore_tags, options.mask)
    given = [reader.labels[label].decode() for label in range(len(reader.labels))]
    counter = BatchCounter(given, tag_map, False, layers if others else ())
    by_shard: dict[str, Counts] = defaultdict(Counts)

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
        for name, labels in all_others.items():
            getattr(piece.batch, name).assign(labels[done : done + len(theirs)])
        if LEMMAS not in others:
            _take_lemmas_of_analyses(piece.batch)
        by_shard[piece.shard.path].add(counter.count(piece.batch))
        done += len(theirs)
    if done < len(all_words):
        raise StreamTaggerError(f"the tokens differ: the gold files end, but {their_token(done)}")
    for counts in by_shard.values():
        statistics.counts.add(without_blank_layers(counts))
    summary = _without_known_words(statistics.summary(None, options))
    return judge_and_save({**summary, "shards": len(gold)}, options)


def _without_known_words(summary: Summary) -> Summary:
    """Only the other tagger could say which words it knew."""
    layers = summary["layers"]
    return {
        **summary,
        "known_accuracy": None,
        "unknown_rate": None,
        "known_confusion": None,
        "unknown_confusion": None,
        "layers": layers and {name: {**layers[name], "known_accuracy": None} for name in layers},
    }
