"""Has other processes decompress a zstd stream of many frames, such as pzstd and we write.

A frame's end is found from its block headers (RFC 8878), which takes no decompressing. Whatever is
unusual or damaged is left to the ordinary reader, so the text and the errors stay the same.
"""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

from .._errors import InputError
from .compression import SKIPPABLE, ZSTD_MAGIC, read_members

_LARGEST_FRAME = 8 << 20  # compressed
_RUN = 2 << 20  # the text that one request should give
_LONGEST_RUN = 40 << 20
_RUNS_A_HELPER = 2  # a request waits behind a chunk, while every helper uses up another
_REPEATED_BYTE = 1  # a type of block


class Helpers(NamedTuple):
    size: int
    # Starts text_of. Its answer waits for the pieces, or raises InputError.
    start: Callable[[bytes], Callable[[], list[bytes]]]


def text_of(frames: bytes) -> Iterator[bytes]:
    size = 0
    for piece in read_members(iter([frames]), "zstd"):
        size += len(piece)
        if size > _LONGEST_RUN:
            raise InputError("too much text to hold")
        yield piece


def read_with_helpers(pieces: Iterator[bytes], helpers: Helpers) -> Iterator[bytes]:
    runs = _Runs(pieces)
    started: deque[tuple[bytes, Callable[[], list[bytes]]]] = deque()
    ratio, most_ahead = 0.0, helpers.size * _RUNS_A_HELPER * _RUN
    while True:
        # Until the first answer, nothing says how much text a byte holds.
        while not started or 0 < ratio * sum(len(run) for run, _ in started) < most_ahead:
            if not (run := runs.take(_RUN / ratio if ratio else 1)):
                break
            started.append((run, helpers.start(run)))
        if not started:
            break
        run, answer = started.popleft()
        try:
            text = iter(answer())
        except InputError:
            text = read_members(iter([run]), "zstd")
        size = 0
        for piece in text:
            size += len(piece)
            yield piece
        if size:
            ratio = max(size / len(run), 1)
    yield from read_members(runs.rest(), "zstd")


class _Runs:
    """Whole frames from the start of a stream, for as long as others follow them."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces = pieces
        self._held = bytearray()

    def take(self, least_size: float) -> bytes:
        end = 0
        while end < least_size and (following := self._frame_end(end)):
            end = following
        run = bytes(self._held[:end])
        del self._held[:end]
        return run

    def rest(self) -> Iterator[bytes]:
        held, self._held = bytes(self._held), bytearray()
        return chain([held] if held else [], self._pieces)

    def _frame_end(self, start: int) -> int | None:
        limit = start + _LARGEST_FRAME

        def read(at: int, size: int) -> int | None:
            while len(self._held) < at + size <= limit:
                if (piece := next(self._pieces, None)) is None:
                    break
                self._held += piece
            found = self._held[at : at + size]
            return int.from_bytes(found, "little") if len(found) == size else None

        if (after_magic := read(start + 4, 4)) is None:
            return None
        if self._held.startswith(SKIPPABLE, start):
            end = start + 8 + after_magic
        elif self._held.startswith(ZSTD_MAGIC, start):
            descriptor = after_magic & 255
            end, is_last = start + _header_size(descriptor), False
            while not is_last:
                if (block := read(end, 3)) is None:
                    return None
                is_last, kind, size = bool(block & 1), block >> 1 & 3, block >> 3
                end += 3 + (1 if kind == _REPEATED_BYTE else size)
            end += descriptor & 4  # the bit says that four bytes of checksum follow
        else:
            return None
        return None if read(end, 1) is None else end


def _header_size(descriptor: int) -> int:
    has_window = not descriptor & 32
    content_size = (0 if has_window else 1, 2, 4, 8)[descriptor >> 6]
    dictionary = (0, 1, 2, 4)[descriptor & 3]
    return len(ZSTD_MAGIC) + 1 + has_window + dictionary + content_size
