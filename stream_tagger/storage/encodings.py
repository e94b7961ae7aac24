"""Turns any text into UTF-8 with LF line ends, and deals with bytes that are not text."""

import codecs
from collections.abc import Iterator

from .._errors import InputError, UsageError
from .._lazy import lazy_pattern
from .compression import peek

_MARKS = {  # UTF-32 first, because its little-endian mark begins like UTF-16's
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_SURROGATE = lazy_pattern("[\ud800-\udfff]")

# Undecodable bytes become NUL, so that workers report them like any other bad byte, by line.
codecs.register_error("stream_tagger.nul", lambda error: ("\0", error.end))


def canonical_name(encoding: str) -> str:
    try:
        b"a".decode(encoding, "ignore")
    except (LookupError, UnicodeError):
        raise UsageError(f"--encoding: {encoding!r} is not a known text encoding") from None
    return codecs.lookup(encoding).name.removesuffix("-sig")


def as_utf8(pieces: Iterator[bytes], encoding: str) -> tuple[str, Iterator[bytes]]:
    """The encoding in force (a byte-order mark overrides the one given) and the converted text."""
    head, pieces = peek(pieces, tuple(_MARKS))
    marked = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    if head and not marked and encoding in ("utf-16", "utf-32"):
        raise InputError(f"no byte-order mark; use --encoding {encoding}-le or {encoding}-be", 1)
    encoding = marked or encoding
    return encoding, _with_line_feeds(pieces if encoding == "utf-8" else _recoded(pieces, encoding))


def _recoded(pieces: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)("stream_tagger.nul")
    for piece in pieces:
        if (text := decoder.decode(piece)) or not piece:
            yield text.encode("utf-8", "surrogatepass")
    if text := decoder.decode(b"", True):
        yield text.encode("utf-8", "surrogatepass")


def _with_line_feeds(pieces: Iterator[bytes]) -> Iterator[bytes]:
    after_return = False
    for piece in pieces:
        if not piece:
            yield piece
            continue
        text = piece[1:] if after_return and piece.startswith(b"\n") else piece
        after_return = piece.endswith(b"\r")
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if text:
            yield text


def without_marks(data: bytes) -> bytes:
    """Drop byte-order marks from the start of any line: concatenated files have them there."""
    return data.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")


def problem_in(line: bytes, encoding: str) -> str | None:
    """Why these bytes are not text, if they are not."""
    if b"\0" in line and encoding == "utf-8":
        return "a NUL byte: the file is binary, or UTF-16 without a mark (try --encoding utf-16-le)"
    if b"\0" in line:
        return f"bytes that are not {encoding} text (check --encoding)"
    try:
        line.decode()
    except UnicodeDecodeError as error:
        return (
            f"byte 0x{line[error.start]:02x} is not valid UTF-8 "
            "(give the file's --encoding, such as cp1252)"
        )
    return None


def repaired(line: bytes) -> bytes:
    return line.decode("utf-8", "replace").replace("\0", "\ufffd").encode()


def without_surrogates(text: str) -> str:
    """A replacement character for each half of a pair, which JSON and Python let through."""
    return _SURROGATE.sub("\ufffd", text)


def encodable(text: str) -> bytes:
    try:
        return text.encode()
    except UnicodeEncodeError:
        return without_surrogates(text).encode()
