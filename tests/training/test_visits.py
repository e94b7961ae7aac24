"""When training sees a sentence."""

import numpy as np
import pytest

from stream_tagger.training.crf.features.visits import visits_in


@pytest.mark.parametrize("epochs", [1, 2, 3, 12])
def test_a_teachers_sentences_come_as_often_as_their_weight_says_but_early(epochs):
    chance = np.random.default_rng(epochs)
    weights, is_labelled = chance.choice([0.1, 0.3, 1, 2], 4000), chance.random(4000) < 0.5
    visits = np.array([visits_in(epoch, epochs, weights, is_labelled) for epoch in range(epochs)])
    assert visits.min() >= 0 and np.abs(visits.sum(axis=0) - epochs * weights).max() < 1
    assert (visits[:, ~is_labelled & (weights == 1)] == 1).all()
    labelled = visits[:, is_labelled].sum(axis=1)
    assert (np.diff(labelled) < 0).all() and (labelled[-1] == 0) == (epochs > 1)
