"""Finds the one schema that holds the rows of several chunks, or of several files.

These are drafts: a field that was made of JSON's values has a type that others may still widen.
"""

from collections.abc import Mapping

import pyarrow as pa

from ..arrow.column_types import Misfit, fields_in, leaf_count, of_any_length, plain, wider
from ..arrow.json_columns import common_draft, stored_type
from .footers import type_named_in

# Each row has a cell in every column, so keys that vary by record would cost their number squared.
MOST_COLUMNS = 1000  # of JSON's fields, counting the members of structs
TOO_MANY = (
    f"the records' fields make more than {MOST_COLUMNS:,} columns; "
    "put those that vary in one object, or choose --output-format jsonl"
)
# Keys of a field's metadata, which no file gets.
_FROM_JSON, _ANNOTATION = b"stream_tagger.json", b"stream_tagger.annotation"
_NO_PART_OF_A_TYPE = {_FROM_JSON, _ANNOTATION, b"PARQUET:field_id"}
_GEOMETRIES = b"geo"  # the key under which GeoParquet says which columns hold them


class Conflict(Exception):
    """Says why there is no one schema."""


def packed(schema: pa.Schema) -> bytes:
    return bytes(schema.serialize())


def unpacked(data: bytes) -> pa.Schema:
    return pa.ipc.read_schema(pa.py_buffer(data))


def json_field(name: str, draft: pa.DataType) -> pa.Field:
    return pa.field(name, draft, metadata={_FROM_JSON: b""})


def _is_from_json(field: pa.Field) -> bool:
    return _FROM_JSON in (field.metadata or {})


def annotated(field: pa.Field, annotation: bytes | None) -> pa.Field:
    """With what footers.annotations_in found."""
    if annotation is None:
        return field
    return field.with_metadata({**(field.metadata or {}), _ANNOTATION: annotation})


def annotation_of(field: pa.Field) -> bytes | None:
    return (field.metadata or {}).get(_ANNOTATION)


def stored(field: pa.Field) -> pa.Field:
    """As a file has it."""
    if _is_from_json(field):
        return pa.field(field.name, stored_type(field.type))
    if annotation_of(field) is None:
        return field
    others = {key: value for key, value in field.metadata.items() if key != _ANNOTATION}
    return field.with_metadata(others) if others else field.remove_metadata()


def common_schema(schemas: Mapping[str, pa.Schema]) -> pa.Schema:
    """Of those with these names. A column that only some have comes after its neighbour."""
    fields: dict[str, pa.Field] = {}
    sources: dict[str, str] = {}  # for each column, the schema that last changed its type
    names: list[str] = []
    metadata: dict[bytes, bytes] = {}
    for number, (source, schema) in enumerate(schemas.items()):
        place = 0
        if _GEOMETRIES in (schema.metadata or ()):
            metadata.setdefault(_GEOMETRIES, schema.metadata[_GEOMETRIES])
        for name in fields.keys() - set(schema.names):
            fields[name] = _optional(fields[name])
        for field in schema:
            name = field.name
            if name not in fields:
                fields[name] = _optional(field) if number else field
                sources[name] = source
                names.insert(place, name)
            try:
                common = _common_field(fields[name], field)
            except Misfit:
                raise Conflict(
                    f'column "{name}" is {_described(fields[name])} in {sources[name]}, '
                    f"and {_described(field)} in {source}"
                ) from None
            if common.type != fields[name].type:
                sources[name] = source
            fields[name], place = common, names.index(name) + 1
        of_json = filter(_is_from_json, fields.values())
        if sum(leaf_count(field.type) for field in of_json) > MOST_COLUMNS:
            raise Conflict(TOO_MANY)
    return pa.schema([fields[name] for name in names], metadata or None)


def _optional(field: pa.Field) -> pa.Field:
    return field.with_type(of_any_length(field.type)).with_nullable(True)


def _common_field(first: pa.Field, second: pa.Field) -> pa.Field:
    if _is_from_json(first) and _is_from_json(second):
        return first.with_type(common_draft(first.type, second.type))
    if pa.types.is_null(first.type) or pa.types.is_null(second.type):
        return _optional(second if pa.types.is_null(first.type) else first)
    given, other = sorted((first, second), key=_is_from_json)
    if _remarks_on(given) != _remarks_on(other):
        given = annotated(pa.field(given.name, plain(given.type)), annotation_of(given))
    type = _type_for_both(given.type, other)
    if annotation_of(given) != annotation_of(other) or (
        annotation_of(given) and type != given.type
    ):
        raise Misfit
    return given.with_type(type).with_nullable(first.nullable or second.nullable)


def _remarks_on(field: pa.Field) -> set[tuple[str, bytes, bytes]]:
    """Other libraries keep part of a type in the metadata, as Polars does an Enum's values."""
    return {
        ("" if each.name in ("item", "element") else each.name, key, value)
        for each in fields_in(field)
        for key, value in (each.metadata or {}).items()
        if key not in _NO_PART_OF_A_TYPE
    }


def _type_for_both(given: pa.DataType, other: pa.Field) -> pa.DataType:
    """A type that an input gave may be widened, but never becomes strings."""
    if not _is_from_json(other):
        return given if given == other.type else wider(plain(given), plain(other.type))
    if (given := plain(given)) == pa.string():
        return given
    if (type := stored_type(wider(given, other.type))) == pa.string():
        raise Misfit
    return type


def _described(field: pa.Field) -> str:
    if annotation := annotation_of(field):
        return type_named_in(annotation)
    return f"{stored(field).type}{'' if field.nullable else ' not null'}"


def difference(first: pa.Schema, second: pa.Schema) -> str | None:
    """Between the files that have these, if there is any."""
    ones, others = ({field.name: field for field in schema} for schema in (first, second))
    for name in ones | others:
        one, other = ones.get(name), others.get(name)
        if one is None or other is None:
            return f'only the {"second" if one is None else "first"} has a column "{name}"'
        if stored(one) != stored(other) or annotation_of(one) != annotation_of(other):
            return f'column "{name}" is {_described(one)} and {_described(other)}'
        if _remarks_on(one) != _remarks_on(other):
            return f'column "{name}" has other metadata in each'
    return None if first.names == second.names else "their columns are in another order"
