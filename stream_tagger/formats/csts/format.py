"""CSTS, the SGML of the Prague Dependency Treebank, with an analyser's lemmas and tags."""

import re

from ...model.tagsets import KNOWN, LEMMAS, TAGS, XPOS
from ...text.tokeniser import Tokeniser
from ..common.base import ALL_FIELDS, Reader, Setup, Writer
from ..common.chunking import Cuts, PatternCuts
from ..common.columns import ColumnReader, without_skipped_lines
from ..common.lines import LineFormat
from ..common.options import FormatOptions

_TOKEN_LINE = re.compile(r"<[fd]( [^>]*)?>[^<]+(<|$)(?!/)")
_RESULT = re.compile(rb'<MD[lt](?: src="n\d+")?(?: w="[\d.]+")?(?: score="[^">]*")?>[^<\n]*')


class Csts(LineFormat):
    name = "csts"
    suffixes = (".csts",)
    fields = ALL_FIELDS - {KNOWN}

    def recognises(self, lines: list[str], options: FormatOptions) -> bool:
        return any(map(_TOKEN_LINE.match, lines))

    def cuts(self, options: FormatOptions, tokeniser: Tokeniser | None) -> Cuts:
        return PatternCuts(options, rb"\n(?=<s[ >])")

    def reader(self, setup: Setup) -> Reader:
        from .loops import CstsScanner

        return _CstsReader(setup, CstsScanner(XPOS in setup.gold))

    def usual_layers(self, available: tuple[str, ...]) -> tuple[str, ...]:
        return XPOS if XPOS in available else TAGS, LEMMAS

    def writer(self, setup: Setup, reader: Reader) -> Writer:
        from .loops import CstsWriter

        return without_skipped_lines(CstsWriter(setup.in_place, setup.layers), reader)


class _CstsReader(ColumnReader):
    may_vary = True  # only some chunks may have analyses, and so lemmas

    def without_earlier_results(self, data: bytes) -> bytes:
        return _RESULT.sub(b"", data)
