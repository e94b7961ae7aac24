"""Takes one shard's counts to the list, and checks that it had what was asked for."""

import pickle
from collections import Counter
from typing import NamedTuple

from ..._errors import InputError, StreamTaggerError
from ..._log import log
from ...formats.as_tagged.base import TaggedInput
from ...formats.as_tagged.layouts import Naming
from ...formats.as_tagged.records import MIXED
from ...formats.as_tagged.stream import MaybeTaggedStream
from ...formats.stream import ShardStream
from ...model.tagsets import FEATS
from ...storage.compression import Reading
from ..common.options import JobOptions
from ..common.outputs import Target
from ..stages.shard_writers import ShardWriter
from ..stages.worker import ChunkResult, ChunkSpec
from ..state.records import Extent
from .chunks import ChunkCounts, Counting
from .documents import Value
from .frequencies import Frequencies
from .options import CountOptions
from .origins import Origin

FILE = "file"  # as a field of --by
_ENOUGH_FOR_FEATURES = 50  # tokens; a shorter text may well have none
_FOR_RAW_TEXT = {"model", "models", "lexicon", "text_field", "text_column"}
_BLANKS_WORTH_A_WARNING = 0.05


class Tally:
    """What the shards of one count share."""

    def __init__(self, options: CountOptions) -> None:
        self.options, self.frequencies = options, Frequencies(options)
        self.tagged_tokens = 0
        self.blanks = Counter[str]()  # of those, for each layer
        self._said: set[object] = set()

    def is_news(self, topic: object) -> bool:
        known = len(self._said)
        self._said.add(topic)
        return len(self._said) > known

    def check_layers(self) -> None:
        """Once every shard is counted."""
        for layer, blanks in self.blanks.items():
            if blanks == self.tagged_tokens > 0:
                raise StreamTaggerError(f"the input {_lacks(layer, ())}")
            if layer != FEATS and blanks > _BLANKS_WORTH_A_WARNING * self.tagged_tokens:
                log.warning(
                    "%s of %s tagged tokens have no %s, and are counted under _",
                    f"{blanks:,}",
                    f"{self.tagged_tokens:,}",
                    layer,
                )


class Input(NamedTuple):
    target: Target
    name: str  # as --by file has it
    origin: Origin


class CountingWriter(ShardWriter):
    def __init__(self, input: Input, options: JobOptions, tally: Tally) -> None:
        super().__init__(input.target.shard, options)
        self._input, self._tally = input, tally
        self._tagged: TaggedInput | None = None
        self._tokens = Counter[bool]()  # by whether they came tagged
        self._blanks = Counter[str]()
        self._marks_documents = False

    def stream(self, start: tuple[int, int], read_zstd: Reading | None) -> ShardStream:
        counting = self._tally.options
        naming = Naming(counting.layout, self._input.origin.fields)
        return MaybeTaggedStream(self.shard, self._options, naming, counting.retag, read_zstd)

    def open(self, stream: ShardStream) -> ChunkSpec:
        assert isinstance(stream, MaybeTaggedStream)
        counting = self._tally.options
        if isinstance(stream.format, TaggedInput):
            self._tagged = stream.format
            if not counting.retag:
                self._check_layout(stream.format)
        work = Counting(counting, self._tagged, stream.has_entities, self._input.origin)
        spec = super().open(stream)
        return spec._replace(input_name=self._input.name, other_work=work)

    def _check_layout(self, tagged: TaggedInput) -> None:
        for layer in self._tally.options.layers if tagged.layout else ():
            if layer not in tagged.layout:
                raise InputError(f"it {_lacks(layer, tagged.layout)}")
        if tagged.layout and self._tally.is_news(tagged.layout):
            log.info("Reading %s as word,%s", self.shard.label, ",".join(tagged.layout))

    def add(self, result: ChunkResult, read: Extent) -> None:
        counts: ChunkCounts = pickle.loads(result.frame)
        if not self.chunks:
            self._tally.frequencies.start_file(*self._file_values())
        self._tokens[counts.blanks is not None] += result.tokens
        if self._tokens[True] and self._tokens[False]:
            raise InputError(MIXED)
        self._blanks.update(counts.blanks)
        self._marks_documents |= bool(counts.documents)
        self._marks_documents |= self._input.origin.had_blocks and bool(
            counts.edges and counts.edges[0].name
        )
        self._tally.frequencies.add(counts)
        super().add(result, read)

    def _file_values(self) -> tuple[Value, Value]:
        """For its documents that have none, and for the file where that is the document."""
        by, row = self._tally.options.by or "", self._input.target.file_fields or {}
        given = row.get(by) if by in row else row.get(by.removeprefix(f"{FILE}_"))
        value = (given or "").strip() or (self._input.name if by == FILE else None)
        return value, value or (self._input.name if by == "id" else None)

    def finish(self, read: Extent) -> None:
        tokens = self._tokens[True]
        for layer, blanks in self._blanks.items():
            if blanks == tokens >= (_ENOUGH_FOR_FEATURES if layer == FEATS else 1):
                raise InputError(f"it {_lacks(layer, ())}")
        if tokens:
            self._warn_of_tagged_input()
        self._tally.tagged_tokens += tokens
        self._tally.blanks.update(self._blanks)
        super().finish(read)

    def _warn_of_tagged_input(self) -> None:
        label, origin, is_news = self.shard.label, self._input.origin, self._tally.is_news
        if self._options.changed().keys() & _FOR_RAW_TEXT and is_news("model"):
            log.warning(
                "%s is tagged, so it is counted as it stands; --retag would tag it anew", label
            )
        is_converted = self._tagged is not None and self._tagged.name != origin.format
        may_have_lost_them = origin.may_have_had_documents and is_converted
        if may_have_lost_them and not self._marks_documents and is_news("documents"):
            log.warning("%s marks none of its input's documents, so it counts as one", label)

    def fail(self, message: str) -> None:
        """A list without one shard is of no use, so the others need not be read."""
        raise StreamTaggerError(message)


def _lacks(layer: str, layout: tuple[str, ...]) -> str:
    if not layout:
        return f"is tagged, but has no {layer}; choose other --fields, or give --retag"
    return (
        f"is tagged as word,{','.join(layout)}, and has no {layer}; choose other --fields, give "
        "--retag, or name its layers with --tagged-fields"
    )
