"""Reads a file over HTTP as one stream, and picks it up again when the connection drops.

fsspec's HTTP files need ranges or cannot resume, and its client discards what it has buffered when
a connection drops, so this uses the standard library's. The rules for ranges are RFC 9110's.
"""

import codecs
import io
import re
from contextlib import suppress
from email.message import Message
from http.client import HTTPException, HTTPResponse
from typing import Any, NamedTuple

from ..core.checksum import crc32
from .http_client import BusyError, RefusalError, Tries, request, time_in

_PIECE = 1 << 18
_CONTENT_RANGE = re.compile(r"bytes +(?:([0-9]+)-([0-9]+)|\*)/(?:([0-9]+)|\*)", re.IGNORECASE)
_DECODED = {"gzip", "x-gzip", "zstd", "bzip2", "x-bzip2", "xz", "x-xz"}
_NO_CODING = {"", "identity", "none", "binary", "aws-chunked"}  # S3 keeps the last from an upload


class Description(NamedTuple):
    """What a server says of a file."""

    size: int | None
    etag: str
    modified: str
    age: float | None  # seconds, from its last change to the answer
    is_page: bool  # HTML, which may be a folder's list of links
    codings: tuple[str, ...]  # with which it is compressed for the transfer

    @property
    def version(self) -> str:
        """Empty if the server gives neither header."""
        return f"{self.etag} {self.modified}".strip()

    @property
    def settled(self) -> bool:
        """Last-Modified counts whole seconds, as do the ETags that servers derive from it."""
        return self.age is None or self.age >= 1

    @property
    def strong_validator(self) -> str | None:
        """What shows that a range belongs to the very bytes whose start we have."""
        if not self.settled or self.etag.startswith("W/"):
            return None
        return self.etag or (self.modified if self.age else None)


class _Range(NamedTuple):
    """What Content-Range says; None for what it does not."""

    start: int | None = None
    end: int | None = None  # past its last byte
    size: int | None = None  # of the whole file


def describe(url: str) -> Description:
    tries = Tries(url)
    try:
        with request(url, "HEAD", {}) as response:
            return _description(response)
    except (OSError, HTTPException) as error:
        # Not every server answers HEAD, and a presigned URL is valid for GET alone.
        if isinstance(error, BusyError) and error.wait:
            tries.failed(error)
    while True:
        try:
            with request(url, "GET", {}) as response:
                return _description(response)
        except (OSError, HTTPException) as error:
            tries.failed(error)


class Download(io.RawIOBase):
    def __init__(self, url: str, sends_configured_headers: bool = True) -> None:
        self._url, self._sends_configured_headers = url, sends_configured_headers
        self._response: HTTPResponse | None = None
        self._range: _Range | None = None  # of that response, if it has only a part of the file
        self._file: Description | None = None  # as the first answer described it
        self._size: int | None = None  # as any answer has given it
        self._validator: str | None = None  # while ranges can be trusted
        self._offset = self._checksum = 0

    @property
    def codings(self) -> tuple[str, ...]:
        return self._file.codings if self._file else ()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        view, filled = memoryview(buffer), 0
        while filled < len(view) and (piece := self._next_piece(len(view) - filled)):
            view[filled : filled + len(piece)] = piece
            filled += len(piece)
        return filled

    def close(self) -> None:
        self._hang_up()
        super().close()

    def _hang_up(self) -> None:
        if self._response:
            self._response.close()
        self._response = None

    def _next_piece(self, most: int) -> bytes:
        tries = Tries(self._url)
        while self._offset != self._size:
            try:
                if self._response is None:
                    self._connect()
                elif piece := self._response.read1(most):
                    return self._taken(piece)
                else:
                    self._end_answer()
            except (OSError, HTTPException) as error:
                self._hang_up()
                tries.failed(error)
        return b""

    def _taken(self, piece: bytes) -> bytes:
        end = self._range.end if self._range else self._size
        if end is not None and self._offset + len(piece) > end:
            raise RefusalError(0, "the server sent more than it announced")
        self._offset += len(piece)
        self._checksum = crc32(piece, self._checksum)
        return piece

    def _end_answer(self) -> None:
        """Only a whole answer of no stated size ends the file. After a range, we ask for more."""
        if self._range is None and self._size is None:
            self._size = self._offset
        elif self._range is None or self._offset != self._range.end:
            raise self._cut_short()
        self._hang_up()

    def _connect(self) -> None:
        headers = {}
        if self._offset and self._validator:
            headers = {"Range": f"bytes={self._offset}-", "If-Range": self._validator}
        self._response = response = request(
            self._url, "GET", headers, self._sends_configured_headers
        )
        found = _description(response)
        self._range = None if response.status == 200 else _range_of(response.headers)
        if response.status == 416:  # there is nothing after our last byte
            if {self._size, found.size} - {None, self._offset}:
                raise _changed()
            self._size = self._offset
            return
        if self._offset:
            self._confirm_version(found)
        else:
            _refuse_other_codings(found)
            self._file, self._size, self._validator = found, None, found.strong_validator
        if found.size is not None and (
            self._size not in (None, found.size) or found.size < self._offset
        ):
            raise _changed()
        if self._range is None:
            self._skip_what_we_have(response)
        elif self._range.start != self._offset or (self._range.end or 0) <= self._offset:
            raise RefusalError(0, "the server sent another range than it was asked for")
        elif self._offset and not headers:
            raise RefusalError(0, "the server sent a range that it was not asked for")
        if found.size is not None:
            self._size = found.size

    def _confirm_version(self, found: Description) -> None:
        """A range need not repeat all that was said of the file, but must not contradict it."""
        first = self._file
        assert first is not None, "some of it has been read"
        for name in ("etag", "modified", "codings"):
            said = getattr(found, name)
            if (said or self._range is None) and said != getattr(first, name):
                raise _changed()
        if self._range and first.etag and not found.etag:  # which it has to repeat
            self._validator = None
            raise OSError(0, "the server sent a range without its ETag")

    def _skip_what_we_have(self, response: HTTPResponse) -> None:
        left, checksum = self._offset, 0
        while left:
            piece = response.read1(min(left, _PIECE))
            if not piece:
                raise self._cut_short()
            left, checksum = left - len(piece), crc32(piece, checksum)
        if checksum != self._checksum:
            raise _changed()

    def _cut_short(self) -> OSError:
        return OSError(0, f"the connection dropped after {self._offset:,} bytes")


def _changed() -> OSError:
    return RefusalError(0, "it changed while it was being read; run the same command again")


def _refuse_other_codings(file: Description) -> None:
    for coding in file.codings:
        if coding not in _DECODED:
            raise RefusalError(
                0,
                f"the server sends it with Content-Encoding: {coding}, which stream-tag does not "
                "decode; fetch it first, as with curl --compressed",
            )


def _description(response: HTTPResponse) -> Description:
    headers = response.headers
    now, modified = time_in(headers, "Date"), time_in(headers, "Last-Modified")
    return Description(
        size=_length_of(headers) if response.status == 200 else _range_of(headers).size,
        etag=headers.get("ETag", ""),
        modified=headers.get("Last-Modified", ""),
        age=None if now is None or modified is None else now - modified,
        is_page=headers.get_content_type() == "text/html",
        codings=tuple(filter(_is_a_coding, _items_of(headers, "Content-Encoding"))),
    )


def _items_of(headers: Message, name: str) -> list[str]:
    return [item.strip().lower() for line in headers.get_all(name, ()) for item in line.split(",")]


def _is_a_coding(name: str) -> bool:
    """Some servers put the name of the character set there."""
    with suppress(LookupError, ValueError):
        return name not in _NO_CODING and not codecs.lookup(name)._is_text_encoding
    return True


def _length_of(headers: Message) -> int | None:
    lengths = set(_items_of(headers, "Content-Length"))
    if len(lengths) != 1 or "chunked" in _items_of(headers, "Transfer-Encoding"):
        return None
    [length] = lengths
    return int(length) if re.fullmatch("[0-9]+", length) else None


def _range_of(headers: Message) -> _Range:
    if not (match := _CONTENT_RANGE.fullmatch(headers.get("Content-Range", "").strip())):
        return _Range()
    start, last, size = (None if number is None else int(number) for number in match.groups())
    return _Range(start, None if last is None else last + 1, size)
