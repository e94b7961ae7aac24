"""The parts and states of a base's tags, as it stores them, and those of the user's new tags."""

from collections.abc import Sequence

import numpy as np

from ..._errors import UsageError
from ...tagging.evidence import BACKING_COUNT
from ...tagging.lattice import WEIGHT_SCALE
from ...tagging.scorers.joint import SHAPE
from ..common.stored import stored_array
from ..common.tag_features import Features, features_of
from ..corpus.data import Array
from ..crf.joint.parts import Parts, factors_of
from .base import Base

_MOST_PARTS = (1 << SHAPE["column_bits"]) - SHAPE["own_start"]


class ExtendedParts(Parts):
    def __init__(
        self, base: Base, tags: Sequence[str], layers: Sequence[str], nearest: Array, backs: bool
    ) -> None:
        """`backs` says that a dictionary will back some candidates."""
        features = features_of(tags, layers)
        self._describe(tags, features)
        own = stored_array(base.sections, "own_parts", np.uint16, SHAPE["own_slots"])
        context = stored_array(base.sections, "context_parts", np.uint8, SHAPE["context_slots"])
        self.own, self.context = _extended(own, features), _extended(context, features)
        self.of_backings = stored_array(base.sections, "backing_parts", np.uint16).ravel()
        self.own_count = max(int(own.max()), *self.of_backings, SHAPE["support_grades"] - 1) + 1
        if not len(self.of_backings):
            self.of_backings = np.zeros(BACKING_COUNT, np.uint16)
        if backs and not self.of_backings.any():
            self.of_backings = np.array(
                [0, *(self._new_part() for _ in range(1, BACKING_COUNT))], np.uint16
            )
        self._tell_apart(len(base.tags), features)

        self.states = stored_array(base.sections, "states", np.uint16).ravel()[nearest]
        count = base.header["scorer"]["states"]
        firsts = np.zeros(count, np.int64)
        firsts[self.states[::-1]] = np.arange(len(tags))[::-1]
        self._set_factors(factors_of([features[tag] for tag in firsts.tolist()]))
        self.stored_transitions = stored_array(base.sections, "transitions", np.int16, count + 1)

    def first_cells(self) -> Array:
        """The factor of whole states holds the base's transitions, and the others start at zero."""
        cells = np.zeros(self.cell_count, np.float32)
        whole = self.source_cells[:, -1:] + self.target_cells[:, -1]
        cells[whole] = self.stored_transitions / WEIGHT_SCALE
        return cells

    def _new_part(self) -> int:
        if self.own_count == _MOST_PARTS:
            raise UsageError("--base: the model has no room left for a dictionary's weights")
        self.own_count += 1
        return self.own_count - 1

    def _tell_apart(self, first_new: int, features: list[Features]) -> None:
        """While there is room, a feature that only new tags have is a part. So is a whole new tag
        that would otherwise score just as another does."""
        old = {item for found in features[:first_new] for item in found.items()}
        parts: dict[object, int] = {}
        taken = {row.tobytes() for row in self.own[:first_new]}
        for tag in range(first_new, len(features)):
            lacking: list[object] = [item for item in features[tag].items() if item not in old]
            if not lacking and self.own[tag].tobytes() in taken:
                lacking = [tag]
            taken.add(self.own[tag].tobytes())
            for item in lacking:
                if item in parts or self.own_count < _MOST_PARTS - BACKING_COUNT:
                    parts[item] = parts.get(item) or self._new_part()
                    self.own[tag, min(np.count_nonzero(self.own[tag]), self.own.shape[1] - 1)] = (
                        parts[item]
                    )


def _extended(slots: Array, features: list[Features]) -> Array:
    """A model does not name its parts. A new tag has one if it has all that its tags share."""
    extended = np.zeros((len(features), slots.shape[1]), slots.dtype)
    extended[: len(slots)] = slots
    shared: dict[int, set[tuple[str, str]]] = {}
    for tag, parts in enumerate(slots.tolist() if len(features) > len(slots) else ()):
        for part in filter(None, parts):
            shared[part] = shared.get(part, set(features[tag].items())) & features[tag].items()
    for tag in range(len(slots), len(features)):
        parts = [part for part in sorted(shared) if shared[part] <= features[tag].items()]
        parts = parts[: slots.shape[1]]
        extended[tag, : len(parts)] = parts
    return extended
