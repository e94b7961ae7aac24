"""Integer counts that merge by addition; every figure is derived from them."""

from collections.abc import Iterable, Mapping
from typing import Self

import msgpack

UNKNOWN_WORDS = "unknown_words"
ERROR_WORDS = "error_words"  # by gold tag, given tag and word
UNTAGGED_LANGUAGES = "untagged_languages"  # as --language-field gave them
WORDS_KEPT = 250  # of each of those three tables, which would otherwise grow with the text
_TABLES_OF_WORDS = (UNKNOWN_WORDS, ERROR_WORDS, UNTAGGED_LANGUAGES)
_OF_LANGUAGE = "@"  # as in "tags@it", which "tags" includes
# These describe the text and the tags given. All others compare those with gold tags.
_TABLES_WITHOUT_GOLD = {"tags", "pairs", "close_calls", "lengths", UNKNOWN_WORDS}
_TOTALS_WITHOUT_GOLD = {"tokens", "sentences", "unknown_tokens", "null_texts"}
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
        return self.tables.get("totals", {}).get(name, 0)

    def increase(self, total: str, count: int) -> None:
        if count:
            self.tables.setdefault("totals", {})[total] = self.total(total) + count

    def put(self, table: str, items: Iterable[tuple[str, int]]) -> None:
        """Zeros are not stored, nor is an empty table."""
        if found := {key: count for key, count in items if count}:
            self.tables[table] = found

    def add(self, other: "Counts") -> None:
        for name, addition in other.tables.items():
            if (table := self.tables.get(name)) is None:
                self.tables[name] = dict(addition)
                continue
            for key, count in addition.items():
                if key in table:  # faster than get, and a job may merge 10,000 shards
                    table[key] += count
                else:
                    table[key] = count
        self.keep_commonest_words(4 * WORDS_KEPT, tolerated=8 * WORDS_KEPT)

    def add_language(self, language: str, other: "Counts") -> None:
        """To the whole, and to that language's own tables."""
        own = {name + _OF_LANGUAGE + language: table for name, table in other.tables.items()}
        self.add(Counts(other.tables | own))

    def by_language(self) -> dict[str, "Counts"]:
        found: dict[str, Counts] = {}
        for name, table in self.tables.items():
            kind, _, language = name.partition(_OF_LANGUAGE)
            if language:
                found.setdefault(language, Counts()).tables[kind] = table
        return dict(sorted(found.items()))

    def names_of(self, *kinds: str) -> list[str]:
        """Those tables of the whole and of each language, as far as it has them."""
        return [name for name in self.tables if name.partition(_OF_LANGUAGE)[0] in kinds]

    def against_gold(self) -> "Counts":
        """Only what compares the tags with gold ones."""
        tables = {
            name: table for name, table in self.tables.items() if name not in _TABLES_WITHOUT_GOLD
        }
        tables["totals"] = {
            name: count
            for name, count in self["totals"].items()
            if name not in _TOTALS_WITHOUT_GOLD
        }
        return Counts(tables)

    def keep_commonest_words(self, limit: int = WORDS_KEPT, tolerated: int = 0) -> None:
        most = max(limit, tolerated)
        for name, table in self.tables.items():
            if len(table) > most and name.partition(_OF_LANGUAGE)[0] in _TABLES_OF_WORDS:
                ranked = sorted(table, key=table.__getitem__, reverse=True)  # a stable sort
                self.tables[name] = {key: table[key] for key in ranked[:limit]}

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
