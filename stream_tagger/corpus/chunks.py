"""Streams a shard as chunks of UTF-8 that end between sentences."""

import re
import select
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from types import TracebackType
from typing import IO, Self

from .._errors import InputError, StreamTaggerError, reason
from ..kernel.characters import count_newlines
from .compression import decompressed
from .encodings import as_utf8, problem_in, without_marks
from .formats import format_by_content, format_by_name, looks_like_csv
from .reading import Reading
from .shards import Shard, find_shards
from .storage import as_os_errors, is_url, open_binary

_READ = 1 << 19
_BULK = 4096  # a pipe that gave this much at once probably has more on its way
_LOOK_BACK = 256  # for a cut whose pattern began in the previous piece
_BLANK = rb"\n[ \t]*\n"
_VERTICAL = _BLANK + rb"|\n</s>\n|\n(?=<s[ >])"
_CUTS = {  # by format and --split-sentences; a chunk may end where the pattern does
    ("conllu", False): _BLANK,
    ("csts", False): rb"\n(?=<s[ >])",
    ("vertical", False): _VERTICAL,
    ("vertical", True): _VERTICAL + rb"|\n[.!?](?:[\t ][^\n]*)?\n",
    ("text", True): _BLANK + rb"|(?<=[a-z]{6})[.!?]\n(?=[A-Z])",  # the tokeniser's firm breaks
}


@dataclass(frozen=True, slots=True)
class Chunk:
    data: bytes
    first_line: int


class ShardStream:
    """An open shard. Failures to read it are InputErrors."""

    def __init__(self, shard: Shard, reading: Reading, needs_tags: bool = False) -> None:
        self._shard, self._reading, self._needs_tags = shard, reading, needs_tags
        self._file: IO[bytes] | None = None
        self.bytes_read = self.checksum = 0

    def __enter__(self) -> Self:
        reading = self._reading
        try:
            self.codec, pieces = decompressed(self._read(), self._shard.name)
            self.encoding, pieces = as_utf8(pieces, reading.encoding)
            head = next((piece for piece in pieces if piece), b"")
            declared = reading.input_format or format_by_name(self._shard.name)
            if declared == "vertical" and not reading.tabs_only and looks_like_csv(head):
                cause = "commas or semicolons separate the columns; use tabs (or see --tabs-only)"
                raise InputError(cause, 1)
        except BaseException:
            self.__exit__(None, None, None)
            raise
        self.pieces = chain([head], pieces)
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
            while True:
                if may_pause:
                    select.select([file], [], [])
                with as_os_errors():
                    piece = file.read(_READ)
                if not piece:
                    return
                self.bytes_read += len(piece)
                self.checksum = zlib.crc32(piece, self.checksum)
                yield piece
                patience = 0.02 if len(piece) >= _BULK else 0
                if may_pause and not select.select([file], [], [], patience)[0]:
                    yield b""
        except OSError as error:
            raise InputError(f"cannot read: {reason(error)}") from error

    def chunks(self, eager: bool = False) -> Iterator[Chunk | None]:
        """At least one chunk, and None whenever the source pauses.

        Cuts depend only on the text, unless `eager`: then a pause releases every whole sentence.
        """
        reading, held, line, searched, any_yet = self._reading, bytearray(), 1, 0, False
        pattern = _CUTS.get((self.format, reading.split_sentences)) or _CUTS.get(
            (self.format, False)
        )
        cuts = re.compile(pattern or rb"\n")
        target = min(reading.chunk_bytes, reading.max_line_bytes) - 1
        try:
            for piece in self.pieces:
                held += piece
                while cut := _next_cut(cuts, held, max(target, searched), eager and not piece):
                    with memoryview(held) as view:
                        data = bytes(view[:cut])
                    del held[:cut]
                    self._check_lines(data, line)
                    yield Chunk(data, line)
                    line, searched, any_yet = line + count_newlines(data), 0, True
                searched = max(len(held) - _LOOK_BACK, 0)
                if pattern and len(held) > target:
                    searched = min(searched, max(held.rfind(b"\n", -_READ), 0) or searched)
                if len(held) > reading.max_line_bytes + target + 1:
                    self._check_lines(held, line)
                    raise InputError(self._endless_sentence(), line + count_newlines(held[:target]))
                if not piece:
                    yield None
        except InputError as error:
            raise InputError(error.cause, error.line or line + count_newlines(held)) from error
        if held or not any_yet:
            self._check_lines(held, line)
            yield Chunk(bytes(held), line)

    def _check_lines(self, data: bytes | bytearray, first_line: int) -> None:
        limit, start = self._reading.max_line_bytes, 0
        while len(data) - start > limit:
            end = data.rfind(b"\n", start, start + limit + 1)
            if end < 0:
                raise InputError(
                    f"the line is longer than {limit:,} bytes (see --max-line-bytes)",
                    first_line + data.count(b"\n", 0, start),
                )
            start = end + 1

    def _endless_sentence(self) -> str:
        hint = "--split-sentences and " if self.format == "vertical" else ""
        limit = self._reading.max_line_bytes
        return f"no sentence break in the next {limit:,} bytes (see {hint}--max-line-bytes)"


def _next_cut(cuts: re.Pattern[bytes], held: bytearray, start: int, take_any: bool) -> int:
    if start < len(held) and (match := cuts.search(held, start)):
        return match.end()
    return max((match.end() for match in cuts.finditer(held)), default=0) if take_any else 0


def table_lines(path: str) -> Iterator[tuple[int, str]]:
    """The numbered lines of a word list or other small table, without blank lines."""
    return ((number, line) for number, line in text_lines(path) if line)


def text_lines(path: str) -> Iterator[tuple[int, str]]:
    """Numbered and stripped, each as soon as it arrives."""
    shards = find_shards([path])
    if len(shards) != 1:
        raise StreamTaggerError(f"{path}: one file is needed here")
    try:
        with ShardStream(shards[0], Reading(input_format="tokens")) as stream:
            for chunk in filter(None, stream.chunks(eager=True)):
                lines = without_marks(chunk.data).splitlines()
                for number, line in enumerate(lines, chunk.first_line):
                    if problem_in(line, stream.encoding):
                        raise InputError("this is not UTF-8 text; save the file as UTF-8", number)
                    yield number, line.strip().decode()
    except InputError as error:
        raise StreamTaggerError(error.in_file(shards[0].label)) from error
