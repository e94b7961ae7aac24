"""Runs each task at once, in the calling thread."""

from ..._errors import InputError
from ...formats.base import Chunk
from ..job_statistics import JobStatistics
from ..worker import ChunkResult, ChunkSpec, Worker
from .base import LongTask, OnProgress, PendingTask


class InlineExecutor:
    size = 1
    shard_runners = 1

    def __init__(self, worker: Worker) -> None:
        self.worker = worker

    def submit_chunk(
        self, chunk: Chunk, spec: ChunkSpec, run_inline: bool
    ) -> PendingTask[ChunkResult]:
        pending = PendingTask[ChunkResult]()
        try:
            pending.finish(self.worker.process(chunk, spec))
        except InputError as error:
            pending.finish(error)
        return pending

    def submit_shard(self, task: LongTask, on_progress: OnProgress) -> PendingTask[JobStatistics]:
        pending = PendingTask[JobStatistics]()
        pending.finish(task.run(self.worker, on_progress))
        return pending

    def wait(self) -> None:
        """Nothing is ever in flight."""

    def close(self) -> None:
        """Nothing was started."""
