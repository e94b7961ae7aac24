"""The comments that start a document or a paragraph."""

import re
from itertools import zip_longest

from ...core.batch import Batch
from ...storage.encodings import encodable
from ..common.base import Description, FileFields, Findings, Reader, Seam, Setup, id_field
from ..common.documents import (
    FIELD_COMMENT,
    RESERVED_COMMENT,
    described,
    documents_in,
    fields_in_markup,
)
from ..common.json_values import as_json

Comments = list[tuple[int, bytes]]  # each with the sentence that it goes before
NEWPAR = b"# newpar\n"
_NEWDOC = re.compile(rb"(?m)^(# newdoc.*\n)((?:#.*\n)*)")
# What comes before a first sentence that no "# newdoc" is over.
_UNMARKED_START = re.compile(rb"(?>(?:# global\.columns.*\n)?\s*)(?!(?:#.*\n)*# newdoc)(?=.)")


def document_comments(
    batch: Batch, first_line: int, setup: Setup, reader: Reader, findings: Findings
) -> Comments:
    documents = documents_in(batch, setup, reader, findings)
    comments = [
        (sentence, _newdoc(fields, batch.id_prefix, model))
        for (sentence, _, fields), model in zip_longest(documents, findings.routes.models)
    ]
    # A file is a document too, but that goes without saying if it is alone, and has no fields.
    starts_file = findings.starts_file(first_line)
    if starts_file and not reader.has_documents and (batch.id_prefix or findings.file_fields):
        comments.insert(0, (0, _newdoc_of_file(batch, findings.file_fields)))
    return comments


def placed(batch: Batch, starts: Comments) -> tuple[Comments, Seam | None]:
    """A comment belongs to a sentence, so a document or a paragraph without any gets none."""
    if not starts:
        return [], Seam(continues=True, heading=b"") if batch.token_count else None
    bounds = batch.sentence_bounds()
    # Of those that start at one token, only the last has it.
    comments = {bounds[sentence]: (sentence, text) for sentence, text in starts}
    continues = 0 not in comments
    _, heading = comments.pop(batch.token_count, (0, b""))
    return list(comments.values()), Seam(continues, heading)


def with_file_fields(text: bytes, batch: Batch, first_line: int, findings: Findings) -> bytes:
    """For CoNLL-U that is tagged in place."""

    def extended(found: re.Match[bytes]) -> bytes:
        own = ["id", *fields_in_markup(found[0].decode())]
        return found[1] + _field_comments(described(findings.file_fields_beside(own))) + found[2]

    text = _NEWDOC.sub(extended, text)
    if first_line == 1 and (start := _UNMARKED_START.match(text)):
        return start[0] + _newdoc_of_file(batch, findings.file_fields) + text[start.end() :]
    return text


def _newdoc_of_file(batch: Batch, fields: FileFields) -> bytes:
    own = described(fields)
    if not own.get(id_field(own)):
        own[id_field(own)] = batch.id_prefix.decode() + batch.input_name
    return _newdoc(own, b"", None)


def _newdoc(fields: Description, id_prefix: bytes, model: str | None) -> bytes:
    others, name = dict(fields), ""
    if isinstance(fields.get(key := id_field(fields)), str):
        # Behind a prefix it no longer matches the user's tables, so it stays a field too.
        given = others[key] if id_prefix else others.pop(key)
        name = "_".join(str(given).replace("\0", " ").split())
    first = b"# newdoc id = %b%b\n" % (id_prefix, encodable(name)) if name else b"# newdoc\n"
    return (
        first + (b"# model = %b\n" % encodable(model) if model else b"") + _field_comments(others)
    )


def _field_comments(fields: Description) -> bytes:
    lines = []
    for given, value in fields.items():
        name = _on_one_line(given).replace("=", "_") or "_"
        mark = FIELD_COMMENT if RESERVED_COMMENT.match(name) else ""
        if value and (text := _on_one_line(value if isinstance(value, str) else as_json(value))):
            lines.append(f"# {mark}{name} = {text}\n")
    return encodable("".join(lines))


def _on_one_line(text: str) -> str:
    return " ".join(text.replace("\0", " ").split())
