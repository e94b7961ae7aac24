"""Reads JSON Lines, keeping each record's own bytes so that its fields survive unchanged."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ..core.batch import Batch
from ..text.tokeniser import Tokeniser
from .options import ReadingOptions
from .vertical import is_earlier_result

_ADDED = ("tokens", "tags", "offsets", "sentences", "lemmas", "confidence", "alternatives", "paths")
_DECODER = json.JSONDecoder(parse_int=lambda _: 0)  # numbers are never used, and may be huge
_BETWEEN = re.compile(r"[\s,:]*")
_SURROGATE = re.compile("[\ud800-\udfff]")


class JsonlScanner:
    def __init__(
        self, reading: ReadingOptions, tokeniser: Tokeniser | None, adds: tuple[str, ...] | None
    ) -> None:
        """`adds` names the optional fields that JSON output will add; None for other outputs."""
        self._field, self._prefix = reading.text_field, reading.field_prefix
        self._tokeniser, self._adds = tokeniser, adds
        self._ours = {self._prefix + name for name in _ADDED}
        self.openings: list[bytes] = []
        # The tokens and gold tags of records whose raw text is tokenised anew for the output.
        self.annotated: list[tuple[list[str], list[str]]] = []

    def __call__(self, batch: Batch, data: bytes) -> None:
        batch.load(b"")
        self.openings, self.annotated = [], []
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
        if self._adds is not None:
            self.openings.append(self._opening(text, record, field, tagged))
        if (tagged or isinstance(value, list)) and ("\\ud" in text or "\\uD" in text):
            tokens = [_SURROGATE.sub("\ufffd", token) for token in tokens]
            tags = tagged and [_SURROGATE.sub("\ufffd", tag) for tag in tags]
        if isinstance(value, list) or (tagged and self._tokeniser is None):
            batch.add_words(tokens, number, tags if tagged else None)
        elif self._tokeniser is None:
            raise ValueError('the record needs "tokens" and "tags", as lists of equal length')
        else:
            self._tokeniser.add_document(batch, encodable(value), number, True)
            if tagged:
                self.annotated.append((tokens, tags))

    def _opening(self, text: str, record: dict[str, Any], field: str, tagged: bool) -> bytes:
        """The record up to its closing brace, less what an earlier tagging added."""
        present = self._ours & record.keys()
        if present:
            raw = ("offsets", "sentences") if isinstance(record[field], str) else ()
            written = {
                self._prefix + name for name in ("tokens", "tags", *raw, *(self._adds or ()))
            }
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
            if is_earlier_result(name.removeprefix(self._prefix), record[name], count)
        }


def encodable(text: str) -> bytes:
    """UTF-8, with one replacement character for each half of a pair that JSON let through."""
    try:
        return text.encode()
    except UnicodeEncodeError:
        return _SURROGATE.sub("\ufffd", text).encode()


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
