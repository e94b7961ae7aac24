"""Combines the statistics of an array's tasks, or of separate jobs."""

import os
import re
from collections.abc import Sequence

from .._errors import StreamTaggerError, reason
from ..corpus.storage import is_url
from ..evaluation.counts import Counts
from ..evaluation.statistics import Statistics, read_statistics, statistics
from .folder import STATISTICS, Folder

_TASK_FILE = re.compile(r"_stats\.task-\d+-of-\d+\.json")


def is_folder(path: str) -> bool:
    return not path.endswith(".json") if is_url(path) else os.path.isdir(path)


def statistics_in(folder: Folder) -> dict[str, Statistics]:
    """Those of the latest array that wrote to the folder, or else of its one job."""
    if folder.stamp(STATISTICS):  # any task that starts removes it, so it is newer than theirs
        return {folder.path(STATISTICS): read_statistics(folder.path(STATISTICS))}
    try:
        names = sorted(filter(_TASK_FILE.fullmatch, folder.names()))
    except OSError as error:
        raise StreamTaggerError(f"{folder.root}: cannot list: {reason(error)}") from error
    if not names:
        raise StreamTaggerError(f"{folder.root}: no job or task has finished here")
    found = {folder.path(name): read_statistics(folder.path(name)) for name in names}
    latest = max(found.values(), key=lambda stats: stats["run"]["started"])["task"]["count"]
    return {path: stats for path, stats in found.items() if stats["task"]["count"] == latest}


def merge(named: Sequence[tuple[str, Statistics]], beta: float = 1.0) -> Statistics:
    parts: dict[str, Statistics] = {}
    for name, stats in named:
        if stats not in parts.values():  # one file under two names counts once
            parts[name] = stats
    _refuse_mixtures(parts)
    _refuse_gaps(parts)
    counts, first = Counts(), next(iter(parts.values()))
    for stats in parts.values():
        counts.add(Counts(stats["counts"]))
    shards = [row for stats in parts.values() for row in stats["per_shard"]]
    runs = [stats["run"] for stats in parts.values()]
    seconds, tokens = max(run["seconds"] for run in runs), sum(run["tokens"] for run in runs)
    return statistics(counts, len(shards), beta) | {
        "model": first["model"],
        "options": first["options"],
        "warnings": sorted({text for stats in parts.values() for text in stats["warnings"]}),
        "failed": [row for stats in parts.values() for row in stats["failed"]],
        "run": {
            "started": min(run["started"] for run in runs),
            "seconds": seconds,
            "tokens": tokens,
            "tokens_per_second": round(tokens / max(seconds, 1e-3)),
        },
        "per_shard": sorted(shards, key=lambda row: row["shard"]),
        "per_worker": [
            {**row, "worker": f"{number}/{row['worker']}" if len(parts) > 1 else row["worker"]}
            for number, stats in enumerate(parts.values())
            for row in stats["per_worker"]
        ],
    }


def _refuse_mixtures(parts: dict[str, Statistics]) -> None:
    first_name, first = next(iter(parts.items()))
    owners: dict[str, str] = {}
    for name, stats in parts.items():
        if stats["model"]["hash"] != first["model"]["hash"]:
            raise StreamTaggerError(f"{first_name} and {name} come from different models")
        if stats["options"] != first["options"]:
            raise StreamTaggerError(f"{first_name} and {name} come from different options")
        for source in {row["source"] for row in stats["per_shard"]} - {"-"}:
            if owners.setdefault(source, name) != name:
                raise StreamTaggerError(f"{owners[source]} and {name} both count {source}")


def _refuse_gaps(parts: dict[str, Statistics]) -> None:
    arrays: dict[tuple[str, int], dict[str, Statistics]] = {}
    for name, stats in parts.items():
        if task := stats.get("task"):
            arrays.setdefault((task["listing"], task["count"]), {})[name] = stats
    for (_, count), tasks in arrays.items():
        missing = sorted(set(range(count)) - {stats["task"]["index"] for stats in tasks.values()})
        if missing:
            listed = ", ".join(map(str, missing[:20])) + (", ..." if len(missing) > 20 else "")
            raise StreamTaggerError(
                f"{os.path.dirname(next(iter(tasks))) or '.'}: missing from the {count} tasks: "
                f"{listed}; each must finish, and all must see the same inputs"
            )
