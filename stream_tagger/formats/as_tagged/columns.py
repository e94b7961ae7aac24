"""The formats with a token a line."""

import re
from collections import Counter
from collections.abc import Collection, Hashable

from ...core.batch import Batch
from ...model.tagsets import BLANK, FEATS, KNOWN, LEMMA, UNIVERSAL_TAGS, XPOS
from ..common.base import Chunk, Format, Setup, first_lines
from ..common.options import FormatOptions
from ..registry import FORMATS
from ..vertical.shapes import rows_in
from .base import Found, Opening, Reading, TaggedInput, gold_layers
from .layouts import ROWS_SEEN, UPOS, Layout, are_universal, kinds_of, repeated_in, unclear
from .loops import column_values, item_values

_STRUCTURE = re.compile(rb"(?m)^[ \t]*<(?:text|doc|s|p)(?: [^\t\n]*)?>[ \t]*$")
_CSTS_GOLD = re.compile(rb"<[lt]>[^<\n]*")
_CSTS_OTHER_PATHS = re.compile(rb'<MD[lt] src="n(?!1")[^<\n]*')


def has_entities(head: bytes) -> bool:
    """Of vertical text. With markup it is XML, and without that an ampersand is itself."""
    return _STRUCTURE.search(head) is not None


def has_column_of_tags(head: bytes) -> bool:
    """Of universal ones, between spaces. With a lemma after them, such rows pass for sentences."""
    lines = first_lines(head)
    if len(lines) < 2 or UNIVERSAL_TAGS.isdisjoint(lines[0].split()):
        return False
    rows = [line.split() for line in lines]
    if len(set(map(len, rows))) > 1:
        return False
    _, *columns = zip(*rows, strict=True)
    return any(map(UNIVERSAL_TAGS.issuperset, columns))


def tagged_vertical(format: Format, opening: Opening) -> TaggedInput | None:
    head, options, naming = opening
    if format.header(head, options) is not None:  # WebAnno's annotations are no layers of ours
        return None
    word = options.word_column - 1
    rows = [cells for _, cells in rows_in(head, options) if len(cells) > word]
    [(width, _)] = Counter(map(len, rows)).most_common(1) or [(1, 0)]
    rows = [
        [cells[word], *cells[:word], *cells[word + 1 :]] for cells in rows if len(cells) == width
    ]
    if not any(value not in ("", BLANK) for row in rows for value in row[1:]):
        return None
    layout = (BLANK,) * word + naming.given if naming.given else _layout_of(rows, opening)
    return _Vertical(format.name, options, None, layout)


def _layout_of(rows: list[list[str]], opening: Opening) -> Layout:
    head, options, naming = opening
    kinds = kinds_of(rows)
    for column, kind in _named_columns(rows, options).items():
        kinds = [
            kind if at == column else BLANK if it == kind else it for at, it in enumerate(kinds)
        ]
    if b'<paths scores="' in head:  # the other paths' tags follow the best one's
        kinds = [BLANK if kind in kinds[:at] else kind for at, kind in enumerate(kinds)]
    if len(naming.recorded) == len(kinds) and (BLANK in kinds or repeated_in(kinds)):
        return naming.recorded
    if FEATS in kinds:  # or it is only a column that nothing has filled
        filled = [any(row[at + 1] != BLANK for row in rows) for at in range(len(kinds))]
        kinds = [
            BLANK if kind == FEATS and not is_filled and kinds.count(FEATS) > 1 else kind
            for kind, is_filled in zip(kinds, filled, strict=True)
        ]
    if repeated := repeated_in(kinds):
        raise unclear(f"several of its columns look like {repeated}")
    return tuple(kinds)


def _named_columns(rows: list[list[str]], options: FormatOptions) -> dict[int, str]:
    """By their places among those beside the word."""
    named = {}
    for option in ("tag_column", "lemma_column"):
        column = options.changed().get(option)
        if column and column <= len(rows[0]):
            at = column - 1 - (column > options.word_column)
            tags = UPOS if are_universal({row[at + 1] for row in rows}) else XPOS
            named[at] = LEMMA if option == "lemma_column" else tags
    return named


class _Vertical(TaggedInput):
    def reading(self, fields: Collection[str]) -> Reading:
        options = self.options
        reader = self._gold_reader(options.replace(tag_column=0, lemma_column=0))
        columns = {
            kind: at + (at >= options.word_column - 1)
            for at, kind in enumerate(self.layout)
            if kind in fields
        }

        def read(batch: Batch, chunk: Chunk, encoding: str) -> Found:
            found = Found(reader.read(batch, chunk, encoding), {})
            for kind, column in columns.items():
                found.layers[kind] = column_values(batch, column, options.tabs_only)
            return found

        return Reading(read)


def tagged_treebank(format: Format, opening: Opening) -> TaggedInput | None:
    header = format.header(opening.head, opening.options)
    names = _names(header)
    layers = [at for at, name in enumerate(names) if name.lower() in (LEMMA, UPOS, XPOS, FEATS)]
    lines = first_lines(opening.head, ROWS_SEEN)
    rows = [row for row in (line.split("\t") for line in lines) if len(row) >= len(names)]
    has_values = any(row[at] not in ("", BLANK) for row in rows for at in layers)
    return _Treebank(format.name, opening.options, header) if has_values or not rows else None


def _names(header: Hashable) -> tuple[str, ...]:
    assert isinstance(header, tuple)
    return header


class _Treebank(TaggedInput):
    def reading(self, fields: Collection[str]) -> Reading:
        reader, names = self._gold_reader(), _names(self.own_header)

        def read(batch: Batch, chunk: Chunk, encoding: str) -> Found:
            found = Found(reader.read(batch, chunk, encoding), gold_layers(batch, UPOS))
            if KNOWN in fields and "MISC" in names:
                found.layers[KNOWN] = item_values(batch, names.index("MISC"), b"Known=")
            return found

        return Reading(read)


def tagged_csts(format: Format, opening: Opening) -> TaggedInput | None:
    """A tagger's results count where there are any, and otherwise the gold."""
    if b"<MDt" in opening.head:
        return _TaggersCsts(format.name, opening.options)
    return _Csts(format.name, opening.options) if _CSTS_GOLD.search(opening.head) else None


class _Csts(TaggedInput):
    def reading(self, fields: Collection[str]) -> Reading:
        reader = FORMATS[self.name].reader(Setup(self.options, UPOS))

        def read(batch: Batch, chunk: Chunk, encoding: str) -> Found:
            findings = reader.read(batch, chunk._replace(data=self._as_gold(chunk.data)), encoding)
            return Found(findings, gold_layers(batch))

        return Reading(read)

    def _as_gold(self, data: bytes) -> bytes:
        return data


class _TaggersCsts(_Csts):
    def _as_gold(self, data: bytes) -> bytes:
        best = _CSTS_OTHER_PATHS.sub(b"", _CSTS_GOLD.sub(b"", data))
        return best.replace(b"<MDl", b"<l").replace(b"<MDt", b"<t")
