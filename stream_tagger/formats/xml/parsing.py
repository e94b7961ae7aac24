"""Parses XML in the producer, and cuts it into chunks of passages."""

import codecs
import pickle
import re
from collections.abc import Iterator
from itertools import takewhile
from typing import Any
from xml.parsers import expat

from ..._errors import InputError, UsageError
from ...storage.encodings import as_utf8, canonical_name
from ...storage.source import Source
from ..common.base import Chunk, Repair
from ..common.chunking import failing_at
from ..common.options import FormatOptions
from .entities import Entities
from .passages import PassageFinder
from .selection import Selection

_FED_AT_ONCE = 1 << 16  # which bounds what its entities can add
_LONGEST_MARKUP = 16 << 20  # Expat reads an unfinished tag or comment again at each feeding
_LARGEST_EXPANSION = 128 << 20  # of one tag, if it were all references to the longest entity
_NO_TEXT = "no element has any text; attributes are not tagged, and no included file is read"
_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]*?encoding\s*=\s*["']([^"']+)""")
_PROLOG = re.compile(rb"(?:\xef\xbb\xbf)?(?:\s|<!--.*?-->)*+<[!?]", re.DOTALL)
_NOT_TEXT = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff\udc80-\udcff]")
_WRAPPER = b"stream-tagger"


def chunks_of(source: Source, options: FormatOptions, eager: bool) -> Iterator[Chunk | None]:
    parser = _Parser(options, is_one_document=_PROLOG.match(source.head) is not None)
    pieces = _in_utf8(source)
    with failing_at(parser.line):
        for piece in pieces if options.on_error == "fail" else parser.repaired(pieces):
            for at in range(0, len(piece), _FED_AT_ONCE):
                yield from parser.feed(piece[at : at + _FED_AT_ONCE])
            if not piece:
                yield from parser.release() if eager else ()
                yield None
    yield from parser.close()


def _in_utf8(source: Source) -> Iterator[bytes]:
    """A byte-order mark and --encoding both win over the declaration."""
    declared = _DECLARED_ENCODING.match(source.head)
    if not declared or source.encoding != "utf-8":
        return source.pieces
    try:
        name = canonical_name(declared[1].decode("latin-1"))
    except UsageError:
        cause = f"the encoding {declared[1][:40].decode('latin-1')} is unknown; give --encoding"
        raise InputError(cause, 1) from None
    # Many programs declare UTF-16, and then write UTF-8. We could not have read it otherwise.
    return source.pieces if name.startswith("utf-") else as_utf8(source.pieces, name)[1]


class _Parser:
    def __init__(self, options: FormatOptions, is_one_document: bool) -> None:
        """A file without a declaration or a DTD may have many roots, so it is given one."""
        self._options = options
        self._expat = expat.ParserCreate("utf-8")
        self._finder = PassageFinder(options, self._expat, self._add)
        self._selection = Selection(self._finder, self._expat, options.text_field)
        self._fed = 0
        self._is_wrapped = not is_one_document
        self._passages: list[tuple[Any, ...]] = []  # plain tuples are far quicker to pickle
        self._size = 0
        self._ready: list[Chunk] = []
        self._repairs: list[Repair] = []
        self._recent = b""
        self._has_text = False
        self._entities = Entities(self._expat)
        if self._is_wrapped:
            self._parse(b"<%b>" % _WRAPPER)
        self._expat.buffer_text, self._expat.buffer_size = True, _FED_AT_ONCE
        self._expat.StartElementHandler = self._selection.start
        self._expat.EndElementHandler = self._selection.end
        self._expat.CharacterDataHandler = self._selection.text

    def line(self) -> int:
        return self._expat.CurrentLineNumber

    def feed(self, data: bytes) -> list[Chunk]:
        self._parse(data)
        limit = min(_LONGEST_MARKUP, _LARGEST_EXPANSION * len("&e;") // self._entities.longest)
        if self._fed - self._expat.CurrentByteIndex > limit:
            raise InputError(f"a tag or a comment goes on for {limit:,} bytes", self.line())
        ready, self._ready = self._ready, []
        return ready

    def release(self) -> list[Chunk]:
        return [self._take()] if self._passages else []

    def close(self) -> list[Chunk]:
        if innermost := self._selection.innermost():
            name, line = innermost
            raise InputError(
                f"the file ends inside the <{name}> of line {line}; it is cut short", self.line()
            )
        self._expat.EndElementHandler = None
        self._parse(b"</%b>" % _WRAPPER if self._is_wrapped else b"", is_final=True)
        self._finder.close()
        if self._options.text_field and not self._selection.has_found_field:
            raise InputError(f'no element "{self._options.text_field}" (see --text-field)')
        return [*self._ready, self._take(is_last=True)]

    def _parse(self, data: bytes, is_final: bool = False) -> None:
        self._fed += len(data)
        self._recent = self._recent[-4:] + data
        try:
            self._expat.Parse(data, is_final)
        except expat.ExpatError as error:
            raise InputError(self._cause(error), error.lineno) from None

    def _cause(self, error: expat.ExpatError) -> str:
        cause = expat.ErrorString(error.code)
        at = self._expat.ErrorByteIndex - self._fed + len(self._recent)
        found = self._recent[at : at + 4].decode("utf-8", "surrogateescape") if at >= 0 else ""
        if _NOT_TEXT.match(found):
            is_byte = "\udc80" <= found[0] <= "\udcff"
            advice = " (give the file's --encoding, such as cp1252)" if is_byte else ""
            what = "valid UTF-8" if is_byte else "allowed in XML"
            cause = f"byte 0x{self._recent[at]:02x} is not {what}{advice}"
            return f"{cause}; --on-error replace would go on"
        if cause == expat.errors.XML_ERROR_AMPLIFICATION_LIMIT_BREACH:
            return "its entities make the text over 100 times as long as the file"
        if cause == expat.errors.XML_ERROR_TAG_MISMATCH and (it := self._selection.innermost()):
            cause += ": the <{}> of line {} is still open".format(*it)
        elif cause == expat.errors.XML_ERROR_INVALID_TOKEN:
            cause = "a character that cannot stand here; in text, & and < are &amp; and &lt;"
        elif cause == expat.errors.XML_ERROR_UNDEFINED_ENTITY:
            cause += "; without a DOCTYPE there are only &amp; &lt; &gt; &quot; and &apos;"
        return f"this is not well-formed XML: {cause}"

    def _add(self, passage: tuple[Any, ...], size: int) -> None:
        self._passages.append(passage)
        self._size += size
        if self._size >= self._options.chunk_bytes:
            self._ready.append(self._take())

    def _take(self, is_last: bool = False) -> Chunk:
        lines = [line for _, line, *_ in self._passages if line]
        # The parser may be ahead, by as much as it was given at once.
        reached = self.line() + 1 if is_last else max(lines, default=0)
        repairs = list(takewhile(lambda repair: repair.line < reached, self._repairs))
        del self._repairs[: len(repairs)]
        self._has_text |= bool(lines)
        warning = _NO_TEXT if is_last and not self._has_text else None
        data = pickle.dumps((self._passages, repairs, warning))
        self._passages, self._size = [], 0
        return Chunk(data, min(lines, default=1))

    def repaired(self, pieces: Iterator[bytes]) -> Iterator[bytes]:
        """With U+FFFD for what XML cannot hold. It has no lines that could be left out."""
        decoder, line, last = codecs.getincrementaldecoder("utf-8")("surrogateescape"), 1, 0
        for piece in pieces:
            text, counted = decoder.decode(piece), 0
            for found in _NOT_TEXT.finditer(text):
                line, counted = line + text.count("\n", counted, found.start()), found.start()
                if line > last:
                    self._repairs.append(
                        Repair(last := line, "bytes that are not text", "replaced")
                    )
            line += text.count("\n", counted)
            if text or not piece:
                yield _NOT_TEXT.sub("\ufffd", text).encode()
