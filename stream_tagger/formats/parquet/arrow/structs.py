"""Tags a column that is in memory."""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from ....model.engine import Engine
from ....model.tagsets import BATCH_LAYERS
from ....text.tokeniser import Tokeniser
from . import texts
from .results import result_columns

_BATCH_BYTES = 2 << 20


def tagged_structs(given: Any, engine: Engine, tokeniser: Tokeniser) -> Any:
    """One array, unless its strings or lists would outgrow their 32-bit offsets."""
    given, parts = _as_arrow(given), []
    if (column := texts.normalised(given)) is None:
        raise TypeError(f"tag_arrow takes strings or lists of strings, not {given.type}")
    for rows in _slices(column):
        if not texts.is_text(rows):
            raise ValueError("the column is not valid UTF-8")
        engine.forget_foreign_labels()
        texts.add_rows(engine.batch, rows, tokeniser)
        engine.tag()
        results = result_columns(engine.batch, BATCH_LAYERS)
        parts.append(pa.StructArray.from_arrays(list(results.values()), list(results)))
    try:
        return pa.concat_arrays(parts)
    except (pa.ArrowInvalid, pa.ArrowCapacityError):
        return pa.chunked_array(parts)


def _as_arrow(given: Any) -> Any:
    if isinstance(given, str | bytes):
        raise TypeError("tag_arrow takes a column; for one string use tag_text")
    if isinstance(given, pa.Array | pa.ChunkedArray):
        return given
    if hasattr(given, "__arrow_c_stream__"):  # as the columns of Polars and pandas have
        return pa.chunked_array(given)
    return pa.array(given, from_pandas=True)


def _slices(column: Any) -> Iterator[Any]:
    """At least one, and none much larger than a batch unless it is one row."""
    if len(column) > 1 and column.nbytes > _BATCH_BYTES:
        half = len(column) // 2
        yield from _slices(column[:half])
        yield from _slices(column[half:])
    else:
        yield column
