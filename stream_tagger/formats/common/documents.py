"""Where a batch's documents start, and what is known of them."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from ...core.batch import Batch
from .base import MODEL, Description, Document, FileFields, Findings, Reader, Record, Setup
from .json_values import as_string
from .record_fields import ADDED, EVERY_ITEM

# CoNLL-U's own comments, and ours. A field with such a name needs this before it.
RESERVED_COMMENT = re.compile(
    r"(?:text|model)$|sent_id|newdoc|newpar|parallel_id|path_scores|global\."
)
FIELD_COMMENT = "meta::"
_ATTRIBUTE = re.compile(r"""([^\s<>=]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))""")


def documents_in(batch: Batch, setup: Setup, reader: Reader, findings: Findings) -> list[Document]:
    """Each has its file's fields too. Text before the first may belong to an earlier chunk's."""
    if findings.outline:
        documents = findings.outline.documents
    elif reader.has_documents:
        documents = _record_documents(batch, findings, setup.options.field_prefix)
    else:
        documents = [
            Document(sentence, line, fields_in_markup(text))
            for sentence, line, text in batch.document_lines()
        ]
    if not findings.file_fields:
        return documents
    return [
        Document(sentence, line, own | described(findings.file_fields_beside(own)))
        for sentence, line, own in documents
    ]


def fields_of_lines(batch: Batch, findings: Findings, prefix: str) -> FileFields:
    """For records that are a file's lines or sentences, which only its name holds together."""
    if not findings.file_fields:
        return {}
    ours = [prefix + name for name in (*ADDED, "line", "text")]
    return {"file": batch.input_name, **findings.file_fields_beside(["file"], ours)}


def fields_in_markup(text: str) -> Description:
    """Of a line such as <doc id="a">, or of "# newdoc id = a" and the comments under it."""
    from html import unescape

    if not text.startswith("#"):
        return {name: unescape("".join(value)) for name, *value in _ATTRIBUTE.findall(text)}
    (_, _, name), *comments = (line[1:].partition("=") for line in text.split("\n"))
    fields: Description = {"id": name.strip()} if name.strip() else {}
    for key, equals, value in comments:
        if (key := key.strip()).startswith(("sent_id", "newpar", "newdoc")) or key == "text":
            break  # the rest is the sentence's
        if key and equals and (key == MODEL or not RESERVED_COMMENT.match(key)):
            fields.setdefault(key.removeprefix(FIELD_COMMENT), value.strip())
    return fields


def _record_documents(batch: Batch, findings: Findings, prefix: str) -> list[Document]:
    starts, records = batch.record_starts(), findings.describing_records()
    return [
        Document(sentence, line, described(_without_layers(record, prefix), findings.text_field))
        for (sentence, line), record in zip(starts, records, strict=True)
    ]


def _without_layers(record: Record, prefix: str) -> Record:
    """What has an item for each token describes those, and not the document."""
    if not isinstance(tokens := record.get(prefix + "tokens"), list):
        return record
    ours = {prefix + name for name in ADDED}
    return {
        name: value
        for name, value in record.items()
        if not (isinstance(value, list) and (name in ours or len(value) == len(tokens)))
    }


def described(record: Mapping[str, Any], text_field: str | None = None) -> Description:
    """All but its text, its nulls and its bytes. A name with a dot wins over nested ones."""
    is_text = _text_paths(text_field).fullmatch
    fields: Description = {}
    waiting = list(reversed(list(record.items())))
    while waiting:
        name, value = waiting.pop()
        if value is None or isinstance(value, bytes) or is_text(name):
            continue
        if isinstance(value, str):
            fields[name] = value
        elif not isinstance(value, dict | list | tuple):
            fields[name] = as_string(value)
        elif not isinstance(value, dict) and _are_plain(value) and not is_text(f"{name}.0"):
            fields[name] = [as_string(item) for item in value if item is not None]
        else:
            for key, inner in reversed(_members(value)):
                path = f"{name}.{key}"
                while path in record and not is_text(path):
                    path += "_"
                waiting.append((path, inner))
    return fields


def _are_plain(items: Iterable[object]) -> bool:
    return {dict, list, tuple, bytes}.isdisjoint(map(type, items))


def _members(value: Any) -> list[tuple[Any, Any]]:
    """Arrow gives a map as a list of pairs."""
    if isinstance(value, dict):
        return list(value.items())
    return list(value if set(map(type, value)) == {tuple} else enumerate(value))


@lru_cache(16)
def _text_paths(text_field: str | None) -> re.Pattern[str]:
    if text_field is None:
        return re.compile("(?!)")
    steps = text_field.split(".")
    return re.compile(
        r"\.".join(r"(?:\d+|\*)" if step == EVERY_ITEM else re.escape(step) for step in steps)
    )
