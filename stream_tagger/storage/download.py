"""Reads a file over HTTP as one stream, and picks it up again when the connection drops.

fsspec's HTTP files need ranges or cannot resume, and its client discards what it has buffered when
a connection drops, so this uses the standard library's.
"""

import base64
import errno
import io
import netrc
import os
import re
import time
import zlib
from contextlib import suppress
from email.message import Message
from email.utils import parsedate_to_datetime
from http.client import HTTPException, HTTPResponse
from string import punctuation
from typing import Any, NamedTuple
from urllib.error import HTTPError, URLError
from urllib.parse import quote, unquote, urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from .._errors import reason

_TIMEOUT = 60  # seconds of silence
_PAUSES = (0.0, 0.5, 1.0, 2.0, 4.0)  # before each new try that follows one without progress
_PIECE = 1 << 18


class Description(NamedTuple):
    """What a server says of a file."""

    size: int | None
    version: str  # its ETag and Last-Modified; empty if the server gives neither
    settled: bool  # False if another change could still leave that version as it is
    is_page: bool  # HTML, which may be a folder's list of links
    is_encoded: bool  # compressed for the transfer


class _RefusalError(OSError):
    """Asking again would not help."""


def describe(url: str) -> Description:
    # Not every server answers HEAD, and a presigned URL is valid for GET alone.
    with suppress(OSError, HTTPException), _request(url, "HEAD", {}) as response:
        return _description(response)
    tries = _Tries()
    while True:
        try:
            with _request(url, "GET", {}) as response:
                return _description(response)
        except (OSError, HTTPException) as error:
            tries.failed(error)


class Download(io.RawIOBase):
    def __init__(self, url: str) -> None:
        self._url = url
        self._response: HTTPResponse | None = None
        self._file: Description | None = None  # as the first answer described it
        self._offset = self._checksum = 0

    @property
    def is_encoded(self) -> bool:
        return self._file is not None and self._file.is_encoded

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
        tries = _Tries()
        while True:
            try:
                piece = (self._response or self._connect()).read1(most)
                if not piece and self._file and self._offset < (self._file.size or 0):
                    raise self._cut_short()
            except (OSError, HTTPException) as error:
                self._hang_up()
                tries.failed(error)
            else:
                self._offset += len(piece)
                self._checksum = zlib.crc32(piece, self._checksum)
                return piece

    def _connect(self) -> HTTPResponse:
        # Only a version shows that a range belongs to the file whose start we have.
        by_range = self._offset > 0 and self._file is not None and self._file.version != ""
        headers = {"Range": f"bytes={self._offset}-"} if by_range else {}
        self._response = response = _request(self._url, "GET", headers)
        found = _description(response)
        first = self._file = self._file if self._file and self._offset else found
        sizes = {first.size, found.size} - {None}
        if found.version != first.version or len(sizes) > 1:
            raise _changed()
        if response.status != 206:
            self._skip_what_we_have(response)
        elif not response.headers.get("Content-Range", "").startswith(f"bytes {self._offset}-"):
            raise _RefusalError(0, "the server sent another range than it was asked for")
        return response

    def _skip_what_we_have(self, response: HTTPResponse) -> None:
        left, checksum = self._offset, 0
        while left:
            piece = response.read1(min(left, _PIECE))
            if not piece:
                raise self._cut_short()
            left, checksum = left - len(piece), zlib.crc32(piece, checksum)
        if checksum != self._checksum:
            raise _changed()

    def _cut_short(self) -> OSError:
        return OSError(0, f"the connection dropped after {self._offset:,} bytes")


def _changed() -> OSError:
    return _RefusalError(0, "it changed while it was being read; run the same command again")


class _Tries:
    def __init__(self) -> None:
        self._pauses = iter(_PAUSES)

    def failed(self, error: OSError | HTTPException) -> None:
        """Waits for the next try, or raises if there is to be none."""
        if isinstance(error, _RefusalError):
            raise error
        pause = next(self._pauses, None)
        if pause is None:
            cause = reason(error) if isinstance(error, OSError) else "the answer was cut short"
            raise OSError(0, f"{cause} (tried {len(_PAUSES) + 1} times)") from error
        time.sleep(pause)


class _Redirects(HTTPRedirectHandler):
    def redirect_request(self, request: Request, *details: Any) -> Request | None:
        """Keeps the method, and lets no credentials follow to another server."""
        following = super().redirect_request(request, *details)
        if following:
            following.method = request.method
            if (following.type, following.host) != (request.type, request.host):
                following.remove_header("Authorization")
                following.remove_header("Cookie")
        return following


def _request(url: str, method: str, headers: dict[str, str]) -> HTTPResponse:
    try:
        parts = urlsplit(url)
        configured = _configured_headers(parts.scheme, parts.hostname or "")
        headers = {"User-Agent": "stream-tagger", **configured, **headers}
        user, _, host = parts.netloc.rpartition("@")
        if user:
            name, _, password = user.partition(":")
            headers |= _basic_authorisation(unquote(name), unquote(password))
        path, query = (quote(part, safe=punctuation) for part in (parts.path, parts.query))
        address = parts._replace(netloc=host, path=path, query=query, fragment="").geturl()
        request = Request(address, headers=headers, method=method)
        if not parts.hostname or parts.port == 0:
            raise ValueError("it names no server")
        response: HTTPResponse = build_opener(_Redirects).open(request, timeout=_TIMEOUT)
    except HTTPError as error:
        error.close()
        raise _status_error(error.code, str(error.reason)) from None
    except URLError as error:
        cause = reason(error.reason) if isinstance(error.reason, OSError) else error.reason
        raise OSError(0, f"cannot connect: {cause}") from None
    except ValueError as error:
        raise _RefusalError(0, f"not a valid URL: {error}") from None
    return response


def _status_error(status: int, phrase: str) -> OSError:
    answer = f"the server answered {status} {phrase}"
    if status in (408, 429, 500, 502, 503, 504):
        return OSError(0, answer)
    return _RefusalError(errno.ENOENT if status in (404, 410) else 0, answer)


def _basic_authorisation(name: str, password: str) -> dict[str, str]:
    return {"Authorization": f"Basic {base64.b64encode(f'{name}:{password}'.encode()).decode()}"}


def _configured_headers(scheme: str, host: str) -> dict[str, str]:
    """From fsspec's configuration, where a user would keep an access token or allow .netrc."""
    try:
        from fsspec.config import conf
    except ImportError:
        return {}
    settings = {**conf.get("https", {}), **conf.get("http", {}), **conf.get(scheme, {})}
    client, headers = settings.get("client_kwargs", {}), {}
    if client.get("trust_env"):
        with suppress(OSError, netrc.NetrcParseError):
            if entry := netrc.netrc(os.environ.get("NETRC")).authenticators(host):
                headers = _basic_authorisation(entry[0], entry[2] or "")
    return {**headers, **client.get("headers", {}), **settings.get("headers", {})}


def _description(response: HTTPResponse) -> Description:
    headers = response.headers
    if response.status == 206:
        size = headers.get("Content-Range", "").rpartition("/")[2]
    else:
        size = headers.get("Content-Length", "")
    return Description(
        size=int(size) if re.fullmatch("[0-9]+", size) else None,
        version=f"{headers.get('ETag', '')} {headers.get('Last-Modified', '')}".strip(),
        settled=not _just_modified(headers),
        is_page=headers.get_content_type() == "text/html",
        is_encoded=headers.get("Content-Encoding", "identity") != "identity",
    )


def _just_modified(headers: Message) -> bool:
    """Last-Modified counts whole seconds, as do the ETags that servers derive from it."""
    with suppress(ValueError, TypeError):
        now, modified = (parsedate_to_datetime(headers[key]) for key in ("Date", "Last-Modified"))
        return (now - modified).total_seconds() < 1
    return False
