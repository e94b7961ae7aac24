"""Judges a run by its gates and its folder's history, and decides whether it gets _SUCCESS."""

from collections.abc import Iterable
from enum import Enum, auto

from ..._log import log
from ..._options import flag
from ...stats.counts import Counts
from ...stats.shape import ShardRow, Statistics, Summary, Verdict
from ...stats.statistics import to_json
from ...storage.files import save
from ...storage.job_folders import SUCCESS
from ..common.options import JobOptions
from ..state.folder import Folder
from ..state.history import GateHistory, LastGood
from . import gates


class Standing(Enum):
    """Where a run leaves its folder, or its task's part of one."""

    HELD = auto()  # a gate failed: _SUCCESS goes, and the gate and the new shards are remembered
    INCOMPLETE = auto()  # a shard failed: the history stays as it was
    APPROVED = auto()  # this is now the last good run, unless it is empty
    RECOVERED = auto()  # approved after the folder, or any task in it, was held


class Approval:
    """For a whole job or a merge, or for one task of an array."""

    def __init__(self, folder: Folder, options: JobOptions, task: str = "") -> None:
        self._folder, self._options, self._task = folder, options, task
        self._history = history = GateHistory(folder, task)
        self._past = gates.History(
            history.last.tag_counts,
            history.approved,
            self._tag_counts_of,
            history.batches,
            history.last.languages,
        )
        self._tag_counts: dict[str, Counts] = {}

    def conclude_job(self, summary: Summary, limits: gates.Limits) -> Statistics:
        verdicts, history = gates.judge(summary, limits, self._past), self._history
        failed_before = history.own_failed_limits if self._task else history.all_failed_gates
        dropped = sorted(set(failed_before) - limits.keys())
        if dropped and self._standing(summary, verdicts) is Standing.RECOVERED:
            flags = " and ".join(map(flag, dropped))
            warning = f"{flags} failed here before; running without accepts that"
            log.warning("%s", warning)
            summary = {**summary, "warnings": [*summary["warnings"], warning]}
        return self._conclude(summary, verdicts, limits)

    def conclude_merge(
        self, summary: Summary, earlier: Iterable[Verdict], deferred: gates.Limits
    ) -> Statistics:
        """Leaving a gate out accepts nothing here, since `merge` is usually run without any."""
        given = gates.limits_of(self._options)
        limits = {**self._history.own_failed_limits, **deferred, **given}
        verdicts = gates.judge(summary, limits, self._past)
        return self._conclude(
            summary, gates.with_earlier_failures(verdicts, earlier, given), limits
        )

    def _standing(self, summary: Summary, verdicts: list[Verdict]) -> Standing:
        if any(map(gates.is_open, verdicts)):
            return Standing.HELD
        if summary["failed"]:
            return Standing.INCOMPLETE
        return Standing.RECOVERED if self._history.all_failed_gates else Standing.APPROVED

    def _conclude(
        self, summary: Summary, verdicts: list[Verdict], limits: gates.Limits
    ) -> Statistics:
        """A failure is stored before the statistics and a success after, in case of a crash."""
        stats = gates.judged(summary, verdicts, self._options.accept)
        standing = self._standing(stats, stats["gates"])
        contents = {row["content"] for row in stats["per_shard"] if "content" in row}
        self._folder.confirm_lease()
        if standing is Standing.HELD:
            self._hold(stats, limits, contents)
        text = to_json(stats)
        self._folder.write(f"_stats{self._task}.json", text)
        if self._options.stats:
            save(self._options.stats, text)
        if standing in (Standing.APPROVED, Standing.RECOVERED):
            self._approve(stats, standing, contents)
        return stats

    def _hold(self, stats: Statistics, limits: gates.Limits, contents: set[str]) -> None:
        failed = {verdict["gate"] for verdict in filter(gates.is_open, stats["gates"])}
        self._folder.remove(SUCCESS)
        self._history.store_failure({g: limits[g] for g in limits if g in failed}, contents)

    def _approve(self, stats: Statistics, standing: Standing, contents: set[str]) -> None:
        # An empty night is nothing to compare the next one with.
        self._history.store_success(_last_good(stats) if stats["tokens"] else None, contents)
        if self._task:
            return
        self._history.forget_failures_of_tasks()
        if standing is Standing.RECOVERED:
            self._history.forget_good_runs_of_tasks()
        self._folder.write(SUCCESS, b"")

    def _tag_counts_of(self, row: ShardRow) -> Counts:
        """Only those are kept, of the whole shard and of each language."""
        key = row.get("record") or ""
        if key not in self._tag_counts:
            record = self._folder.record(key) if key else None
            counts = Counts.unpack(record.counts) if record else Counts()
            self._tag_counts[key] = Counts({name: counts[name] for name in counts.names_of("tags")})
        return self._tag_counts[key]


def _last_good(stats: Statistics) -> LastGood:
    languages = {
        name: own["tag_counts"] for name, own in stats["languages"].items() if own["tokens"]
    }
    return LastGood(stats["tag_counts"], languages=languages)
