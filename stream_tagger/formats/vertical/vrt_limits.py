"""Shortens what CWB cannot take. It refuses a corpus for one line that is too long."""

import re
from collections.abc import Iterator

_LONGEST_VALUE = 4095  # bytes; we count them as they are written, entities and all
_LONGEST_LINE = 65533  # without its newline
_SHORTEST_VALUE = 15
_MARK = "…".encode()
_ATTRIBUTE = re.compile(rb' (\w+)="([^"]*)"')
_ID = re.compile(rb'<(?:s|text) id="[^"]{0,200}')


def within_limits(text: bytes) -> tuple[bytes, str | None]:
    """Of lines as the VRT writer makes them. There is a warning if any was shortened."""
    parts, copied, first = [], 0, None
    for start, end in _long_lines(text):
        line = _shortened(text[start:end])
        if len(line) < end - start:
            parts += [text[copied:start], line]
            copied, first = end, first or end
    if first is None:
        return text, None
    opening = _ID.match(text, max(text.rfind(name, 0, first) for name in (b"<s ", b"<text ")))
    place = f', first in {opening[0].decode("utf-8", "ignore")}">' if opening else ""
    return b"".join([*parts, text[copied:]]), (
        f"shortened what is too long for CWB{place}; it takes values of up to "
        f"{_LONGEST_VALUE:,} bytes, and lines of up to {_LONGEST_LINE:,}"
    )


def _long_lines(text: bytes) -> Iterator[tuple[int, int]]:
    """Those that may hold too long a value."""
    start = 0
    while len(text) - start > _LONGEST_VALUE:
        end = text.rfind(b"\n", start, start + _LONGEST_VALUE + 1)
        if end < 0:
            end = text.index(b"\n", start)
            yield start, end
        start = end + 1


def _shortened(line: bytes) -> bytes:
    """Its longest values first. If that is not enough, its last ones are left out."""
    is_markup, most = line.startswith(b"<"), _LONGEST_VALUE
    while len(line := _with_values_cut(line, most, is_markup)) > _LONGEST_LINE:
        if most > _SHORTEST_VALUE:
            most //= 2
        elif is_markup:
            ends = (match.end() for match in _ATTRIBUTE.finditer(line, 0, _LONGEST_LINE - 2))
            return line[: max(ends, default=_LONGEST_VALUE)] + (
                b"/>" if line.endswith(b"/>") else b">"
            )
        else:
            return line[: line.rindex(b"\t", 0, _LONGEST_LINE)]
    return line


def _with_values_cut(line: bytes, most: int, is_markup: bool) -> bytes:
    if is_markup:
        return _ATTRIBUTE.sub(lambda found: b' %b="%b"' % (found[1], _cut(found[2], most)), line)
    return b"\t".join(_cut(value, most) for value in line.split(b"\t"))


def _cut(value: bytes, most: int) -> bytes:
    """Never inside a character or an entity."""
    if len(value) <= most:
        return value
    kept = value[: most - len(_MARK)].decode("utf-8", "ignore").encode()
    return re.sub(rb"&[a-z]*\Z", b"", kept) + _MARK
