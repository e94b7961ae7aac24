"""A worker process, and the parent's handle on it.

Chunks travel through unnamed memory files, which need no /dev/shm and vanish with their last
process. Only their sizes, and the counts, go through the pipe.
"""

import logging
import os
import pickle
import signal
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from ..._errors import StreamTaggerError
from ...storage.files import nameless_file
from ...storage.source import Chunk
from ..outputs import Recipe
from ..signals import STOPPING, stop
from ..worker import Engine, Outcome

START_METHOD = "fork" if sys.platform == "linux" else "spawn"
SLOTS = 2  # so that the next chunk is waiting when a worker finishes one
_WIND_UP = signal.SIGUSR1
_PATIENCE = 1.5  # seconds
_PIECE = 1 << 30  # the most that one system call moves


def _memory_file() -> int:
    if hasattr(os, "memfd_create"):
        with suppress(OSError):
            return os.memfd_create("stream-tagger")
    return nameless_file()


def _put(memory: int, data: bytes) -> None:
    done = 0
    while done < len(data):
        done += os.pwrite(memory, memoryview(data)[done:], done)


def _get(memory: int, size: int) -> bytes:
    return b"".join(
        os.pread(memory, min(_PIECE, size - done), done) for done in range(0, size, _PIECE)
    )


class _Inherited:
    """A file descriptor that reaches a spawned process too."""

    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor

    def __reduce__(self) -> tuple[Any, ...]:
        from multiprocess.reduction import DupFd

        return _detach, (DupFd(self.descriptor),)


def _detach(duplicate: Any) -> _Inherited:
    return _Inherited(duplicate.detach())


class Report(NamedTuple):
    """How far an errand has come."""

    tokens: int
    size: int


class Worker:
    def __init__(self, engine: Engine, siblings: Sequence["Worker"]) -> None:
        import multiprocess

        method = engine.options.start_method or START_METHOD
        context = multiprocess.get_context(method)
        self._slots, self._sent, self._deadline = [_memory_file() for _ in range(SLOTS)], 0, 0.0
        self.connection, theirs = context.Pipe()
        forked = method == "fork"
        ours = [self.connection, *(sibling.connection for sibling in siblings)] if forked else []
        kit = engine if forked else pickle.dumps((engine.model, engine.options))
        self._process = context.Process(
            target=_serve, args=(theirs, list(map(_Inherited, self._slots)), kit, ours), daemon=True
        )
        # The child starts with the signals blocked, so none arrives before it has its handlers.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, (*STOPPING, _WIND_UP))
        try:
            self._process.start()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            theirs.close()

    def send(self, task: object) -> None:
        if isinstance(task, tuple):
            (chunk, recipe), slot = task, self._sent % SLOTS
            _put(self._slots[slot], chunk.data)
            task, self._sent = (slot, len(chunk.data), chunk.first_line, recipe), self._sent + 1
        with suppress(ConnectionError):  # `receive` finds out that it is dead
            self.connection.send_bytes(pickle.dumps(task))

    def receive(self) -> object:
        """A report, the oldest task's result or error, or None if the process has died."""
        try:
            message = pickle.loads(self.connection.recv_bytes())
        except (EOFError, OSError):
            return None
        if type(message) is tuple:
            slot, size, outcome = message
            return outcome._replace(output=_get(self._slots[slot], size))
        return message

    def stop(self, gently: bool = False) -> None:
        """A gentle stop leaves time for a checkpoint."""
        self._deadline = time.monotonic() + _PATIENCE * gently
        if self._process.exitcode is None:
            os.kill(self._process.pid, _WIND_UP if gently else signal.SIGKILL)

    def close(self) -> str:
        """Waits for the stopped process, and says how it ended."""
        self._process.join(max(self._deadline - time.monotonic(), 0))
        self._process.kill()
        self._process.join()
        self.connection.close()
        for descriptor in self._slots:
            os.close(descriptor)
        code = self._process.exitcode or 0
        return f"signal {-code}" if code < 0 else f"status {code}"


def _serve(connection: Any, slots: list[_Inherited], kit: Engine | bytes, ours: list[Any]) -> None:
    for number in STOPPING:  # they reach the whole group; stopping in order is the parent's job
        signal.signal(number, signal.SIG_IGN)
    signal.signal(_WIND_UP, stop)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, (*STOPPING, _WIND_UP))
    logging.disable()  # the parent says it all, from the results
    for end in ours:  # with the parent's ends open here, its death would go unnoticed
        end.close()
    _die_with_parent(connection)

    def reply(message: object) -> None:
        connection.send_bytes(pickle.dumps(message))

    with suppress(EOFError, ConnectionError):
        while True:
            task = pickle.loads(connection.recv_bytes())
            try:
                if not isinstance(kit, Engine):
                    kit = Engine(*pickle.loads(kit))
                if isinstance(task, tuple):
                    result: object = _process(kit, slots[task[0]].descriptor, *task)
                else:
                    result = task(kit, lambda *figures: reply(Report(*figures)))
            except StreamTaggerError as error:
                result = StreamTaggerError(str(error))
            reply(result)


def _process(
    engine: Engine, memory: int, slot: int, size: int, first_line: int, recipe: Recipe
) -> tuple[int, int, Outcome]:
    try:
        outcome = engine.process(Chunk(_get(memory, size), first_line), recipe)
        _put(memory, outcome.output)
    except OSError as error:
        outcome = Outcome(failure=(f"a worker failed: {error}", None))
    return slot, len(outcome.output), outcome._replace(output=b"")


def _die_with_parent(connection: Any) -> None:
    """Even in the middle of a slow chunk."""
    import select
    import threading

    def watch() -> None:
        hang_up = select.poll()
        hang_up.register(connection, select.POLLHUP)
        hang_up.poll()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
