"""What tagging adds to a batch, as Arrow's arrays with a list for each record."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....core.batch import Batch
from ....core.layers import LabelLayer, SpanLayer
from ....core.words import Words
from ....model.tagsets import KNOWN
from . import loops

# Saying that no pair or number is null makes them quicker to write.
_PAIR = pa.list_(pa.field("element", pa.int32(), nullable=False), 2)


def _numbers(data: Any, type: pa.DataType) -> pa.Array:
    buffer = pa.py_buffer(data)
    return pa.Array.from_buffers(type, buffer.size // type.byte_width, [None, buffer])


def strings(offsets: Any, data: Any) -> pa.Array:
    bounds = pa.py_buffer(offsets)
    return pa.StringArray.from_buffers(bounds.size // 4 - 1, bounds, pa.py_buffer(data))


def _coded(layer: SpanLayer | LabelLayer) -> pa.DictionaryArray:
    """The commonest strings get the lowest numbers, which compress best."""
    found = Words()
    numbers = np.asarray(layer.ids(found), np.intp)
    order = np.argsort(-np.bincount(numbers), kind="stable")
    ranks = np.empty(len(order), np.int32)
    ranks[order] = np.arange(len(order))
    sections = found.sections("")
    dictionary = strings(sections[".offsets"], sections[".text"]).take(order)
    return pa.DictionaryArray.from_arrays(ranks.take(numbers), dictionary, safe=False)


def _plain(layer: SpanLayer | LabelLayer) -> pa.Array:
    return _coded(layer).dictionary_decode()


def _lists(bounds: Any, items: pa.Array) -> pa.Array:
    type = pa.list_(pa.field("element", items.type, nullable=items.type != _PAIR))
    return pa.ListArray.from_arrays(_numbers(bounds, pa.int32()), items, type)


def _pairs(numbers: Any) -> pa.Array:
    return pa.FixedSizeListArray.from_arrays(_numbers(numbers, pa.int32()), type=_PAIR)


def _rounded(floats: Any) -> pa.Array:
    """To the four decimals that every format has."""
    whole = pc.round(pc.multiply(_numbers(floats, pa.float32()).cast(pa.float64()), 10_000))
    return pc.divide(whole, 10_000)


def result_columns(
    batch: Batch, layers: Iterable[str], coded: bool = False, alternatives: bool = True
) -> dict[str, pa.Array]:
    """They have the names and the shapes that JSON's fields have.

    If `coded`, the lists of strings hold dictionary arrays.
    """
    values = _coded if coded else _plain
    bounds = loops.token_bounds(batch)
    columns = {"tokens": _lists(bounds, values(batch.words))}
    for name in layers:
        if name == KNOWN:
            flags = _numbers(batch.attested.numbers(), pa.int32())
            columns[name] = _lists(bounds, flags.cast(pa.int8()))
        elif (layer := getattr(batch, name)).present:
            columns[name] = _lists(bounds, values(layer))
    if batch.confidence.present:
        columns["confidence"] = _lists(bounds, _rounded(batch.confidence.numbers()))
    if batch.confidence.present and alternatives:
        starts, tags, probabilities = loops.alternatives(batch)
        others = pa.MapArray.from_arrays(
            _numbers(starts, pa.int32()),
            _plain(tags),
            _rounded(probabilities),
        )
        columns["alternatives"] = _lists(bounds, others)
    columns["offsets"] = _lists(bounds, _pairs(loops.offset_pairs(batch)))
    sentence_bounds, sentences = loops.sentence_pairs(batch)
    columns["sentences"] = _lists(sentence_bounds, _pairs(sentences))
    return columns
