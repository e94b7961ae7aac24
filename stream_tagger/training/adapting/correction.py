"""What adapting a joint and a folded model share: how far the base's weights may move."""

from typing import NamedTuple

import numpy as np

from ..common.tables import values_for
from ..corpus.data import Array
from .base import Base

_PULL = 0.4  # the share of the correction that an epoch takes back
_MANY_TOKENS = 2000
_HASTE = 1.5  # times the usual rate, for the fewest tokens

_WORDS_COUNTED = 20_000


class Pace(NamedTuple):
    rate: float  # times the usual one
    kept: float  # the share of the correction that an epoch leaves


def pace_for(token_count: int) -> Pace:
    """A few sentences are meant as corrections, which must take hold. Many are a sample of a genre,
    whose accidents must not."""
    share = min(token_count / _MANY_TOKENS, 1)
    return Pace(_HASTE + share * (1 - _HASTE), 1 - share * _PULL)


def sample_words(base: Base) -> list[bytes]:
    return base.words[: min(base.header["known_words"], _WORDS_COUNTED)]


def firmness(keys: Array, sample_keys: Array) -> Array:
    """For each feature, the sum of squared gradients that AdaGrad starts from.

    The more of the base's words have a feature, the better the base knew its weights, and the less
    a few sentences may move them. `sample_keys` are the features of `sample_words`.
    """
    distinct, counts = np.unique(sample_keys, return_counts=True)
    return values_for(keys, distinct, counts).astype(np.float32)
