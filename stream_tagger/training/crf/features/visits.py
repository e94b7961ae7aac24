"""How often an epoch of training sees each sentence."""

import numpy as np

from ...corpus.data import Array

_GOLDEN_RATIO = (5**0.5 - 1) / 2  # its multiples spread evenly


def visits_in(epoch: int, epochs: int, weights: Array, is_early: Array | bool) -> Array:
    """A sentence of weight 2 comes twice in each, and one of weight 0.25 in every fourth.

    An early one comes as often in all, but less and less, and not in the last of several epochs.
    """
    phases = np.arange(len(weights)) * _GOLDEN_RATIO % 1

    def visits_before(epoch: int) -> Array:
        done = min(epoch / max(epochs - 1, 1), 1)
        passes = np.where(is_early, epochs * (3 * done - done**3) / 2, epoch)
        return np.asarray(np.floor(phases + passes * weights), np.int64)

    return np.asarray(visits_before(epoch + 1) - visits_before(epoch))
