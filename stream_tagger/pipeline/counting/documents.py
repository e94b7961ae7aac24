"""Where a chunk's documents start, and each one's value of --by."""

import json
from contextlib import suppress
from math import isnan
from typing import NamedTuple

from ...core.batch import Batch
from ...formats.as_tagged.base import Found
from ...formats.common.base import MODEL, Description, Findings, Record
from ...formats.common.documents import fields_in_markup
from ...formats.common.json_values import as_json, as_string
from ...formats.common.record_fields import MISSING, value_at
from ...formats.spreadsheets.writing import OTHER_FIELDS
from ...formats.vertical.attributes import written_names

Value = str | None  # None if a document has none


class Part(NamedTuple):
    """A record that is only a part of a document: a line of a file, or a block of XML."""

    name: Value  # of the whole
    line: int
    value: Value

    def follows(self, other: "Part | None") -> bool:
        """In the same document."""
        if other is None or (self.name, self.value) != (other.name, other.value):
            return False
        return self.line >= other.line


class Starts(NamedTuple):
    """What comes before the first belongs to the document that an earlier chunk left open."""

    documents: list[tuple[int, Value]]  # each with its first sentence
    edges: tuple[Part, Part] | None = None  # the first record and the last, if they are parts


def starts_in(batch: Batch, findings: Findings, has_documents: bool, by: str | None) -> Starts:
    if findings.outline:
        outlined = findings.outline.documents
        return Starts([(sentence, _among(fields, by)) for sentence, _, fields in outlined])
    if not has_documents:
        return Starts([(at, _in_markup(text, by)) for at, _, text in batch.document_lines()])
    sentences = [sentence for sentence, _ in batch.record_starts()]
    if by is None:
        return Starts([(sentence, None) for sentence in sentences])
    values = [_in_record(record, by) for record in findings.records_with([by])]
    if by == MODEL and findings.routes.models:
        values = findings.routes.models
    return Starts(list(zip(sentences, values, strict=True)))


def starts_among_parts(batch: Batch, found: Found, whole: str, by: str | None) -> Starts:
    """`whole` is the field that names what each record is a part of."""
    line_field, text_field = found.prefix + "line", found.prefix + "text"
    records = found.findings.records_with([whole, line_field, text_field, *filter(None, [by])])
    markup = {sentence: text for sentence, _, text in batch.document_lines()}
    documents, parts = [], list[Part]()
    for (sentence, _), record in zip(batch.record_starts(), records, strict=True):
        line = str(record.get(line_field, record.get("column_1")))  # a TSV may have no headings
        value = _in_record(record, by) if by else None
        part = Part(_in_record(record, whole), int(line) if line.isdecimal() else 0, value)
        text = markup.get(sentence, record.get(text_field))
        if isinstance(text, str) and _starts_a_document(text.strip(" \t")):
            documents.append((sentence, _in_markup(text, by) or value))
        elif parts and not part.follows(parts[-1]):
            documents.append((sentence, value))
        parts.append(part)
    return Starts(documents, (parts[0], parts[-1]) if parts else None)


def _starts_a_document(line: str) -> bool:
    return line.startswith(("<doc ", "<doc>")) and line.endswith(">") and line.count("<") == 1


def _in_markup(text: str, by: str | None) -> Value:
    """VRT has meta_author for meta.author."""
    if by is None:
        return None
    fields = fields_in_markup(text)
    return _among(fields, by if by in fields or text.startswith("#") else written_names(by)[0])


def _among(fields: Description, by: str | None) -> Value:
    return None if by is None else _as_value(fields.get(by))


def _in_record(record: Record, path: str) -> Value:
    """A table that we write has later fields as JSON, in one cell."""
    if isinstance(others := record.get(OTHER_FIELDS), str):
        with suppress(ValueError, RecursionError):
            if value := _as_value(value_at(json.loads(others), path)):
                return value
    return _as_value(value_at(record, path))


def _as_value(value: object) -> Value:
    """pandas writes a column of years with a gap as 1890.0 and NaN."""
    if value is None or value is MISSING or (isinstance(value, float) and isnan(value)):
        return None
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = as_json(value) if isinstance(value, dict | list) else as_string(value)
    return text.strip() or None
