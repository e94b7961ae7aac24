"""Text as word/TAG, or with several fields, as in word/NOUN/lemma."""

from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from itertools import chain, islice

from ..._errors import InputError
from ...core.batch import Batch
from ...model.tagsets import BLANK, FEATS, UNIVERSAL_TAGS, XPOS
from ...storage.source import HEAD_BYTES
from ..common.base import Chunk, Format, Reader, Setup, first_lines
from ..common.lines import ScannerReader
from ..common.loops.lines import scan_tokens
from ..tagged import Tagged
from .base import Found, Layers, Opening, Reading, TaggedInput
from .layouts import LAYERS, ROWS_SEEN, UPOS, Layout, kinds_of, repeated_in, unclear
from .loops import FieldCutter

_USUAL_SEPARATORS = "/_|\\^#@~+:="
_TAGS_OF_A_URL = UNIVERSAL_TAGS | {"ADD"}  # which is Penn's
_ENOUGH_FOR_OWN_TAGS = 8  # tokens; fewer may well be names such as ACME_LTD


def tagged_text(opening: Opening, is_declared: bool) -> TaggedInput | None:
    """`is_declared`: the file's name or the options say that it is tagged."""
    tokens = tokens_in(first_lines(opening.head, ROWS_SEEN))
    if len(opening.head) >= HEAD_BYTES and len(tokens) < ROWS_SEEN:
        del tokens[-1:]  # it may be cut short
    separator = opening.options.separator
    if not (seem_tagged(tokens, separator) or (is_declared and tokens)):
        refuse_other_separators(tokens)
        return None
    return _SlashedText(Tagged.name, opening.options, None, layout_of(tokens, opening))


def tokens_in(lines: Iterable[str]) -> list[str]:
    """The first ones."""
    texts = (line for line in lines if not line.startswith(("<doc ", "<doc>", "</doc>")))
    return list(islice(chain.from_iterable(map(str.split, texts)), ROWS_SEEN))


def seem_tagged(tokens: list[str], separator: str) -> bool:
    def has_a_tag(token: str) -> bool:
        is_url = "://" in token
        return (
            not _TAGS_OF_A_URL.isdisjoint(token.split(separator))
            if is_url
            else separator in token[1:]
        )

    if 2 * "".join(tokens).count(separator) <= len(tokens):
        return False  # which spares most text a look at each token
    return 2 * sum(map(has_a_tag, tokens)) > len(tokens)


def refuse_other_separators(tokens: list[str]) -> None:
    """They would make tagged text pass for raw."""
    joined = "".join(tokens[:3])
    for separator in _USUAL_SEPARATORS:
        if separator in joined and seem_tagged(tokens, separator):
            with suppress(_Unclear):
                kinds = _kinds(tokens, separator)
                if UPOS in kinds or len(tokens) >= _ENOUGH_FOR_OWN_TAGS:
                    raise InputError(
                        f"it seems to be tagged, as in {tokens[0][:40]}; give --separator "
                        f"'{separator}', or --input-format text if it is raw text"
                    )


def layout_of(tokens: list[str], opening: Opening) -> Layout:
    """What its job says wins, since the values of a short file mislead, as TCP/IP/PROPN does."""
    (given, recorded), separator = opening.naming, opening.options.separator
    if given:
        return given
    if recorded and all(separator in token for token in tokens):
        if set(recorded) <= set(LAYERS):
            return recorded
        if len(recorded) == 1 and tokens:
            [kind] = kinds_of([token.rsplit(separator, 1) for token in tokens])
            return (kind if kind in (UPOS, FEATS) else XPOS,)
    try:
        return _kinds(tokens, separator)
    except _Unclear:
        if not seem_tagged(tokens, separator):
            refuse_other_separators(tokens)
        example = f", as in {tokens[0][:40]}," if tokens else ""
        raise unclear(f"it seems to be tagged{example} but not plainly with what") from None


class _Unclear(Exception):
    pass


def _kinds(tokens: list[str], separator: str) -> Layout:
    rows = [token.split(separator) for token in tokens]
    widths = Counter(map(len, rows))
    width = min(widths, key=lambda width: (-widths[width], width), default=1)
    if width == 1:
        raise _Unclear
    kinds = kinds_of([row for row in rows if len(row) == width])
    is_a_guess = len(rows) == 1 and UPOS not in kinds  # as N/A would be
    if BLANK in kinds or repeated_in(kinds) or is_a_guess:
        raise _Unclear
    return tuple(kinds)


class Scanner:
    """Scans a loaded batch, and keeps its layers."""

    def __init__(self, separator: str, layout: Layout) -> None:
        self._layout, self._cut = layout, FieldCutter(separator.encode(), list(layout))
        self.layers: Layers = {}

    def __call__(self, batch: Batch) -> None:
        scan_tokens(batch)
        self.layers = dict(zip(self._layout, self._cut(batch), strict=True))


class _SlashedText(TaggedInput):
    def reading(self, fields: Collection[str]) -> Reading:
        scanner = Scanner(self.options.separator, self.layout)
        reader = ScannerReader(Setup(self.options, UPOS), scanner)

        def read(batch: Batch, chunk: Chunk, encoding: str) -> Found:
            return Found(reader.read(batch, chunk, encoding), scanner.layers)

        return Reading(read)

    def to_tag_anew(self, opening: Opening) -> Format:
        return self

    def reader(self, setup: Setup) -> Reader:
        return ScannerReader(setup, Scanner(self.options.separator, self.layout))
