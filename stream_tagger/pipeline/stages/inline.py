"""Runs each task at once, in the calling thread."""

from collections.abc import Callable

from ..._errors import InputError
from ...formats.common.base import Chunk
from ...storage.zstd_frames import text_of
from .executor import LongTask, OnProgress, PendingTask, Result
from .job_statistics import JobStatistics
from .worker import ChunkResult, ChunkSpec, Worker


def _done(work: Callable[[], Result]) -> PendingTask[Result]:
    pending = PendingTask[Result]()
    try:
        pending.finish(work())
    except InputError as error:
        pending.finish(error)
    return pending


class InlineExecutor:
    size = 1
    shard_runners = 1

    def __init__(self, worker: Worker) -> None:
        self.worker = worker

    def submit_chunk(
        self, chunk: Chunk, spec: ChunkSpec, run_inline: bool
    ) -> PendingTask[ChunkResult]:
        return _done(lambda: self.worker.process(chunk, spec))

    def submit_shard(
        self, task: LongTask, on_progress: OnProgress
    ) -> PendingTask[list[JobStatistics]]:
        return _done(lambda: task.run(self.worker, on_progress))

    def submit_frames(self, frames: bytes) -> PendingTask[list[bytes]]:
        return _done(lambda: list(text_of(frames)))

    def wait(self) -> None:
        """Nothing is ever in flight."""

    def close(self) -> None:
        """Nothing was started."""
