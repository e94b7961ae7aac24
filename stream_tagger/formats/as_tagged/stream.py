"""Opens a shard, and finds out whether it is tagged."""

from collections.abc import Callable

from ...storage.compression import Reading, split_suffix
from ...storage.shards import Shard
from ...storage.source import Source
from ..common.base import Format
from ..conllu.format import Conllu
from ..csts.format import Csts
from ..jsonl.format import Jsonl
from ..parquet.format import Parquet
from ..registry import DEFAULT_FORMAT, FORMATS, ReadingOptions, format_by_content, format_of
from ..spreadsheets.csv import Csv
from ..spreadsheets.tsv import Tsv
from ..stream import ShardStream
from ..tagged import Tagged
from ..text.format import Text
from ..tokens import Tokens
from ..vertical.format import Vertical
from ..vertical.vrt import Vrt
from .base import Opening, TaggedInput
from .columns import has_column_of_tags, has_entities, tagged_csts, tagged_treebank, tagged_vertical
from .layouts import Naming
from .records import tagged_json, tagged_parquet
from .slashed import tagged_text
from .tables import starts_with_our_heading, tagged_table

_PROBES: dict[type[Format], Callable[[Format, Opening], TaggedInput | None]] = {
    Tagged: lambda format, opening: tagged_text(opening, is_declared=True),
    Vertical: tagged_vertical,
    Vrt: tagged_vertical,
    Conllu: tagged_treebank,
    Csts: tagged_csts,
    Jsonl: tagged_json,
    Parquet: tagged_parquet,
    Csv: tagged_table,
    Tsv: tagged_table,
}


class MaybeTaggedStream(ShardStream):
    """Its format is a TaggedInput, unless it is known to be raw."""

    has_entities = False

    def __init__(
        self,
        shard: Shard,
        options: ReadingOptions,
        naming: Naming,
        retags: bool,
        read_zstd: Reading | None,
    ) -> None:
        # As for gold tags, a pause in a pipe must not cut short the head by which it is judged.
        super().__init__(shard, options, needs_tags=True, read_zstd=read_zstd)
        self._naming, self._retags = naming, retags

    def _open(self) -> None:
        Source._open(self)
        named = format_of(self.shard.name, self.head, self._options)
        resembled = None if named else format_by_content(self.head, self._options)
        opening = Opening(self.head, self._options, self._naming)
        # Their own readers find the words, whatever stands beside them.
        needs_no_probe = self._retags and isinstance(named, Vertical | Conllu | Csts)
        tagged = None if needs_no_probe else self._as_tagged(named, resembled, opening)
        if tagged:
            self.format = tagged.to_tag_anew(opening) if self._retags else tagged
            self.header = tagged.own_header
        else:
            self.format, self.looks_like = named or DEFAULT_FORMAT, resembled
        if self.format is not tagged:
            self.header = self.format.header(self.head, self._options)
        is_vertical = self.format.name in (Vertical.name, Vrt.name)
        self.has_entities = is_vertical and has_entities(self.head)

    def _as_tagged(
        self, named: Format | None, resembled: Format | None, opening: Opening
    ) -> TaggedInput | None:
        """A job's output of plain text keeps its input's name, so there the content decides."""
        is_chosen = bool(self._options.input_format)
        is_named_as_a_table = split_suffix(self.shard.name)[0].endswith(Tsv.suffixes)
        if isinstance(named, Vertical) and is_named_as_a_table and not is_chosen:
            return tagged_table(FORMATS[Tsv.name], opening) or tagged_vertical(named, opening)
        if isinstance(named, Text | Tokens | None) and not is_chosen:
            other = _format_to_probe(self.head, resembled)
            return _probed(other, opening) or tagged_text(opening, is_declared=False)
        return _probed(named, opening)


def _format_to_probe(head: bytes, resembled: Format | None) -> Format | None:
    if starts_with_our_heading(head):
        return FORMATS[Csv.name]
    if resembled is None and has_column_of_tags(head):
        return FORMATS[Vertical.name]
    return None if isinstance(resembled, Tagged) else resembled


def _probed(format: Format | None, opening: Opening) -> TaggedInput | None:
    if format is None or type(format) not in _PROBES:
        return None
    return _PROBES[type(format)](format, opening)
