"""Fills a batch from an Arrow array of texts, or of lists of tokens."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ....core.batch import Batch
from ....text.tokeniser import Tokeniser
from ...common.routing import Router, Routes
from . import loops

_STRINGS = (
    "string",
    "large_string",
    "string_view",
    "binary",
    "large_binary",
    "binary_view",
    "null",
)
_LISTS = (
    pa.ListType,
    pa.LargeListType,
    pa.FixedSizeListType,
    pa.ListViewType,
    pa.LargeListViewType,
)
TEXTS = pa.large_binary()
TOKEN_LISTS = pa.large_list(TEXTS)


def holds_strings(type: pa.DataType) -> bool:
    return str(type.value_type if pa.types.is_dictionary(type) else type) in _STRINGS


def holds_lists(type: pa.DataType) -> bool:
    return isinstance(type, _LISTS)


def normalised(column: Any) -> pa.Array | None:
    """As one array of TEXTS or of TOKEN_LISTS; None if it is neither kind."""
    parts = column.chunks if isinstance(column, pa.ChunkedArray) else [column]
    if holds_strings(column.type):
        return pa.concat_arrays([pa.array([], TEXTS), *map(_as_texts, parts)])
    if holds_lists(column.type) and holds_strings(column.type.value_type):
        lists = (lists_like(part, _as_texts(part.flatten())) for part in parts)
        return pa.concat_arrays([pa.array([], TOKEN_LISTS), *lists])
    return None


def _as_texts(strings: pa.Array) -> pa.Array:
    if isinstance(strings, pa.DictionaryArray):
        return strings.dictionary.cast(TEXTS).take(strings.indices)
    return strings.cast(TEXTS)


def lists_like(lists: pa.Array, items: pa.Array) -> pa.Array:
    """Arrow's own cast loses the items of a list view."""
    return pa.LargeListArray.from_arrays(_bounds(lists), items, mask=lists.is_null())


def items_of(lists: pa.Array) -> pa.Array:
    """A null item becomes an empty one."""
    return lists.flatten().fill_null(b"")


def lengths_of(lists: pa.Array) -> pa.Array:
    return pc.list_value_length(lists).fill_null(0).cast(pa.int64())


def is_text(column: pa.Array) -> bool:
    """Parquet's writers need not have checked that."""
    try:
        (column if column.type == TEXTS else column.flatten()).cast(pa.large_string())
    except pa.ArrowInvalid:
        return False
    return True


def as_paragraphs(lists: pa.Array, between: str) -> pa.Array:
    return pc.binary_join(lists_like(lists, items_of(lists)), pa.scalar(between.encode(), TEXTS))


def _bounds(lists: pa.Array) -> pa.Array:
    return pc.cumulative_sum(pa.concat_arrays([pa.array([0], pa.int64()), lengths_of(lists)]))


def _buffers(strings: pa.Array) -> tuple[Any, Any]:
    if not len(strings):
        return bytes(8), b""
    _, offsets, data = strings.buffers()
    return offsets.slice(8 * strings.offset, 8 * (len(strings) + 1)), data or b""


def add_rows(batch: Batch, column: pa.Array, tokeniser: Tokeniser | None) -> None:
    """Of a normalised column of valid UTF-8; texts need the tokeniser. A null row is empty."""
    batch.load(b"")
    if column.type == TOKEN_LISTS:
        bounds = _bounds(column)
        numbers = bounds.buffers()[1].slice(0, 8 * len(bounds))
        loops.add_token_lists(batch, numbers, *_buffers(items_of(column)))
        return
    assert tokeniser is not None
    for row, text in enumerate(column.to_pylist()):
        tokeniser.add_document(batch, text or b"", row, True)


def add_routed_rows(
    batch: Batch, column: pa.Array, router: Router, routes: Routes, languages: list[object]
) -> None:
    """Likewise, where a job has several models."""
    if column.type == TOKEN_LISTS:
        add_rows(batch, column, None)
        for text, language in zip(as_paragraphs(column, " ").to_pylist(), languages, strict=True):
            router.route_tokens(routes, text or b"", language)
        return
    batch.load(b"")
    for row, (text, language) in enumerate(zip(column.to_pylist(), languages, strict=True)):
        router.add_text(batch, routes, text or b"", language, row, True)


def add_gold(batch: Batch, layer: str, lists: pa.Array) -> None:
    loops.add_gold(batch, layer, *_buffers(items_of(lists)))
