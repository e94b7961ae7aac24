"""JSON Lines. Each record's own bytes are kept, so that its fields survive unchanged."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ..core.batch import Batch
from ..storage.encodings import encodable, without_surrogates
from .base import ALL_FIELDS, CONFIDENCE, Reader, Setup, Writer
from .lines import LineFormat, LineReader
from .options import FormatOptions

_ADDED = ("tokens", "tags", "offsets", "sentences", "lemmas", "confidence", "alternatives", "paths")
_DECODER = json.JSONDecoder(parse_int=lambda _: 0)  # numbers are never used, and may be huge
_BETWEEN = re.compile(r"[\s,:]*")
_ITEM_TYPES: dict[str, set[type]] = {"confidence": {int, float}, "alternatives": {dict}}


class Jsonl(LineFormat):
    name = "jsonl"
    suffixes = (".jsonl", ".ndjson")
    fields = ALL_FIELDS

    def recognises(self, lines: list[str], options: FormatOptions) -> bool:
        return re.match(r'\{\s*".*":', lines[0]) is not None

    def reader(self, setup: Setup) -> Reader:
        return _JsonlReader(setup)

    def writer(self, setup: Setup, reader: Reader) -> Writer:
        from .loops.records import RecordWriter

        prefix = setup.options.field_prefix.encode()
        write = RecordWriter(binary=False, documents=reader.has_documents, prefix=prefix)
        if isinstance(reader, _JsonlReader):
            return lambda batch, first_line: write(batch, first_line, reader.openings)
        return write


class _JsonlReader(LineReader):
    has_documents = True
    retokenised: list[tuple[list[str], list[str]]]

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._field = setup.options.text_field
        self._prefix = setup.options.field_prefix
        self._tokeniser = setup.tokeniser
        self._ours = {self._prefix + name for name in _ADDED}
        self._always_written = {"tokens", "tags", *setup.fields}
        if CONFIDENCE in setup.fields:
            self._always_written.add("alternatives")
        self.openings: list[bytes] = []  # of the last chunk's records, if tagging in place

    def scan(self, batch: Batch, data: bytes) -> None:
        batch.load(b"")
        self.openings, self.retokenised = [], []
        for number, line in enumerate(data.split(b"\n")):
            if line := line.strip():
                try:
                    self._add(batch, line, number)
                except (ValueError, RecursionError) as error:
                    invalid = isinstance(error, json.JSONDecodeError)
                    cause = f"invalid JSON: {error}".replace("line 1 ", "") if invalid else error
                    batch.faults.append((number, number, number + 1, str(cause)))

    def _add(self, batch: Batch, line: bytes, number: int) -> None:
        text = line.decode()
        if not text.startswith("{"):
            raise ValueError("each line of JSON Lines must be one object, in braces")
        record = _DECODER.decode(text)
        field = self._field or ("text" if "text" in record else self._prefix + "tokens")
        if field not in record:
            raise ValueError(f'no field "{self._field or "text"}" (choose one with --text-field)')
        value = record[field]
        if not (isinstance(value, str) or _is_strings(value)):
            raise ValueError(f'field "{field}" is neither a string nor a list of strings')
        tags: Any = record.get(self._prefix + "tags")
        tokens: Any = value if isinstance(value, list) else record.get(self._prefix + "tokens")
        tagged = _is_strings(tags) and _is_strings(tokens) and len(tags) == len(tokens)
        if self.setup.in_place:
            self.openings.append(self._opening(text, record, field, tagged))
        if (tagged or isinstance(value, list)) and ("\\ud" in text or "\\uD" in text):
            tokens = list(map(without_surrogates, tokens))
            if tagged:
                tags = list(map(without_surrogates, tags))
        if isinstance(value, list) or (tagged and self._tokeniser is None):
            batch.add_words(tokens, number, tags if tagged else None)
        elif self._tokeniser is None:
            raise ValueError('the record needs "tokens" and "tags", as lists of equal length')
        else:
            self._tokeniser.add_document(batch, encodable(value), number, True)
            if tagged:
                self.retokenised.append((tokens, tags))

    def _opening(self, text: str, record: dict[str, Any], field: str, tagged: bool) -> bytes:
        """The record up to its closing brace, less what an earlier tagging added."""
        present = self._ours & record.keys()
        if present:
            raw = ("offsets", "sentences") if isinstance(record[field], str) else ()
            written = {self._prefix + name for name in (*self._always_written, *raw)}
            replaced = present & written
            for name in replaced:
                if not (tagged or (name == field and not raw and name.endswith("tokens"))):
                    raise ValueError(
                        f'the record has its own "{name}" field; keep it with --field-prefix pos_'
                    )
            if tagged:
                replaced |= self._stale(record, present)
            kept = [member for name, member in _members(text) if name not in replaced]
            return ("{" + "".join(member + "," for member in kept)).encode()
        return (text[:-1] + ",").encode()

    def _stale(self, record: dict[str, Any], names: set[str]) -> set[str]:
        count = len(record[self._prefix + "tags"])
        return {
            name
            for name in names
            if _is_earlier_result(name.removeprefix(self._prefix), record[name], count)
        }


def _is_earlier_result(name: str, value: Any, token_count: int) -> bool:
    """Whether a tagged record's field is one that we added, and not the user's namesake."""
    if not isinstance(value, list):
        return False
    if name == "paths":
        return all(isinstance(path, dict) and "tags" in path for path in value)
    kinds = _ITEM_TYPES.get(name)
    return kinds is not None and len(value) == token_count and set(map(type, value)) <= kinds


def _is_strings(value: object) -> bool:
    return isinstance(value, list) and set(map(type, value)) <= {str}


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
