"""Cuts a stream of text into chunks. Resumed jobs rely on the cuts staying where they are."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..._errors import InputError
from ...core.vector import count_newlines
from ...storage.source import ChangedError
from .base import Chunk
from .long_lines import refuse_long_lines, without_long_lines
from .options import FormatOptions

_LOOK_BACK = 256  # for a cut whose pattern began in the previous piece
_LINE_LOOK_BACK = 1 << 19
BLANK_LINE = rb"\n[ \t]*\n"


@contextmanager
def failing_at(line: Callable[[], int]) -> Iterator[None]:
    """Gives a source's error the line that its text had reached."""
    try:
        yield
    except InputError as error:
        if error.line or isinstance(error, ChangedError):
            raise
        raise InputError(error.cause, line()) from error


class Cuts:
    """Finds where a format's chunks may end."""

    advice = "--max-line-bytes"  # the options to look at when there is none

    def __init__(self, options: FormatOptions) -> None:
        self.target = min(options.chunk_bytes, options.max_line_bytes) - 1

    def find(self, held: bytearray, paused: bool) -> int:
        """The size of the next chunk, or 0 if more text is needed. The caller removes a chunk.

        It is the first place past the target size or, if `paused`, the last place of all.
        """
        raise NotImplementedError

    def endless(self, held: bytearray, limit: int) -> tuple[str, int]:
        """Why there is no place in so many bytes, and where that starts."""
        return f"no sentence break in the next {limit:,} bytes (see {self.advice})", self.target


class PatternCuts(Cuts):
    """A chunk may end where the pattern does; without one, after any line."""

    def __init__(self, options: FormatOptions, pattern: bytes | None = None) -> None:
        super().__init__(options)
        self._pattern = re.compile(pattern or rb"\n")
        self._spans_lines = pattern is not None
        self._searched = 0

    def find(self, held: bytearray, paused: bool) -> int:
        start = max(self.target, self._searched)
        self._searched = 0
        if start < len(held) and (match := self._pattern.search(held, start)):
            return match.end()
        if paused and (ends := [match.end() for match in self._pattern.finditer(held)]):
            return ends[-1]
        self._searched = max(len(held) - _LOOK_BACK, 0)
        if self._spans_lines and len(held) > self.target:
            last_line = held.rfind(b"\n", -_LINE_LOOK_BACK)
            if last_line > 0:
                self._searched = min(self._searched, last_line)
        return 0


class Chunker:
    def __init__(self, cuts: Cuts, options: FormatOptions, advice: str = "") -> None:
        """`advice` is another way out of a line that is too long."""
        self._cuts, self._advice = cuts, advice
        self._longest_line = options.max_line_bytes
        self._drops_long_lines = options.on_error != "fail"
        self._held = bytearray()  # the text that is in no chunk yet
        self._first_line = 1  # of that text

    def chunks(self, pieces: Iterator[bytes], eager: bool) -> Iterator[Chunk | None]:
        if self._drops_long_lines:
            pieces = without_long_lines(pieces, self._longest_line)
        with failing_at(lambda: self._first_line + count_newlines(self._held)):
            for piece in pieces:
                paused = not piece
                self._held += piece
                while size := self._cuts.find(self._held, eager and paused):
                    yield self._take(size)
                self._refuse_endless_sentence()
                if paused:
                    yield None
        if self._held or self._first_line == 1:  # an empty input is one empty chunk
            yield self._take(len(self._held))

    def _take(self, size: int) -> Chunk:
        with memoryview(self._held) as view:
            chunk = Chunk(bytes(view[:size]), self._first_line)
        self._check_lines(chunk.data)
        del self._held[:size]
        self._first_line += count_newlines(chunk.data)
        return chunk

    def _check_lines(self, data: bytes | bytearray) -> None:
        if not self._drops_long_lines:
            refuse_long_lines(data, self._first_line, self._longest_line, self._advice)

    def _refuse_endless_sentence(self) -> None:
        limit, cuts = self._longest_line, self._cuts
        if len(self._held) <= limit + cuts.target + 1:
            return
        self._check_lines(self._held)
        cause, start = cuts.endless(self._held, limit)
        raise InputError(cause, self._first_line + count_newlines(self._held[:start]))
