"""Interpolated tag n-grams: their weights, and the arrays that the scorer reads."""

from collections.abc import Iterator

import numpy as np

from ...core.words import Words
from ..common.tables import log_scores
from ..corpus.data import Array, Sentences

TAG_BITS = 12
BOUNDARY = (1 << TAG_BITS) - 1  # while counting, when the number of tags is not known yet
_FLOOR = 1e-9  # keeps a path open through anything unseen, whatever the smoothing
_DEPTH_SHIFT = 48
_DENSE_SHARE = 1 / 24  # a history followed by this share of the tags gets a full row
_SMALL_MODEL = 1 << 18  # arcs; below this every history does


def packed_ngrams(sentences: Sentences, order: int, direction: int) -> Array:
    """Each n-gram as one integer: the predicted tag lowest, then its history from the latest."""
    step = 1 if direction else -1
    history = [sentences.shifted(sentences.tags, step * back, BOUNDARY) for back in range(order)]
    keys = np.sum([tags << TAG_BITS * back for back, tags in enumerate(history)], axis=0)
    last = sentences.bounds[:-1] if direction else sentences.bounds[1:] - 1
    stops = (keys[last] & (1 << TAG_BITS * (order - 1)) - 1) << TAG_BITS | BOUNDARY
    return np.concatenate([keys, stops]).astype(np.uint64)


def expectation_maximisation(
    estimates: Array, usable: Array, counts: Array, tolerance: float = 1e-5
) -> Iterator[tuple[Array, float]]:
    """Successive mixture weights, each with the log likelihood that it gives.

    An event is scored by its usable estimates alone, with their weights renormalised; the others
    get the share that they would have had (EM for truncated data).
    """
    weights = np.full(estimates.shape[1], 1 / estimates.shape[1])
    for _ in range(2000):
        mixed, norm = estimates @ weights, usable @ weights
        yield weights, float(counts @ np.log(mixed / norm))
        shares = weights * ((counts / mixed) @ estimates + (counts / norm) @ ~usable)
        weights, before = shares / shares.sum(), weights
        if np.abs(weights - before).max() < tolerance:
            return


def left_out(count: Array, total: Array) -> Array:
    """A relative frequency without one of the occurrences, taking 0/0 as 0."""
    return np.asarray(np.maximum(count - 1, 0) / np.maximum(total - 1, 1))


def _look_up(keys: Array, values: Array, wanted: Array) -> Array:
    at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[at] == wanted, values[at], 0)


def _sums(keys: Array, counts: Array) -> tuple[Array, Array]:
    distinct, where = np.unique(keys, return_inverse=True)
    return distinct, np.bincount(where, counts)


class Ngrams:
    """`masks[d]` gives the class of a tag d places back; its last tag is the boundary."""

    def __init__(self, keys: Array, counts: Array, masks: Array) -> None:
        self._masks = masks
        self.order = len(masks)
        self.classes = int(masks[0].max()) + 1
        self._keys, self._counts = _sums(self._masked(keys), counts)
        self._events = [_sums(self._cut(self._keys, d), self._counts) for d in range(self.order)]
        self._histories = [_sums(keys >> TAG_BITS, counts) for keys, counts in self._events]

    def _masked(self, keys: Array) -> Array:
        masked = np.zeros(len(keys), np.int64)
        for back, mask in enumerate(self._masks):
            tags = np.minimum(keys >> TAG_BITS * back & BOUNDARY, len(mask) - 1)
            masked |= mask[tags].astype(np.int64) << TAG_BITS * back
        return masked

    @staticmethod
    def _cut(keys: Array, depth: int) -> Array:
        return keys & (1 << TAG_BITS * (depth + 1)) - 1

    def _seen(self, keys: Array, depth: int) -> tuple[Array, Array]:
        """How often each n-gram was seen at this depth of history, and how often that history."""
        keys = self._cut(keys, depth)
        events = _look_up(*self._events[depth], keys)
        return events, _look_up(*self._histories[depth], keys >> TAG_BITS)

    # Weights are for the uniform term, then for histories of 0, 1, ... tags.

    def deleted_interpolation(self) -> Array:
        ratios = [left_out(*self._seen(self._keys, depth)) for depth in range(self.order)]
        votes = np.bincount(np.argmax(ratios, axis=0) + 1, self._counts, self.order + 1)
        return np.asarray(votes / votes.sum())

    def fit(self, heldout_keys: Array, heldout_counts: Array) -> Array:
        keys = self._masked(heldout_keys)
        seen = np.array([self._seen(keys, depth) for depth in range(self.order)])
        events, totals = seen.transpose(1, 2, 0)  # each [n-gram, depth]
        estimates = np.insert(events / np.where(totals, totals, 1), 0, 1 / self.classes, axis=1)
        usable = np.insert(totals > 0, 0, True, axis=1)
        return list(expectation_maximisation(estimates, usable, heldout_counts))[-1][0]

    def sections(self, name: str, weights: Array) -> dict[str, bytes]:
        weights = np.maximum(weights, _FLOOR)
        table = Words()
        contexts, arcs = [], []
        used = 0
        small = sum(len(keys) for keys, _ in self._histories) * self.classes <= _SMALL_MODEL
        for depth, (histories, _) in enumerate(self._histories):
            events = self._events[depth][0]
            owner = np.searchsorted(histories, events >> TAG_BITS)
            dense = (np.bincount(owner) >= _DENSE_SHARE * self.classes) | small | (depth == 0)
            full_rows = (histories[dense, None] << TAG_BITS | np.arange(self.classes)).ravel()
            keys = np.sort(np.concatenate([full_rows, events[~dense[owner]]]))
            arcs.append(self._arcs(keys, depth, weights))
            bounds = used + np.searchsorted(keys >> TAG_BITS, np.append(histories, 1 << 60))
            norm = log_scores(np.full(len(histories), weights[: depth + 2].sum()))
            contexts.append(np.stack([bounds[:-1], bounds[1:], norm], axis=1).astype(np.int32))
            used += len(keys)
            for history in histories.tolist():
                table.add((depth << _DEPTH_SHIFT | history).to_bytes(8, "little"))
        return {
            **table.sections(f"{name}.keys"),
            f"{name}.contexts": np.concatenate(contexts).tobytes(),
            f"{name}.arcs": np.concatenate(arcs).tobytes(),
        }

    def _arcs(self, keys: Array, depth: int, weights: Array) -> Array:
        arcs = np.zeros(len(keys), [("score", "<i4"), ("target", "<u2"), ("depth", "<u2")])
        total = np.full(len(keys), weights[0] / self.classes)
        for shorter in range(depth + 1):
            events, histories = self._seen(keys, shorter)
            total += weights[shorter + 1] * events / histories
            arcs["depth"][events > 0] = shorter
        arcs["score"], arcs["target"] = log_scores(total), keys & BOUNDARY
        return arcs
