"""Hands chunks to workers, replaces those that die, and gives a chunk up after three deaths."""

import logging
import select
from collections import deque
from dataclasses import dataclass

from .._errors import StreamTaggerError, reason
from ..corpus.chunks import Chunk
from ..model.mapped import Model
from .cpus import usable_cpus
from .engine import Engine, Outcome
from .options import Options
from .recipes import Recipe
from .worker import SLOTS, Worker

_MOST_DEATHS = 3
log = logging.getLogger("stream_tagger")


@dataclass(slots=True)
class Ticket:
    chunk: Chunk
    recipe: Recipe
    outcome: Outcome | None = None
    worker: int = 0
    deaths: int = 0


class Pool:
    """Starts its processes when they are first needed; a pool of one is the calling process."""

    def __init__(self, model: Model, options: Options, engine: Engine | None = None) -> None:
        self._model, self._options = model, options
        self._engine = engine or Engine(model, options)
        self.size = options.workers or usable_cpus()
        self._workers: list[Worker] = []
        self._queues: list[deque[Ticket]] = []
        self._events = select.poll()
        self._numbers: dict[int, int] = {}  # of workers, by their connection's descriptor

    def submit(self, chunk: Chunk, recipe: Recipe, trifle: bool = False) -> Ticket:
        """A `trifle` is not worth starting the processes for."""
        ticket = Ticket(chunk, recipe)
        if self.size == 1 or (trifle and not self._workers):
            ticket.outcome = self._engine.process(chunk, recipe)
            return ticket
        while len(self._workers) < self.size:
            self._queues.append(deque())
            self._start(len(self._workers))
        self.receive(0)
        while min(map(len, self._queues)) == SLOTS:
            self.receive()
        ticket.worker = min(range(self.size), key=lambda number: len(self._queues[number]))
        self._send(ticket)
        return ticket

    def receive(self, milliseconds: int = 200) -> None:
        """Fill in the tickets that workers have finished, waiting this long for the first."""
        for descriptor, _ in self._events.poll(milliseconds):
            number = self._numbers[descriptor]
            if outcome := self._workers[number].receive():
                self._queues[number].popleft().outcome = outcome
            else:
                self._replace(number)

    def close(self) -> None:
        for worker in self._workers:
            worker.kill()
        while self._workers:
            self._workers.pop().close()

    def _start(self, number: int) -> None:
        try:
            worker = Worker(self._model, self._options, self._engine, self._workers)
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
            self._workers[ticket.worker].send(ticket.chunk, ticket.recipe)
        except OSError as error:
            raise StreamTaggerError(
                f"cannot pass text to a worker: {reason(error)}; try --workers 1"
            ) from error

    def _replace(self, number: int) -> None:
        dead = self._workers.pop(number)
        self._events.unregister(dead.connection)
        dead.kill()
        ending = dead.close()
        log.warning("worker %d died (%s); starting another", number, ending)
        orphans, self._queues[number] = self._queues[number], deque()
        if orphans:
            orphans[0].deaths += 1
            if orphans[0].deaths == _MOST_DEATHS:
                cause = f"{_MOST_DEATHS} workers died ({ending}) on the text that starts here"
                ticket = orphans.popleft()
                ticket.outcome = Outcome(failure=(cause, ticket.chunk.first_line))
        self._start(number)
        for ticket in orphans:
            self._send(ticket)
