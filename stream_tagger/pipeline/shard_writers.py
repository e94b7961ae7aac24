"""Where a shard's results go, in order: nowhere, to a stream, or to a file with checkpoints."""

import os
import select
import time
import zlib
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from .._errors import StreamTaggerError, reason
from .._log import log
from ..formats.stream import ShardStream
from ..stats.counts import Counts
from ..storage.compression import compressor
from ..storage.files import shows_changes
from ..storage.job_folders import record_name, state_key
from ..storage.shards import Shard
from .options import JobOptions
from .outputs import output_format_of
from .signals import uninterrupted
from .state.background import Background
from .state.folder import Folder, writing
from .state.parts import Part
from .state.plan import ShardPlan
from .state.records import Extent, Record, Volume
from .worker import NOTES_KEPT, ChunkResult, ChunkSpec


class ShardWriter:
    """Only counts, as evaluation does. Its input must have gold tags."""

    needs_tags = True
    eager = False  # wants each sentence as soon as it arrives

    def __init__(self, shard: Shard, options: JobOptions) -> None:
        self.shard, self._options = shard, options
        self.status = "tagged"  # or resumed, skipped, failed
        self.name: str | None = None
        self.error: str | None = None
        self.notes: list[str] = []
        self.seconds = 0.0
        self.chunks = 0  # that need no tagging any more
        self.read, self.volume = Extent(), Volume()

    @property
    def is_settled(self) -> bool:
        """Its input need not be read."""
        return self.status in ("skipped", "failed")

    @cached_property
    def counts(self) -> Counts:
        return Counts()

    def open(self, stream: ShardStream) -> ChunkSpec:
        return ChunkSpec(stream.format.name, stream.encoding, None)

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
        self.counts.keep_commonest_unknown()

    def fail(self, message: str) -> None:
        self.status, self.error = "failed", message

    def suspend(self) -> None:
        """The job is stopping before the shard's end."""


class _OutputWriter(ShardWriter):
    """Appends what the output format's joiner makes of each frame, and then its closing."""

    needs_tags = False

    def __init__(self, shard: Shard, options: JobOptions) -> None:
        super().__init__(shard, options)
        self._format = output_format_of(shard, options)
        self._joiner = self._format.joiner()
        self._codec = "none"

    def open(self, stream: ShardStream) -> ChunkSpec:
        self._codec = self._options.compression or self._usual_codec(stream)
        return ChunkSpec(stream.format.name, stream.encoding, self._format.name, self._codec)

    def add(self, result: ChunkResult, read: Extent) -> None:
        self._append(self._joiner.add(result.frame))
        super().add(result, read)

    def finish(self, read: Extent) -> None:
        if closing := self._joiner.close():
            self._append(compressor(self._codec, self._options.level)(closing))
        super().finish(read)

    def _usual_codec(self, stream: ShardStream) -> str:
        raise NotImplementedError

    def _append(self, data: bytes) -> None:
        raise NotImplementedError


class StdoutWriter(_OutputWriter):
    eager = True

    def _usual_codec(self, stream: ShardStream) -> str:
        return "none"

    def _append(self, data: bytes) -> None:
        try:
            _write_all(1, data)
        except BrokenPipeError:
            raise
        except OSError as error:
            raise StreamTaggerError(f"<stdout>: cannot write: {reason(error)}") from error


class FileWriter(_OutputWriter):
    """The order is data, then record, then name, so a crash at any point loses only time."""

    def __init__(
        self, plan: ShardPlan, folder: Folder, options: JobOptions, background: Background
    ) -> None:
        super().__init__(plan.shard, options)
        self.name = self._name = plan.name
        self.status = {"skip": "skipped", "resume": "resumed"}.get(plan.action, "tagged")
        self._folder = folder
        self._background = background
        self._record = record = plan.record
        self.notes = list(record.notes)
        self.seconds = record.seconds
        self.chunks = record.chunks
        self.read = record.input
        self.volume = record.volume
        self._written = record.output
        self._present = plan.present
        self._earlier_parts = plan.parts
        self._part: Part | None = None
        self._saving: Future[None] | None = None
        self._saved_at = time.monotonic()
        if plan.restamped:
            background(lambda: self._save(record))
        if plan.action == "refuse":
            self.fail(f"{plan.shard.label}: {plan.why}")

    @cached_property
    def counts(self) -> Counts:
        return Counts.unpack(self._record.counts)

    def add(self, result: ChunkResult, read: Extent) -> None:
        with uninterrupted(), writing(self._folder.path(self._name)):
            part = self._own_part()
            super().add(result, read)
            self.read = read
            due = time.monotonic() - self._saved_at >= self._options.checkpoint_every
            if due and self._can_resume and (self._saving is None or self._saving.done()):
                record, self._saved_at = self._snapshot(), time.monotonic()
                self._saving = self._background(lambda: self._checkpoint(part, record))

    def finish(self, read: Extent) -> None:
        with uninterrupted(), writing(self._folder.path(self._name)):
            part = self._own_part()  # new here if the last checkpoint held every chunk
            super().finish(read)
            self._part = None
            self._background(lambda: self._commit(part))

    def fail(self, message: str) -> None:
        super().fail(message)
        self.suspend()

    def suspend(self) -> None:
        if (part := self._part) is None:
            return
        with suppress(OSError, StreamTaggerError):  # the last checkpoint still stands
            self._await_checkpoint()
            if self._can_resume:
                self._checkpoint(part, self._snapshot())
            else:
                part.discard()
        part.close()
        self._part = None

    def _usual_codec(self, stream: ShardStream) -> str:
        return stream.codec

    def _append(self, data: bytes) -> None:
        assert self._part is not None, "add and finish open it"
        size, checksum, _ = self._written
        _write_all(self._part.descriptor, data)
        _start_writing_back(self._part.descriptor, size, len(data))
        self._written = Extent(size + len(data), zlib.crc32(data, checksum))

    @property
    def _can_resume(self) -> bool:
        stamp = self.shard.stamp
        if stamp is None or not shows_changes(stamp):
            return False
        return self._folder.can_checkpoint and self._joiner.can_resume

    def _own_part(self) -> Part:
        if self._part is None:
            others = list(self._earlier_parts)
            resumed = others.pop(0) if self.status == "resumed" else None
            self._part = self._folder.open_part(self._name, resumed, self._written.size)
            for path in others:  # which also stops a task that was given up for dead, and lives
                with suppress(FileNotFoundError):
                    os.unlink(path)
        self._part.confirm()
        return self._part

    def _snapshot(self) -> Record:
        return replace(
            self._record,
            input=self.read,
            output=self._written,
            chunks=self.chunks,
            counts=self.counts.pack(),
            notes=list(self.notes),
            seconds=self.seconds,
            volume=self.volume,
        )

    def _save(self, record: Record) -> None:
        self._folder.confirm_lease()
        self._folder.write(record_name(state_key(self._name)), record.pack())

    def _await_checkpoint(self) -> None:
        if self._saving:
            self._saving.result()

    def _checkpoint(self, part: Part, record: Record) -> None:
        with writing(self._folder.path(self._name)):
            part.sync()
        part.confirm()
        if self._folder.stamp(self._name) == self._present:  # or a retry has finished the shard
            self._save(record)

    def _commit(self, part: Part) -> None:
        try:
            with writing(self._folder.path(self._name)):
                self._await_checkpoint()
                part.sync()
                part.confirm()
                self._written = self._written._replace(stamp=part.stamp())
                record = replace(self._snapshot(), done=True, owns_output=True)
                self._save(record)
                self._folder.publish(part, self._name)
                if (stamp := self._folder.stamp(self._name)) != record.output.stamp:
                    self._save(replace(record, output=record.output._replace(stamp=stamp)))
        finally:
            part.close()


def _start_writing_back(descriptor: int, start: int, size: int) -> None:
    """Leaves little for the last sync to wait for."""
    if hasattr(os, "posix_fadvise"):
        with suppress(OSError):
            os.posix_fadvise(descriptor, start, size, os.POSIX_FADV_DONTNEED)


def _write_all(descriptor: int, data: bytes) -> None:
    view = memoryview(data)
    while view:
        try:
            view = view[os.write(descriptor, view) :]
        except BlockingIOError:
            select.select([], [descriptor], [])
