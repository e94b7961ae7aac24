"""The producer: reads shards, and hands their chunks to the executor and the collector."""

from collections.abc import Callable, Sequence
from contextlib import closing
from functools import cached_property, partial
from typing import NamedTuple

from ..._errors import InputError
from ...formats.common.base import FILE_FIELDS
from ...formats.common.foreign import transcript_kind
from ...formats.registry import DEFAULT_FORMAT, FORMATS
from ...formats.stream import ShardStream
from ...model.tagsets import LEMMAS
from ...storage.compression import Reading
from ...storage.shards import Shard
from ...storage.zstd_frames import Helpers, read_with_helpers
from ..common.outputs import check_format, records_problem
from ..common.signals import uninterrupted
from ..state.records import Extent
from .collector import (
    ChunkSubmitted,
    Collector,
    Event,
    ShardFailed,
    ShardRead,
    ShardSettled,
)
from .executor import Executor, LongTask
from .job_statistics import JobStatistics
from .shard_writers import ShardWriter
from .worker import ChunkSpec

_CHUNKS_WORTH_HELP = 4  # a shard's compressed size, from which the workers decompress it


class _Opened(NamedTuple):
    writer: ShardWriter
    stream: ShardStream
    spec: ChunkSpec


class Producer:
    """Shares its thread with the collector, and gives it a turn after every step."""

    def __init__(self, executor: Executor, statistics: JobStatistics) -> None:
        self._executor = executor
        self._options = executor.worker.options
        self._statistics = statistics
        self._checked: set[str] = set()
        self._collector = Collector(executor, statistics)
        if warning := executor.worker.tagging.warning:
            statistics.warn(warning)

    def __enter__(self) -> "Producer":
        return self

    def __exit__(self, error_type: type[BaseException] | None, *details: object) -> None:
        try:
            if error_type is None:
                self._collector.collect_all()
        finally:
            with uninterrupted():
                self._executor.close()
                self._collector.suspend()

    def hand_over(self, task: LongTask) -> None:
        """Have one worker read, tag and write whole shards."""
        self._collector.add(self._collector.submit(task))

    def produce(self, writer: ShardWriter) -> None:
        """Read the writer's shard here, and let the workers share its chunks."""
        if writer.shard.stamp is None and not writer.is_settled:  # opening a pipe may wait for long
            self._collector.collect_all()
        self.produce_together([writer])

    def produce_together(self, writers: Sequence[ShardWriter]) -> None:
        """Takes each step for all these shards before the next, which suits the CPU's caches.

        So their outputs may all be open at once.
        """
        waiting: list[_Opened | Event] = []
        for writer in writers:
            waiting.append(opened := self._open(writer))
            if isinstance(opened, _Opened) and not opened.stream.is_read:
                with closing(opened.stream):  # only one at a time holds a file and a decompressor
                    self._read_all(waiting)
                waiting = []
        self._read_all(waiting)

    def _open(self, writer: ShardWriter) -> _Opened | Event:
        """An event ends the shard unread."""
        if writer.is_settled:
            return ShardSettled(writer)
        start = writer.read.size, writer.read.checksum
        try:
            stream = writer.stream(start, self._shared_reading(writer.shard))
            stream.open()
            try:
                return _Opened(writer, stream, self._spec_for(stream, writer))
            except BaseException:
                stream.close()
                raise
        except InputError as error:
            return ShardFailed(writer, error)

    def _read_all(self, shards: list[_Opened | Event]) -> None:
        endings = [self._read(it) if isinstance(it, _Opened) else it for it in shards]
        for ending in endings:
            self._collector.add(ending)

    def _read(self, shard: _Opened) -> Event:
        try:
            self._produce_chunks(*shard)
        except InputError as error:
            return ShardFailed(shard.writer, error)
        return ShardRead(shard.writer, _extent(shard.stream))

    def _shared_reading(self, shard: Shard) -> Reading | None:
        if self._executor.size == 1 or shard.size < _CHUNKS_WORTH_HELP * self._options.chunk_bytes:
            return None
        return partial(read_with_helpers, helpers=Helpers(self._executor.size, self._decompress))

    def _decompress(self, frames: bytes) -> Callable[[], list[bytes]]:
        pending = self._executor.submit_frames(frames)

        def answer() -> list[bytes]:
            while not pending.is_done:
                self._executor.wait()
            return pending.result()

        return answer

    def _spec_for(self, stream: ShardStream, writer: ShardWriter) -> ChunkSpec:
        if self._options.models and (problem := records_problem(stream.format)):
            raise InputError(problem)
        spec = writer.open(stream)
        self._check_output(spec)
        self._warn_of_format(stream, spec)
        return spec

    def _produce_chunks(self, writer: ShardWriter, stream: ShardStream, spec: ChunkSpec) -> None:
        is_only_shard = self._statistics.progress.shards == 1
        already_written = writer.chunks
        for chunk in stream.chunks(writer.eager, self._executor.worker.tagging.tokeniser):
            if chunk is None:  # the input has paused, so whoever feeds it may be waiting
                self._collector.collect_all()
            elif already_written:
                already_written -= 1
                self._statistics.tick()
            else:
                is_small = len(chunk.data) < self._options.chunk_bytes and not chunk.ends_in_line
                run_inline = is_only_shard and is_small
                pending = self._executor.submit_chunk(chunk, spec, run_inline)
                self._collector.add(ChunkSubmitted(writer, pending, _extent(stream)))
            if writer.error:
                break

    @cached_property
    def _tags(self) -> set[str]:
        """Of every layer. Only tagging in place asks for them."""
        model = self._executor.worker.model
        return {tag for layer in model.tag_layers for tag in model.values_of(layer)}

    def _check_output(self, spec: ChunkSpec) -> None:
        """The content may have chosen a format that the name did not foretell."""
        if spec.output_format and spec.output_format not in self._checked:
            check_format(FORMATS[spec.output_format], self._executor.worker.model, self._options)
            self._checked.add(spec.output_format)
            if spec.file_fields and FILE_FIELDS not in FORMATS[spec.output_format].fields:
                holders = (name for name, it in FORMATS.items() if FILE_FIELDS in it.fields)
                self._statistics.warn(
                    f"the {spec.output_format} format has no room for the fields of --metadata, "
                    f"so they are left out; these have: --output-format {', '.join(holders)}"
                )

    def _warn_of_format(self, stream: ShardStream, spec: ChunkSpec) -> None:
        if stream.format is DEFAULT_FORMAT and (transcript := transcript_kind(stream.head)):
            kind, markup = transcript
            self._statistics.warn(
                f"{stream.shard.label} looks like {kind} but is read as plain text, so {markup} "
                "are tagged as words; extract the speech first",
                topic=kind,
            )
        elif other := stream.looks_like:
            self._statistics.warn(
                f"{stream.shard.label} looks like the {other.name} format but is read as text; "
                f"give --input-format {other.name}, or --input-format text if that is right",
                topic=other.name,
            )
        elif "hint" not in self._statistics.warnings and (
            hint := stream.format.hint(stream, self._options)
        ):
            self._statistics.warn(hint, topic="hint")
        if spec.input_format != spec.output_format:
            return
        worker = self._executor.worker
        adds_lemmas = LEMMAS in worker.fields_written(stream.format)
        if warning := stream.format.retagging_warning(
            stream, self._options, self._tags, adds_lemmas
        ):
            self._statistics.warn(warning, topic=f"retagging {spec.input_format}")


def _extent(stream: ShardStream) -> Extent:
    return Extent(stream.bytes_read, stream.checksum, stream.stamp)
