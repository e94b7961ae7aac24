"""Adds up a job's shards as they end, and makes its statistics."""

import logging
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from ..corpus.shards import Shard, printable
from ..evaluation.counts import Counts
from ..evaluation.metrics import headline
from ..evaluation.statistics import Statistics, statistics
from ..model.mapped import Model
from .engine import Outcome
from .options import Options
from .sinks import Sink

log = logging.getLogger("stream_tagger")


@dataclass
class Progress:
    shards: int
    size: int  # bytes of input that need tagging; 0 if that cannot be known
    shards_done: int = 0
    size_done: int = 0
    tokens: int = 0  # tagged in this run


Watcher = Callable[[Progress], None]


class Ledger:
    def __init__(self, shards: Sequence[Shard], watcher: Watcher | None = None) -> None:
        self.progress = Progress(len(shards), sum(shard.size for shard in shards))
        self.counts = Counts()
        self.shards: list[dict[str, Any]] = []
        self.failed: list[dict[str, str]] = []
        self.workers: dict[str, dict[str, Any]] = {}
        self.warnings: list[str] = []
        self._watcher, self._started = watcher, time.time()
        self._in_shard = 0  # bytes of the current shard that progress accounts for

    def tick(self) -> None:
        if self._watcher:
            self._watcher(self.progress)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            log.warning("%s", message)

    def advance(self, worker: str, outcome: Outcome, size: int) -> None:
        self._credit(worker, 1, outcome.tokens, outcome.seconds)
        self.progress.size_done += size - self._in_shard
        self._in_shard = size
        self.tick()

    def _credit(self, worker: str, chunks: int, tokens: int, seconds: float) -> None:
        figures = self.workers.setdefault(worker, {"chunks": 0, "tokens": 0, "seconds": 0.0})
        for name, value in (("chunks", chunks), ("tokens", tokens), ("seconds", seconds)):
            figures[name] += value
        self.progress.tokens += tokens

    def close(self, sink: Sink) -> None:
        shard = sink.shard
        if sink.error:
            self.failed.append({"shard": shard.label, "error": sink.error})
            log.error("%s", sink.error)
        else:
            self.counts.add(sink.counts)
            self.shards.append({
                "shard": shard.label,
                "source": printable(shard.location),
                "output": sink.name and printable(sink.name),
                "status": sink.status,
                "bytes": shard.size,
                "seconds": round(sink.seconds, 4),
                **headline(sink.counts),
                **({"repairs": sink.notes} if sink.notes else {}),
            })  # fmt: skip
            log.debug("%s: %s, %d tokens", shard.label, sink.status, sink.counts.total("tokens"))
        self._end_shard(shard, sink.status == "skipped")

    def absorb(self, other: "Ledger", shard: Shard, worker: str) -> None:
        """Take over the ledger that a cluster's worker kept for one shard."""
        self.counts.add(other.counts)
        self.shards += other.shards
        self.failed += other.failed
        for failure in other.failed:
            log.error("%s", failure["error"])
        for message in other.warnings:
            self.warn(message)
        for figures in other.workers.values():
            self._credit(worker, **figures)
        self._end_shard(shard, not other.workers)

    def _end_shard(self, shard: Shard, skipped: bool) -> None:
        if skipped:
            self.progress.size -= shard.size
        else:
            self.progress.size_done += shard.size - self._in_shard
        self.progress.shards_done += 1
        self._in_shard = 0
        self.tick()

    def statistics(self, model: Model | None, options: Options) -> Statistics:
        seconds = time.time() - self._started
        found = statistics(self.counts, len(self.shards), options.beta)
        for message in found["warnings"]:
            self.warn(message)
        return found | {
            "model": {
                "name": printable(model.name) if model else "another tagger",
                "kind": model and model.kind,
                "hash": model and model.hash,
            },
            "options": options.affecting_results(),
            "warnings": self.warnings,
            "failed": self.failed,
            "run": {
                "started": datetime.fromtimestamp(self._started, UTC).isoformat("T", "milliseconds"),
                "seconds": round(seconds, 3),
                "tokens": self.progress.tokens,
                "tokens_per_second": round(self.progress.tokens / max(seconds, 1e-6)),
            },
            "per_shard": self.shards,
            "per_worker": [
                {"worker": name, **figures, "seconds": round(figures["seconds"], 3)}
                for name, figures in sorted(self.workers.items(), key=lambda item: (len(item[0]), item[0]))
            ],
        }
