"""What an output folder remembers of its gates: the last good run, and the failures since."""

from collections.abc import Collection, Mapping, Sequence, Set
from typing import NamedTuple

from ...storage.job_folders import STATE
from . import records
from .folder import Folder

_LAST_GOOD, _FAILED_GATES = f"{STATE}/last-good", f"{STATE}/failed-gates"
_OF_A_TASK = ".task-"


class LastGood(NamedTuple):
    tag_counts: Mapping[str, int]
    shards: Sequence[str] = ()  # the `content` of its shards, and of every earlier good run's
    languages: Mapping[str, Mapping[str, int]] = {}  # each one's, from the last run that had it


class _Failure(NamedTuple):
    limits: Mapping[str, float] = {}  # of the gates that still stand failed
    batches: Sequence[Sequence[str]] = ()  # the `content` that was new to each run that failed


def read_last_good(folder: Folder, task: str = "") -> LastGood | None:
    fields = records.unpack(folder.read(_LAST_GOOD + task), folder.path(_LAST_GOOD + task))
    return LastGood(**fields) if fields else None


def write_last_good(folder: Folder, last: LastGood, task: str = "") -> None:
    folder.write(_LAST_GOOD + task, records.pack(last._asdict()))


def _read_failure(folder: Folder, name: str) -> _Failure:
    return _Failure(**records.unpack(folder.read(name), folder.path(name)) or {})


class GateHistory:
    """As it stood when it was opened. The folder has files of its own, and so has each task.

    A task's share changes with the inputs, so the folder's and the other tasks' past counts too.
    """

    def __init__(self, folder: Folder, task: str) -> None:
        self._folder, self._task = folder, task
        self._names = [f"{STATE}/{name}" for name in folder.names(STATE) if name[-4:] != ".new"]
        failures = {
            name: _read_failure(folder, name)
            for name in self._names
            if name.startswith(_FAILED_GATES)
        }
        self._has_failures = bool(failures)
        self.own_failed_limits = failures.get(_FAILED_GATES + task, _Failure()).limits
        self.all_failed_gates = {gate for past in failures.values() for gate in past.limits}
        self.batches = [set(batch) for past in failures.values() for batch in past.batches]
        whole = read_last_good(folder) or LastGood({})
        own = (read_last_good(folder, task) if task else None) or whole
        self.last = own
        self.approved = {*whole.shards, *own.shards}

    def store_failure(self, limits: Mapping[str, float], contents: set[str]) -> None:
        new_batch = contents.difference(*self.batches)
        self._store_failures(limits, [*self.batches, new_batch], self.approved)

    def store_success(self, run: LastGood | None, contents: set[str]) -> None:
        """Without a run, the last good run stays the one that it was."""
        approved = self.approved | contents
        if run is not None:
            languages = {**self.last.languages, **run.languages}
            last = LastGood(run.tag_counts, sorted(approved), languages)
            write_last_good(self._folder, last, self._task)
        if self._has_failures:
            self._store_failures({}, self.batches, approved)

    def forget_failures_of_tasks(self) -> None:
        self._remove(_FAILED_GATES + _OF_A_TASK)

    def forget_good_runs_of_tasks(self) -> None:
        self._remove(_LAST_GOOD + _OF_A_TASK)

    def _remove(self, prefix: str) -> None:
        for name in self._names:
            if name.startswith(prefix):
                self._folder.remove(name)

    def _store_failures(
        self, limits: Mapping[str, float], batches: Collection[set[str]], approved: Set[str]
    ) -> None:
        """A batch is kept until it is approved, since a run may only have left it out."""
        kept = sorted({tuple(sorted(left)) for batch in batches if (left := batch - approved)})
        name = _FAILED_GATES + self._task
        if limits or kept:
            self._folder.write(name, records.pack(_Failure(limits, kept)._asdict()))
        else:
            self._folder.remove(name)
