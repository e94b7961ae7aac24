"""Where a shard's results go, in order: nowhere, or to a stream. For files, see file_writer.py."""

from functools import cached_property

from ..._errors import StreamTaggerError, reason
from ..._log import log
from ...formats.common.base import Format, Joiner, Schemas
from ...formats.stream import ShardStream
from ...stats.counts import Counts
from ...stats.shape import ShardStatus
from ...storage.compression import compressor
from ...storage.files import write_all
from ...storage.shards import Shard, printable
from ..common.options import JobOptions
from ..common.outputs import check_stream, codec_for, output_format_for
from ..state.records import Extent, Volume
from .worker import NOTES_KEPT, ChunkResult, ChunkSpec


class ShardWriter:
    """Only counts, as evaluation does. Its input must have gold tags."""

    needs_tags = True
    eager = False  # wants each sentence as soon as it arrives

    def __init__(self, shard: Shard, options: JobOptions) -> None:
        self.shard, self._options = shard, options
        self.status: ShardStatus = "tagged"
        self.name: str | None = None
        self.record_key: str | None = None  # of its state, in an output folder
        self.error: str | None = None
        self.notes: list[str] = []
        self.seconds = 0.0
        self.chunks = 0  # that need no tagging any more
        self.read, self.volume = Extent(), Volume()
        self.schemas: Schemas | None = None

    @property
    def is_settled(self) -> bool:
        """Its input need not be read."""
        return self.status in ("skipped", "failed")

    @cached_property
    def counts(self) -> Counts:
        return Counts()

    def open(self, stream: ShardStream) -> ChunkSpec:
        return ChunkSpec(stream.format.name, stream.encoding, None, header=stream.header)

    def add(self, result: ChunkResult, read: Extent) -> None:
        self.counts.add(Counts.unpack(result.counts))
        self.seconds += result.seconds
        self.chunks += 1
        if result.volume:
            self.volume = self.volume.plus(result.volume)
        for note in result.notes[: NOTES_KEPT - len(self.notes)]:
            self.notes.append(note)
            log.warning("%s:%s", self.shard.label, note)

    def finish(self, read: Extent) -> None:
        self.read = read
        self.counts.keep_commonest_words()

    def fail(self, message: str) -> None:
        self.status, self.error = "failed", message

    def suspend(self) -> None:
        """The job is stopping before the shard's end."""


class OutputWriter(ShardWriter):
    """Appends what the output format's joiner makes of each frame, and then its closing."""

    needs_tags = False

    def __init__(self, shard: Shard, options: JobOptions, id_prefix: bytes = b"") -> None:
        super().__init__(shard, options)
        self._id_prefix = id_prefix
        self._joiner = Joiner()
        self._codec = "none"
        self._heading = b""  # a frame that waits for something to come under it
        self._wanted_schema: bytes | None = None

    def open(self, stream: ShardStream) -> ChunkSpec:
        format = output_format_for(stream.format, self._options)
        self._take_format(format)
        self._codec = codec_for(format, self._options) or self._usual_codec(stream)
        return ChunkSpec(
            stream.format.name,
            stream.encoding,
            format.name,
            self._codec,
            stream.header,
            printable(self.shard.name),
            self._id_prefix,
        )

    def _take_format(self, format: Format) -> None:
        format.check_options(self._options)
        self._joiner = format.joiner(self._options)
        if self._wanted_schema:
            self._joiner.widen(self._wanted_schema)

    def add(self, result: ChunkResult, read: Extent) -> None:
        if result.seam:
            if result.seam.continues:
                self._append(self._heading)
            self._heading = result.seam.heading
        self._append(self._joiner.add(result.frame))
        super().add(result, read)

    def finish(self, read: Extent) -> None:
        for data in self._joiner.held_back():
            self._append(data)
        if closing := self._joiner.close():
            self._append(compressor(self._codec, self._options.level)(closing))
        self.schemas = self._joiner.schemas()
        super().finish(read)

    def _usual_codec(self, stream: ShardStream) -> str:
        raise NotImplementedError

    def _append(self, data: bytes) -> None:
        raise NotImplementedError


class StdoutWriter(OutputWriter):
    def __init__(self, shard: Shard, options: JobOptions, place: int | None) -> None:
        """`place` counts from 1, where several inputs share the stream."""
        super().__init__(shard, options, b"%d-" % place if place else b"")
        self._is_shared = place is not None

    def _take_format(self, format: Format) -> None:
        check_stream(format, self._options, self._is_shared)
        self.eager = not format.is_one_piece
        super()._take_format(format)

    def _usual_codec(self, stream: ShardStream) -> str:
        return "none"

    def _append(self, data: bytes) -> None:
        try:
            write_all(1, data)
        except BrokenPipeError:
            raise
        except OSError as error:
            raise StreamTaggerError(f"<stdout>: cannot write: {reason(error)}") from error
