"""Maps tags onto the classes that training or evaluation should see."""

import os
import re
from collections.abc import Iterable
from typing import NamedTuple

from .._errors import StreamTaggerError, UsageError

_DATA = os.path.join(os.path.dirname(__file__), "data")


def table_path(name_or_path: str, suffix: str) -> str:
    """A table that ships with the package, such as brown-10, or else the user's file."""
    bundled = os.path.join(_DATA, name_or_path + suffix)
    return bundled if os.sep not in name_or_path and os.path.exists(bundled) else name_or_path


def parse_mask(text: str) -> tuple[int, ...] | None:
    """Zero-based positions from a list such as "1-2,5"; None for "all"."""
    if text == "all":
        return None
    positions: set[int] = set()
    for item in text.split(","):
        match = re.fullmatch(r"([1-9]\d?)(?:-([1-9]\d?))?", item.strip())
        if not match or int(match[1]) > int(match[2] or match[1]):
            raise UsageError(f"{text!r} is not a mask; list tag positions, as in 1-2,5")
        positions.update(range(int(match[1]) - 1, int(match[2] or match[1])))
    return tuple(sorted(positions))


def masked(tag: str, positions: tuple[int, ...] | None) -> str:
    return tag if positions is None else "".join(tag[at : at + 1] or "-" for at in positions)


class _Rules:
    """Lines of a tag and a value. A tag between slashes is a regular expression."""

    def __init__(self, path: str | None, columns: int) -> None:
        self.exact: dict[str, str] = {}
        self._patterns: list[tuple[re.Pattern[str], str]] = []
        if not path:
            return
        from ..formats.tables import table_lines

        for number, line in table_lines(path):
            fields = line.split()
            if line.startswith("##"):
                continue
            if len(fields) != columns:
                wanted = "a tag and its class" if columns == 2 else "one tag"
                raise StreamTaggerError(f"{path}:{number}: expected {wanted}")
            if len(fields[0]) > 2 and fields[0][0] == fields[0][-1] == "/":
                try:
                    self._patterns.append((re.compile(fields[0][1:-1]), fields[-1]))
                except re.error as error:
                    raise StreamTaggerError(f"{path}:{number}: bad pattern: {error}") from error
            else:
                self.exact[fields[0]] = fields[-1]

    def get(self, tag: str) -> str | None:
        matches = (value for pattern, value in self._patterns if pattern.fullmatch(tag))
        return self.exact.get(tag) or next(matches, None)

    def values(self) -> Iterable[str]:
        return [*self.exact.values(), *(value for _, value in self._patterns)]


class TagMap:
    def __init__(
        self, mapping: str | None = None, ignore: str | None = None, mask: str | None = None
    ) -> None:
        self._classes = _Rules(mapping and table_path(mapping, ".map"), 2)
        self._ignored = _Rules(ignore and table_path(ignore, ".ignore"), 1)
        self._targets = set(self._classes.values())
        self._positions = parse_mask(mask or "all")

    def __call__(self, tag: str) -> str:
        """A class maps to itself, so one map serves a model that was trained through it."""
        mapped = (
            self._classes.get(tag) if tag not in self._targets else self._classes.exact.get(tag)
        )
        return masked(mapped or tag, self._positions)

    def ignores(self, tag: str) -> bool:
        return bool(self._ignored.get(tag) or self._ignored.get(self(tag)))


class ScoredLabels(NamedTuple):
    """How evaluation sees each of a batch's labels."""

    tag_map: TagMap
    names: list[str]
    groups: list[int]  # the classes that the labels are scored as
    ignored: list[bool]  # as gold tags
    group_numbers: dict[str, int]  # in the order they were met

    def extended(self, names: list[str]) -> "ScoredLabels":
        if not names:
            return self
        numbers = dict(self.group_numbers)
        groups = [numbers.setdefault(self.tag_map(name), len(numbers)) for name in names]
        return ScoredLabels(
            self.tag_map,
            self.names + names,
            self.groups + groups,
            self.ignored + [self.tag_map.ignores(name) for name in names],
            numbers,
        )
