"""Integer counts that merge by addition; every figure is derived from them."""

from collections.abc import Mapping
from typing import Self

import msgpack

UNKNOWN_WORDS = "unknown_words"
UNKNOWN_WORDS_KEPT = 250
Tables = dict[str, dict[str, int]]


class Counts:
    """Named tables. A key of two parts, such as a gold and a predicted tag, has a tab between."""

    def __init__(self, tables: Tables | None = None) -> None:
        self.tables: Tables = tables or {}

    @classmethod
    def unpack(cls, packed: bytes) -> Self:
        return cls(msgpack.unpackb(packed))

    def pack(self) -> bytes:
        return bytes(msgpack.packb(self.tables))

    def __getitem__(self, table: str) -> dict[str, int]:
        return self.tables.get(table, {})

    def total(self, name: str) -> int:
        return self["totals"].get(name, 0)

    def increase(self, total: str, count: int) -> None:
        self.tables.setdefault("totals", {})[total] = self.total(total) + count

    def add(self, other: "Counts") -> None:
        for name, addition in other.tables.items():
            table = self.tables.setdefault(name, {})
            count_of = table.get
            for key, count in addition.items():
                table[key] = count_of(key, 0) + count
        if len(self[UNKNOWN_WORDS]) > 8 * UNKNOWN_WORDS_KEPT:
            self.keep_commonest_unknown(4 * UNKNOWN_WORDS_KEPT)

    def keep_commonest_unknown(self, limit: int = UNKNOWN_WORDS_KEPT) -> None:
        if len(self[UNKNOWN_WORDS]) > limit:
            self.tables[UNKNOWN_WORDS] = commonest(self[UNKNOWN_WORDS], limit)

    def nested(self, *names: str) -> dict[str, dict[str, int]]:
        """The sum of these tables, by the first part of the key and then the second."""
        rows: dict[str, dict[str, int]] = {}
        for key, count in sorted(item for name in names for item in self[name].items()):
            first, _, second = key.rpartition("\t")
            row = rows.setdefault(first, {})
            row[second] = row.get(second, 0) + count
        return rows


def commonest(table: Mapping[str, int], limit: int | None = None) -> dict[str, int]:
    keys = sorted(sorted(table), key=table.__getitem__, reverse=True)
    return {key: table[key] for key in keys[:limit]}
