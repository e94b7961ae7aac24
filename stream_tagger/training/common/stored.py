"""Reads a model's tables back into numpy, so that training can add to them."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ...core import weights
from ...core.words import Words
from ..corpus.data import Array
from .tables import packed_index

Sections = Mapping[str, Any]


def stored_array(sections: Sections, name: str, type: Any, width: int = 1) -> Array:
    """A row for each item; none if there is no such section."""
    return np.frombuffer(sections.get(name, b""), type).reshape(-1, width)


def stored_words(sections: Sections, name: str) -> list[bytes]:
    words = Words.mapped(sections, name) if f"{name}.slots" in sections else Words()
    return [words[number] for number in range(len(words))]


def stored_weights(sections: Sections, name: str, keys: Array, columns: int) -> Array:
    """int16 [key, column]"""
    found = weights.Weights(sections, name, columns).rows(np.ascontiguousarray(keys), columns)
    return np.frombuffer(found, np.int16).reshape(-1, columns)


def stored_numbers(sections: Sections, name: str, keys: Array, count: int = 1) -> Array:
    """u32 [key, number], from what `packed_index` made."""
    return stored_weights(sections, name, keys, 2 * count).view(np.uint32)


class StoredLists:
    """What core/lists.pyx reads: the lists that a model has, if any, and then more.

    An index cannot be added to, since it does not hold its keys. So later keys get a second one.
    """

    def __init__(
        self, sections: Sections, name: str, type: Any, width: int = 1, keyed: bool = False
    ) -> None:
        self._sections, self._name, self._type, self._width = sections, name, type, width
        self.items = stored_array(sections, name, type, width)
        self.starts = stored_array(sections, f"{name}.starts", np.uint32).ravel()
        if not len(self.starts):
            self.starts = np.zeros(1 + keyed, np.uint32)  # a keyed table's list 0 is empty
        self._later: list[Array] = []
        self._is_keyed = keyed
        self._has_index = f"{name}.cells" in sections
        self._keys, self._numbers = stored_array(sections, f"{name}.added", np.uint64, 2).T

    @cached_property
    def rows(self) -> Array:
        """For each of the model's items, its list."""
        return np.repeat(np.arange(len(self.starts) - 1, dtype=np.int32), np.diff(self.starts))

    def __len__(self) -> int:
        return len(self.starts) - 1 + len(self._later)

    def __getitem__(self, number: int) -> Array:
        if number >= len(self.starts) - 1:
            return self._later[number - (len(self.starts) - 1)]
        return self.items[self.starts[number] : self.starts[number + 1]]

    def append(self, items: Array) -> int:
        self._later.append(items.astype(self._type).reshape(-1, self._width))
        return len(self) - 1

    def numbers_for(self, keys: Array) -> Array:
        """Of the lists that the model has for them, or 0."""
        numbers = np.zeros(len(keys), np.uint32)
        for name in self._name, f"{self._name}.added":
            if f"{name}.cells" in self._sections:
                found = stored_numbers(self._sections, name, keys).ravel()
                numbers = np.where((found > 0) & (found < len(self.starts) - 1), found, numbers)
        return numbers

    def add_keys(self, keys: Array, numbers: Array) -> None:
        """They hide the same keys of the model."""
        kept = ~np.isin(self._keys, keys) if len(self._keys) else np.zeros(0, bool)
        self._keys = np.concatenate([self._keys[kept], keys])
        self._numbers = np.concatenate([self._numbers[kept].astype(np.uint32), numbers])

    def index_sections(self) -> dict[str, bytes]:
        """Only those that are new."""
        if not self._has_index:
            return packed_index(self._name, self._keys, self._numbers)
        if not len(self._keys):
            return {}
        name, pairs = f"{self._name}.added", [self._keys, self._numbers.astype(np.uint64)]
        return {
            name: np.stack(pairs, axis=1).tobytes(),
            **packed_index(name, self._keys, self._numbers),
        }

    def sections(self) -> dict[str, bytes]:
        ends = len(self.items) + np.cumsum([len(items) for items in self._later], dtype=np.int64)
        return {
            self._name: np.concatenate([self.items, *self._later]).tobytes(),
            f"{self._name}.starts": np.concatenate([self.starts, ends]).astype(np.uint32).tobytes(),
            **(self.index_sections() if self._is_keyed else {}),
        }
