"""Makes columns of JSON's fields, whose types may differ from one record to the next.

Values that fit no one type become strings: a string as it is, and anything else as its JSON. We
find the types ourselves, since pyarrow takes false for 0.0, and any number of keys for a struct.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import reduce
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from ...common.base import Record
from ...common.json_values import as_json
from .column_types import Misfit, changed, leaf_count, types_in, wider

_MOST_LEAVES = 200  # an object with more keys than this is a map, and no struct
_DEEPEST = 20
# A draft's type for whole numbers that a float holds exactly, so that they may yet join floats.
_EXACT = pa.int32()
_LARGEST_EXACT, _LARGEST = 1 << 53, (1 << 63) - 1
_SCALARS = {bool: pa.bool_(), float: pa.float64(), str: pa.string()}


@dataclass
class Cells:
    """A field's values other than null, and the rows that have them."""

    first_row: int  # that has the field at all
    rows: list[int] = field(default_factory=list)
    values: list[Any] = field(default_factory=list)

    def draft_type(self) -> pa.DataType:
        """It says no more than these values do, so that those of other records can widen it."""
        try:
            return _within_limits(_type_of(self.values, _DEEPEST))
        except Misfit:
            return pa.string()

    def column(self, type: pa.DataType, row_count: int) -> pa.Array:
        values = self.values
        if pa.types.is_string(type):
            values = [value if isinstance(value, str) else as_json(value) for value in values]
        column = pa.array(values, type)
        if len(values) == row_count:
            return column
        places = np.full(row_count, -1)
        places[self.rows] = np.arange(len(values))
        return column.take(pa.array(places, mask=places < 0))


def cells_of(records: list[Record]) -> dict[str, Cells]:
    found: dict[str, Cells] = {}
    for row, record in enumerate(records):
        for name, value in record.items():
            cells = found.get(name) or found.setdefault(name, Cells(row))
            if value is not None:
                cells.rows.append(row)
                cells.values.append(value)
    return found


def _type_of(values: list[Any], depth: int) -> pa.DataType:
    kinds = set(map(type, values)) - {type(None)}
    if not depth or (len(kinds) > 1 and kinds != {int, float}):
        raise Misfit
    if list in kinds:
        return pa.list_(_type_of(list(chain.from_iterable(filter(None, values))), depth - 1))
    if dict in kinds:
        return _struct_of(values, depth)
    types = [_integer_type(values) if kind is int else _SCALARS[kind] for kind in kinds]
    return reduce(wider, types, pa.null())


def _struct_of(objects: list[dict[str, Any] | None], depth: int) -> pa.DataType:
    members = defaultdict(list)
    for found in filter(None, objects):
        for name, value in found.items():
            members[name].append(value)
    if len(members) > _MOST_LEAVES:
        raise Misfit
    return pa.struct({name: _type_of(values, depth - 1) for name, values in members.items()})


def _integer_type(values: list[Any]) -> pa.DataType:
    integers = [value for value in values if isinstance(value, int)]
    least, most = min(integers), max(integers)
    if least < -_LARGEST - 1 or most > _LARGEST:
        raise Misfit
    return _EXACT if max(-least, most) <= _LARGEST_EXACT else pa.int64()


def _within_limits(draft: pa.DataType) -> pa.DataType:
    if leaf_count(draft) > _MOST_LEAVES:
        raise Misfit
    return draft


def common_draft(first: pa.DataType, second: pa.DataType) -> pa.DataType:
    try:
        return _within_limits(wider(first, second))
    except Misfit:
        return pa.string()


def stored_type(draft: pa.DataType) -> pa.DataType:
    """Parquet has no struct without fields, and the likeliest type of all nulls is strings."""
    structs = filter(pa.types.is_struct, types_in(draft))
    if pa.types.is_null(draft) or not all(struct.num_fields for struct in structs):
        return pa.string()
    return changed(draft, lambda type: pa.int64() if type == _EXACT else type)
