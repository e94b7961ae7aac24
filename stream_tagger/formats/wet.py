"""WET, the WARC files in which Common Crawl keeps the text of its pages."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .._errors import InputError
from ..core.batch import Batch
from ..core.characters import is_clean
from ..core.vector import count_newlines
from ..storage.source import Source
from ..text.tokeniser import Tokeniser
from .common.base import Chunk, Findings, Format, Reader, Record, Repair, Setup
from .common.chunking import failing_at
from .common.lines import text_adder
from .common.options import FormatOptions
from .jsonl.format import Jsonl

_VERSION = re.compile(rb"(?:\s|\xef\xbb\xbf)*+WARC/\d+\.\d+\r?\n")
_HEADERS = re.compile(rb"(?:\s|\xef\xbb\xbf)*+(WARC/\d+\.\d+\r?\n)((?:[^\r\n][^\n]*+\n)*+)\r?\n")
_LENGTH = re.compile(rb"(?im)^content-length:[ \t]*(\d{1,18})[ \t]*\r?$")
_HEADER = re.compile(r"(?m)^([\w-]+):(.*(?:\n[ \t].*)*)")
_ENDING = re.compile(rb"\r?\n(?:\r?\n|\Z)|\Z")
_LONGEST_HEADERS = 1 << 20
_FIELDS = {
    "id": "warc-record-id",
    "url": "warc-target-uri",
    "date": "warc-date",
    "language": "warc-identified-content-language",
    "refers_to": "warc-refers-to",
}
_WITH_TEXT, _WITHOUT_TEXT = "conversion", ("warcinfo", "metadata")  # kinds of record
_NOT_WET = (
    "this is a WARC web archive, which stream-tag does not read; "
    "give its WET file, or extract its pages' text as JSON Lines first"
)


class Wet(Format):
    name = "wet"
    suffixes = (".wet",)
    is_binary = True  # its lengths count every byte, carriage returns too
    has_records = True
    may_have_tags = False
    default_output = Jsonl.name
    is_output = False

    def claims(self, suffix: str | None, head: bytes, options: FormatOptions) -> bool:
        return _VERSION.match(head) is not None

    def header(self, head: bytes, options: FormatOptions) -> None:
        end, head = 0, head + b"\r\n"
        while found := _HEADERS.match(head, end):
            if _kind(_headers_in(found[2])) not in ("", _WITH_TEXT, *_WITHOUT_TEXT):
                raise InputError(_NOT_WET)
            length = _LENGTH.search(found[2])
            end = found.end() + int(length[1]) if length else len(head)

    def chunks(
        self, source: Source, options: FormatOptions, tokeniser: Tokeniser | None, eager: bool
    ) -> Iterator[Chunk | None]:
        return _Chunker(options).chunks(source.pieces, eager)

    def reader(self, setup: Setup) -> Reader:
        return _WetReader(setup)


class _Entry(NamedTuple):
    """Where a record's parts are."""

    start: int
    headers: slice
    text: slice


class _Malformed(Exception):
    def __init__(self, cause: str, at: int) -> None:
        self.cause, self.at = cause, at


def _entry_at(data: bytes | bytearray, at: int) -> _Entry | None:
    """None unless its headers are whole. Its text may reach past the data."""
    if not (found := _HEADERS.match(data, at)):
        return None
    if not (length := _LENGTH.search(data, *found.span(2))):
        raise _Malformed("the record has no Content-Length", found.start(1))
    text = slice(found.end(), found.end() + int(length[1]))
    return _Entry(found.start(1), slice(*found.span(2)), text)


def _headers_in(lines: bytes) -> dict[str, str]:
    found = _HEADER.findall(lines.decode("utf-8", "replace"))
    return {name.lower(): " ".join(value.split()) for name, value in found}


def _kind(headers: dict[str, str]) -> str:
    return headers.get("warc-type", "").lower()


class _Chunker:
    """One wrong length loses the way to every later record, so --on-error cannot go on after it."""

    def __init__(self, options: FormatOptions) -> None:
        self._target, self._longest = options.chunk_bytes, options.max_line_bytes
        self._held = bytearray()
        self._whole = 0  # bytes of it that are whole records
        self._first_line, self._is_first = 1, True

    def chunks(self, pieces: Iterator[bytes], eager: bool) -> Iterator[Chunk | None]:
        try:
            with failing_at(lambda: self._line_at(len(self._held))):
                for piece in pieces:
                    self._held += piece
                    yield from self._whole_chunks(is_all=False)
                    if not piece:
                        if eager and self._whole:
                            yield self._take()
                        yield None
            yield from self._whole_chunks(is_all=True)
        except _Malformed as error:
            raise InputError(error.cause, self._line_at(error.at)) from None
        if self._whole or self._is_first:
            yield self._take()

    def _whole_chunks(self, is_all: bool) -> Iterator[Chunk]:
        held = self._held
        while entry := _entry_at(held, self._whole):
            end = entry.text.stop
            if end - entry.text.start > self._longest:
                cause = f"the record is longer than {self._longest:,} bytes (see --max-line-bytes)"
                raise _Malformed(cause, entry.start)
            if is_all and end > len(held):
                raise _Malformed("the file ends inside this record; it is cut short", entry.start)
            if not is_all and end + len(b"\r\n\r\n") > len(held) and held[end:] != b"\n\n":
                return
            if not _ENDING.match(held, end):
                raise _Malformed(
                    "the record does not end where its Content-Length says; were the file's line "
                    "ends or its encoding changed?",
                    entry.start,
                )
            self._whole = end
            if end >= self._target:
                yield self._take()
        self._check_rest(is_all)

    def _check_rest(self, is_all: bool) -> None:
        rest = self._held[self._whole :]
        text = rest.lstrip()
        start = len(self._held) - len(text)
        if len(rest) > _LONGEST_HEADERS or (b"\n" in text and not _VERSION.match(text)):
            raise _Malformed("a record should start here, with WARC/1.0 and its headers", start)
        if is_all and text:
            raise _Malformed("the file ends inside this record's headers; it is cut short", start)

    def _line_at(self, at: int) -> int:
        return self._first_line + self._held.count(b"\n", 0, at)

    def _take(self) -> Chunk:
        with memoryview(self._held) as view:
            chunk = Chunk(bytes(view[: self._whole]), self._first_line)
        del self._held[: self._whole]
        self._first_line += count_newlines(chunk.data)
        self._whole, self._is_first = 0, False
        return chunk


class _Pages(Findings):
    def __init__(self) -> None:
        super().__init__()
        self.field_names = [*_FIELDS, self.text_field]
        self.headers: list[Record] = []
        self.texts: list[bytes] = []

    @property
    def documents(self) -> int:
        return len(self.texts)

    def describing_records(self) -> list[Record]:
        return self.headers

    def records(self) -> list[Record]:
        pages = zip(self.headers, self.texts, strict=True)
        return [{**fields, self.text_field: text.decode()} for fields, text in pages]


class _WetReader(Reader):
    has_documents = True
    is_prose = True
    has_lines_as_paragraphs = True
    may_vary = True  # a field may be null throughout a chunk

    def __init__(self, setup: Setup) -> None:
        self._on_error, self._add_text = setup.options.on_error, text_adder(setup)
        self._language_field = setup.router and setup.router.language_field
        if self._language_field and self._language_field not in _FIELDS:
            names = ", ".join(_FIELDS)
            raise InputError(
                f'no field "{self._language_field}" (see --language-field); WET has {names}'
            )

    def read(self, batch: Batch, chunk: Chunk, encoding: str) -> Findings:
        batch.load(b"")
        found, data = _Pages(), chunk.data
        line = counted = end = 0
        while entry := _entry_at(data, end):
            line += data.count(b"\n", counted, entry.start)
            counted, end = entry.start, entry.text.stop
            headers = _headers_in(data[entry.headers])
            if (kind := _kind(headers)) in _WITHOUT_TEXT:
                continue
            if kind != _WITH_TEXT:
                cause = _NOT_WET if kind else "the record has no WARC-Type"
                raise InputError(cause, chunk.first_line + line)
            text = self._valid_text(data, entry, chunk.first_line + line, found.repairs)
            if text is not None:
                fields = {name: headers.get(header) for name, header in _FIELDS.items()}
                self._add(batch, found, fields, text, line)
        return found

    def _valid_text(
        self, data: bytes, entry: _Entry, line: int, repairs: list[Repair]
    ) -> bytes | None:
        """None if the record is left out."""
        text = data[entry.text]
        try:
            return text if is_clean(text) else text.decode().encode()
        except UnicodeDecodeError as error:
            cause = f"byte 0x{text[error.start]:02x} is not valid UTF-8"
            place = line + data.count(b"\n", entry.start, entry.text.start + error.start)
        if self._on_error == "fail":
            raise InputError(f"{cause}; --on-error skip|replace would go on", place)
        if self._on_error == "replace":
            repairs.append(Repair(place, cause, "replaced"))
            return text.decode("utf-8", "replace").encode()
        lines = 1 + data.count(b"\n", entry.start, entry.text.stop)
        repairs.append(Repair(place, cause, "skipped", lines, entry.text.stop - entry.start))
        return None

    def _add(self, batch: Batch, found: _Pages, fields: Record, text: bytes, line: int) -> None:
        if fields["url"]:  # WARC 1.0's grammar has brackets, which few writers obey
            fields["url"] = fields["url"].removeprefix("<").removesuffix(">")
        found.headers.append(fields)
        found.texts.append(text)
        languages = (fields[self._language_field] or "") if self._language_field else ""
        self._add_text(batch, found.routes, text, languages.split(","), line, True)
