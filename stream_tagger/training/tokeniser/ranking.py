"""What the ranker is given, and the epochs that it runs."""

from typing import NamedTuple

import numpy as np

from ..corpus.data import Array
from .ranker import Ranker


class Candidates(NamedTuple):
    features: Array  # u32
    feature_bounds: Array  # u32; candidate i has the features from bounds[i] to bounds[i + 1]
    candidate_bounds: Array  # u32; likewise, of each example's candidates
    is_right: Array  # u8 [candidate]; an example without a right one teaches nothing


class RankingSettings(NamedTuple):
    epochs: int
    rate: float
    damping: float  # added to AdaGrad's sum of squares
    dropout: float
    cost: float  # nats by which a right candidate should win
    tolerance: float = 0.01  # a smaller gradient is not followed


def fitted(candidates: Candidates, initial: Array, settings: RankingSettings, seed: int) -> Array:
    """The features' weights, in nats."""
    weights = np.zeros((len(initial), 2), np.float32)  # each with its sum of squared gradients
    weights[:, 0] = initial
    ranker, random = Ranker(candidates, weights, settings), np.random.default_rng(seed)
    for epoch in range(settings.epochs):
        order = random.permutation(len(candidates.candidate_bounds) - 1)
        ranker.learn(order.astype(np.uint32), seed + epoch)
    return weights[:, 0]
