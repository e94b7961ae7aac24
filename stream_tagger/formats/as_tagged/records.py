"""JSON Lines and Parquet. A file's start may not show their fields, so each chunk is asked."""

import json
from array import array
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import lru_cache
from io import BytesIO
from itertools import chain
from typing import Any

from ..._errors import InputError
from ...core.batch import Batch
from ...core.layers import LabelLayer
from ...model.tagsets import BATCH_LAYERS, KNOWN
from ...storage.encodings import without_marks
from ..common.base import Chunk, Findings, Format, Reader, Record
from ..common.record_fields import ADDED, is_strings
from .base import Found, Opening, Reading, TaggedInput, gold_layers

MIXED = "some of its sentences are tagged and some are not; --retag tags them all anew"
_TOKENS = "tokens"


def tagged_json(format: Format, opening: Opening) -> TaggedInput:
    return _JsonLines(format.name, opening.options)


def tagged_parquet(format: Format, opening: Opening) -> TaggedInput:
    return _Parquet(format.name, opening.options)


def are_lines(own_names: Collection[str]) -> bool:
    """Whether records with these fields beside their tags are the lines that we write of a file."""
    return "line" in own_names and ("file" in own_names or set(own_names) <= {"line", "text"})


class _Records(TaggedInput):
    def reading(self, fields: Collection[str]) -> Reading:
        @lru_cache(1)
        def reader_for(prefix: str) -> Reader:
            field = prefix + _TOKENS
            return self._gold_reader(
                self.options.replace(field_prefix=prefix, text_field=field, list_items="tokens")
            )

        def read(batch: Batch, chunk: Chunk, encoding: str) -> Found | None:
            first = self._first_record(chunk)
            if (prefix := _prefix_in(first, self.options.field_prefix)) is None:
                return None
            findings = reader_for(prefix).read(batch, chunk, encoding)
            layers = gold_layers(batch)
            if batch.gold_tags.present and (token := batch.first_without_gold()) is not None:
                raise InputError(MIXED, chunk.first_line + batch.line_of(token))
            if KNOWN in fields and (flags := _flags(batch, findings, prefix + KNOWN)):
                layers[KNOWN] = flags
            own = {name.removeprefix(prefix) for name, value in first.items() if value is not None}
            return Found(findings, layers, self._are_lines(own), prefix)

        return Reading(read, has_documents=True)

    def _are_lines(self, names: set[str]) -> bool:
        return are_lines(names - set(ADDED))

    def _first_record(self, chunk: Chunk) -> Record:
        """Its fields' shapes are all that matter."""
        raise NotImplementedError


def _prefix_in(record: Record, given: str) -> str | None:
    """That of its tokens, if they have a layer. Their job's --field-prefix need not be given."""
    others = (name.removesuffix(_TOKENS) for name in reversed(record) if name.endswith(_TOKENS))
    for prefix in [given] if given else others:
        tokens = record.get(prefix + _TOKENS)
        layers = _lists(record.get(prefix + name) for name in (*BATCH_LAYERS, KNOWN))
        if is_strings(tokens) and any(len(layer) == len(tokens or ()) for layer in layers):
            return prefix
    return None


def _lists(values: Iterable[object]) -> list[list[Any]]:
    return [value for value in values if isinstance(value, list)]


def _flags(batch: Batch, findings: Findings, name: str) -> LabelLayer | None:
    """None unless every token has a 0 or a 1."""
    lists = _lists(record.get(name) for record in findings.records_with([name]))
    with suppress(TypeError, ValueError, OverflowError):
        flags = array("i", chain.from_iterable(lists))
        if len(flags) == batch.token_count:
            batch.attested.assign(flags)
            return batch.attested
    return None


class _JsonLines(_Records):
    def _are_lines(self, names: set[str]) -> bool:
        """Of raw text, only a document gets a list of its sentences."""
        if "offsets" in names:
            return "line" in names and "sentences" not in names
        return super()._are_lines(names)

    def _first_record(self, chunk: Chunk) -> Record:
        for line in BytesIO(chunk.data):
            with suppress(ValueError, RecursionError):  # the reader will say what is wrong
                text = without_marks(line).decode("utf-8", "replace")
                if isinstance(record := json.loads(text, parse_int=len), dict):
                    return record
        return {}


class _Parquet(_Records):
    def _first_record(self, chunk: Chunk) -> Record:
        from ..parquet.arrow.texts import holds_lists, holds_strings
        from ..parquet.chunks import rows_of

        table, record = rows_of(chunk).table, dict[str, object]()
        for name, column in zip(table.column_names, table.columns, strict=True):
            is_there = len(column) > 0 and column[0].is_valid
            if not holds_lists(column.type):
                record[name] = "" if is_there else None
            elif holds_strings(column.type.value_type) or name.endswith(KNOWN):
                record[name] = [""] * (len(column[0]) if is_there else 0)
        return record
