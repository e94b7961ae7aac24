"""What adapting a joint and a folded model share: how far the base's weights may move."""

import numpy as np

from ..corpus.data import Array
from .base import Base

RATE_SHARE = 1.0  # of the usual rate of learning
PULL = 0.9  # what is left of the correction after each epoch
_FIRMNESS, _POWER = 1.0, 1.0
_WORDS_COUNTED = 20_000


def sample_words(base: Base) -> list[bytes]:
    return base.words[: min(base.header["known_words"], _WORDS_COUNTED)]


def firmness(keys: Array, sample_keys: Array) -> Array:
    """For each feature, the sum of squared gradients that AdaGrad starts from.

    The more of the base's words have a feature, the better the base knew its weights, and the less a
    few sentences may move them. `sample_keys` are the features of `sample_words`.
    """
    distinct, counts = np.unique(sample_keys, return_counts=True)
    places = np.minimum(np.searchsorted(distinct, keys), len(distinct) - 1)
    words = counts[places] * (distinct[places] == keys)
    return np.asarray(_FIRMNESS * words**_POWER, np.float32)
