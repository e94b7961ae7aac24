"""Combines the statistics of an array's tasks, or of separate jobs."""

import os
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from ..._errors import StreamTaggerError
from ..._log import log
from ...formats.common.base import Schemas
from ...stats.counts import Counts
from ...stats.shape import Provenance, Run, RunFacts, Statistics, Summary, Verdict
from ...stats.statistics import figures_of, read_statistics
from ...storage.job_folders import STATISTICS, SUCCESS, TASK_STATISTICS
from ...storage.locations import as_local, is_url
from ...storage.shards import printable
from ..common.options import JobOptions
from ..state.folder import Folder, open_folder
from ..state.legacy import upgrade_last_good
from ..state.plan import is_intact
from ..state.records import Record
from . import gates
from .approval import Approval
from .one_schema import mismatch_among, schemas_of


def is_folder(path: str) -> bool:
    path = as_local(path)
    return not printable(path).endswith(".json") if is_url(path) else os.path.isdir(path)


def merge_in_folder(path: str, options: JobOptions) -> Statistics:
    """Also approves the folder, if all is well."""
    folder = open_folder(path)
    _statistics_files(folder)  # taking the lock would leave files in a folder that is no job's
    with folder.locked():
        named = _read([path])
        summary = _sum(named, options.beta)
        summary = _warned_of_schemas(summary, schemas_of(_intact_outputs(summary, folder), folder))
        upgrade_last_good(folder)
        return Approval(folder, options).conclude_merge(summary, _verdicts(named), _deferred(named))


def _warned_of_schemas(summary: Summary, outputs: dict[str, Schemas]) -> Summary:
    """No task knows what the others will find in their inputs."""
    if not (mismatch := mismatch_among(outputs)):
        return summary
    warning = f"{mismatch}; run the job once without --task-index, which redoes those that must"
    log.warning("%s", warning)
    return {**summary, "warnings": sorted({*summary["warnings"], warning})}


def _intact_outputs(stats: Summary, folder: Folder) -> Iterator[tuple[str, Record]]:
    """With their records. It refuses a damaged one."""
    for name, record in folder.records(row["output"] or "" for row in stats["per_shard"]):
        if not is_intact(folder.path(name), folder.stamp(name), record):
            folder.remove(SUCCESS)
            raise StreamTaggerError(
                f"{folder.path(name)} is gone, or not as its job left it; run that job again"
            )
        yield name, record


def merge(paths: Sequence[str], options: JobOptions) -> Statistics:
    named, given = _read(paths), gates.limits_of(options)
    summary = _sum(named, options.beta)
    verdicts = gates.judge(summary, {**_deferred(named), **given})
    verdicts = gates.with_earlier_failures(verdicts, _verdicts(named), given)
    return gates.judged(summary, verdicts, options.accept)


def files_in(path: str) -> list[str]:
    """The statistics files that merging this would look at."""
    return _statistics_files(open_folder(path)) if is_folder(path) else [path]


def _statistics_files(folder: Folder) -> list[str]:
    if folder.stamp(STATISTICS):  # any task that starts removes it, so it is newer than theirs
        return [folder.path(STATISTICS)]
    if names := sorted(filter(TASK_STATISTICS.fullmatch, folder.names())):
        return list(map(folder.path, names))
    raise StreamTaggerError(f"{folder.root}: no job or task has finished here")


def _read(paths: Sequence[str]) -> dict[str, Statistics]:
    """Of a folder: those of the latest array that wrote to it, or else of its one job."""
    parts: dict[str, Statistics] = {}
    for path in paths:
        found = {name: read_statistics(name) for name in files_in(path)}
        latest = max(found.values(), key=lambda stats: stats["run"]["started"])
        for name, stats in found.items():
            is_latest = _task_count(stats) == _task_count(latest)
            if is_latest and stats not in parts.values():  # one file under two names counts once
                parts[name] = stats
    return parts


def _task_count(stats: Statistics) -> int | None:
    return stats["task"]["count"] if "task" in stats else None


def _verdicts(parts: dict[str, Statistics]) -> list[Verdict]:
    return [verdict for stats in parts.values() for verdict in stats["gates"]]


def _deferred(parts: dict[str, Statistics]) -> gates.Limits:
    """The gate that an array's tasks were given, but that only their sum can answer."""
    tasks = (stats["task"] for stats in parts.values() if "task" in stats)
    least = max((task.get("min_tokens") or 0 for task in tasks), default=0)
    return {"min_tokens": least} if least else {}


def _time_taken(runs: Iterable[Run]) -> float:
    """The time during which any of them was running."""
    spans = [(datetime.fromisoformat(run["started"]).timestamp(), run["seconds"]) for run in runs]
    total, covered = 0.0, float("-inf")
    for start, seconds in sorted(spans):
        total += max(seconds - max(covered - start, 0), 0)
        covered = max(covered, start + seconds)
    return round(total, 3)


def _sum(parts: dict[str, Statistics], beta: float) -> Summary:
    _refuse_mixtures(parts)
    _refuse_gaps(parts)
    counts, first = Counts(), next(iter(parts.values()))
    for stats in parts.values():
        counts.add(Counts(stats["counts"]))
    shards = [row for stats in parts.values() for row in stats["per_shard"]]
    runs = [stats["run"] for stats in parts.values()]
    seconds, tokens = _time_taken(runs), sum(run["tokens"] for run in runs)
    facts: RunFacts = {
        "model": first["model"],
        "models": first["models"],
        "options": first["options"],
        "provenance": _provenance(parts),
        "failed": [row for stats in parts.values() for row in stats["failed"]],
        "empty_shards": [name for stats in parts.values() for name in stats["empty_shards"]],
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
    warnings = sorted({text for stats in parts.values() for text in stats["warnings"]})
    return {**figures_of(counts, len(shards), beta), **facts, "warnings": warnings}


def _provenance(parts: dict[str, Statistics]) -> Provenance | None:
    """It names every version that took part."""
    known = [stats["provenance"] for stats in parts.values() if stats["provenance"]]
    if len(known) < len(parts):
        return None
    return {**known[0], "version": ", ".join(sorted({each["version"] for each in known}))}


def _refuse_mixtures(parts: dict[str, Statistics]) -> None:
    first_name, first = next(iter(parts.items()))
    owners: dict[tuple[str, str], str] = {}
    for name, stats in parts.items():
        if stats["model"]["hash"] != first["model"]["hash"]:
            raise StreamTaggerError(f"{first_name} and {name} come from different models")
        if stats["options"] != first["options"]:
            raise StreamTaggerError(f"{first_name} and {name} come from different options")
        for row in stats["per_shard"]:
            source = row["source"]
            # A URL is stored without its query, so only the content tells two of them apart.
            shard = source, row.get("content", "") if is_url(source) else ""
            if source != "-" and owners.setdefault(shard, name) != name:
                raise StreamTaggerError(f"{owners[shard]} and {name} both count {source}")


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
