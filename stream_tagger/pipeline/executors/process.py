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
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from ..._errors import InputError, StreamTaggerError, explained
from ..._log import AT_ONCE, log
from ...formats.common.base import Chunk
from ...model.model_set import Models
from ...storage import pipes
from ...storage.files import nameless_file
from ...storage.zstd_frames import text_of
from ..common.options import JobOptions
from ..common.signals import STOPPING, stop
from ..stages.executor import LongTask
from ..stages.job_statistics import TaskStatistics
from ..stages.worker import ChunkResult, ChunkSpec, Worker

START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_WIND_UP = signal.SIGUSR1
_PATIENCE = 1.5  # seconds
_PIECE = 1 << 30  # the most that one system call moves
_TEXT_PIECE = 1 << 18  # as a decompressor gives them


def _memory_file() -> int:
    if hasattr(os, "memfd_create"):
        with suppress(OSError):
            return os.memfd_create("stream-tagger")
    return nameless_file()


def _put(memory: int, data: bytes, start: int = 0) -> None:
    done = 0
    while done < len(data):
        done += os.pwrite(memory, memoryview(data)[done:], start + done)


def _pieces(memory: int, size: int, most: int) -> list[bytes]:
    return [os.pread(memory, min(most, size - done), done) for done in range(0, size, most)]


def _get(memory: int, size: int) -> bytes:
    return b"".join(_pieces(memory, size, _PIECE))


class _Inherited:
    """A file descriptor that reaches a spawned process too."""

    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor

    def __reduce__(self) -> tuple[Any, ...]:
        from multiprocess.reduction import DupFd

        return _detach, (DupFd(self.descriptor),)


def _detach(duplicate: Any) -> _Inherited:
    return _Inherited(duplicate.detach())


class _Recipe(NamedTuple):
    """What a spawned process makes its Worker of."""

    open_model: Callable[[], Models]
    options: JobOptions
    copies: dict[str, str]

    @classmethod
    def of(cls, worker: Worker) -> "_Recipe":
        return cls(worker.model.opener(carries_data=False), worker.options, pipes.copies)

    def worker(self) -> Worker:
        pipes.copies.update(self.copies)
        return Worker(self.open_model(), self.options)


class _ChunkRequest(NamedTuple):
    slot: int
    size: int
    chunk: Chunk  # without its data
    spec: ChunkSpec


class _FramesRequest(NamedTuple):
    slot: int
    size: int


_Request = _ChunkRequest | _FramesRequest | LongTask


class _TextInSlot(NamedTuple):
    slot: int
    size: int


class _FrameInSlot(NamedTuple):
    slot: int
    size: int
    result: ChunkResult  # without its frame


class Finished(NamedTuple):
    """Says how the oldest of a process's tasks ended."""

    outcome: ChunkResult | TaskStatistics | list[bytes] | InputError


class TaskProgress(NamedTuple):
    tokens: int
    size: int


class Notice(NamedTuple):
    warning: str


_Reply = Finished | TaskProgress | Notice | _FrameInSlot | _TextInSlot | StreamTaggerError


class WorkerProcess:
    def __init__(
        self, worker: Worker, slot_count: int, siblings: Sequence["WorkerProcess"]
    ) -> None:
        import multiprocess

        method = worker.options.start_method or START_METHOD
        context = multiprocess.get_context(method)
        self._slots = [_memory_file() for _ in range(slot_count)]
        self._slots_filled = 0
        self._deadline = 0.0
        self.connection, theirs = context.Pipe()
        forked = method == "fork"
        ours = [self.connection, *(sibling.connection for sibling in siblings)] if forked else []
        own_worker = worker if forked else _Recipe.of(worker)
        slots = list(map(_Inherited, self._slots))
        self._process = context.Process(
            target=_serve, args=(theirs, slots, own_worker, ours), daemon=True
        )
        # The child starts with the signals blocked, so none arrives before it has its handlers.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, (*STOPPING, _WIND_UP))
        try:
            self._process.start()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            theirs.close()

    def send_chunk(self, chunk: Chunk, spec: ChunkSpec) -> None:
        slot = self._fill(chunk.data)
        self._send(_ChunkRequest(slot, len(chunk.data), chunk._replace(data=b""), spec))

    def send_frames(self, frames: bytes) -> None:
        self._send(_FramesRequest(self._fill(frames), len(frames)))

    def _fill(self, data: bytes) -> int:
        """The next slot, whose number it returns."""
        slot = self._slots_filled % len(self._slots)
        self._slots_filled += 1
        _put(self._slots[slot], data)
        return slot

    def send_shard(self, task: LongTask) -> None:
        self._send(task)

    def _send(self, request: _Request) -> None:
        with suppress(ConnectionError):  # `receive` finds out that it is dead
            self.connection.send_bytes(pickle.dumps(request))

    def receive(self) -> Finished | TaskProgress | Notice | None:
        """None if the process has died. An error that must end the job is raised."""
        try:
            data = self.connection.recv_bytes()
        except (EOFError, OSError):
            return None
        reply: _Reply = pickle.loads(data)
        match reply:
            case StreamTaggerError():
                raise reply
            case _FrameInSlot(slot, size, result):
                return Finished(result._replace(frame=_get(self._slots[slot], size)))
            case _TextInSlot(slot, size):
                return Finished(_pieces(self._slots[slot], size, _TEXT_PIECE))
        return reply

    def stop(self, gently: bool = False) -> None:
        """A gentle stop leaves time for a checkpoint."""
        self._deadline = time.monotonic() + (_PATIENCE if gently else 0)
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


def _serve(
    connection: Any, slots: list[_Inherited], worker: Worker | _Recipe, ours: list[Any]
) -> None:
    for number in STOPPING:  # they reach the whole group; stopping in order is the parent's job
        signal.signal(number, signal.SIG_IGN)
    signal.signal(_WIND_UP, stop)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, (*STOPPING, _WIND_UP))
    for end in ours:  # with the parent's ends open here, its death would go unnoticed
        end.close()
    _die_with_parent(connection)

    def send(reply: object) -> None:
        connection.send_bytes(pickle.dumps(reply))

    def on_progress(tokens: int, size: int) -> None:
        send(TaskProgress(tokens, size))

    _leave_logging_to_parent(send)
    with suppress(EOFError, ConnectionError):
        while True:
            request: _Request = pickle.loads(connection.recv_bytes())
            try:
                # Made only now, so that an error in doing so has a task to answer.
                if isinstance(worker, _Recipe):
                    worker = worker.worker()
                if isinstance(request, _ChunkRequest | _FramesRequest):
                    send(_answer(worker, slots[request.slot].descriptor, request))
                else:
                    send(Finished(request.run(worker, on_progress)))
            except StreamTaggerError as error:
                send(StreamTaggerError(str(error)))
            except Exception as error:  # another process would only meet it again
                cause = explained(error).replace("--verbose", "--workers 1 --verbose")
                send(Finished(InputError(f"a worker failed: {cause}")))


def _leave_logging_to_parent(send: Callable[[object], None]) -> None:
    """It says all but the urgent from the results."""

    def passed_on(record: logging.LogRecord) -> bool:
        if AT_ONCE.items() <= vars(record).items():
            send(Notice(record.getMessage()))
        return False

    log.addFilter(passed_on)
    logging.root.handlers[:] = [logging.NullHandler()]


def _answer(
    worker: Worker, memory: int, request: _ChunkRequest | _FramesRequest
) -> _FrameInSlot | _TextInSlot | Finished:
    """The result takes the request's place in the slot."""
    try:
        data = _get(memory, request.size)
        if isinstance(request, _ChunkRequest):
            result = worker.process(request.chunk._replace(data=data), request.spec)
            _put(memory, result.frame)
            return _FrameInSlot(request.slot, len(result.frame), result._replace(frame=b""))
        size = 0
        for piece in text_of(data):
            _put(memory, piece, size)
            size += len(piece)
        return _TextInSlot(request.slot, size)
    except InputError as error:
        return Finished(error)


def _die_with_parent(connection: Any) -> None:
    """Even in the middle of a slow chunk. Where no thread can be had, it is at the chunk's end."""
    import select
    import threading

    def watch() -> None:
        hang_up = select.poll()
        hang_up.register(connection, select.POLLHUP)
        hang_up.poll()
        os._exit(1)

    with suppress(RuntimeError):
        threading.Thread(target=watch, daemon=True).start()
