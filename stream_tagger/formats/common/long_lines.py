"""Lines over --max-line-bytes: refusing them, or dropping them without ever holding one whole."""

import re
from collections.abc import Iterator

from ..._errors import InputError

# Stands in for a dropped line, and is followed by its size. It is not valid text, so the worker
# that meets it skips and reports it like any other bad line.
_DROPPED = b"\xff\0overlong "
_STAND_IN = re.compile(re.escape(_DROPPED) + rb"(\d{1,19})")


def complaint(limit: int) -> str:
    return f"the line is longer than {limit:,} bytes (see --max-line-bytes)"


def refuse_long_lines(data: bytes | bytearray, first_line: int, limit: int, advice: str) -> None:
    start = 0
    while len(data) - start > limit:
        end = data.rfind(b"\n", start, start + limit + 1)
        if end < 0:
            ways_out = ", and ".join(filter(None, [advice, "--on-error skip would go on"]))
            line = first_line + data.count(b"\n", 0, start)
            raise InputError(f"{complaint(limit)}; {ways_out}", line)
        start = end + 1


def stand_in(size: int) -> bytes:
    return b"%b%d" % (_DROPPED, size)


def dropped_size(line: bytes) -> int | None:
    """Of the line that this one stands in for, if it does."""
    match = _STAND_IN.fullmatch(line)
    return int(match[1]) if match else None


def text_size(data: bytes) -> int:
    """With the lines that were dropped from it."""
    return len(data) + sum(int(match[1]) - len(match[0]) for match in _STAND_IN.finditer(data))


def without_long_lines(pieces: Iterator[bytes], limit: int) -> Iterator[bytes]:
    unfinished, size = bytearray(), 0  # the last line so far; past the limit only its size is kept

    def finished() -> bytes:
        return bytes(unfinished) if size <= limit else stand_in(size)

    for piece in pieces:
        if not piece:
            yield piece
        # No line that lies inside so small a part can be too long.
        for at in range(0, len(piece), limit):
            first, newline, rest = piece[at : at + limit].partition(b"\n")
            size += len(first)
            if size <= limit:
                unfinished += first
            if newline:
                end = rest.rfind(b"\n") + 1
                yield finished() + newline + rest[:end]
                unfinished, size = bytearray(rest[end:]), len(rest) - end
    if size:
        yield finished()
