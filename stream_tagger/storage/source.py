"""Streams a shard's content, and notices if the file changes meanwhile."""

import os
import select
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import IO, Self

from .._errors import InputError, reason
from ..core.checksum import crc32
from .compression import Reading, decompressed, split_suffix
from .encodings import as_utf8
from .files import as_os_errors, measure, nameless_file, open_binary, stamp_of
from .locations import DESCRIPTORS, is_url
from .shards import Shard

_CHANGED = "it changed while it was being read; run the same command again when it is complete"
_READ = 1 << 19
HEAD_BYTES = 1 << 16  # bytes by which a file's format and columns are judged
_BULK = 4096  # a pipe that gave this much at once probably has more on its way


class ChangedError(InputError):
    """No line is to blame for this."""


class Source:
    """An open shard. Failures to read it are InputErrors."""

    codec: str
    encoding: str  # that the text was converted from
    pieces: Iterator[bytes]  # decompressed, and UTF-8 if they are text. An empty one is a pause
    head: bytes  # the start of them

    def __init__(
        self, shard: Shard, encoding: str, start: tuple[int, int], read_zstd: Reading | None
    ) -> None:
        """`start` is the size and CRC-32 of what an interrupted run read, and must find again."""
        self.shard = shard
        self.encoding = encoding
        self._start_size, self._start_checksum = start
        self._read_zstd = read_zstd
        self._file: IO[bytes] | None = None
        self.bytes_read = self.checksum = 0
        self.is_read = False  # to its end, so that the rest of its pieces need no open file
        self.stamp = shard.stamp  # at the end: the one that goes with what was read

    def __enter__(self) -> Self:
        self.open()
        return self

    def open(self) -> None:
        try:
            self._open()
        except BaseException:
            self.close()
            raise
        if self.is_read:
            self.close()

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def _open(self) -> None:
        self.codec, pieces = decompressed(self._read(), self.shard.name, self._read_zstd)
        for _ in self._codings:  # by its server, and perhaps on top of the file's own compression
            pieces = decompressed(pieces, "")[1]
            self.codec = split_suffix(self.shard.name)[1]
        first_bytes, pieces = _with_head(pieces, lambda head: b"\n" in head)
        if self._is_text(first_bytes):
            self.encoding, pieces = as_utf8(pieces, self.encoding)
        self.head, self.pieces = _with_head(pieces, self._is_enough)

    @property
    def _codings(self) -> tuple[str, ...]:
        return getattr(self._file, "codings", ())

    def _is_text(self, first_bytes: bytes) -> bool:
        return True

    def _is_enough(self, head: bytes) -> bool:
        """Whether a pipe that pauses after this need not be waited for."""
        return True

    @contextmanager
    def seekable(self) -> Iterator[IO[bytes]]:
        """The content as a file: its own if it is local and plain, or else a temporary copy."""
        is_plain_file = self.stamp and self.codec == "none" and not is_url(self.shard.path)
        try:
            if is_plain_file and not self.shard.path.startswith(DESCRIPTORS):
                file: IO[bytes] = open(self.shard.path, "rb")  # noqa: SIM115
            else:
                file = _copy_of(self.pieces)
        except OSError as error:
            raise InputError(
                f"cannot read, or copy to the temporary folder: {reason(error)}"
            ) from error
        was_read = self.is_read
        with file:
            yield file
        if was_read and is_plain_file:  # no piece is left whose reading would notice a change
            self._confirm_unchanged(0)

    def _read(self) -> Iterator[bytes]:
        may_pause = self.shard.stamp is None and not is_url(self.shard.path)
        try:
            self._file = file = open_binary(self.shard.path)
            is_local_file = self.stamp is not None and not is_url(self.shard.path)
            size = os.fstat(file.fileno()).st_size if is_local_file else 0
            while True:
                if may_pause:
                    select.select([file], [], [])
                with as_os_errors():
                    piece = file.read(_READ)
                if not piece:
                    self._confirm_unchanged(size)
                    self.is_read = True
                    return
                self._confirm_start(piece)
                self.bytes_read += len(piece)
                self.checksum = crc32(piece, self.checksum)
                yield piece
                patience = 0.02 if len(piece) >= _BULK else 0
                if may_pause and not select.select([file], [], [], patience)[0]:
                    yield b""
        except OSError as error:
            raise InputError(f"cannot read: {reason(error)}") from error

    def _confirm_start(self, piece: bytes) -> None:
        left = self._start_size - self.bytes_read
        ends_here = 0 < left <= len(piece)
        if ends_here and crc32(piece[:left], self.checksum) != self._start_checksum:
            raise ChangedError(_CHANGED)

    def _confirm_unchanged(self, size_when_opened: int) -> None:
        """A file that was only touched, or was replaced before we opened it, still passes."""
        path = self.shard.path
        if self.stamp is None:
            return
        try:
            now = stamp_of(path)
            same = now == self.stamp or measure(path) == (self.bytes_read, self.checksum)
        except OSError:  # it was moved away, or its link has expired: only the size is left
            now, same = self.stamp, self.shard.size in (0, self.bytes_read)
        # What we read may match a file that has been cut short, and is still being rewritten.
        if not same or self.bytes_read < max(size_when_opened, self._start_size):
            raise ChangedError(_CHANGED)
        # Only this shows a cut in an answer that came without a length.
        if is_url(path) and not self._codings and now and self.bytes_read < int(now[0]):
            raise ChangedError(
                f"only {self.bytes_read:,} of its {now[0]:,} bytes came; run the same command again"
            )
        self.stamp = now


def _with_head(
    pieces: Iterator[bytes], is_enough: Callable[[bytes], bool]
) -> tuple[bytes, Iterator[bytes]]:
    """A stream's first bytes, however they were cut up, and the whole stream."""
    head = b""
    try:
        for piece in pieces:
            head += piece
            if len(head) >= HEAD_BYTES:
                break
            if not piece and is_enough(head):
                pieces = chain([b""], pieces)
                break
    except InputError as error:
        if not head:
            raise
        pieces = _failing(error)  # later, when the line at which it happened is known
    return head[:HEAD_BYTES], chain([head], pieces)


def _failing(error: InputError) -> Iterator[bytes]:
    yield from ()
    raise error


def _copy_of(pieces: Iterator[bytes]) -> IO[bytes]:
    file = open(nameless_file(), "w+b")  # noqa: SIM115
    try:
        file.writelines(pieces)
        file.flush()
    except BaseException:
        file.close()
        raise
    return file
