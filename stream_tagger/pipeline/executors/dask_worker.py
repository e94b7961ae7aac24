"""What runs on a cluster's worker. A worker that cannot import this very build runs nothing."""

import pickle
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from ..._errors import StreamTaggerError
from ...model.model_set import Models
from ..common.options import JobOptions
from ..stages.shard_task import ShardTask
from ..stages.worker import Worker
from .build import build_name

BUILD = build_name()


def packed_job(model: Models, options: JobOptions) -> bytes:
    return pickle.dumps((model.opener(carries_data=True), options))


class JobOnWorker:
    """One job's model and options on one of the cluster's workers. Each thread has a Worker."""

    def __init__(self, packed: bytes) -> None:
        self._open_model, self._options = pickle.loads(packed)
        self._local, self._stopped = threading.local(), False
        self._running: set[object] = set()

    def stop(self) -> None:
        """Cancelling a task does not end its thread. This does, at its next chunk."""
        self._stopped = True

    @property
    def is_busy(self) -> bool:
        return bool(self._running)

    def run(self, packed_task: bytes) -> bytes:
        """The shard's statistics, pickled."""
        task: ShardTask = pickle.loads(packed_task)
        with self._counted():
            self._unless_stopped(0, 0)
            if not hasattr(self._local, "worker"):
                self._local.worker = Worker(self._open_model(), self._options)
            return pickle.dumps(task.run(self._local.worker, self._unless_stopped))

    def _unless_stopped(self, tokens: int, size: int) -> None:
        if self._stopped:
            raise StreamTaggerError("the job, or this worker, has stopped")

    @contextmanager
    def _counted(self) -> Iterator[None]:
        task = object()
        self._running.add(task)
        try:
            yield
        finally:
            self._running.remove(task)
