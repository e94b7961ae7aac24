"""The worker: a chunk of bytes in, a compressed frame and its counts out."""

import time
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from .._errors import InputError
from ..core.vector import count_newlines
from ..formats.base import Chunk, Reader, Repair, Setup, Writer
from ..formats.long_lines import text_size
from ..formats.registry import FORMATS
from ..model.engine import Engine
from ..model.mapped import Model
from ..stats.counter import BatchCounter
from ..stats.counts import Counts
from ..stats.tagmap import TagMap
from ..storage.compression import compressor
from .lexicons import read_lexicon
from .options import JobOptions
from .state.records import Volume

NOTES_KEPT = 20


class ChunkSpec(NamedTuple):
    """How a shard's chunks are to be read and written."""

    input_format: str
    encoding: str
    output_format: str | None  # None: count, and write nothing
    codec: str = "none"


class ChunkResult(NamedTuple):
    frame: bytes
    counts: bytes  # packed
    notes: tuple[str, ...]  # the first repairs
    tokens: int
    seconds: float
    volume: Volume | None  # if --on-error lets lines be skipped


class _Stages(NamedTuple):
    reader: Reader
    write: Writer
    compress: Callable[[bytes | memoryview], bytes]


class Worker:
    """Serves one thread."""

    def __init__(self, model: Model, options: JobOptions) -> None:
        self.model, self.options = model, options
        analyser = read_lexicon(options.lexicon) if options.lexicon else None
        self.engine = Engine(model, options.search, options.nbest, options.confidence, analyser)
        self._tag_map = TagMap(options.tag_map, options.ignore_tags, options.mask)
        self._stages: dict[ChunkSpec, _Stages] = {}

    def process(self, chunk: Chunk, spec: ChunkSpec) -> ChunkResult:
        """Raises InputError if the chunk's shard must fail."""
        try:
            if spec not in self._stages:
                self._stages[spec] = self._stages_for(spec)
            return self._process(chunk, spec.encoding, self._stages[spec])
        except MemoryError as error:
            detail = f" ({error})" if str(error) else ""
            cause = f"out of memory in the text from here{detail}"
            raise InputError(cause, chunk.first_line) from None

    def _process(self, chunk: Chunk, encoding: str, stages: _Stages) -> ChunkResult:
        started = time.perf_counter()
        batch = self.engine.batch
        self.engine.forget_foreign_labels()
        repairs = stages.reader.read(batch, chunk, encoding)
        self.engine.tag()
        frame = stages.compress(stages.write(batch, chunk.first_line))
        counts = self._counter.count(batch)
        tokens = batch.token_count
        if stages.reader.retokenised:
            counts.add(self._scored(stages.reader.retokenised))
        count_repairs(counts, repairs)
        return ChunkResult(
            frame=frame,
            counts=counts.pack(),
            notes=tuple(map(str, repairs[:NOTES_KEPT])),
            tokens=tokens,
            seconds=time.perf_counter() - started,
            volume=None if self.options.on_error == "fail" else volume_of(chunk, repairs),
        )

    def _stages_for(self, spec: ChunkSpec) -> _Stages:
        setup = Setup(
            self.options,
            self.model.column,
            tokeniser=self.engine.tokeniser if spec.output_format else None,
            fields=self.options.extra_fields,
            in_place=spec.output_format == spec.input_format,
        )
        reader = FORMATS[spec.input_format].reader(setup)
        if spec.output_format is None:
            return _Stages(reader, lambda batch, first_line: b"", bytes)
        write = FORMATS[spec.output_format].writer(setup, reader)
        return _Stages(reader, write, compressor(spec.codec, self.options.level))

    @cached_property
    def _counter(self) -> BatchCounter:
        return BatchCounter(self.model.tags, self._tag_map, not self.options.brief_stats)

    def _scored(self, sentences: Sequence[tuple[list[str], list[str]]]) -> Counts:
        """Gold tags belong to their own tokens, so those are tagged too, just as `eval` does."""
        batch = self.engine.batch
        batch.load(b"")
        for words, tags in sentences:
            batch.add_words(words, 0, tags)
        self.engine.tag()
        return self._counter.count(batch).against_gold()


def count_repairs(counts: Counts, repairs: list[Repair]) -> None:
    for repair in repairs:
        counts.increase(f"{repair.action}_lines", repair.lines)


def volume_of(chunk: Chunk, repairs: list[Repair]) -> Volume:
    skipped = [repair for repair in repairs if repair.action == "skipped"]
    lines = count_newlines(chunk.data)
    if chunk.data and not chunk.data.endswith(b"\n"):
        lines += 1
    return Volume(
        lines=lines,
        size=text_size(chunk.data) if skipped else len(chunk.data),
        skipped_lines=sum(repair.lines for repair in skipped),
        skipped_size=sum(repair.size for repair in skipped),
    )
