"""The worker: a chunk of bytes in, a compressed frame and its counts out."""

import time
from collections.abc import Callable, Collection, Hashable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, Protocol

from ..._errors import InputError
from ...formats.common.base import (
    Chunk,
    FileFields,
    Findings,
    Format,
    Reader,
    Repair,
    Seam,
    Setup,
    TableHead,
    Writer,
    Written,
)
from ...formats.common.long_lines import text_size
from ...formats.registry import FORMATS
from ...model.mapped import Model
from ...model.model_set import Models
from ...model.tagsets import BATCH_LAYERS, TAGS
from ...stats.counts import Counts
from ...stats.tagmap import TagMap
from ...storage.compression import compressor
from ..common.layers import layers_on_offer, written_layers
from ..common.options import JobOptions
from ..common.provenance import provenance_of
from ..state.records import Volume
from .language_check import WordSample
from .tagging import Tagging, UntaggableLine

if TYPE_CHECKING:
    from .routed_tagging import RoutedTagging

NOTES_KEPT = 20
_STAGES_KEPT = 16  # each has buffers, and every file may have a header of its own


class OtherWork(Protocol):
    """What a worker does with chunks in place of tagging and writing them. It is hashable."""

    def start(self, worker: "Worker", spec: "ChunkSpec") -> "Process": ...


class ChunkSpec(NamedTuple):
    """How a shard's chunks are to be read and written."""

    input_format: str
    encoding: str
    output_format: str | None  # None: count, and write nothing
    codec: str = "none"
    header: Hashable = None
    input_name: str = ""
    id_prefix: bytes = b""  # see Batch
    file_fields: FileFields | None = None
    first_fields: tuple[str, ...] = ()  # see Setup
    other_work: OtherWork | None = None


class ChunkResult(NamedTuple):
    frame: bytes
    counts: Counts
    notes: tuple[str, ...]  # the first repairs
    tokens: int
    seconds: float
    volume: Volume | None  # if --on-error lets lines be skipped
    sample: WordSample
    warning: str | None = None  # of the input
    output_warning: str | None = None
    document_seam: Seam | None = None  # in these three, the bytes are frames too
    paragraph_seam: Seam | None = None
    table_head: TableHead | None = None


Process = Callable[[Chunk, ChunkSpec], ChunkResult]


class _Stages(NamedTuple):
    reader: Reader
    layers: tuple[str, ...]
    write: Writer
    compress: Callable[[bytes | memoryview], bytes]


class Worker:
    """Serves one thread."""

    def __init__(self, model: Models, options: JobOptions) -> None:
        self.model, self.options = model, options
        abbreviations: Collection[str] = ()
        if options.abbreviations:
            from ..common.lexicons import read_abbreviations

            abbreviations = read_abbreviations(options.abbreviations)
        tag_map = TagMap(options.tag_map, options.ignore_tags, options.mask)
        start = partial(Tagging, options=options, abbreviations=abbreviations, tag_map=tag_map)
        self.tagging: Tagging | RoutedTagging
        if isinstance(model, Model):
            self.tagging = start(model)
        else:
            from . import routed_tagging

            self.tagging = routed_tagging.RoutedTagging(model, options, start)
        self._stages: dict[ChunkSpec, _Stages | Process] = {}

    def process(self, chunk: Chunk, spec: ChunkSpec) -> ChunkResult:
        """Raises InputError if the chunk's shard must fail."""
        try:
            kind = spec._replace(input_name="", id_prefix=b"", file_fields=None)
            if kind not in self._stages:
                if len(self._stages) >= _STAGES_KEPT:
                    self._stages.clear()
                other = kind.other_work
                self._stages[kind] = other.start(self, kind) if other else self._stages_for(kind)
            batch, stages = self.tagging.batch, self._stages[kind]
            batch.input_name, batch.id_prefix = spec.input_name, spec.id_prefix
            if isinstance(stages, _Stages):
                return self._process(chunk, spec, stages)
            return stages(chunk, spec)
        except UntaggableLine as error:
            raise InputError(error.cause, chunk.first_line + error.line) from None
        except MemoryError as error:
            detail = f" ({error})" if str(error) else ""
            cause = f"out of memory in the text from here{detail}"
            raise InputError(cause, chunk.first_line) from None

    def _process(self, chunk: Chunk, spec: ChunkSpec, stages: _Stages) -> ChunkResult:
        started = time.perf_counter()
        tagging, batch = self.tagging, self.tagging.batch
        tagging.start_chunk()
        findings = stages.reader.read(batch, chunk, spec.encoding)
        findings.file_fields = spec.file_fields or {}
        tagging.tag(stages.layers, findings)
        written = stages.write(batch, chunk.first_line, findings)
        written = written if isinstance(written, Written) else Written(written)
        frame, head = stages.compress(written.data), written.table_head
        tokens = batch.token_count
        # Scoring alone, as training does after each epoch, reports the unknown words anyway.
        counts, sample = tagging.count(stages.layers, findings, spec.output_format is not None)
        seconds = time.perf_counter() - started
        result = self.result_of(chunk, findings, frame, counts, tokens, seconds, sample)
        if not any(written[1:]):  # it has only its data
            return result
        return result._replace(
            output_warning=written.warning,
            document_seam=_compressed(written.document_seam, stages.compress),
            paragraph_seam=_compressed(written.paragraph_seam, stages.compress),
            table_head=head and head._replace(data=stages.compress(head.data)),
        )

    def result_of(
        self,
        chunk: Chunk,
        findings: Findings,
        frame: bytes,
        counts: Counts,
        tokens: int,
        seconds: float,
        sample: WordSample,
    ) -> ChunkResult:
        """With what the reader has to report."""
        count_repairs(counts, findings.repairs)
        counts.increase("null_texts", findings.null_texts)
        return ChunkResult(
            frame=frame,
            counts=counts,
            notes=tuple(map(str, findings.repairs[:NOTES_KEPT])),
            tokens=tokens,
            seconds=seconds,
            volume=None if self.options.on_error == "fail" else volume_of(chunk, findings),
            sample=sample,
            warning=findings.warning,
        )

    def fields_written(self, output: Format) -> frozenset[str]:
        """Whatever the input is."""
        offered = layers_on_offer(self.model, self.options).values()
        written = written_layers(self.model, self.options, output)
        return self.options.extra_fields | (set(offered) & set(written))

    def _stages_for(self, spec: ChunkSpec) -> _Stages:
        output = FORMATS[spec.output_format] if spec.output_format else None
        offered = frozenset(layers_on_offer(self.model, self.options).values())
        layers = written_layers(self.model, self.options, output) if output else BATCH_LAYERS
        setup = Setup(
            self.options,
            self.model.column,
            tokeniser=self.tagging.tokeniser if output else None,
            router=self.tagging.router,
            layers=layers,
            fields=self.fields_written(output) if output else frozenset(),
            gold=offered - {TAGS},
            in_place=spec.output_format == spec.input_format,
            copies_fields=output is not None and output.copies_fields,
            header=spec.header,
            writing=self.options,
            first_fields=spec.first_fields,
            provenance=provenance_of(self.model, self.options),
        )
        reader = FORMATS[spec.input_format].reader(setup)
        if output is None:
            return _Stages(reader, layers, lambda batch, first_line, findings: b"", bytes)
        write = output.writer(setup, reader)
        # Ready-made tokens that stay in their own format are as whole as they can be.
        if self.options.whole_tokens and (reader.has_documents or not setup.in_place):
            write = _of_whole_tokens(write)
        return _Stages(reader, layers, write, compressor(spec.codec, self.options.level))


def _of_whole_tokens(write: Writer) -> Writer:
    from ...formats.common.loops.whole_tokens import WholeTokens

    whole = WholeTokens()
    return lambda batch, first_line, findings: write(whole(batch), first_line, findings)


def _compressed(seam: Seam | None, compress: Callable[[bytes], bytes]) -> Seam | None:
    if seam is None:
        return None
    continues, heading, ending = seam
    return Seam(continues, heading and compress(heading), ending and compress(ending))


def count_repairs(counts: Counts, repairs: list[Repair]) -> None:
    for repair in repairs:
        counts.increase(f"{repair.action}_lines", repair.lines)


def volume_of(chunk: Chunk, findings: Findings) -> Volume:
    skipped = [repair for repair in findings.repairs if repair.action == "skipped"]
    return Volume(
        lines=findings.line_count(chunk),
        size=text_size(chunk.data) if skipped else len(chunk.data),
        skipped_lines=sum(repair.lines for repair in skipped),
        skipped_size=sum(repair.size for repair in skipped),
    )
