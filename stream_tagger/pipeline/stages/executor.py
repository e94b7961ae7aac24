"""What the producer and the collector need of whatever runs their tasks."""

from collections.abc import Callable, Sequence
from typing import Generic, Protocol, TypeVar

from ..._errors import InputError
from ...formats.common.base import Chunk
from ...storage.shards import Shard
from .job_statistics import TaskStatistics
from .worker import ChunkResult, ChunkSpec, Worker

Result = TypeVar("Result")
OnProgress = Callable[[int, int], None]  # given the tokens tagged and the bytes read so far


class LongTask(Protocol):
    """The work of whole shards, which one worker does by itself."""

    @property
    def shards(self) -> Sequence[Shard]: ...

    def one_by_one(self) -> Sequence["LongTask"]:
        """A task for each shard."""

    def run(self, worker: Worker, on_progress: OnProgress) -> TaskStatistics:
        """Only a task of one shard reports its progress."""


class PendingTask(Generic[Result]):
    def __init__(self) -> None:
        self.worker = 0  # the number of the one that has it
        self._outcome: Result | InputError | None = None

    @property
    def is_done(self) -> bool:
        return self._outcome is not None

    def finish(self, outcome: Result | InputError) -> None:
        self._outcome = outcome

    def result(self) -> Result:
        """Raises the InputError that failed its shard, if one did."""
        assert self._outcome is not None, "the task is not done"
        if isinstance(self._outcome, InputError):
            raise self._outcome
        return self._outcome


class Executor(Protocol):
    worker: Worker  # this process's own
    size: int  # the workers that share chunks
    shard_runners: int  # how many of them may each take a whole shard
    most_chunks: int  # in flight or waiting for their turn; this bounds memory

    def submit_chunk(
        self, chunk: Chunk, spec: ChunkSpec, run_inline: bool
    ) -> PendingTask[ChunkResult]:
        """`run_inline` says that it is not worth starting processes for."""

    def submit_shard(
        self, task: LongTask, on_progress: OnProgress
    ) -> PendingTask[TaskStatistics]: ...

    def submit_frames(self, frames: bytes) -> PendingTask[list[bytes]]:
        """To be decompressed."""

    def wait(self) -> None:
        """For some task to end, or for a moment."""

    def close(self) -> None:
        """Stops any work that is left."""
