"""Learns the weights of a yes-or-no decision, starting from trust in a general rule."""

from collections.abc import Collection, Iterable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...text.common.decisions import PROPOSAL_KEYS
from ..common.learner import Learner
from ..common.learning import LearningSettings, TrainedWeights, TrainingSet
from ..common.tables import packed_weights, quantised
from ..corpus.data import Array

_RULE_WEIGHT = 3  # nats of trust in the rule, before any evidence
_NO_KEY = np.iinfo(np.uint64).max
_EPOCHS = 10
_SETTINGS = LearningSettings(rate=0.15, damping=0.1, margin=30, tolerance=0.002, dropout=0.1)
_LEAST_FOR_A_VETO, _MOST_SHARE_AGAINST = 15, 0.002  # places, and those of them with a yes
_NO, _YES = 0, 1  # the classifier's two tags


class Decision(NamedTuple):
    section: str  # of a model, that has its weights
    features: int
    firm_rules: Collection[IntEnum]  # unless the treebank disagrees
    least_wrong: int  # places, and their share of a rule's, for it to be firm no more
    least_share_wrong: float
    vetoing: tuple[int, ...] = ()  # features that can rule a yes out, and so spare the others
    veto: int = 0  # the weight that does so

    def examples_in(self, data: bytes) -> Array:
        """Each has its features' keys, the rule that spoke, its proposal, and the right answer."""
        flags = [(name, np.uint8) for name in ("rule", "proposal", "answer")]
        return np.frombuffer(data, np.dtype([("keys", np.uint64, self.features), *flags]))


class Learned(NamedTuple):
    sections: dict[str, bytes]  # of a table whose weights add up to more than zero for a yes
    firm_rules: list[str]


def _firm_rules(decision: Decision, places: Array) -> list[IntEnum]:
    """Those about which the treebank is silent, or with which it does not plainly disagree."""
    firm = []
    for rule in sorted(decision.firm_rules):
        spoken = places[places["rule"] == rule]
        wrong = np.count_nonzero(spoken["proposal"] != spoken["answer"])
        if wrong < max(decision.least_wrong, decision.least_share_wrong * len(spoken)):
            firm.append(rule)
    return firm


def _numbered(rows: Array, other_keys: Array) -> tuple[Array, Array]:
    """All the keys in order, and the rows' as numbers from 1; 0 stands for none.

    A column at a time, since a script without sentence marks has a row for every gap.
    """
    keys = np.unique(np.concatenate([other_keys, *map(np.unique, rows.T)]))
    numbers = np.zeros(rows.shape, np.uint32)
    for at, column in enumerate(rows.T):
        numbers[:, at] = np.where(column == _NO_KEY, 0, np.searchsorted(keys, column) + 1)
    return keys, numbers


def _seldom_yes(numbers: Array, is_yes: Array) -> Array:
    """Of the keys with these numbers, those that have many places, and next to no yes."""
    counts, yeses = np.bincount(numbers), np.bincount(numbers, is_yes)
    return np.flatnonzero((counts >= _LEAST_FOR_A_VETO) & (yeses <= _MOST_SHARE_AGAINST * counts))


def learn_decision(decision: Decision, examples: Iterable[bytes], seed: int) -> Learned:
    places = decision.examples_in(b"".join(examples))
    firm = _firm_rules(decision, places)
    places = places[~np.isin(places["rule"], firm)]
    proposal_keys = np.array(PROPOSAL_KEYS, np.uint64)
    keys, features = _numbered(places["keys"], proposal_keys)
    gold = places["answer"].astype(np.int32)
    training_set = TrainingSet(
        features=features, gold=gold, bounds=np.arange(len(gold) + 1, dtype=np.uint32)
    )
    weights = TrainedWeights(len(keys) + 1, 2, with_transitions=False)
    for proposal in (_NO, _YES):
        weights.values[np.searchsorted(keys, proposal_keys[proposal]) + 1, proposal] = _RULE_WEIGHT
    learner = Learner(training_set, weights, _SETTINGS)
    random = np.random.default_rng(seed)
    for epoch in range(_EPOCHS):
        learner.learn(random.permutation(len(gold)).astype(np.uint32), seed + epoch)
    for_yes = quantised(weights.values[1:, _YES] - weights.values[1:, _NO])
    for column in features.T[list(decision.vetoing)]:
        for_yes[_seldom_yes(column, gold | places["proposal"]) - 1] = decision.veto
    table = packed_weights(decision.section, keys, np.zeros(len(keys)), for_yes, 1)
    return Learned(table, [rule.name for rule in firm])
