"""A worker's part: it reads a chunk, tags that if it is raw, and counts its tokens."""

import pickle
import time
from functools import cached_property
from typing import NamedTuple

from ..._errors import InputError
from ...core.batch import Batch
from ...core.layers import Layer
from ...core.words import Words
from ...formats.as_tagged.base import Found, TaggedInput
from ...formats.as_tagged.records import MIXED
from ...formats.common.base import Chunk, Findings, Reader, Setup
from ...formats.registry import FORMATS
from ...model.tagsets import KNOWN
from ...stats.counts import Counts
from ..common.layers import layers_on_offer
from ..stages.language_check import WordSample
from ..stages.worker import ChunkResult, ChunkSpec, Process, Worker
from .documents import Part, Starts, Value, starts_among_parts, starts_in
from .options import WORD, CountOptions
from .origins import Origin
from .tokens import ChunkCounter
from .values import blanks_in

_END_SEEN = 1 << 16  # bytes of a raw chunk
_BYTES_A_NOUN = 500  # tagged text has one in far fewer
_TAGS_IN_RAW_TEXT = (
    "it is read as raw text, but some is like word/NOUN, and those tags count as text"
)


class ChunkCounts(NamedTuple):
    """What a worker sends in place of a frame. Its document 0 is the one that was left open."""

    entries: bytes
    values: list[Value]  # of each group but the first, which is document 0 alone
    documents: int  # that start in it
    last_value: Value  # that of the last of those
    edges: tuple[Part, Part] | None
    blanks: dict[str, int] | None  # for each layer of tagged input: the tokens that lack it


class Counting(NamedTuple):
    """A shard's OtherWork."""

    options: CountOptions
    tagged: TaggedInput | None
    has_entities: bool
    origin: Origin

    def start(self, worker: Worker, spec: ChunkSpec) -> Process:
        return _Counter(self, worker, spec).process


class _Counter:
    def __init__(self, counting: Counting, worker: Worker, spec: ChunkSpec) -> None:
        self._counting, self._options = counting, counting.options
        self._worker, self._spec = worker, spec
        tagged = None if self._options.retag else counting.tagged
        self._reading = tagged.reading(self._options.layers) if tagged else None
        self._batch = Batch(Words())
        self._count = ChunkCounter(counting.has_entities)

    def process(self, chunk: Chunk, spec: ChunkSpec) -> ChunkResult:
        started = time.perf_counter()
        self._batch.labels.clear()
        if self._reading and (found := self._reading.read(self._batch, chunk, spec.encoding)):
            findings, sample = found.findings, WordSample()
            counted = self._as_it_stands(found, self._reading.has_documents)
            counts = Counts({"totals": {"tokens": self._batch.token_count}})
        else:
            findings = self._read_raw(chunk, spec.encoding)
            counted, (counts, sample) = self._tag_and_count(findings)
        frame, seconds = pickle.dumps(counted), time.perf_counter() - started
        tokens = counts.total("tokens")
        return self._worker.result_of(chunk, findings, frame, counts, tokens, seconds, sample)

    def _read_raw(self, chunk: Chunk, encoding: str) -> Findings:
        """Only a file's start was judged, so tags may yet turn up."""
        batch = self._worker.tagging.batch
        self._worker.tagging.start_chunk()
        findings = self._raw_reader.read(batch, chunk, encoding)
        tokens = batch.token_count
        if not self._options.retag:
            if findings.retokenised or blanks_in(batch.gold_tags, tokens) < tokens:
                raise InputError(MIXED)
            if _seems_to_end_tagged(chunk.data):
                findings.warning = _TAGS_IN_RAW_TEXT
        findings.retokenised.clear()  # nothing is scored
        return findings

    def _tag_and_count(self, findings: Findings) -> tuple[ChunkCounts, tuple[Counts, WordSample]]:
        tagging, batch = self._worker.tagging, self._worker.tagging.batch
        names = self._layers_to_tag(batch)
        tagging.tag(tuple(names.values()), findings)
        layers = {field: _layer_named(batch, name) for field, name in names.items()}
        starts = starts_in(batch, findings, self._raw_reader.has_documents, self._options.by)
        counted = self._counted(batch, layers, starts)
        return counted, tagging.count(tuple(names.values()), findings, checks_language=True)

    @cached_property
    def _raw_reader(self) -> Reader:
        worker, spec = self._worker, self._spec
        tokeniser, router = worker.tagging.tokeniser, worker.tagging.router
        setup = Setup(
            worker.options, worker.model.column, tokeniser, router=router, header=spec.header
        )
        return (self._counting.tagged or FORMATS[spec.input_format]).reader(setup)

    def _layers_to_tag(self, batch: Batch) -> dict[str, str]:
        """The batch's names for them. Only raw text needs a model that has them."""
        model = self._worker.model
        offered = {**layers_on_offer(model, self._worker.options), KNOWN: KNOWN}
        for name in self._options.layers:
            if name not in offered and batch.token_count:
                raise InputError(
                    f"it must be tagged first, and the model {model.name} has no {name}; choose "
                    "other --fields, or a --model with every layer, such as en"
                )
        return {name: offered[name] for name in self._options.layers if name in offered}

    def _as_it_stands(self, found: Found, has_documents: bool) -> ChunkCounts:
        batch, by, origin = self._batch, self._options.by, self._counting.origin
        if found.are_lines and not origin.had_records:
            starts = starts_among_parts(batch, found, "file", by)
        elif has_documents and origin.had_blocks:
            starts = starts_among_parts(batch, found, "id", by)
        else:
            starts = starts_in(batch, found.findings, has_documents, by)
        tokens = batch.token_count
        blanks = {name: blanks_in(found.layers.get(name), tokens) for name in self._options.layers}
        return self._counted(batch, found.layers, starts)._replace(blanks=blanks)

    def _counted(self, batch: Batch, layers: dict[str, Layer], starts: Starts) -> ChunkCounts:
        sentences, documents = batch.sentence_bounds(), starts.documents
        bounds = [0, *(sentences[sentence] for sentence, _ in documents), batch.token_count]
        groups: dict[Value, int] = {}
        own = [groups.setdefault(value, len(groups) + 1) for _, value in documents]
        layers = {**layers, WORD: batch.words}
        columns = [layers.get(name) for name in self._options.field_names]
        entries = self._count(columns, bounds, [0, *own])
        last_value = documents[-1][1] if documents else None
        return ChunkCounts(entries, list(groups), len(documents), last_value, starts.edges, None)


def _seems_to_end_tagged(data: bytes) -> bool:
    end = data[-_END_SEEN:]
    return end.count(b"/NOUN") * _BYTES_A_NOUN > len(end)


def _layer_named(batch: Batch, name: str) -> Layer:
    layer: Layer = batch.attested if name == KNOWN else getattr(batch, name)
    return layer
