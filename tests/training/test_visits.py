"""When training sees a sentence."""

import numpy as np
import pytest

from stream_tagger.training.crf.features.visits import visits_in


@pytest.mark.parametrize("epochs", [1, 2, 3, 12])
def test_early_sentences_come_as_often_as_their_weight_says(epochs):
    chance = np.random.default_rng(epochs)
    weights, is_early = chance.choice([0.1, 0.3, 1, 2], 4000), chance.random(4000) < 0.5
    visits = np.array([visits_in(epoch, epochs, weights, is_early) for epoch in range(epochs)])
    assert visits.min() >= 0 and np.abs(visits.sum(axis=0) - epochs * weights).max() < 1
    assert (visits[:, ~is_early & (weights == 1)] == 1).all()
    early = visits[:, is_early].sum(axis=1)
    assert (np.diff(early) < 0).all() and (early[-1] == 0) == (epochs > 1)
