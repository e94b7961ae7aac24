"""Decides whether an output folder gets _SUCCESS, and remembers what has passed and failed."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..._log import log
from ..._options import flag
from ...stats.counts import Counts
from ...stats.statistics import Statistics, to_json
from ...storage.files import save
from ...storage.job_folders import STATE, SUCCESS
from ..common.options import JobOptions
from ..state import records
from ..state.folder import Folder
from . import gates

_LAST_GOOD, _FAILED_GATES = f"{STATE}/last-good", f"{STATE}/failed-gates"


class Approval:
    """For a whole job or a merge, or for one task of an array."""

    def __init__(self, folder: Folder, options: JobOptions, task: str = "") -> None:
        self._folder = folder
        self._options = options
        self._task = task
        self._names = [f"{STATE}/{name}" for name in folder.names(STATE) if name[-4:] != ".new"]
        # A task's share changes with the inputs, so the folder's and the others' past counts too.
        failed = (name for name in self._names if name.startswith(_FAILED_GATES))
        self._failures = {name: _read(folder, name) for name in failed}
        whole = _read(folder, _LAST_GOOD)
        own = _read(folder, _LAST_GOOD + task) if task else whole
        self._approved = {*whole.get("shards", ()), *own.get("shards", ())}
        self._tag_counts: dict[str, Mapping[str, int]] = {}
        self._history = gates.History(
            (own or whole).get("tag_counts", {}),
            self._approved,
            self._tag_counts_of,
            [set(batch) for past in self._failures.values() for batch in past.get("batches", ())],
        )

    def conclude_job(self, stats: Statistics, limits: gates.Limits) -> None:
        stats["gates"] = gates.judge(stats, limits, self._history)
        names = [_FAILED_GATES + self._task] if self._task else self._failures
        dropped = {gate for name in names for gate in self._failed_limits(name)} - limits.keys()
        if dropped and not stats["failed"] and not gates.complaints(stats):
            flags = " and ".join(map(flag, sorted(dropped)))
            stats["warnings"].append(f"{flags} failed here before; running without accepts that")
            log.warning("%s", stats["warnings"][-1])
        self._conclude(stats, limits)

    def conclude_merge(
        self, stats: Statistics, earlier: Iterable[gates.Verdict], deferred: gates.Limits
    ) -> None:
        """Leaving a gate out accepts nothing here, since `merge` is usually run without any."""
        given = gates.limits_of(self._options)
        limits = {**self._failed_limits(_FAILED_GATES), **deferred, **given}
        verdicts = gates.judge(stats, limits, self._history)
        stats["gates"] = gates.with_earlier_failures(verdicts, earlier, given)
        self._conclude(stats, limits)

    def _conclude(self, stats: Statistics, limits: gates.Limits) -> None:
        """Store the statistics, and last of all mark success."""
        folder, options = self._folder, self._options
        if options.accept:
            gates.accept(stats["gates"])
        folder.confirm_lease()
        contents = {row["content"] for row in stats["per_shard"] if "content" in row}
        if failed := {verdict["gate"] for verdict in filter(gates.is_open, stats["gates"])}:
            folder.remove(SUCCESS)
            standing = {gate: limit for gate, limit in limits.items() if gate in failed}
            self._store_failures(standing, contents.difference(*self._history.batches))
        text = to_json(stats)
        folder.write(f"_stats{self._task}.json", text)
        if options.stats:
            save(options.stats, text)
        if not (failed or stats["failed"]):
            self._approve(stats, contents)

    def _approve(self, stats: Statistics, contents: set[str]) -> None:
        self._approved |= contents
        if stats["tokens"]:  # an empty night is nothing to compare the next one with
            last = {"tag_counts": stats["tag_counts"], "shards": sorted(self._approved)}
            self._folder.write(_LAST_GOOD + self._task, records.pack(last))
        had_failed = any(map(self._failed_limits, self._failures))
        if self._failures:
            self._store_failures({}, set())
        if self._task:
            return
        # Once a failure is behind the folder, its tasks start from the folder's last good run.
        of_tasks = (f"{_FAILED_GATES}.task-", *([f"{_LAST_GOOD}.task-"] if had_failed else []))
        for name in self._names:
            if name.startswith(of_tasks):
                self._folder.remove(name)
        self._folder.write(SUCCESS, b"")

    def _store_failures(self, limits: gates.Limits, new_batch: set[str]) -> None:
        """A batch is kept until it is approved, since a run may only have left it out."""
        unapproved = (batch - self._approved for batch in (*self._history.batches, new_batch))
        batches = sorted({tuple(sorted(batch)) for batch in unapproved if batch})
        name = _FAILED_GATES + self._task
        if limits or batches:
            self._folder.write(name, records.pack({"limits": limits, "batches": batches}))
        else:
            self._folder.remove(name)

    def _failed_limits(self, name: str) -> gates.Limits:
        return dict(self._failures.get(name, {}).get("limits", {}))

    def _tag_counts_of(self, row: gates.Row) -> Mapping[str, int]:
        key = row.get("record", "")
        if key not in self._tag_counts:
            record = self._folder.record(key) if key else None
            self._tag_counts[key] = Counts.unpack(record.counts)["tags"] if record else {}
        return self._tag_counts[key]


def _read(folder: Folder, name: str) -> dict[str, Any]:
    return records.unpack(folder.read(name), folder.path(name)) or {}


def upgrade_last_good(folder: Folder) -> None:
    """Format 1 did not list the run's shards. While _SUCCESS stands, the records do."""
    last = _read(folder, _LAST_GOOD)
    if not last or last.get("shards") or not folder.stamp(SUCCESS):
        return
    keys = [name.removesuffix(".shard") for name in folder.names(STATE) if name.endswith(".shard")]
    found = map(folder.record, keys)
    shards = sorted({record.input.content for record in found if record and record.done})
    if folder.stamp(SUCCESS):  # or another task of the array has begun to change them
        folder.write(_LAST_GOOD, records.pack({**last, "shards": shards}))
