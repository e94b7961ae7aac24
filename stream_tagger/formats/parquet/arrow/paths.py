"""Finds a column by its path, as in meta.text, turns.0 and messages.*.content."""

from typing import Any

import numpy as np
import pyarrow as pa

from ...common.record_fields import BETWEEN_PARAGRAPHS, EVERY_ITEM
from . import texts


def column_at(table: pa.Table, path: str) -> Any:
    """None if there is none. A column that is spelled so wins over what is inside another."""
    if path in table.column_names:
        return table.column(table.column_names.index(path))
    for name, column in zip(table.column_names, table.columns, strict=True):
        rest = path.removeprefix(f"{name}.")
        if rest != path and (found := _inside(column, rest)) is not None:
            return found
    return None


def _inside(column: pa.ChunkedArray, path: str) -> Any:
    if pa.types.is_struct(column.type):
        names = [field.name for field in column.type]
        return column_at(pa.table(column.flatten(), names=names), path)
    step, _, rest = path.partition(".")
    is_number = step.isascii() and step.isdecimal() and len(step) < 10
    if not (texts.holds_lists(column.type) and (is_number or step == EVERY_ITEM)):
        return None
    lists = pa.concat_arrays([pa.array([], column.type), *column.chunks])
    items = pa.chunked_array([lists.flatten()])
    if rest and (items := _inside(items, rest)) is None:
        return None
    return _nth(lists, items, int(step)) if is_number else _as_paragraphs(lists, items)


def _nth(lists: pa.Array, items: Any, number: int) -> Any:
    """Null where a list is too short."""
    lengths = texts.lengths_of(lists).to_numpy()
    return items.take(pa.array(np.cumsum(lengths) - lengths + number, mask=lengths <= number))


def _as_paragraphs(lists: pa.Array, items: Any) -> Any:
    """The items themselves if they are no text, so that a message can name their type."""
    if (strings := texts.normalised(items)) is None:
        return items
    if strings.type == texts.TOKEN_LISTS:
        strings = texts.as_paragraphs(strings, BETWEEN_PARAGRAPHS)
    joined = texts.as_paragraphs(texts.lists_like(lists, strings), BETWEEN_PARAGRAPHS)
    return pa.chunked_array([joined])
