"""What the compiled learner is given: examples, the weights that it changes, and its settings."""

from dataclasses import dataclass

import numpy as np

from ..core.tally import Tally
from .data import Array
from .tables import Table, tallied

_PART_BITS = 16


@dataclass(frozen=True)
class CandidateLists:
    """List i is tags[starts[i] : starts[i + 1]]. The gold tag is always a candidate too."""

    of_token: Array  # u32
    starts: Array  # u32
    tags: Array  # u16


@dataclass(frozen=True, kw_only=True)
class TrainingSet:
    features: Array  # u32 [token, template]; 0 stands for none
    gold: Array  # i32 [token]
    bounds: Array  # u32; sentence i holds the tokens from bounds[i] to bounds[i + 1]
    combination_count: int = 0  # the last templates, which span words and are dropped together
    candidates: CandidateLists | None = None  # None: every tag, and the weights must be dense


@dataclass(frozen=True, kw_only=True)
class LearningSettings:
    rate: float
    damping: float  # added to AdaGrad's sum of squares
    margin: float  # in nats; a candidate this far below the best is left out
    tolerance: float = 0.0  # a smaller gradient is not followed
    dropout: float = 0.0
    combination_dropout: float = 0.0


class TrainedWeights:
    """Each weight is kept with the sum of its squared gradients. All start at zero."""

    def __init__(self, parts: Array, dense_features: int | None, with_transitions: bool) -> None:
        """`parts` is u16 [tag, slot], with a last row for the boundary.

        Without a number of dense features, only the weights that change are stored.
        """
        self.parts = parts
        columns = int(parts.max())
        self._is_dense = dense_features is not None
        self.values = np.zeros((dense_features or 0, columns), np.float32)  # [feature, part]
        self.squares = np.zeros_like(self.values)
        self.sparse = Tally()  # feature << 16 | part, to the two floats
        self.transitions: Array | None = None  # [part, part, value or squares]
        if with_transitions:
            self.transitions = np.zeros((columns + 1, columns + 1, 2), np.float32)

    def by_feature_and_part(self) -> Table:
        if self._is_dense:
            return Table.of(self.values)
        keys, pairs = tallied(self.sparse)
        values = pairs.view(np.float32)[::2]
        return Table(keys >> _PART_BITS, keys & (1 << _PART_BITS) - 1, values)

    def by_pair_of_tags(self) -> Array:
        """[previous tag, tag], the boundary last."""
        if self.transitions is None:
            return np.zeros((len(self.parts), len(self.parts)), np.float32)
        by_slot = [self.transitions[slot[:, None], slot, 0] for slot in self.parts.T]
        return np.asarray(np.sum(by_slot, axis=0))
