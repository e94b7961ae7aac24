"""Turns SIGINT and SIGTERM into exceptions, and holds them back while state is half changed."""

import signal
from _thread import _local  # threading.local, without the import of threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType

STOPPING = (signal.SIGINT, signal.SIGTERM)


class _Held(_local):
    depth = 0
    number = 0


_held = _Held()


def stop(number: int, frame: FrameType | None) -> None:
    if _held.depth:
        _held.number = number
    elif number == signal.SIGINT:
        raise KeyboardInterrupt
    else:
        raise SystemExit(128 + number)


@contextmanager
def stoppable() -> Iterator[None]:
    """A program that has set handlers of its own keeps them."""
    before = {}
    with suppress(ValueError):  # only the main thread may set them
        for number in STOPPING:
            if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                before[number] = signal.signal(number, stop)
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


class uninterrupted:
    def __enter__(self) -> None:
        _held.depth += 1

    def __exit__(self, *exception: object) -> None:
        _held.depth -= 1
        if _held.number and not _held.depth:
            number, _held.number = _held.number, 0
            stop(number, None)
