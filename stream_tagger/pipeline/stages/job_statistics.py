"""Adds up a job's shards as they end, and makes its statistics."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import TypeVar

from ..._errors import StreamTaggerError
from ..._log import debug, log
from ...model.model_set import Member, Models, ModelSet
from ...stats.counts import Counts
from ...stats.languages import shard_figures
from ...stats.layers import without_blank_layers
from ...stats.shape import FailedShard, ModelFacts, RunFacts, ShardRow, Summary, WorkerRow
from ...stats.statistics import figures_of
from ...storage.compression import empty_warning
from ...storage.shards import Shard, printable
from ..common.options import JobOptions
from ..common.provenance import provenance_of
from ..state.records import Volume
from .language_check import (
    ENOUGH_OF_A_JOB,
    ENOUGH_OF_A_SHARD,
    WordSample,
    foreign_warning,
    routing_warnings,
)
from .shard_writers import ShardWriter
from .worker import ChunkResult

_LANGUAGE = "language"  # the topic of a warning
_Row = TypeVar("_Row", ShardRow, FailedShard)


class Progress:
    def __init__(self, shards: int, size: int) -> None:
        self.shards = shards
        self.size = size  # bytes of input that need tagging; 0 if that cannot be known
        self.shards_done = self.size_done = 0
        self.tokens = 0  # tagged in this run


Watcher = Callable[[Progress], None]


class JobStatistics:
    def __init__(self, shards: Sequence[Shard], watcher: Watcher | None = None) -> None:
        self.progress = Progress(len(shards), sum(shard.size for shard in shards))
        self.counts = Counts()
        self.shards: list[ShardRow] = []
        self.failed: list[FailedShard] = []
        self.empty: list[str] = []
        self.workers: dict[str, WorkerRow] = {}
        self.warnings: dict[str, str] = {}  # by topic
        self.has_schemas = False  # some output has one
        self.sample = WordSample()
        self._shard_samples: dict[str, WordSample] = {}  # of the unfinished ones
        self.watcher, self._started = watcher, time.time()
        self._places = {shard.label: place for place, shard in enumerate(shards)}
        self._unfinished: dict[str, tuple[int, int]] = {}  # their share of the progress

    def tick(self) -> None:
        if self.watcher:
            self.watcher(self.progress)

    def warn(self, message: str, topic: str = "") -> None:
        if (topic or message) not in self.warnings:
            self.warnings[topic or message] = message
            log.warning("%s", message)

    def update_progress(self, shard: Shard, tokens: int, size: int) -> None:
        """How far a shard has come, in tokens that no worker is credited with yet, and in bytes."""
        old_tokens, old_size = self._unfinished.get(shard.path, (0, 0))
        self._unfinished[shard.path] = tokens, size
        self.progress.tokens += tokens - old_tokens
        self.progress.size_done += size - old_size
        self.tick()

    def add_chunk(self, shard: Shard, worker: str, result: ChunkResult, size: int) -> None:
        if result.warning:
            self.warn(f"{shard.label}: {result.warning}", topic=result.warning)
        if result.output_warning:
            self.warn(f"{shard.label}: {result.output_warning}", topic=f"output of {shard.label}")
        self.sample += result.sample
        sample = self._shard_samples.get(shard.path, WordSample()) + result.sample
        self._shard_samples[shard.path] = sample
        if warning := sample.warning(ENOUGH_OF_A_SHARD):
            self.warn(f"{shard.label}: {warning}", topic=_LANGUAGE)
        self._credit(worker, 1, result.tokens, result.seconds)
        self.update_progress(shard, 0, size)

    def _credit(self, worker: str, chunks: int, tokens: int, seconds: float) -> None:
        if (row := self.workers.get(worker)) is None:
            row = self.workers[worker] = WorkerRow(worker=worker, chunks=0, tokens=0, seconds=0.0)
        row["chunks"] += chunks
        row["tokens"] += tokens
        row["seconds"] += seconds
        self.progress.tokens += tokens

    def add_shard(self, writer: ShardWriter) -> None:
        if writer.error:
            self.fail(writer.shard, writer.error)
            return
        self.has_schemas |= writer.schemas is not None
        self.notice_losses(writer.shard, writer.read.size, writer.volume)
        row: ShardRow = {
            "shard": writer.shard.label,
            "source": writer.shard.location,
            "output": writer.name and printable(writer.name),
            "status": writer.status,
            "bytes": writer.read.size,
            "seconds": round(writer.seconds, 4),
            **shard_figures(writer.counts),  # type: ignore[typeddict-item]  # its optional keys
            "content": writer.read.content,
            "record": writer.record_key,
        }
        if writer.notes:
            row["repairs"] = writer.notes
        if languages := writer.counts.by_language():
            row["languages"] = {name: shard_figures(own) for name, own in languages.items()}
        self._succeed(writer.shard, writer.counts, row)

    def notice_losses(self, shard: Shard, bytes_read: int, volume: Volume) -> None:
        """Of a shard that did not fail, and yet gave little or nothing."""
        if warning := empty_warning(shard.label, shard.name, bytes_read):
            self.empty.append(shard.label)
            self.warn(warning)
        lines, size, skipped_lines, skipped_size = volume
        if 2 * skipped_lines > lines or 2 * skipped_size > size:
            self.warn(
                f"--on-error left out most of {shard.label}: {skipped_lines:,} of {lines:,} lines, "
                f"{min(skipped_size / size, 1):.0%} of the text; "
                "check its --encoding and --input-format"
            )

    def absorb(self, other: "TaskStatistics", shards: Sequence[Shard], worker: str) -> None:
        """Take over the statistics that another process kept for these shards."""
        ours = dict(zip(other.labels, shards, strict=True))  # a cluster has other names for them
        for topic, message in other.warnings.items():
            self.warn(message, topic)
        for work in other.workers.values():
            self._credit(worker, work["chunks"], work["tokens"], work["seconds"])
        self.sample += other.sample
        self.has_schemas |= other.has_schemas
        self.empty += [ours[label].label for label in other.empty]
        for failure in other.failed:
            self.fail(ours[failure["shard"]], failure["error"])
        for row, counts in zip(other.shards, other.shard_counts, strict=True):
            shard = ours[row["shard"]]
            for note in row.get("repairs", ()) if row["status"] != "skipped" else ():
                log.warning("%s:%s", shard.label, note)
            self._succeed(shard, counts, {**row, "shard": shard.label})

    @contextmanager
    def repeating(self, shards: Sequence[Shard]) -> Iterator["JobStatistics"]:
        """For finished shards that are tagged once more, and must come out with the same counts."""
        again = JobStatistics(shards, self.watcher)
        again.warnings = self.warnings
        yield again
        rows = {row["shard"]: row for row in self.shards}
        contents = {row["shard"]: row["content"] for row in again.shards}
        for shard in shards:
            row = rows[shard.label]
            if shard.label not in contents:
                raise StreamTaggerError(f"{shard.label}: it could not be tagged a second time")
            if contents[shard.label] != row["content"]:
                raise StreamTaggerError(
                    f"{shard.label}: it has changed; run the same command again"
                )
            if row["status"] == "skipped":
                row["status"] = "tagged"
                self.progress.tokens += row["tokens"]

    def fail(self, shard: Shard, message: str) -> None:
        self.failed.append({"shard": shard.label, "error": message})
        log.error("%s", message)
        self._end_shard(shard, skipped=False)

    def _succeed(self, shard: Shard, counts: Counts, row: ShardRow) -> None:
        self._add_counts(counts)
        self.shards.append(row)
        debug("%s: %s, %d tokens", shard.label, row["status"], row["tokens"])
        self._end_shard(shard, row["status"] == "skipped")

    def _add_counts(self, counts: Counts) -> None:
        self.counts.add(without_blank_layers(counts))

    def _end_shard(self, shard: Shard, skipped: bool) -> None:
        self.progress.shards_done += 1
        if skipped:
            self.progress.size -= shard.size
        self.update_progress(shard, 0, 0 if skipped else shard.size)
        del self._unfinished[shard.path]
        self._shard_samples.pop(shard.path, None)

    def _in_order(self, rows: list[_Row]) -> list[_Row]:
        return sorted(rows, key=lambda row: self._places[row["shard"]])

    def summary(self, model: Models | None, options: JobOptions) -> Summary:
        seconds = time.time() - self._started
        found = figures_of(self.counts, len(self.shards), options.beta)
        for message in found["warnings"]:
            self.warn(message)
        foreign = foreign_warning(self.counts, options.language_field)
        if warning := foreign or self.sample.warning(ENOUGH_OF_A_JOB):
            self.warn(warning, topic=_LANGUAGE)
        for warning in routing_warnings(self.counts, options.language_field):
            self.warn(warning)
        members = model.members if isinstance(model, ModelSet) else ()
        facts: RunFacts = {
            "model": _facts_of(model),
            "models": {member.language: _facts_of(member) for member in members},
            "options": options.affecting_results,
            "provenance": provenance_of(model, options),
            "failed": self._in_order(self.failed),
            "empty_shards": sorted(self.empty),
            "run": {
                "started": datetime.fromtimestamp(self._started, UTC).isoformat(
                    "T", "milliseconds"
                ),
                "seconds": round(seconds, 3),
                "tokens": self.progress.tokens,
                "tokens_per_second": round(self.progress.tokens / max(seconds, 1e-6)),
            },
            "per_shard": self._in_order(self.shards),
            "per_worker": [
                {**self.workers[name], "seconds": round(self.workers[name]["seconds"], 3)}
                for name in sorted(self.workers, key=lambda name: (len(name), name))
            ],
        }
        return {**found, **facts, "warnings": list(self.warnings.values())}


class TaskStatistics(JobStatistics):
    """Keeps each shard's counts apart, since the commonest words depend on the order of merging."""

    def __init__(self, shards: Sequence[Shard], watcher: Watcher | None) -> None:
        super().__init__(shards, watcher)
        self.labels = [shard.label for shard in shards]
        self.shard_counts: list[Counts] = []

    def _add_counts(self, counts: Counts) -> None:
        self.shard_counts.append(counts)


def _facts_of(model: Models | Member | None) -> ModelFacts:
    if model is None:
        return {"name": "another tagger", "kind": None, "hash": None}
    name = model.source if isinstance(model, Member) else model.name
    return {"name": printable(name), "kind": model.kind, "hash": model.hash}
