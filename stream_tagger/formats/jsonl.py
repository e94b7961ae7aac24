"""JSON Lines. Each record's own bytes are kept, so that its fields survive unchanged."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ..core.batch import Batch
from ..model.tagsets import BATCH_LAYERS, FEATS, TAGS, XPOS
from ..storage.encodings import encodable, without_surrogates
from .base import ALL_FIELDS, CONFIDENCE, Annotated, Reader, Setup, Writer
from .lines import LineFormat, LineReader
from .options import FormatOptions

_ADDED = ("tokens", *BATCH_LAYERS, "offsets", "sentences", "confidence", "alternatives", "paths")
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
        write = RecordWriter(
            binary=False, documents=reader.has_documents, prefix=prefix, layers=setup.layers
        )
        if isinstance(reader, _JsonlReader):
            return lambda batch, first_line: write(batch, first_line, reader.openings)
        return write


class _JsonlReader(LineReader):
    has_documents = True
    retokenised: list[Annotated]

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._field = setup.options.text_field
        self._prefix = setup.options.field_prefix
        self._tokeniser = setup.tokeniser
        self._ours = {self._prefix + name for name in _ADDED}
        self._layer_keys = [(name, self._prefix + name) for name in BATCH_LAYERS]
        self._always_written = {"tokens", *setup.fields}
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
        tokens: Any = value if isinstance(value, list) else record.get(self._prefix + "tokens")
        layers = self._layers(record, tokens)
        if self.setup.in_place:
            tagged = TAGS in layers or (bool(layers) and self._has_our_offsets(record, tokens))
            self.openings.append(
                self._opening(text, record, field, len(tokens) if tagged else None)
            )
        gold = self._gold(layers)
        if (gold or isinstance(value, list)) and ("\\ud" in text or "\\uD" in text):
            tokens = list(map(without_surrogates, tokens))
            gold = {name: list(map(without_surrogates, values)) for name, values in gold.items()}
        if isinstance(value, list) or (gold and self._tokeniser is None):
            batch.add_words(tokens, number, **gold)
        elif self._tokeniser is None:
            raise ValueError('the record needs "tokens" and "tags", as lists of equal length')
        else:
            self._tokeniser.add_document(batch, encodable(value), number, True)
            if gold:
                self.retokenised.append((tokens, gold))

    def _layers(self, record: dict[str, Any], tokens: Any) -> dict[str, list[str]]:
        """Those that have a string for each token."""
        if tokens is None:
            return {}
        found = {name: record[key] for name, key in self._layer_keys if key in record}
        return {
            name: values
            for name, values in found.items()
            if _is_strings(values) and _is_strings(tokens) and len(values) == len(tokens)
        }

    def _has_our_offsets(self, record: dict[str, Any], tokens: list[str]) -> bool:
        """Without tags, only these show that a record's layers are not the user's own."""
        offsets = record.get(self._prefix + "offsets")
        return (
            isinstance(offsets, list)
            and len(offsets) == len(tokens)
            and self._prefix + "sentences" in record
        )

    def _gold(self, layers: dict[str, list[str]]) -> dict[str, list[str]]:
        if self.setup.column == XPOS and XPOS in layers and (self.setup.gold or TAGS not in layers):
            layers = {**layers, TAGS: layers[XPOS]}
        return {name: layers[name] for name in (TAGS, *self.setup.gold) if name in layers}

    def _opening(
        self, text: str, record: dict[str, Any], field: str, tagged_count: int | None
    ) -> bytes:
        """The record up to its closing brace, less what any tagging of so many tokens added."""
        tagged = tagged_count is not None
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
            if tagged_count is not None:
                replaced |= self._stale(record, present, tagged_count)
            kept = [member for name, member in _members(text) if name not in replaced]
            return ("{" + "".join(member + "," for member in kept)).encode()
        return (text[:-1] + ",").encode()

    def _stale(self, record: dict[str, Any], names: set[str], count: int) -> set[str]:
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
        return all(isinstance(path, dict) and path.keys() & {TAGS, XPOS, FEATS} for path in value)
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
