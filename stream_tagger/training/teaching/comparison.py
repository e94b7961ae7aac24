"""Scores a teacher, its student and a model without one, all alike, on the development data."""

import numpy as np

from ..._log import log
from ...model.tagsets import joint_columns
from ...stats.layers import TITLES, scored_features
from .examples import Examples

Accuracies = dict[str, float]  # by layer


def accuracies(dev: Examples, predicted: list[str], layers: list[str]) -> Accuracies:
    """Of joint tags with these layers, in each that the data has too."""
    found, gold = joint_columns(predicted, layers), joint_columns(dev.tags, dev.layers)
    scores = {}
    for bit, layer in enumerate(dev.layers):
        is_given = dev.given_layers >> bit & 1 == 1
        if layer in found and is_given.any():
            scored = np.vectorize(scored_features if layer == "feats" else str, [object])
            is_right = scored(gold[layer])[dev.gold] == scored(found[layer])
            scores[layer] = float(is_right[is_given].mean())
    return scores


def report(scores: dict[str, Accuracies], column: str) -> None:
    """`column` names the layer of a model that has only one."""
    log.info("Accuracy on --dev, with its own tokens:")
    width = max(map(len, scores)) + 1
    for name, figures in scores.items():
        listed = ", ".join(
            f"{TITLES.get(layer, column.upper())} {score:.2%}" for layer, score in figures.items()
        )
        log.info("  %s %s", f"{name}:".ljust(width), listed)
