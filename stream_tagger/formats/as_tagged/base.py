"""What a tagged input provides."""

from collections.abc import Callable, Collection, Hashable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ...core.batch import Batch
from ...core.layers import Layer
from ...model.tagsets import FEATS, LEMMA, XPOS
from ...storage.source import Source
from ...text.tokeniser import Tokeniser
from ..common.base import OTHER_LAYERS, Chunk, Findings, Format, Reader, Setup
from ..common.options import FormatOptions
from ..registry import FORMATS
from .layouts import UPOS, Layout, Naming, are_universal

Layers = dict[str, Layer]  # by the names that --fields has for them


class Opening(NamedTuple):
    """What a file is judged by."""

    head: bytes
    options: FormatOptions
    naming: Naming


class Found(NamedTuple):
    findings: Findings
    layers: Layers  # beside the words
    are_lines: bool = False  # its records are a file's lines or sentences, and not documents
    prefix: str = ""  # of the fields that tagging gave them


class Reading(NamedTuple):
    read: Callable[[Batch, Chunk, str], Found | None]  # None if the chunk is raw text after all
    has_documents: bool = False  # as a Reader's


@dataclass(unsafe_hash=True)
class TaggedInput(Format):
    """Stands in for the format of one file, which it reads with that file's own options."""

    name: str
    options: FormatOptions
    own_header: Hashable = None
    layout: Layout = ()  # if the format does not name its layers
    has_records: bool = field(default=True, init=False)  # so that --models has no complaint

    def chunks(
        self, source: Source, options: FormatOptions, tokeniser: Tokeniser | None, eager: bool
    ) -> Iterator[Chunk | None]:
        return FORMATS[self.name].chunks(source, self.options, None, eager)

    def reading(self, fields: Collection[str]) -> Reading:
        """It gives those of these layers that the input has, and perhaps others."""
        raise NotImplementedError

    def to_tag_anew(self, opening: Opening) -> Format:
        """The format whose reader finds its words, or its raw text."""
        return FORMATS[self.name]

    def reader(self, setup: Setup) -> Reader:
        """For a chunk that is to be tagged."""
        return FORMATS[self.name].reader(setup)

    def _gold_reader(self, options: FormatOptions | None = None) -> Reader:
        setup = Setup(options or self.options, UPOS, gold=OTHER_LAYERS, header=self.own_header)
        return FORMATS[self.name].reader(setup)


def gold_layers(batch: Batch, tags_are: str | None = None) -> Layers:
    """Unless `tags_are` says so, the tags' look tells universal ones from a language's own."""
    layers: Layers = {XPOS: batch.gold_xpos, FEATS: batch.gold_feats, LEMMA: batch.gold_lemmas}
    tags = [batch.labels[at].decode() for at in range(len(batch.labels))]
    kind = tags_are or (UPOS if are_universal(tags) else XPOS)
    if kind == UPOS or not batch.gold_xpos.present:
        layers[kind] = batch.gold_tags
    return layers
