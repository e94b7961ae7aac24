"""Runs a job on a Dask cluster: a task for each shard, and only counts come back."""

import logging
import pickle
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from ..._errors import StreamTaggerError, UsageError, import_extra
from ..._log import log
from ...model.model_set import Models
from ...stats.tagmap import table_path
from ...storage.locations import DESCRIPTORS, absolute
from ...storage.pipes import is_pipe
from ...storage.shards import Shard
from ..common.options import TABLE_SUFFIXES, JobOptions
from ..common.outputs import Target
from ..common.signals import uninterrupted
from ..stages.job_statistics import JobStatistics
from ..stages.shard_task import ShardTask
from ..state.folder import Folder
from .dask_plugins import plugins_for
from .dask_worker import BUILD, packed_job

_RETRIES = 2
_TASKS_AHEAD = 4096  # finished tasks wait for their turn, so that counts merge in shard order
# In seconds.
_TO_CONNECT = 20
_TO_ANSWER = 120
_TO_LEAVE = 5
_BEFORE_A_WARNING = 3


def tag_on_cluster(
    targets: Sequence[Target],
    folder: Folder,
    model: Models,
    options: JobOptions,
    statistics: JobStatistics,
    schema: bytes | None,
) -> None:
    distributed = import_extra("distributed", "cluster")
    for path in [*(target.shard.path for target in targets), *options.tables()]:
        if is_pipe(path) or path.startswith(DESCRIPTORS):
            raise UsageError(
                f"{Shard(path, '').label}: a cluster's workers cannot read a pipe on this machine"
            )
    tables: dict[str, Any] = {
        name: absolute(path)
        for name, suffix in TABLE_SUFFIXES.items()
        if (path := getattr(options, name)) and table_path(path, suffix) == path
    }
    packed, root = packed_job(model, options.replace(**tables)), absolute(folder.root)
    with _without_dasks_log(), _Cluster(distributed, options, packed).joined() as cluster:
        for start in range(0, len(targets), _TASKS_AHEAD):
            group = targets[start : start + _TASKS_AHEAD]
            tasks = [
                ShardTask((_absolute(each),), root, folder.lease, (), schema) for each in group
            ]
            for target, future in zip(group, cluster.submit(tasks), strict=True):
                cluster.collect(future, target.shard, statistics)


def _absolute(target: Target) -> Target:
    shard = target.shard
    return target._replace(
        shard=Shard(absolute(shard.path), shard.name, shard.stamp, shard.identity)
    )


@contextmanager
def _without_dasks_log() -> Iterator[None]:
    """It tells with tracebacks what we tell in a line. --verbose keeps it."""
    loggers = [] if log.isEnabledFor(logging.DEBUG) else ["distributed", "tornado"]
    levels = {
        handler: handler.level for name in loggers for handler in logging.getLogger(name).handlers
    }
    for handler in levels:
        handler.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for handler, level in levels.items():
            handler.setLevel(level)


class _Cluster:
    def __init__(self, distributed: Any, options: JobOptions, packed: bytes) -> None:
        self._address, self._patience = options.scheduler, options.wait_for_workers
        try:
            self._client = distributed.Client(
                self._address, timeout=_TO_CONNECT, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise StreamTaggerError(
                f"{self._address}: cannot reach the scheduler: {error}"
            ) from error
        self._name = f"stream-tagger-{self._client.id}"
        self._plugins = plugins_for(distributed, self._name, self._client.id, BUILD, packed)
        self._workers_seen_at, self._has_warned = time.monotonic(), False

    @contextmanager
    def joined(self) -> Iterator["_Cluster"]:
        client = self._client
        try:
            with self._talking():
                client.register_plugin(self._plugins.scheduler_plugin, name=self._name)
                client.register_plugin(self._plugins.worker_plugin, name=self._name)
                problems = client.run(self._plugins.problem, on_error="ignore")
            for worker, problem in sorted(problems.items()):
                self._refuse(worker, problem)
            yield self
        finally:
            # Unregistering stops the tasks. If it fails, the scheduler's plugin does it once we go.
            with uninterrupted():
                if client.status == "running":
                    with suppress(Exception):
                        unregister = client.scheduler.unregister_worker_plugin
                        client.sync(unregister, name=self._name, callback_timeout=_TO_LEAVE)
                with suppress(Exception):
                    client.close(timeout=_TO_LEAVE)

    def submit(self, tasks: Sequence[ShardTask]) -> list[Any]:
        packed = list(map(pickle.dumps, tasks))
        with self._talking():
            return list(self._client.map(self._plugins.task, packed, retries=_RETRIES, pure=False))

    def collect(self, future: Any, shard: Shard, statistics: JobStatistics) -> None:
        while True:
            try:
                worker, problem, result = future.result(timeout=1)
            except TimeoutError:
                if self._has_workers():
                    statistics.tick()
            except CancelledError as error:
                raise self._lost() from error
            except Exception as error:  # whatever befell one shard's task must spare the others
                if self._client.status != "running":
                    raise self._lost() from error
                cause = str(error) if isinstance(error, StreamTaggerError) else repr(error)
                return statistics.fail(shard, f"{shard.label}: its task failed: {cause}")
            else:
                self._refuse(worker, problem)
                self._workers_seen_at = time.monotonic()
                return statistics.absorb(pickle.loads(result), [shard], worker)

    def _has_workers(self) -> bool:
        """The tasks are already there, since a cluster may start workers only when it has some."""
        with self._talking():
            workers = self._client.nthreads(callback_timeout=_TO_ANSWER)
        if workers:
            self._workers_seen_at, self._has_warned = time.monotonic(), False
            return True
        waited = time.monotonic() - self._workers_seen_at
        if waited >= self._patience:
            raise StreamTaggerError(
                f"{self._address}: the cluster has had no workers for {self._patience:g} s; "
                "start some, or give a longer --wait-for-workers"
            )
        if waited >= _BEFORE_A_WARNING and not self._has_warned:
            self._has_warned = True
            log.warning("%s has no workers; waiting up to %g s", self._address, self._patience)
        return False

    def _refuse(self, worker: str, problem: str | None) -> None:
        if problem:
            raise StreamTaggerError(
                f"the cluster's worker {worker} {problem}; every worker needs {BUILD}, as here"
            )

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise self._lost() from error
            raise

    def _lost(self) -> StreamTaggerError:
        return StreamTaggerError(
            f"{self._address}: lost the scheduler, or it cancelled the job; "
            "when it is back, run the same command again"
        )
