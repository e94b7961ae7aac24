"""Gives each input its row of the table that --metadata names."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ..._errors import StreamTaggerError
from ...storage.compression import split_suffix
from ...storage.shards import Shard, printable
from .options import JobOptions
from .outputs import Target, shards_of

if TYPE_CHECKING:
    from ...formats.tables import Row

_NAMED = 20  # in a warning


def with_metadata(targets: Sequence[Target], options: JobOptions) -> tuple[list[Target], list[str]]:
    """The targets with their fields, and warnings."""
    if not options.metadata:
        return list(targets), []
    from ...formats.tables import headed_rows

    table = printable(options.metadata)
    (_, *names), rows = headed_rows(options.metadata)
    index = _Index(rows, table, shards_of(targets))
    found = [index.row_of(target.shard) for target in targets]
    described = [
        target._replace(
            file_fields=dict(zip(names, row.cells[1:], strict=True))
            if row
            else dict.fromkeys(names)
        )
        for target, row in zip(targets, found, strict=True)
    ]
    used = {tuple(row.cells) for row in found if row}
    spare = [f"{row.cells[0]} (line {row.line})" for row in rows if tuple(row.cells) not in used]
    alone = [target.shard.label for target, row in zip(targets, found, strict=True) if not row]
    warnings = [
        alone and f"{table} has no row for {_listed(alone, 'file')}",
        spare and f"{table} has no input file for {_listed(spare, 'row')}",
    ]
    return described, [warning for warning in warnings if warning]


class _Index:
    """Finds a file's row by the most exact name that any row has for it."""

    def __init__(self, rows: list["Row"], table: str, shards: list[Shard]) -> None:
        self._table = table
        self._own_names = {name for shard in shards for name in _own_names(shard)}
        self._rows: dict[str, list[Row]] = defaultdict(list)
        self._rows_in_any_case: dict[str, list[Row]] = defaultdict(list)
        self._owners: dict[int, Shard] = {}  # by the row's line
        for row in rows:
            name = _plain(row.cells[0])
            self._rows[name].append(row)
            self._rows_in_any_case[name.casefold()].append(row)

    def row_of(self, shard: Shard) -> "Row | None":
        others = (name for name in _other_names(shard) if name not in self._own_names)
        names = [*_own_names(shard), *others]
        exact = (self._rows.get(name) for name in names)
        loose = (self._rows_in_any_case.get(name.casefold()) for name in names)
        if not (rows := next(filter(None, exact), None) or next(filter(None, loose), None)):
            return None
        row, owner = rows[0], self._owners.setdefault(rows[0].line, shard)
        for other in rows:
            if other.cells != row.cells:
                raise StreamTaggerError(
                    f"{self._table}:{other.line}: {shard.label} already has a row, on line "
                    f"{row.line}; give each file one"
                )
        if os.path.dirname(owner.location) != os.path.dirname(shard.location):
            raise StreamTaggerError(
                f"{self._table}:{row.line}: {row.cells[0]} names both {owner.label} and "
                f"{shard.label}; give its folder too"
            )
        return row


def _plain(name: str) -> str:
    """Windows has backslashes, and macOS decomposed letters."""
    import unicodedata

    return os.path.normpath(unicodedata.normalize("NFC", name.strip()).replace("\\", "/"))


def _own_names(shard: Shard) -> tuple[str, ...]:
    """By its path below the input folder. No other file takes a row by these."""
    return _with_fewer_suffixes(_plain(printable(shard.name)))


def _other_names(shard: Shard) -> Iterator[str]:
    """As it was given, and by its whole path with fewer and fewer folders."""
    yield from _with_fewer_suffixes(_plain(shard.label))
    path = _plain(shard.location)
    while path:
        yield from _with_fewer_suffixes(path)
        path = path.partition("/")[2]


def _with_fewer_suffixes(path: str) -> tuple[str, ...]:
    uncompressed = split_suffix(path)[0]
    return path, uncompressed, os.path.splitext(uncompressed)[0]


def _listed(names: list[str], noun: str) -> str:
    others = f", and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return f"{len(names):,} {noun}{'s' * (len(names) > 1)}: {', '.join(names[:_NAMED])}{others}"
