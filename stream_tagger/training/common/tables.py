"""Sparse tables in numpy, and their packed form for a model file."""

from dataclasses import dataclass

import numpy as np

from ...core import weights
from ...core.tally import Tally
from ...tagging.lattice import SCORE_SCALE, WEIGHT_SCALE
from ..corpus.data import Array

TALLY_SCALE = 1 << 16


@dataclass(frozen=True)
class Table:
    """The cells of a matrix that are not zero."""

    rows: Array
    columns: Array
    values: Array

    @staticmethod
    def summed(rows: Array, columns: Array, values: Array) -> "Table":
        """One cell for each position, in order of row and column."""
        keys, where = np.unique(rows.astype(np.int64) << 16 | columns, return_inverse=True)
        return Table(keys >> 16, keys & 0xFFFF, np.bincount(where, values, len(keys)))

    @staticmethod
    def of(matrix: Array, least: float = 0) -> "Table":
        rows, columns = np.nonzero((matrix > least) | (matrix < -least))
        return Table(rows, columns, matrix[rows, columns])

    @staticmethod
    def empty() -> "Table":
        return Table.of(np.zeros((0, 0)))

    @staticmethod
    def stack(*tables: "Table") -> "Table":
        return Table(
            np.concatenate([table.rows for table in tables]),
            np.concatenate([table.columns for table in tables]),
            np.concatenate([table.values for table in tables]),
        )

    def __add__(self, other: "Table") -> "Table":
        both = Table.stack(self, other)
        return Table.summed(both.rows, both.columns, both.values)

    def where(self, chosen: Array) -> "Table":
        return Table(self.rows[chosen], self.columns[chosen], self.values[chosen])

    def renumbered(self, new_rows: Array) -> "Table":
        return Table.summed(new_rows[self.rows], self.columns, self.values)

    def shifted(self, rows: int) -> "Table":
        return Table(self.rows + rows, self.columns, self.values)

    def times(self, factors: Array | float) -> "Table":
        return Table(self.rows, self.columns, self.values * factors)

    def marks(self) -> "Table":
        """With 1 for each value."""
        return Table(self.rows, self.columns, np.ones(len(self.rows)))

    def row_totals(self, count: int = 0) -> Array:
        return np.bincount(self.rows, self.values, count)

    def normalised(self) -> "Table":
        return self.times(1 / self.row_totals()[self.rows])

    def dense(self, height: int, width: int) -> Array:
        matrix = np.zeros((height, width), np.float32)
        matrix[self.rows, self.columns] = self.values
        return matrix

    def best(self, limit: int, least_ratio: float = 0) -> "Table":
        """Each row's largest values, in descending order."""
        ordered = self.where(np.lexsort((self.columns, -self.values, self.rows)))
        first = np.searchsorted(ordered.rows, ordered.rows)
        return ordered.where(
            (np.arange(len(first)) - first < limit)
            & (ordered.values >= least_ratio * ordered.values[first])
        )

    def gathered(self, sources: Array) -> "Table":
        """Row i is this table's row sources[i]. The rows must be in order."""
        starts = np.searchsorted(self.rows, sources)
        sizes = np.searchsorted(self.rows, sources, "right") - starts
        rows = np.repeat(np.arange(len(sources)), sizes)
        cells = np.arange(len(rows)) + np.repeat(starts - (np.cumsum(sizes) - sizes), sizes)
        return Table(rows, self.columns[cells], self.values[cells])


def values_for(wanted: Array, keys: Array, values: Array) -> Array:
    """The value of each wanted key among these distinct ones, or 0."""
    order = np.argsort(keys)
    places = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    return np.asarray(values[places] * (keys[places] == wanted))


def tallied(tally: Tally) -> tuple[Array, Array]:
    """A tally's keys in order, and their values, which it keeps in steps of 1 / TALLY_SCALE."""
    pairs = np.frombuffer(tally.pairs(), np.int64).reshape(-1, 2)
    pairs = pairs[np.argsort(pairs[:, 0])]
    return pairs[:, 0], pairs[:, 1] / TALLY_SCALE


def add_to(tally: Tally, keys: Array, values: Array) -> None:
    amounts = np.rint(values * TALLY_SCALE).astype(np.int64)
    tally.add_all(keys[amounts > 0].astype(np.uint64), amounts[amounts > 0])


def log_scores(probabilities: Array) -> Array:
    return np.asarray(np.rint(SCORE_SCALE * np.log(np.maximum(probabilities, 1e-30))), np.int32)


def quantised(nats: Array) -> Array:
    return np.asarray(np.clip(np.rint(nats * WEIGHT_SCALE), -32000, 32000), np.int16)


def packed_weights(
    name: str, keys: Array, columns: Array, values: Array, width: int
) -> dict[str, bytes]:
    """The sections of a weight table from u64 keys, columns and int16 values."""
    keys, columns, values = (
        part[values != 0] for part in (keys.astype(np.uint64), columns, values)
    )
    buckets = len(np.unique(keys)) // 3 + 1
    starts = int(len(keys) * 1.25) + 64
    while True:
        bucket = ((keys >> np.uint64(32)) * np.uint64(buckets) >> np.uint64(32)).astype(np.int64)
        order = np.lexsort((columns, keys, bucket, -np.bincount(bucket)[bucket]))  # fullest first
        bounds = np.flatnonzero(np.diff(bucket[order], prepend=-1, append=-2))
        placed = weights.place(
            keys[order],
            columns[order].astype(np.uint16),
            values[order].astype(np.int16),
            bounds.astype(np.uint32),
            buckets,
            starts,
            width,
        )
        if placed:
            return {f"{name}.cells": placed[0], f"{name}.shifts": placed[1]}
        # Other buckets also part two keys that would collide at every shift.
        starts, buckets = starts * 5 // 4, buckets * 9 // 8 + 1


def packed_index(name: str, keys: Array, *numbers: Array) -> dict[str, bytes]:
    """A weight table that gives each key these 32-bit numbers, in two columns each."""
    halves = np.stack(numbers, axis=1).astype("<u4").view("<i2")
    width = halves.shape[1]
    columns = np.tile(np.arange(width), len(keys))
    return packed_weights(name, np.repeat(keys, width), columns, halves.ravel(), width)


def packed_lists(name: str, rows: Array, items: Array, count: int) -> dict[str, bytes]:
    """List i holds the items whose row is i. The rows must be in order."""
    starts = np.searchsorted(rows, np.arange(count + 1, dtype=rows.dtype)).astype(np.uint32)
    return {name: items.tobytes(), f"{name}.starts": starts.tobytes()}


def keyed_lists(name: str, keys: Array, rows: Array, items: Array) -> dict[str, bytes]:
    """The list for keys[i] holds the items whose row is i."""
    return {
        **packed_lists(name, rows + 1, items, len(keys) + 1),
        **packed_index(name, keys, np.arange(1, len(keys) + 1)),
    }
