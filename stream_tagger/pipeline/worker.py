"""A worker process, and the parent's handle on it.

Chunks travel through an unnamed memory file, which needs no /dev/shm and vanishes with its last
process. Only their sizes, and the counts, go through the pipe.
"""

import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import msgpack

from .._errors import StreamTaggerError
from ..corpus.chunks import Chunk
from ..model.mapped import Model
from .engine import Engine, Outcome
from .options import Options
from .recipes import Recipe
from .signals import STOPPING

SLOTS = 2  # so that the next chunk is waiting when a worker finishes one
_SLOT_BYTES = 1 << 36  # the file is sparse
_PIECE = 1 << 30  # the most that one system call moves


def _memory_file() -> int:
    if hasattr(os, "memfd_create"):
        with suppress(OSError):
            return os.memfd_create("stream-tagger")
    import tempfile

    with tempfile.TemporaryFile() as file:
        return os.dup(file.fileno())


def _put(memory: int, slot: int, data: bytes) -> None:
    done = 0
    while done < len(data):
        done += os.pwrite(memory, memoryview(data)[done:], slot * _SLOT_BYTES + done)


def _get(memory: int, slot: int, size: int) -> bytes:
    return b"".join(
        os.pread(memory, min(_PIECE, size - done), slot * _SLOT_BYTES + done)
        for done in range(0, size, _PIECE)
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


class Worker:
    def __init__(
        self, model: Model, options: Options, engine: Engine, siblings: Sequence["Worker"]
    ) -> None:
        import multiprocess

        method = options.start_method or ("fork" if sys.platform == "linux" else "spawn")
        context = multiprocess.get_context(method)
        self._memory, self._sent = _memory_file(), 0
        self.connection, theirs = context.Pipe()
        forked = method == "fork"
        ours = [self.connection, *(sibling.connection for sibling in siblings)] if forked else []
        self._process = context.Process(
            target=_serve,
            args=(theirs, _Inherited(self._memory), engine if forked else (model, options), ours),
            daemon=True,
        )
        # The child starts with the signals blocked, so none arrives before it has its handlers.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOPPING)
        try:
            self._process.start()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            theirs.close()

    def send(self, chunk: Chunk, recipe: Recipe) -> None:
        slot, self._sent = self._sent % SLOTS, self._sent + 1
        _put(self._memory, slot, chunk.data)
        with suppress(ConnectionError):  # `receive` finds out that it is dead
            self.connection.send_bytes(msgpack.packb((slot, len(chunk.data), chunk.first_line, recipe)))

    def receive(self) -> Outcome | None:
        """The oldest chunk's outcome, or None if the process has died."""
        try:
            slot, size, *rest = msgpack.unpackb(self.connection.recv_bytes(), use_list=False)
        except (EOFError, OSError):
            return None
        return Outcome(_get(self._memory, slot, size), *rest)

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> str:
        """Waits for the killed process, and says how it ended."""
        self._process.join()
        self.connection.close()
        os.close(self._memory)
        code = self._process.exitcode or 0
        return f"signal {-code}" if code < 0 else f"status {code}"


def _serve(
    connection: Any, memory: _Inherited, engine: Engine | tuple[Model, Options], ours: list[Any]
) -> None:
    for number in STOPPING:  # they reach the whole group; stopping in order is the parent's job
        signal.signal(number, signal.SIG_IGN)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOPPING)
    for end in ours:  # with the parent's ends open here, its death would go unnoticed
        end.close()
    _die_with_parent(connection)
    with suppress(EOFError, ConnectionError):
        while True:
            slot, size, first_line, recipe = msgpack.unpackb(connection.recv_bytes())
            try:
                if not isinstance(engine, Engine):
                    engine = Engine(*engine)
                chunk = Chunk(_get(memory.descriptor, slot, size), first_line)
                outcome = engine.process(chunk, Recipe(*recipe))
                _put(memory.descriptor, slot, outcome.output)
            except (StreamTaggerError, OSError) as error:
                outcome = Outcome(failure=(f"a worker failed: {error}", None))
            connection.send_bytes(msgpack.packb((slot, len(outcome.output), *outcome[1:])))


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
