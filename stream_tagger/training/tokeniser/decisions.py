"""Learns the weights of a yes-or-no decision, starting from trust in a general rule."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import numpy as np

from ...formats.common.base import SurfaceToken
from ...text.common.decisions import PROPOSAL_KEYS
from ..common.learner import Learner
from ..common.learning import LearningSettings, TrainedWeights, TrainingSet
from ..common.tables import packed_weights, quantised
from ..corpus.data import Array

Sentence = list[SurfaceToken]

_RULE_WEIGHT = 1.5  # nats of trust in the rule, before any evidence
_EPOCHS = 10
_SETTINGS = LearningSettings(rate=0.1, damping=0.1, margin=30, tolerance=0.002, dropout=0.2)
_NO, _YES = 0, 1  # the classifier's two tags


class Decision(NamedTuple):
    section: str  # of a model, that has its weights
    features: int
    firm_rules: Collection[int]

    def examples_in(self, data: bytes) -> Array:
        """Each has its features' keys, the rule that spoke, its proposal, and the right answer."""
        flags = [(name, np.uint8) for name in ("rule", "proposal", "answer")]
        return np.frombuffer(data, np.dtype([("keys", np.uint64, self.features), *flags]))


def joined(parts: Iterable[tuple[str, bool]]) -> tuple[bytes, set[int]]:
    """The text of parts that may have a space after them, and the bytes at which they end."""
    text, ends = bytearray(), set()
    for part, space_after in parts:
        text += part.encode()
        ends.add(len(text))
        if space_after:
            text += b" "
    return bytes(text), ends


def learn_decision(decision: Decision, examples: Iterable[bytes], seed: int) -> dict[str, bytes]:
    """The sections of a table whose weights add up to more than zero for a yes."""
    places = decision.examples_in(b"".join(examples))
    places = places[~np.isin(places["rule"], list(decision.firm_rules))]
    proposal_keys = np.array(PROPOSAL_KEYS, np.uint64)
    keys, numbers = np.unique(np.append(proposal_keys, places["keys"]), return_inverse=True)
    gold = places["answer"].astype(np.int32)
    numbers += 1  # feature 0 stands for none
    training_set = TrainingSet(
        features=numbers[len(proposal_keys) :].astype(np.uint32).reshape(-1, decision.features),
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
    return packed_weights(decision.section, keys, np.zeros(len(keys)), for_yes, 1)
