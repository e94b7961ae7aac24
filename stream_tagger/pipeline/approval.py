"""Decides whether an output folder gets _SUCCESS, and remembers the last run that did."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from .._log import log
from .._options import flag
from ..corpus.job_folders import STATE, SUCCESS, record_name
from ..corpus.storage import save
from ..evaluation.counts import Counts
from ..evaluation.statistics import Statistics, to_json
from . import gates, records
from .folder import Folder
from .options import Options
from .records import Record

_LAST_GOOD, _FAILED_GATES = f"{STATE}/last-good", f"{STATE}/failed-gates"


def conclude_job(
    stats: Statistics, folder: Folder, limits: gates.Limits, options: Options, task: str
) -> None:
    stats["gates"] = gates.judge(stats, limits, _history(folder, task))
    dropped = [gate for gate in _read(folder, _FAILED_GATES + task) if gate not in limits]
    if dropped and not stats["failed"]:
        names = " and ".join(map(flag, dropped))
        stats["warnings"].append(f"{names} failed here before; running without accepts that")
        log.warning("%s", stats["warnings"][-1])
    _conclude(stats, folder, limits, options, task)


def conclude_merge(
    stats: Statistics,
    folder: Folder,
    earlier: Iterable[gates.Verdict],
    deferred: gates.Limits,
    options: Options,
) -> None:
    """Leaving a gate out accepts nothing here, since `merge` is usually run without any."""
    given = gates.limits_of(options)
    limits = {**_read(folder, _FAILED_GATES), **deferred, **given}
    verdicts = gates.judge(stats, limits, _history(folder, ""))
    stats["gates"] = gates.with_earlier_failures(verdicts, earlier, given)
    _conclude(stats, folder, limits, options, "")


def _conclude(
    stats: Statistics, folder: Folder, limits: gates.Limits, options: Options, task: str
) -> None:
    """Store the statistics, and last of all mark success."""
    if options.accept:
        gates.accept(stats["gates"])
    folder.confirm_lease()
    if failed := {verdict["gate"] for verdict in filter(gates.is_open, stats["gates"])}:
        folder.remove(SUCCESS)
        standing = {gate: limit for gate, limit in limits.items() if gate in failed}
        folder.write(_FAILED_GATES + task, records.pack(standing))
    text = to_json(stats)
    folder.write(f"_stats{task}.json", text)
    if options.stats:
        save(options.stats, text)
    if failed or stats["failed"]:
        return
    if stats["tokens"]:  # an empty night is nothing to compare the next one with
        shards = sorted({row["content"] for row in stats["per_shard"] if "content" in row})
        last = {"tag_counts": stats["tag_counts"], "shards": shards}
        folder.write(_LAST_GOOD + task, records.pack(last))
    if not task and folder.stamp(_FAILED_GATES):
        _forget_tasks(folder)
    folder.remove(_FAILED_GATES + task)
    if not task:
        folder.write(SUCCESS, b"")


def _forget_tasks(folder: Folder) -> None:
    """Once a failure is behind the folder, its tasks start from the folder's last good run."""
    for name in (f"{STATE}/{name}" for name in folder.names(STATE)):
        if name.startswith((f"{_LAST_GOOD}.task-", f"{_FAILED_GATES}.task-")):
            folder.remove(name)


def _read(folder: Folder, name: str) -> dict[str, Any]:
    return records.unpack(folder.read(name), folder.path(name)) or {}


def _history(folder: Folder, task: str) -> gates.History:
    @cache
    def tag_counts(name: str) -> Mapping[str, int]:
        record = Record.unpack(folder.read(name), folder.path(name))
        return Counts.unpack(record.counts)["tags"] if record else {}

    # A task's share changes with the inputs, so what the folder has approved counts too.
    whole = _read(folder, _LAST_GOOD)
    own = _read(folder, _LAST_GOOD + task) if task else whole
    return gates.History(
        (own or whole).get("tag_counts", {}),
        {*whole.get("shards", ()), *own.get("shards", ())},
        lambda row: tag_counts(record_name(row["record"])) if row.get("record") else {},
    )


def upgrade_last_good(folder: Folder) -> None:
    """Format 1 did not list the run's shards. While _SUCCESS stands, the records do."""
    last = _read(folder, _LAST_GOOD)
    if not last or last.get("shards") or not folder.stamp(SUCCESS):
        return
    names = [f"{STATE}/{name}" for name in folder.names(STATE) if name.endswith(".shard")]
    found = (Record.unpack(folder.read(name), folder.path(name)) for name in names)
    shards = sorted({record.input.content for record in found if record and record.done})
    if folder.stamp(SUCCESS):  # or another task of the array has begun to change them
        folder.write(_LAST_GOOD, records.pack({**last, "shards": shards}))
