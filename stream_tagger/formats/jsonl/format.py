"""JSON Lines. Each record's own bytes are kept, so that its fields survive unchanged."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from math import isnan
from typing import Any

from ...core.batch import Batch
from ...storage.encodings import encodable, without_surrogates
from ...storage.source import HEAD_BYTES
from ..common.base import (
    ALL_FIELDS,
    FILE_FIELDS,
    MODEL,
    Findings,
    Reader,
    Record,
    Setup,
    Writer,
    first_lines,
)
from ..common.documents import fields_of_lines
from ..common.json_values import as_json, is_deeper_than, without_lone_escapes
from ..common.lines import LineFormat, LineReader, text_adder
from ..common.options import FormatOptions
from ..common.record_fields import (
    BETWEEN_PARAGRAPHS,
    LISTS_SEEN,
    MISSING,
    NOT_TOKENS,
    RecordFields,
    are_paragraphs,
    is_strings,
    own_records,
    value_at,
)
from .loops import lifted_text

_DECODER = json.JSONDecoder(parse_int=lambda _: 0)  # numbers are never used, and may be huge
_EXACT_DECODER = json.JSONDecoder(
    parse_int=lambda digits: int(digits) if len(digits) < 99 else digits
)
_DEEPEST = 500  # well within what Python's parser and encoder reach, wherever they are called
_TOO_DEEP = f"the record is nested more than {_DEEPEST} deep"
_BETWEEN = re.compile(r"[\s,:]*")
_OBJECT = re.compile(r'\s*\{\s*"(?:[^"\\]|\\.)*"\s*:')


class Jsonl(LineFormat):
    name = "jsonl"
    suffixes = (".jsonl", ".ndjson")
    copies_fields = True
    has_records = True
    fields = ALL_FIELDS | {MODEL, FILE_FIELDS}

    def claims(self, suffix: str | None, head: bytes, options: FormatOptions) -> bool:
        if suffix is None and options.text_field:
            return True
        if suffix is not None and not (suffix == ".txt" and options.text_field):
            return False
        lines = first_lines(head, 1)
        is_cut_short = len(head) >= HEAD_BYTES and b"\n" not in head.lstrip()
        return bool(
            lines and _OBJECT.match(lines[0]) and (lines[0].rstrip()[-1] == "}" or is_cut_short)
        )

    def recognises(self, lines: list[str], options: FormatOptions) -> bool:
        return _OBJECT.match(lines[0]) is not None

    def first_fields(self, head: bytes) -> tuple[str, ...]:
        """As far as they are whole, since a long text may reach past the head."""
        names: list[str] = []
        with suppress(ValueError, IndexError, RecursionError):
            names.extend(name for name, _ in _members(first_lines(head, 1)[0].strip()))
        return tuple(without_surrogates(name) for name in names if isinstance(name, str))

    def reader(self, setup: Setup) -> Reader:
        return _JsonlReader(setup)

    def writer(self, setup: Setup, reader: Reader) -> Writer:
        from ..common.loops.records import RecordWriter

        prefix, alternatives = setup.options.field_prefix, not setup.writing.no_alternatives
        write = RecordWriter(
            False, reader.has_documents, prefix.encode(), setup.layers, alternatives
        )
        fields = RecordFields(setup)

        def write_lines(batch: Batch, first_line: int, findings: Findings) -> memoryview:
            return write(batch, first_line, shared=fields_of_lines(batch, findings, prefix))

        def write_records(batch: Batch, first_line: int, findings: Findings) -> memoryview:
            if not isinstance(findings, _Lines):
                records = own_records(batch, first_line, findings, fields)
                openings = [b"{" + _as_members(record) for record in records]
            elif findings.file_fields:
                openings = [
                    opening + _as_members(findings.file_fields_beside(record, fields.ours))
                    for opening, record in zip(findings.openings, findings.records(), strict=True)
                ]
            else:
                openings = findings.openings
            return write(batch, first_line, openings, findings.routes.models)

        return write_records if reader.has_documents else write_lines


def _as_members(record: Record) -> bytes:
    """Each with a comma after it."""
    return encodable(as_json(record))[1:-1] + b"," if record else b""


class _Lines(Findings):
    def __init__(self, text_field: str) -> None:
        super().__init__(text_field)
        self.lines: list[bytes] = []  # one for each record
        self.openings: list[bytes] = []  # likewise, if tagging in place

    @property
    def documents(self) -> int:
        return len(self.lines)

    def records(self) -> list[Record]:
        return [_EXACT_DECODER.decode(without_lone_escapes(line.decode())) for line in self.lines]


class _JsonlReader(LineReader):
    has_documents = True
    is_prose = True
    may_vary = True

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._fields = RecordFields(setup)
        self._router = setup.router
        self._add_text = text_adder(setup) if setup.reads_raw_text else None
        self._list_items = setup.options.list_items
        self._text_field = setup.options.text_field or "text"
        self._text_key = encodable(self._text_field)

    def scan(self, batch: Batch, data: bytes) -> Findings:
        batch.load(b"")
        found = _Lines(self._text_field)
        for number, line in enumerate(data.split(b"\n")):
            if line := line.strip():
                try:
                    self._add(batch, found, line, number)
                except (ValueError, RecursionError) as error:
                    batch.faults.append((number, number, number + 1, _cause(error)))
        return found

    def _decoded(self, line: bytes) -> tuple[Record, bytes | None]:
        """The record. If its text comes beside it, as it usually does, its own is empty."""
        if self._add_text and (lifted := lifted_text(line, self._text_key)):
            try:
                return _DECODER.decode(lifted[0].decode()), lifted[1]
            except ValueError:
                pass  # only the whole line gives the fault's column
        return _DECODER.decode(line.decode()), None

    def _add(self, batch: Batch, found: _Lines, line: bytes, number: int) -> None:
        if not line.startswith(b"{"):
            raise ValueError("each line of JSON Lines must be one object, in braces")
        (record, text), fields = self._decoded(line), self._fields
        may_be_deep = not self.setup.in_place and len(line) - len(text or b"") > 2 * _DEEPEST
        if may_be_deep and is_deeper_than(_DEEPEST, record):
            raise ValueError(_TOO_DEEP)
        field = fields.text_field(record)
        value = self._text(record, field, found)
        tokens: Any = value if isinstance(value, list) else record.get(fields.tokens)
        gold = fields.gold(fields.layers(record, tokens))
        found.lines.append(line)
        if self.setup.in_place:
            replaced = fields.replaced(record, field, with_offsets=isinstance(value, str))
            found.openings.append(_opening(line, replaced))
        if (gold or isinstance(value, list)) and (b"\\ud" in line or b"\\uD" in line):
            tokens = list(map(without_surrogates, tokens))
            gold = {name: list(map(without_surrogates, values)) for name, values in gold.items()}
        if isinstance(value, list) or (gold and not self._add_text):
            batch.add_words(tokens, number, **gold)
            if self._router:
                joined = encodable(" ".join(tokens))
                self._router.route_tokens(found.routes, joined, self._language(record))
        elif self._add_text:
            language = self._language(record) if self._router else None
            self._add_text(batch, found.routes, text or encodable(value), language, number, True)
            if gold and tokens:
                found.retokenised[len(found.lines) - 1] = tokens, gold
        elif value:
            raise ValueError('the record needs "tokens" and "tags", as lists of equal length')
        else:
            batch.add_words([], number)

    def _language(self, record: Record) -> object:
        field = self._router and self._router.language_field
        value = value_at(record, field) if field else None
        if value is MISSING or (isinstance(value, float) and isnan(value)):  # as pandas has it
            return None
        if not (value is None or isinstance(value, str) or is_strings(value)):
            raise ValueError(f'field "{field}" names no language: it is not a string')
        return value

    def _text(self, record: Record, field: str, found: _Lines) -> str | list[str]:
        """Raw, or as tokens."""
        value = value_at(record, field)
        if isinstance(value, str):
            return value
        if value is MISSING:
            raise ValueError(self._fields.no_text("field"))
        if value is None:
            found.null_texts += 1
            return ""
        if not is_strings(value):
            raise ValueError(f'field "{field}" is neither a string nor a list of strings')
        if self._list_items == "paragraphs":
            return BETWEEN_PARAGRAPHS.join(value)
        if not self._list_items and len(found.lines) < LISTS_SEEN and are_paragraphs(value):
            found.warning = NOT_TOKENS
        return list(value)


def _cause(error: ValueError | RecursionError) -> str:
    if isinstance(error, json.JSONDecodeError):
        return f"invalid JSON: {error}".replace("line 1 ", "")
    return _TOO_DEEP if isinstance(error, RecursionError) else str(error)


def _opening(line: bytes, replaced: set[str]) -> bytes:
    """The record up to its closing brace, less these members."""
    if not replaced:
        return line[:-1] + b","
    kept = [member for name, member in _members(line.decode()) if name not in replaced]
    return ("{" + "".join(member + "," for member in kept)).encode()


def _members(text: str) -> Iterator[tuple[str, str]]:
    """Each top-level key of a valid JSON object, and the member's own text."""

    def skip(at: int) -> int:
        gap = _BETWEEN.match(text, at)
        return gap.end() if gap else at

    at = skip(1)
    while text[at] != "}":
        name, after_name = _DECODER.raw_decode(text, at)
        _, end = _DECODER.raw_decode(text, skip(after_name))
        yield name, text[at:end]
        at = skip(end)
