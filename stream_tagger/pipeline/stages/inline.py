"""Runs tasks in the calling thread."""

from collections.abc import Callable
from functools import partial

from ..._errors import InputError
from ...formats.common.base import Chunk
from ...storage.zstd_frames import text_of
from .executor import LongTask, OnProgress, PendingTask, Result
from .job_statistics import TaskStatistics
from .worker import ChunkResult, ChunkSpec, Worker

_BURST_CHUNKS, _BURST_BYTES = 128, 1 << 20


def _done(
    work: Callable[[], Result], pending: PendingTask[Result] | None = None
) -> PendingTask[Result]:
    pending = pending or PendingTask()
    try:
        pending.finish(work())
    except InputError as error:
        pending.finish(error)
    return pending


class InlineExecutor:
    size = 1
    shard_runners = 1
    most_chunks = 1

    def __init__(self, worker: Worker) -> None:
        self.worker = worker

    def submit_chunk(
        self, chunk: Chunk, spec: ChunkSpec, run_inline: bool
    ) -> PendingTask[ChunkResult]:
        return _done(lambda: self.worker.process(chunk, spec))

    def submit_shard(self, task: LongTask, on_progress: OnProgress) -> PendingTask[TaskStatistics]:
        return _done(lambda: task.run(self.worker, on_progress))

    def submit_frames(self, frames: bytes) -> PendingTask[list[bytes]]:
        return _done(lambda: list(text_of(frames)))

    def wait(self) -> None:
        """Nothing is ever in flight."""

    def close(self) -> None:
        """Nothing was started."""


class BurstExecutor(InlineExecutor):
    """Lets tiny chunks wait for each other.

    Reading, tagging and writing then each have many turns in a row, which suits the CPU's caches.
    """

    most_chunks = _BURST_CHUNKS

    def __init__(self, worker: Worker) -> None:
        super().__init__(worker)
        self._waiting: list[tuple[Chunk, ChunkSpec, PendingTask[ChunkResult]]] = []
        self._bytes = 0

    def submit_chunk(
        self, chunk: Chunk, spec: ChunkSpec, run_inline: bool
    ) -> PendingTask[ChunkResult]:
        pending: PendingTask[ChunkResult] = PendingTask()
        self._waiting.append((chunk, spec, pending))
        self._bytes += len(chunk.data)
        if self._bytes >= _BURST_BYTES:
            self.wait()
        return pending

    def wait(self) -> None:
        waiting, self._waiting, self._bytes = self._waiting, [], 0
        for chunk, spec, pending in waiting:
            _done(partial(self.worker.process, chunk, spec), pending)
