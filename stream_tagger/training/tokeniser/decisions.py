"""Learns the weights of a yes-or-no decision, starting from trust in a general rule."""

from collections.abc import Iterable

import numpy as np

from ..common.learner import Learner
from ..common.learning import LearningSettings, TrainedWeights, TrainingSet
from ..common.tables import packed_weights, quantised

_RULE_WEIGHT = 1.5  # nats of trust in the rule, before any evidence
_EPOCHS = 10
_SETTINGS = LearningSettings(rate=0.1, damping=0.1, margin=30, tolerance=0.002, dropout=0.2)
_NO, _YES = 0, 1  # the classifier's two tags


def learn_decision(
    name: str,
    examples: Iterable[tuple[bytes, bytes]],
    width: int,
    rule_keys: tuple[int, int],
    seed: int,
) -> dict[str, bytes]:
    """The sections of a table whose weights add up to more than zero for a yes.

    Each item of `examples` holds rows of `width` u64 keys, and a u8 answer for each row.
    `rule_keys` are the features that say that the rule proposes no, and yes.
    """
    rows, answers = [np.array(rule_keys, np.uint64).tobytes()], []
    for features, given in examples:
        rows.append(features)
        answers.append(given)
    keys, numbers = np.unique(np.frombuffer(b"".join(rows), np.uint64), return_inverse=True)
    gold = np.frombuffer(b"".join(answers), np.uint8).astype(np.int32)
    numbers += 1  # feature 0 stands for none
    training_set = TrainingSet(
        features=numbers[len(rule_keys) :].astype(np.uint32).reshape(-1, width),
        gold=gold,
        bounds=np.arange(len(gold) + 1, dtype=np.uint32),
    )
    weights = TrainedWeights(len(keys) + 1, 2, with_transitions=False)
    for proposal in (_NO, _YES):
        weights.values[numbers[proposal], proposal] = _RULE_WEIGHT
    learner = Learner(training_set, weights, _SETTINGS)
    random = np.random.default_rng(seed)
    for epoch in range(_EPOCHS):
        learner.learn(random.permutation(len(gold)).astype(np.uint32), seed + epoch)
    for_yes = quantised(weights.values[1:, _YES] - weights.values[1:, _NO])
    return packed_weights(name, keys, np.zeros(len(keys)), for_yes, 1)
