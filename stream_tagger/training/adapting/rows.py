"""Reads a joint model's rows of weights by their features' keys, and stores them corrected."""

import numpy as np

from ...tagging.scorers.joint import SHAPE
from ..common.stored import Sections, StoredLists, stored_array, stored_weights
from ..common.tables import Table, packed_lists
from ..corpus.data import Array
from ..crf.joint.trainer import as_bytes, sparse_cells

_COLUMN_BITS = SHAPE["column_bits"]


class WordRows:
    """The first features, from number 1 on, have dense rows, and the rest sparse ones."""

    def __init__(self, sections: Sections, stored_width: int, width: int) -> None:
        self._sections = sections
        self._lists = StoredLists(sections, "rows", np.int16, keyed=True)
        dense = stored_array(sections, "dense_rows", np.int8, stored_width)
        self._dense = np.pad(dense, ((1, 0), (0, width - stored_width))) / SHAPE["own_scale"]

    def weights_of(self, keys: Array) -> Table:
        """A row for each key."""
        numbers = self._lists.numbers_for(keys) * (keys != 0)
        has_dense = np.flatnonzero(numbers < len(self._dense))
        dense = Table.of(self._dense[numbers[has_dense]])
        return Table(has_dense[dense.rows], dense.columns, dense.values) + self._sparse(numbers)

    def corrected(self, keys: Array, changes: Table) -> dict[str, bytes]:
        """`changes` has a row for each key."""
        lists = StoredLists(self._sections, "rows", np.int16, keyed=True)
        numbers = lists.numbers_for(keys).astype(np.int64)
        new = np.unique(changes.rows[numbers[changes.rows] == 0])
        numbers[new] = len(lists) + np.arange(len(new))
        lists.add_keys(keys[new], numbers[new].astype(np.uint32))
        changes = changes.renumbered(numbers)

        is_dense = changes.rows < len(self._dense)
        dense = self._dense + changes.where(is_dense).dense(*self._dense.shape)
        changes = changes.where(~is_dense)
        touched = np.unique(changes.rows[changes.rows < len(lists)])
        rows, cells = sparse_cells(self._sparse(touched).renumbered(touched) + changes)
        is_kept = ~np.isin(lists.rows, touched)
        rows = np.concatenate([lists.rows[is_kept], rows])
        cells = np.concatenate([lists.items.ravel()[is_kept], cells])
        order = np.argsort(rows, kind="stable")
        return {
            "dense_rows": as_bytes(dense[1:], SHAPE["own_scale"]).tobytes(),
            **packed_lists("rows", rows[order], cells[order], len(lists) + len(new)),
            **lists.index_sections(),
        }

    def _sparse(self, numbers: Array) -> Table:
        cells = self._lists.items.ravel()
        found = Table(self._lists.rows, cells, cells).gathered(numbers)
        values = (found.values >> _COLUMN_BITS) / SHAPE["context_scale"]
        return Table(found.rows, (found.columns & (1 << _COLUMN_BITS) - 1).astype(np.int64), values)


class CombinationRows:
    """Only the combinations that the model has are corrected: each more would cost time."""

    def __init__(self, sections: Sections) -> None:
        self._sections = sections
        rows = stored_array(sections, "combination_rows", np.int8, SHAPE["context_parts"])
        self._rows = rows / np.float32(SHAPE["context_scale"])

    def weights_of(self, keys: Array) -> Table:
        return Table.of(self._rows[self.numbers_for(keys)])

    def corrected(self, keys: Array, changes: Table) -> dict[str, bytes]:
        changes = changes.renumbered(self.numbers_for(keys))
        rows = self._rows + changes.where(changes.rows > 0).dense(*self._rows.shape)
        return {"combination_rows": as_bytes(rows, SHAPE["context_scale"]).tobytes()}

    def numbers_for(self, keys: Array) -> Array:
        numbers = stored_weights(self._sections, "weights", keys, 1).ravel().view(np.uint16)
        return np.asarray(numbers * ((numbers < len(self._rows)) & (keys != 0)), np.int64)
