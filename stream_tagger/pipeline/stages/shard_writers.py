"""Where a shard's results go, in order: nowhere, or to a stream. For files, see file_writer.py."""

from ..._errors import StreamTaggerError, reason
from ..._log import log
from ...formats.common.base import FileFields, Format, Joiner, Schemas, Seam, TableHead
from ...formats.stream import ShardStream
from ...stats.counts import Counts
from ...stats.shape import ShardStatus
from ...storage.compression import Reading, compressor
from ...storage.files import write_all
from ...storage.shards import Shard, printable
from ..common.options import JobOptions
from ..common.outputs import check_stream, codec_for, output_format_for
from ..state.records import Extent, Volume, Waiting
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
        self.counts = Counts()
        self.notes: list[str] = []
        self.seconds = 0.0
        self.chunks = 0  # that need no tagging any more
        self.read, self.volume = Extent(), Volume()
        self.schemas: Schemas | None = None

    @property
    def is_settled(self) -> bool:
        """Its input need not be read."""
        return self.status in ("skipped", "failed")

    def stream(self, start: tuple[int, int], read_zstd: Reading | None) -> ShardStream:
        return ShardStream(self.shard, self._options, self.needs_tags, start, read_zstd)

    def open(self, stream: ShardStream) -> ChunkSpec:
        return ChunkSpec(stream.format.name, stream.encoding, None, header=stream.header)

    def add(self, result: ChunkResult, read: Extent) -> None:
        if self.counts.tables:
            self.counts.add(result.counts)
        else:
            self.counts = result.counts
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

    def __init__(
        self,
        shard: Shard,
        options: JobOptions,
        file_fields: FileFields | None = None,
        place: int | None = None,
    ) -> None:
        """`place` counts from 1, where several inputs share an output."""
        super().__init__(shard, options)
        self._file_fields = file_fields
        self._id_prefix = b"%d-" % place if place else b""
        self._joiner = Joiner()
        self._codec = "none"
        self._document = self._paragraph = Waiting()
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
            self._file_fields,
            stream.format.first_fields(stream.head) if format.has_headings else (),
        )

    def _take_format(self, format: Format) -> None:
        format.check_options(self._options)
        self._joiner = format.joiner(self._options)
        if self._wanted_schema:
            self._joiner.widen(self._wanted_schema)

    def add(self, result: ChunkResult, read: Extent) -> None:
        if result.table_head and not self.chunks:
            self._start_table(result.table_head)
        self._cross_seams(result.document_seam, result.paragraph_seam)
        self._append(self._joiner.add(result.frame))
        super().add(result, read)

    def _start_table(self, head: TableHead) -> None:
        self._append(head.data)

    def _cross_seams(self, document: Seam | None, paragraph: Seam | None) -> None:
        """A paragraph lies inside its document."""
        frames = [
            paragraph and not paragraph.continues and self._paragraph.closing,
            document and not document.continues and self._document.closing,
            document and document.continues and self._document.heading,
            paragraph and paragraph.continues and self._paragraph.heading,
        ]
        for frame in frames:
            if frame:
                self._append(frame)
        if document:
            self._document = Waiting(document.heading, document.ending)
        if paragraph:
            self._paragraph = Waiting(paragraph.heading, paragraph.ending)

    def finish(self, read: Extent) -> None:
        # A document that has an ending is written even if the file has nothing to put in it.
        self._append(self._paragraph.closing)
        if self._document.ending:
            self._append(self._document.heading + self._document.ending)
        self._close_output()
        super().finish(read)

    def _close_output(self) -> None:
        for data in self._joiner.held_back():
            self._append(data)
        if closing := self._joiner.close():
            self._append(compressor(self._codec, self._options.level)(closing))
        self.schemas = self._joiner.schemas()

    def _usual_codec(self, stream: ShardStream) -> str:
        raise NotImplementedError

    def _append(self, data: bytes) -> None:
        raise NotImplementedError


class StdoutWriter(OutputWriter):
    def _take_format(self, format: Format) -> None:
        check_stream(format, self._options, is_shared=bool(self._id_prefix))
        self.eager = not format.is_one_piece
        super()._take_format(format)

    def _usual_codec(self, stream: ShardStream) -> str:
        return "none"

    def _append(self, data: bytes) -> None:
        write_to_stdout(data)


def write_to_stdout(data: bytes) -> None:
    try:
        write_all(1, data)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise StreamTaggerError(f"<stdout>: cannot write: {reason(error)}") from error
