"""Streams a shard's content, and notices if the file changes meanwhile."""

import os
import select
import zlib
from collections.abc import Iterator
from itertools import chain
from typing import IO, Self

from .._errors import InputError, reason
from .compression import decompressed, split_suffix
from .encodings import as_utf8
from .files import as_os_errors, measure, open_binary, stamp_of
from .locations import is_url
from .shards import Shard

_CHANGED = "it changed while it was being read; run the same command again when it is complete"
_READ = 1 << 19
_BULK = 4096  # a pipe that gave this much at once probably has more on its way


class ChangedError(InputError):
    """No line is to blame for this."""


class Source:
    """An open shard. Failures to read it are InputErrors."""

    codec: str
    encoding: str  # that the text was converted from
    pieces: Iterator[bytes]  # decompressed, and UTF-8 if they are text. An empty one is a pause
    head: bytes  # the first of them

    def __init__(self, shard: Shard, encoding: str, start: tuple[int, int], is_text: bool) -> None:
        """`start` is the size and CRC-32 of what an interrupted run read, and must find again."""
        self.shard = shard
        self.encoding = encoding
        self._is_text = is_text
        self._start_size, self._start_checksum = start
        self._file: IO[bytes] | None = None
        self.bytes_read = self.checksum = 0
        self.stamp = shard.stamp  # at the end: the one that goes with what was read

    def __enter__(self) -> Self:
        try:
            self._open()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        if self._file is not None:
            self._file.close()

    def _open(self) -> None:
        self.codec, pieces = decompressed(self._read(), self.shard.name)
        if getattr(self._file, "is_encoded", False):  # by its server; the name says the rest
            self.codec = split_suffix(self.shard.name)[1]
        if self._is_text:
            self.encoding, pieces = as_utf8(pieces, self.encoding)
        self.head = next((piece for piece in pieces if piece), b"")
        self.pieces = chain([self.head], pieces)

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
                    return
                self._confirm_start(piece)
                self.bytes_read += len(piece)
                self.checksum = zlib.crc32(piece, self.checksum)
                yield piece
                patience = 0.02 if len(piece) >= _BULK else 0
                if may_pause and not select.select([file], [], [], patience)[0]:
                    yield b""
        except OSError as error:
            raise InputError(f"cannot read: {reason(error)}") from error

    def _confirm_start(self, piece: bytes) -> None:
        left = self._start_size - self.bytes_read
        ends_here = 0 < left <= len(piece)
        if ends_here and zlib.crc32(piece[:left], self.checksum) != self._start_checksum:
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
        self.stamp = now
