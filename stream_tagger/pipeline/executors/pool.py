"""Hands tasks to workers, replaces those that die, and gives a task up after three deaths."""

import select
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from ..._errors import StreamTaggerError, reason
from ..._log import log
from ...storage.shards import Shard
from ...storage.source import Chunk
from ..outputs import Recipe
from ..worker import Engine, Outcome
from .cpus import usable_cpus
from .process import SLOTS, Report, Worker

_MOST_DEATHS = 3
_ERRANDS_A_CPU = 2  # one can run while the other waits for the disk


class Errand(Protocol):
    """A long task that a worker runs by itself, reporting its tokens and bytes as it goes."""

    @property
    def shard(self) -> Shard: ...

    def __call__(self, engine: Engine, report: Callable[[int, int], None]) -> Any: ...


@dataclass(slots=True)
class Ticket:
    task: tuple[Chunk, Recipe] | Errand
    on_report: Callable[[int, int], None] | None = None
    result: Any = None  # an Outcome, or what the errand returned
    worker: int = 0
    deaths: int = 0

    @property
    def slots(self) -> int:
        """Nothing should wait behind an errand."""
        return 1 if isinstance(self.task, tuple) else SLOTS


class Pool:
    """Starts its processes when they are first needed; a pool of one is the calling process."""

    def __init__(self, engine: Engine, size: int | None = None) -> None:
        self.engine = engine
        self.size = size or engine.options.workers or usable_cpus()
        # More errands than this would only evict each other's caches, and warm more of them.
        self.errand_runners = min(self.size, _ERRANDS_A_CPU * usable_cpus()) if self.size > 1 else 1
        self._workers: list[Worker] = []
        self._queues: list[deque[Ticket]] = []
        self._events = select.poll()
        self._numbers: dict[int, int] = {}  # of workers, by their connection's descriptor

    def submit(self, ticket: Ticket, trifle: bool = False) -> Ticket:
        """A `trifle` is not worth starting the processes for."""
        if isinstance(ticket.task, tuple) and (self.size == 1 or (trifle and not self._workers)):
            ticket.result = self.engine.process(*ticket.task)
            return ticket
        while len(self._workers) < self.size:
            self._queues.append(deque())
            self._start(len(self._workers))
        self.receive(0)
        eligible = range(self.size if isinstance(ticket.task, tuple) else self.errand_runners)
        while min(map(self._load, eligible)) + ticket.slots > SLOTS:
            self.receive()
        ticket.worker = min(eligible, key=self._load)
        self._send(ticket)
        return ticket

    def receive(self, milliseconds: int = 200) -> None:
        """Fill in the tickets that workers have finished, waiting this long for the first."""
        for descriptor, _ in self._events.poll(milliseconds):
            number = self._numbers[descriptor]
            message, queue = self._workers[number].receive(), self._queues[number]
            if message is None:
                self._replace(number)
            elif isinstance(message, StreamTaggerError):
                raise message
            elif not isinstance(message, Report):
                queue.popleft().result = message
            elif queue[0].on_report:
                queue[0].on_report(*message)

    def close(self) -> None:
        for worker, queue in zip(self._workers, self._queues, strict=False):
            worker.stop(gently=any(ticket.on_report for ticket in queue))
        while self._workers:
            self._workers.pop().close()

    def _load(self, number: int) -> int:
        return sum(ticket.slots for ticket in self._queues[number])

    def _start(self, number: int) -> None:
        try:
            worker = Worker(self.engine, self._workers)
        except OSError as error:
            raise StreamTaggerError(
                f"cannot start a worker: {reason(error)}; try fewer --workers"
            ) from error
        self._workers.insert(number, worker)
        self._numbers[worker.connection.fileno()] = number
        self._events.register(worker.connection, select.POLLIN)

    def _send(self, ticket: Ticket) -> None:
        self._queues[ticket.worker].append(ticket)
        try:
            self._workers[ticket.worker].send(ticket.task)
        except OSError as error:
            raise StreamTaggerError(
                f"cannot pass text to a worker: {reason(error)}; try --workers 1"
            ) from error

    def _replace(self, number: int) -> None:
        dead = self._workers.pop(number)
        self._events.unregister(dead.connection)
        dead.stop()
        ending = dead.close()
        log.warning("worker %d died (%s); starting another", number, ending)
        orphans, self._queues[number] = self._queues[number], deque()
        if orphans:
            orphans[0].deaths += 1
            if orphans[0].deaths == _MOST_DEATHS:
                ticket = orphans.popleft()
                line = ticket.task[0].first_line if isinstance(ticket.task, tuple) else None
                where = "the text that starts here" if line else "this shard"
                cause = f"{_MOST_DEATHS} workers died ({ending}) on {where}"
                ticket.result = Outcome(failure=(cause, line))
        self._start(number)
        for ticket in orphans:
            self._send(ticket)
