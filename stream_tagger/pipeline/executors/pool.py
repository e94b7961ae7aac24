"""Hands tasks to processes, replaces any that die, and gives a task up after three deaths."""

import select
from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ..._errors import InputError, StreamTaggerError, reason
from ..._log import log
from ...formats.common.base import Chunk
from ..stages.executor import Executor, LongTask, OnProgress, PendingTask
from ..stages.inline import InlineExecutor
from ..stages.job_statistics import TaskStatistics
from ..stages.worker import ChunkResult, ChunkSpec, Worker
from .cpus import usable_cpus

if TYPE_CHECKING:  # a short input needs no process
    from .process import WorkerProcess

_SLOTS = 2  # so that the next chunk is waiting when a worker finishes one
_CHUNKS_A_WORKER = 4
_MOST_DEATHS = 3
_SHARD_RUNNERS_A_CPU = 2  # one can run while the other waits for the disk


def local_executor(worker: Worker) -> Executor:
    size = worker.options.workers or usable_cpus()
    return ProcessPool(worker, size) if size > 1 else InlineExecutor(worker)


class _Assignment:
    """A task in a process's queue, and all that it takes to send it to another."""

    def __init__(
        self,
        pending: PendingTask[Any],
        send: Callable[["WorkerProcess"], None],
        slots: int,
        first_line: int | None = None,
        on_progress: OnProgress | None = None,
    ) -> None:
        self.pending, self.send, self.slots = pending, send, slots
        self.first_line = first_line  # of a chunk
        self.on_progress = on_progress  # of a whole shard
        self.deaths = 0


class ProcessPool:
    """Starts its processes when they are first needed."""

    def __init__(self, worker: Worker, size: int) -> None:
        self.worker = worker
        self.size = size
        self.most_chunks = _CHUNKS_A_WORKER * size
        # More than this would only evict each other's caches, and warm more of them.
        self.shard_runners = min(size, _SHARD_RUNNERS_A_CPU * usable_cpus())
        self._processes: list[WorkerProcess] = []
        self._queues: list[deque[_Assignment]] = []
        self._events = select.poll()
        self._numbers: dict[int, int] = {}  # of processes, by their connection's descriptor

    def submit_chunk(
        self, chunk: Chunk, spec: ChunkSpec, run_inline: bool
    ) -> PendingTask[ChunkResult]:
        if run_inline and not self._processes:
            return InlineExecutor(self.worker).submit_chunk(chunk, spec, run_inline)
        assignment = _Assignment(
            PendingTask(),
            lambda process: process.send_chunk(chunk, spec),
            slots=1,
            first_line=chunk.first_line,
        )
        self._assign(assignment, among=self.size)
        return assignment.pending

    def submit_shard(self, task: LongTask, on_progress: OnProgress) -> PendingTask[TaskStatistics]:
        assignment = _Assignment(
            PendingTask(),
            lambda process: process.send_shard(task),
            slots=_SLOTS,  # so that nothing waits behind it
            on_progress=on_progress,
        )
        self._assign(assignment, among=self.shard_runners)
        return assignment.pending

    def submit_frames(self, frames: bytes) -> PendingTask[list[bytes]]:
        assignment = _Assignment(
            PendingTask(), lambda process: process.send_frames(frames), slots=1
        )
        self._assign(assignment, among=self.size)
        return assignment.pending

    def wait(self, milliseconds: int = 200) -> None:
        from .process import Finished, Notice, TaskProgress

        for descriptor, _ in self._events.poll(milliseconds):
            number = self._numbers[descriptor]
            queue = self._queues[number]
            match self._processes[number].receive():
                case Finished(outcome):
                    queue.popleft().pending.finish(outcome)
                case TaskProgress(tokens, size) if queue[0].on_progress:
                    queue[0].on_progress(tokens, size)
                case Notice(warning):
                    log.warning("%s", warning)
                case None:
                    self._replace(number)

    def close(self) -> None:
        for process, queue in zip(self._processes, self._queues, strict=False):
            process.stop(gently=any(assignment.on_progress for assignment in queue))
        while self._processes:
            self._processes.pop().close()

    def _assign(self, assignment: _Assignment, among: int) -> None:
        """To the least loaded of the first processes, once one has room."""
        while len(self._processes) < self.size:
            self._queues.append(deque())
            self._start(len(self._processes))
        self.wait(0)
        while min(map(self._load, range(among))) + assignment.slots > _SLOTS:
            self.wait()
        assignment.pending.worker = min(range(among), key=self._load)
        self._send(assignment)

    def _load(self, number: int) -> int:
        return sum(assignment.slots for assignment in self._queues[number])

    def _start(self, number: int) -> None:
        from .process import WorkerProcess

        try:
            process = WorkerProcess(self.worker, _SLOTS, self._processes)
        except OSError as error:
            raise StreamTaggerError(
                f"cannot start a worker: {reason(error)}; try fewer --workers"
            ) from error
        self._processes.insert(number, process)
        self._numbers[process.connection.fileno()] = number
        self._events.register(process.connection, select.POLLIN)

    def _send(self, assignment: _Assignment) -> None:
        number = assignment.pending.worker
        self._queues[number].append(assignment)
        try:
            assignment.send(self._processes[number])
        except OSError as error:
            raise StreamTaggerError(
                f"cannot pass text to a worker: {reason(error)}; try --workers 1"
            ) from error

    def _replace(self, number: int) -> None:
        dead = self._processes.pop(number)
        self._events.unregister(dead.connection)
        dead.stop()
        ending = dead.close()
        log.warning("worker %d died (%s); starting another", number, ending)
        orphans = self._queues[number]
        self._queues[number] = deque()
        if orphans:
            orphans[0].deaths += 1
            if orphans[0].deaths == _MOST_DEATHS:
                _give_up(orphans.popleft(), ending)
        self._start(number)
        for assignment in orphans:
            self._send(assignment)


def _give_up(assignment: _Assignment, ending: str) -> None:
    where = "the text that starts here" if assignment.first_line else "this shard"
    cause = f"{_MOST_DEATHS} workers died ({ending}) on {where}"
    assignment.pending.finish(InputError(cause, assignment.first_line))
