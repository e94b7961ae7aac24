"""The joint learner follows the gradient of the loss that it reports."""

from dataclasses import replace

import numpy as np
import pytest
from inflected import FEATS, conllu, sentences
from support import write

from stream_tagger.training.common.options import TrainingOptions
from stream_tagger.training.corpus.layers import LayeredCorpus
from stream_tagger.training.crf import trainer as crf
from stream_tagger.training.crf.joint import trainer as joint


@pytest.mark.parametrize("is_local", [False, True], ids=["crf", "memm"])
@pytest.mark.parametrize("sentence", [0, 30], ids=["every layer", "without features"])
def test_a_small_step_gains_the_square_of_its_gradient(tmp_path, is_local, sentence):
    texts = conllu(sentences(30)), conllu(sentences(5, 1), [FEATS])
    paths = [str(write(tmp_path / f"{at}.conllu", text)) for at, text in enumerate(texts)]
    options = TrainingOptions(column="all")
    corpus = LayeredCorpus(options)
    material = crf._material(corpus, paths, options, lambda *_: None)
    trainer = joint.JointTrainer(corpus, material, options)
    examples, parts = trainer._examples, trainer._parts
    # No dropout or pruning, and so much damping that AdaGrad is plain descent.
    settings = replace(
        joint.SETTINGS,
        damping=1e8,
        margin=100,
        tolerance=0,
        most_choices=99,
        unary_share=0,
        word_dropout=0,
        rest=0,
        is_local=is_local,
    )
    weights = joint.BlockWeights(examples.block_count, settings)
    cells = np.zeros((parts.cell_count, 2), "f4")
    learner = joint.JointLearner(
        examples, parts, weights, joint.Choices(parts, cells, settings), settings
    )
    order, step = np.array([sentence], "u4"), 1e-5
    before, after = learner.learn(order, 0, step * 1e4), learner.learn(order, 0, 0)
    values = np.frombuffer(weights.arrays()[1], "f4").reshape(-1, 2, 8)[:, 0]
    squares = (values.astype(float) ** 2).sum() + (cells[:, 0].astype(float) ** 2).sum()
    assert before > after and before - after == pytest.approx(squares / step, rel=0.02)
