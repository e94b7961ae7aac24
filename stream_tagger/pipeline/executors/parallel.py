"""Calls one function on many items in processes. Unlike a Pool, it notices when one dies."""

import pickle
import signal
import traceback
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

import multiprocess
from multiprocess.connection import wait

from ..._errors import StreamTaggerError
from ...storage import pipes
from ..common.signals import STOPPING
from .process import START_METHOD

Item = TypeVar("Item")
Result = TypeVar("Result")


class _Failure(NamedTuple):
    error: Exception
    trace: str  # which pickling would lose


class _WorkerTraceback(Exception):
    """Lets --verbose show where a worker failed."""


def in_processes(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    workers: int,
    on_result: Callable[[int], None],
    start_method: str = START_METHOD,
) -> list[Result]:
    """In the items' order. `on_result` is told how many are done. The first error ends them all."""
    for path in pipes.copies:  # now, or the workers would each read a part
        pipes.copy_of(path)
    context = multiprocess.get_context(start_method)
    processes: dict[Any, Any] = {}  # by our end of each one's connection
    try:
        for _ in range(min(workers, len(items))):
            ours, theirs = context.Pipe()
            inherited = [*processes, ours] if start_method == "fork" else []
            process = context.Process(target=_serve, args=(theirs, inherited, work, pipes.copies))
            process.start()
            processes[ours] = process
            theirs.close()
        return _deal(list(processes), items, on_result)
    finally:
        for connection, process in processes.items():
            process.kill()
            process.join()
            connection.close()


def _deal(idle: list[Any], items: Sequence[object], on_result: Callable[[int], None]) -> list[Any]:
    waiting, results = deque(range(len(items))), dict[int, Any]()
    busy: dict[Any, int] = {}
    while waiting or busy:
        try:
            while idle and waiting:
                connection = idle.pop()
                busy[connection] = waiting.popleft()
                _send(connection, items[busy[connection]])
            connection = wait(busy)[0]
            outcome = pickle.loads(connection.recv_bytes())
        except (EOFError, ConnectionError) as error:
            raise StreamTaggerError("a worker died; try fewer --workers") from error
        if isinstance(outcome, _Failure):
            raise outcome.error from _WorkerTraceback(outcome.trace)
        results[busy.pop(connection)] = outcome
        idle.append(connection)
        on_result(len(results))
    return [results[place] for place in range(len(items))]


def _send(connection: Any, value: object) -> None:
    """The connection's own `send` uses dill, which is several times slower."""
    connection.send_bytes(pickle.dumps(value))


def _serve(
    connection: Any, inherited: list[Any], work: Callable[[Any], object], copies: dict[str, str]
) -> None:
    for parents_end in inherited:  # or the parent's death would go unnoticed
        parents_end.close()
    pipes.copies.update(copies)
    for number in STOPPING:
        signal.signal(number, signal.SIG_DFL)
    with suppress(EOFError, ConnectionError):
        while True:
            item = pickle.loads(connection.recv_bytes())
            try:
                outcome = work(item)
            except Exception as error:
                outcome = _Failure(error, traceback.format_exc())
            _send(connection, outcome)
