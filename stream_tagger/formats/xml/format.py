"""XML, of which the text is tagged. Its default output is VRT, which keeps the elements."""

import re
from collections.abc import Iterator

from ...storage.source import Source
from ...text.tokeniser import Tokeniser
from ..common.base import Chunk, Format, Reader, Setup
from ..common.options import FormatOptions

_DECLARATION = re.compile(rb"(?:\xef\xbb\xbf)?<(?:\?xml\s|(?:TEI|teiCorpus)[\s>])")


class Xml(Format):
    name = "xml"
    suffixes = (".xml", ".tei")
    vagueness = 3
    may_have_tags = False
    default_output = "vrt"
    is_output = False

    def claims(self, suffix: str | None, head: bytes, options: FormatOptions) -> bool:
        return suffix is None and is_plainly_xml(head)

    def recognises(self, lines: list[str], options: FormatOptions) -> bool:
        return is_plainly_xml(lines[0].encode() + b"\n")

    def first_fields(self, head: bytes) -> tuple[str, ...]:
        return "id", "text"

    def chunks(
        self, source: Source, options: FormatOptions, tokeniser: Tokeniser | None, eager: bool
    ) -> Iterator[Chunk | None]:
        from .parsing import chunks_of

        return chunks_of(source, options, eager)

    def reader(self, setup: Setup) -> Reader:
        from .reader import PassageReader

        return PassageReader(setup)


def is_plainly_xml(head: bytes) -> bool:
    return _DECLARATION.match(head) is not None
