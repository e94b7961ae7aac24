"""Brings a feature model under a size limit, by dropping the weights that matter least."""

from collections.abc import Callable

import numpy as np

from ..._errors import UsageError
from ..common.tables import Table
from ..corpus.data import Array
from .assembly import Assembler, Draft

_COUNT_POWER = 0.25  # a weight matters by its size, and by this power of its feature's count
_ROW_WORTH = 0.2  # of its weights together, beside a lone weight, which takes far less room
_STEPS = 12
_LEAST_ROOM = 4096  # bytes
_CLOSE_ENOUGH = 0.998  # of the limit


def importance(weights: Table, feature_counts: Array) -> Array:
    return np.asarray(np.abs(weights.values) * feature_counts[weights.rows] ** _COUNT_POWER)


def importance_by_row(weights: Table, feature_counts: Array) -> Array:
    """Where a row takes its room however few weights are left in it, they stay or go together."""
    squares = np.bincount(weights.rows, importance(weights, feature_counts) ** 2)
    return np.asarray(_ROW_WORTH * np.sqrt(squares)[weights.rows])


def room_within(limit: int, size_without_weights: int) -> int:
    if size_without_weights + _LEAST_ROOM > limit:
        raise UsageError(
            f"--max-size leaves no room for weights: the model's words, lists and lemmas alone "
            f"take {size_without_weights / (1 << 20):.2f}M"
        )
    return limit - size_without_weights


def within_limit(
    weights: tuple[Table, ...],
    importances: tuple[Array, ...],
    draft_of: Callable[[tuple[Table, ...]], Draft],
    assembler: Assembler,
    limit: int,
) -> Draft:
    """Searches for the number of weights to keep, by bisection."""
    draft = draft_of(weights)
    if len(assembler.encode(draft)) <= limit:
        return draft
    thresholds = -np.sort(-np.concatenate(importances))

    def keeping(count: int) -> Draft:
        kept = (found > thresholds[count] for found in importances)
        return draft_of(tuple(map(Table.where, weights, kept)))

    best, few, many = None, 0, len(thresholds)
    for _ in range(_STEPS):
        count = (few + many) // 2
        draft = keeping(count)
        size = len(assembler.encode(draft))
        if size > limit:
            many = count
            continue
        best, few = draft, count
        if size >= _CLOSE_ENOUGH * limit:
            break
    return best or keeping(0)
