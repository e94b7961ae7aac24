"""The parts whose scores add up to a tag's, so that a teacher can give tags that it never saw."""

from collections.abc import Hashable, Sequence

import numpy as np

from ...model.tagsets import split_joint
from ..common.tag_features import AGREEMENT, features_of
from ..corpus.data import Array
from .examples import Examples

_LEAST_FOR_A_PART = 3  # tokens of a whole tag


class TagParts:
    """Part 0 stands for none."""

    def __init__(self, examples: Examples) -> None:
        self._tags, self._layers = examples.tags, examples.layers
        counts = np.bincount(examples.gold, minlength=len(self._tags))
        self._numbers: dict[Hashable, int] = {}
        for tag, names, count in zip(self._tags, self._names(self._tags), counts, strict=True):
            for name in [*names, tag] if count >= _LEAST_FOR_A_PART else names:
                self._numbers.setdefault(name, len(self._numbers) + 1)

    def __len__(self) -> int:
        return len(self._numbers) + 1

    def of(self, tags: Sequence[str]) -> Array:
        """[tag, slot]"""
        rows = [
            [self._numbers.get(name, 0) for name in [*names, tag]]
            for tag, names in zip(tags, self._names(tags), strict=True)
        ]
        width = max(map(len, rows))
        return np.array([row + [0] * (width - len(row)) for row in rows], np.int64)

    def _names(self, tags: Sequence[str]) -> list[list[Hashable]]:
        """Beside the examples' tags, since the whole set shows how its names are built."""
        found = []
        for tag, features in zip(
            tags, features_of([*tags, *self._tags], self._layers), strict=False
        ):
            names: list[Hashable] = list(features.items())
            if sum(name in features for name in AGREEMENT) > 1:
                names.append(tuple(map(features.get, AGREEMENT)))
            if "feats" in self._layers:
                xpos = dict(zip(self._layers, split_joint(tag), strict=True)).get("xpos", "")
                names.append(("start of xpos", xpos[:2]))
            found.append(names)
        return found


def layer_values(tags: Sequence[str]) -> Array:
    """[layer, tag]: a number for the tag's value in each layer."""
    columns = zip(*map(split_joint, tags), strict=True)
    return np.array([np.unique(column, return_inverse=True)[1] for column in columns], np.int64)
