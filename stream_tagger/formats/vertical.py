"""Takes out of an input what an earlier tagging added beside its tags, and would now be wrong.

Only what has the very shape that we write goes. A line that goes stays as `left_out`, so that the
others keep their numbers.
"""

import re
from itertools import takewhile
from typing import Any

_CONFIDENCE = rb"[01]\.\d{4}"
_PATH_SCORES = re.compile(rb"^# path_scores = .*", re.MULTILINE)
_MISC_ITEM = rb"(?:Confidence=%b|NBest=[^|\t\n]*)" % _CONFIDENCE
# We put our items last in MISC, which is last in the line; another tool may have added more since.
_WHOLE_MISC = re.compile(rb"\t%b(?:\|%b)*\n" % (_MISC_ITEM, _MISC_ITEM))
_LATER_ITEM = re.compile(rb"\|%b(?=(?:\|[^\t\n]*)?\n)" % _MISC_ITEM)
_FIRST_ITEM = re.compile(rb"\t%b\|(?=[^\t\n]*\n)" % _MISC_ITEM)
_CSTS_RESULT = re.compile(rb'<MD[lt](?: src="n\d+")?(?: w="[\d.]+")?(?: score="[^">]*")?>[^<\n]*')
_VERTICAL_PATHS = re.compile(rb'<paths scores="[^"]*"/>[ \t]*')
_JSON_ITEM_TYPES: dict[str, set[type]] = {"confidence": {int, float}, "alternatives": {dict}}
_NO_TOKEN = re.compile(rb"\s*(?:<[^\t]*>|%%[^\t]*|# [^\t]*=[^\t]*|-DOCSTART-.*)\s*")


def without_earlier_results(format: str, data: bytes, left_out: bytes) -> bytes:
    if format == "conllu":
        data = _PATH_SCORES.sub(left_out, data if data.endswith(b"\n") else data + b"\n")
        return _FIRST_ITEM.sub(b"\t", _LATER_ITEM.sub(b"", _WHOLE_MISC.sub(b"\t_\n", data)))
    if format == "csts":
        return _CSTS_RESULT.sub(b"", data)
    if format == "vertical" and b'<paths scores="' in data:
        return _without_paths(data.split(b"\n"), left_out)
    return data


def _without_paths(lines: list[bytes], left_out: bytes) -> bytes:
    """A <paths> line says how many columns of other paths' tags its sentence has."""
    starts = [at for at, line in enumerate(lines) if _VERTICAL_PATHS.fullmatch(line)]
    for start, limit in zip(starts, [*starts[1:], len(lines)], strict=False):
        other_paths = len(lines[start].split()) - 2
        lines[start] = left_out
        end = next((at for at in range(start + 1, limit) if not lines[at].strip()), limit)
        tokens = [at for at in range(start + 1, end) if not _NO_TOKEN.fullmatch(lines[at])]
        # A sentence with fewer paths than were asked for has _ in the remaining columns.
        unused = min((_trailing_blanks(lines[at]) for at in tokens), default=0)
        for at in tokens:
            lines[at] = _without_columns(lines[at], other_paths + unused)
    return b"\n".join(lines)


def _trailing_blanks(line: bytes) -> int:
    return len(list(takewhile(b"_".__eq__, reversed(line.split()[2:]))))


def _without_columns(line: bytes, count: int) -> bytes:
    """Less the last `count` columns and a confidence before them, but never the word and tag."""
    separator = b"\t" if b"\t" in line else b" "
    columns = line.rstrip(b" ").split(separator)
    del columns[max(len(columns) - count, 2) :]
    if len(columns) > 2 and re.fullmatch(_CONFIDENCE, columns[-1]):
        columns.pop()
    return separator.join(columns)


def may_hold_confidence(head: bytes) -> bool:
    """Of vertical text. Without a <paths> line, the column cannot be told from a user's own."""
    rows = [row for row in head[:4096].split(b"\n")[:-1] if row and not _NO_TOKEN.fullmatch(row)]
    if not rows or b'<paths scores="' in head:
        return False
    return all(_without_columns(row, 0) != row.rstrip(b" ") for row in rows)


def is_earlier_result(name: str, value: Any, token_count: int) -> bool:
    """Whether a tagged JSON record's field is one that we added, and not the user's namesake."""
    if not isinstance(value, list):
        return False
    if name == "paths":
        return all(isinstance(path, dict) and "tags" in path for path in value)
    kinds = _JSON_ITEM_TYPES.get(name)
    return kinds is not None and len(value) == token_count and set(map(type, value)) <= kinds
