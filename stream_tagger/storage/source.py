"""Streams a shard as chunks of UTF-8 that end between sentences."""

import os
import select
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from types import TracebackType
from typing import IO, Self

from .._errors import InputError, StreamTaggerError, reason
from ..core.characters import count_newlines
from ..formats.chunking import cuts_for, is_prose, target_size
from ..formats.long_lines import refuse_long_lines, without_long_lines
from ..formats.options import ReadingOptions
from ..formats.registry import format_by_content, format_by_name, looks_like_csv
from ..text.tokeniser import Tokeniser
from .compression import decompressed, split_suffix
from .encodings import as_utf8, problem_in, without_marks
from .files import as_os_errors, measure, open_binary, stamp_of
from .locations import is_url
from .shards import Shard, find_shards

_CHANGED = "it changed while it was being read; run the same command again when it is complete"
_READ = 1 << 19
_BULK = 4096  # a pipe that gave this much at once probably has more on its way


@dataclass(frozen=True, slots=True)
class Chunk:
    data: bytes
    first_line: int


class ShardStream:
    """An open shard. Failures to read it are InputErrors."""

    def __init__(
        self,
        shard: Shard,
        reading: ReadingOptions,
        needs_tags: bool = False,
        start: tuple[int, int] = (0, 0),
    ) -> None:
        """`start` is the size and CRC-32 of what an interrupted run read, and must find again."""
        self._shard, self._reading, self._needs_tags = shard, reading, needs_tags
        self._start_size, self._start_checksum = start
        self._file: IO[bytes] | None = None
        self.bytes_read = self.checksum = 0
        self.stamp = shard.stamp  # at the end: the one that goes with what was read

    def __enter__(self) -> Self:
        reading = self._reading
        try:
            self.codec, pieces = decompressed(self._read(), self._shard.name)
            if getattr(self._file, "is_encoded", False):  # by its server; the name says the rest
                self.codec = split_suffix(self._shard.name)[1]
            self.encoding, pieces = as_utf8(pieces, reading.encoding)
            self.head = head = next((piece for piece in pieces if piece), b"")
            declared = reading.input_format or format_by_name(self._shard.name)
            if declared == "vertical" and not reading.tabs_only and looks_like_csv(head):
                cause = "commas or semicolons separate the columns; use tabs (or see --tabs-only)"
                raise InputError(cause, 1)
        except BaseException:
            self.__exit__(None, None, None)
            raise
        self._pieces: Iterator[bytes] = chain([head], pieces)
        self.looks_like = None if declared else format_by_content(head, reading.separator)
        self.format = declared or (self._needs_tags and self.looks_like) or "text"
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        if self._file is not None:
            self._file.close()

    def _read(self) -> Iterator[bytes]:
        may_pause = self._shard.stamp is None and not is_url(self._shard.path)
        try:
            self._file = file = open_binary(self._shard.path)
            is_local_file = self.stamp is not None and not is_url(self._shard.path)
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
            raise InputError(_CHANGED)

    def _confirm_unchanged(self, size_when_opened: int) -> None:
        """A file that was only touched, or was replaced before we opened it, still passes."""
        path = self._shard.path
        if self.stamp is None:
            return
        try:
            now = stamp_of(path)
            same = now == self.stamp or measure(path) == (self.bytes_read, self.checksum)
        except OSError:  # it was moved away, or its link has expired: only the size is left
            now, same = self.stamp, self._shard.size in (0, self.bytes_read)
        # What we read may match a file that has been cut short, and is still being rewritten.
        if not same or self.bytes_read < max(size_when_opened, self._start_size):
            raise InputError(_CHANGED)
        self.stamp = now

    def chunks(
        self, eager: bool = False, tokeniser: Tokeniser | None = None
    ) -> Iterator[Chunk | None]:
        """At least one chunk, and None whenever the source pauses.

        Cuts depend only on the text, unless `eager`: then a pause releases every whole sentence.
        The tokeniser finds the sentence ends of prose; without it, only blank lines do.
        """
        reading, held, line, any_yet = self._reading, bytearray(), 1, False
        cuts, pieces = cuts_for(self.format, reading, tokeniser), self._pieces
        if reading.on_error != "fail":
            pieces = without_long_lines(pieces, reading.max_line_bytes)
        try:
            for piece in pieces:
                held += piece
                while cut := cuts.find(held, eager and not piece):
                    with memoryview(held) as view:
                        data = bytes(view[:cut])
                    del held[:cut]
                    self._check_lines(data, line)
                    yield Chunk(data, line)
                    line, any_yet = line + count_newlines(data), True
                self._check_growth(held, line)
                if not piece:
                    yield None
        except InputError as error:
            if error.line or error.cause == _CHANGED:
                raise
            raise InputError(error.cause, line + count_newlines(held)) from error
        if held or not any_yet:
            self._check_lines(held, line)
            yield Chunk(bytes(held), line)

    def _check_lines(self, data: bytes | bytearray, first_line: int) -> None:
        if self._reading.on_error == "fail":
            refuse_long_lines(data, first_line, self._reading.max_line_bytes)

    def _check_growth(self, held: bytearray, first_line: int) -> None:
        limit, target = self._reading.max_line_bytes, target_size(self._reading)
        if len(held) <= limit + target + 1:
            return
        self._check_lines(held, first_line)
        if not is_prose(self.format, self._reading):  # which is cut in any case
            hint = "--split-sentences and " if self.format == "vertical" else ""
            raise InputError(
                f"no sentence break in the next {limit:,} bytes (see {hint}--max-line-bytes)",
                first_line + count_newlines(held[:target]),
            )


def table_lines(path: str) -> Iterator[tuple[int, str]]:
    """The numbered lines of a word list or other small table, without blank lines."""
    return ((number, line) for number, line in text_lines(path) if line)


def text_lines(path: str) -> Iterator[tuple[int, str]]:
    """Numbered and stripped, each as soon as it arrives."""
    shards = find_shards([path])
    if len(shards) != 1:
        raise StreamTaggerError(f"{path}: one file is needed here")
    try:
        with ShardStream(shards[0], ReadingOptions(input_format="tokens")) as stream:
            for chunk in filter(None, stream.chunks(eager=True)):
                lines = without_marks(chunk.data).splitlines()
                for number, line in enumerate(lines, chunk.first_line):
                    if problem_in(line, stream.encoding):
                        raise InputError("this is not UTF-8 text; save the file as UTF-8", number)
                    yield number, line.strip().decode()
    except InputError as error:
        raise StreamTaggerError(error.in_file(shards[0].label)) from error
