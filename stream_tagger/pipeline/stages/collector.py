"""The collector: takes results in the order of their input, and has them written and counted."""

from collections import deque
from collections.abc import Callable, Sequence
from functools import partial

from ..._errors import InputError
from ..common.signals import uninterrupted
from ..state.records import Extent
from .executor import Executor, LongTask, PendingTask
from .job_statistics import JobStatistics, TaskStatistics
from .shard_writers import ShardWriter
from .worker import ChunkResult

_LONGEST_QUEUE = 4096  # shards that are done, or need nothing, behind a slow one


class Event:
    """Something that the producer did. It is settled once it and all before it are ready."""

    chunks = 0  # that it holds in memory

    def is_ready(self) -> bool:
        return True

    def settle(self, collector: "Collector") -> None:
        raise NotImplementedError


class Collector:
    def __init__(self, executor: Executor, statistics: JobStatistics) -> None:
        self.statistics = statistics
        self.unfinished: set[ShardWriter] = set()  # the writers that may hold an open file
        self._executor = executor
        self._queue: deque[Event] = deque()
        self._chunks = 0

    def add(self, event: Event) -> None:
        """Also settles what is ready, and waits for more while too much is in flight."""
        self._queue.append(event)
        self._chunks += event.chunks
        self._collect(wait_while=self._is_crowded)

    def submit(self, task: LongTask) -> Event:
        on_progress = partial(self.statistics.update_progress, task.shards[0])
        return ShardsSubmitted(task, self._executor.submit_shard(task, on_progress))

    def redo(self, tasks: Sequence[LongTask]) -> None:
        """In the place of the event that is being settled."""
        self._queue.extendleft(reversed([self.submit(task) for task in tasks]))

    def collect_all(self) -> None:
        self._collect(wait_while=lambda: True)

    def suspend(self) -> None:
        """The job is stopping, perhaps in the middle of a shard."""
        for writer in self.unfinished:
            writer.suspend()

    def _is_crowded(self) -> bool:
        return self._chunks > self._executor.most_chunks or len(self._queue) > _LONGEST_QUEUE

    def _collect(self, wait_while: Callable[[], bool]) -> None:
        while self._queue:
            if self._queue[0].is_ready():
                event = self._queue.popleft()
                self._chunks -= event.chunks
                event.settle(self)
            elif wait_while():
                self._executor.wait()
                self.statistics.tick()
            else:
                return


class ChunkSubmitted(Event):
    chunks = 1

    def __init__(
        self, writer: ShardWriter, pending: PendingTask[ChunkResult], read: Extent
    ) -> None:
        self.writer, self.pending = writer, pending
        self.read = read  # of the input, when the chunk was cut

    def is_ready(self) -> bool:
        return self.pending.is_done

    def settle(self, collector: Collector) -> None:
        if self.writer.error:  # an earlier chunk failed
            return
        collector.unfinished.add(self.writer)
        try:
            result = self.pending.result()
            self.writer.add(result, self.read)
        except InputError as error:
            _fail(self.writer, error)
            return
        worker = str(self.pending.worker)
        collector.statistics.add_chunk(self.writer.shard, worker, result, self.read.size)


class ShardRead(Event):
    """Follows a shard's last chunk."""

    def __init__(self, writer: ShardWriter, read: Extent) -> None:
        self.writer, self.read = writer, read

    def settle(self, collector: Collector) -> None:
        if not self.writer.error:
            collector.unfinished.add(self.writer)
            with uninterrupted():
                try:
                    self.writer.finish(self.read)
                except InputError as error:
                    _fail(self.writer, error)
        collector.unfinished.discard(self.writer)
        collector.statistics.add_shard(self.writer)


class ShardFailed(Event):
    """The producer could read no further."""

    def __init__(self, writer: ShardWriter, error: InputError) -> None:
        self.writer, self.error = writer, error

    def settle(self, collector: Collector) -> None:
        if not self.writer.error:
            _fail(self.writer, self.error)
        collector.unfinished.discard(self.writer)
        collector.statistics.add_shard(self.writer)


class ShardSettled(Event):
    """The plan skips it, or refuses it."""

    def __init__(self, writer: ShardWriter) -> None:
        self.writer = writer

    def settle(self, collector: Collector) -> None:
        collector.statistics.add_shard(self.writer)


class ShardsSubmitted(Event):
    """A worker takes them whole, and only their statistics come back."""

    def __init__(self, task: LongTask, pending: PendingTask[TaskStatistics]) -> None:
        self.task, self.pending = task, pending

    def is_ready(self) -> bool:
        return self.pending.is_done

    def settle(self, collector: Collector) -> None:
        shards, worker = self.task.shards, str(self.pending.worker)
        try:
            theirs = self.pending.result()
        except InputError as error:
            if len(shards) > 1:  # the one that is to blame must not fail the others
                collector.redo(self.task.one_by_one())
            else:
                collector.statistics.fail(shards[0], error.in_file(shards[0].label))
        else:
            collector.statistics.absorb(theirs, shards, worker)


def _fail(writer: ShardWriter, error: InputError) -> None:
    with uninterrupted():
        writer.fail(error.in_file(writer.shard.label))
