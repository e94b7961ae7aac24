"""Where a batch's documents start, and what is known of them."""

import re
from typing import NamedTuple

from ...core.batch import Batch
from .base import Findings, Reader, Record
from .json_values import as_string

_ATTRIBUTE = re.compile(r"""([^\s<>=]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))""")
_LONGEST_VALUE = 1000  # characters; a longer field is content, and says nothing about it


class Document(NamedTuple):
    sentence: int  # its first, or the next one if it is empty
    line: int  # counted from 0 in the batch
    attributes: dict[str, str]


def marked_documents(batch: Batch) -> list[Document]:
    """By lines such as <doc id="a"> and "# newdoc id = a"."""
    return [
        Document(sentence, line, _attributes_in(text))
        for sentence, line, text in batch.document_lines()
    ]


def _attributes_in(line: str) -> dict[str, str]:
    from html import unescape

    if line.startswith("#"):
        name = line.partition("=")[2].strip()
        return {"id": name} if name else {}
    return {name: unescape("".join(value)) for name, *value in _ATTRIBUTE.findall(line)}


def record_documents(batch: Batch, findings: Findings, model_field: str) -> list[Document]:
    """Each record is one. Its short fields describe it, as does its model among several."""
    starts, records = batch.record_starts(), findings.records()
    documents = [
        Document(sentence, line, _short_fields(record, findings.text_field))
        for (sentence, line), record in zip(starts, records, strict=True)
    ]
    for (_, _, attributes), model in zip(documents, findings.routes.models, strict=False):
        name = model_field
        while name in attributes:  # the record's own
            name += "_"
        attributes[name] = model or ""
    return documents


def document_ids(batch: Batch, reader: Reader, findings: Findings) -> list[tuple[int, str]]:
    """Each one's first sentence, and its id or ""."""
    if not reader.has_documents:
        return [(at, found.get("id", "")) for at, _, found in marked_documents(batch)]
    return [
        (sentence, "" if isinstance(name, dict | list | None) else as_string(name))
        for (sentence, _), name in zip(batch.record_starts(), findings.record_ids(), strict=True)
    ]


def _short_fields(record: Record, text_field: str) -> dict[str, str]:
    return {
        name: str(value)
        for name, value in record.items()
        if isinstance(value, str | int | float)
        and name != text_field
        and len(str(value)) <= _LONGEST_VALUE
    }
