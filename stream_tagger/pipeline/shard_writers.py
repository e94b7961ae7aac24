"""Where a shard's outcomes go, in order: nowhere, to a stream, or to a file with checkpoints."""

import os
import select
import time
import zlib
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from .._errors import StreamTaggerError, reason
from .._log import log
from ..stats.counts import Counts
from ..storage.files import shows_changes
from ..storage.job_folders import record_name, state_key
from ..storage.shards import Shard
from ..storage.source import ShardStream
from .options import JobOptions
from .outputs import Recipe, output_format_of
from .signals import uninterrupted
from .state.folder import Folder, writing
from .state.parts import Part
from .state.plan import Step
from .state.records import Extent, Record, Volume
from .worker import NOTES_KEPT, Outcome

Background = Callable[[Callable[[], None]], "Future[None]"]


class Sink:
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

    @cached_property
    def counts(self) -> Counts:
        return Counts()

    def open(self, stream: ShardStream) -> Recipe:
        return Recipe(stream.format, stream.encoding, None)

    def add(self, outcome: Outcome, read: Extent) -> None:
        self.counts.add(Counts.unpack(outcome.counts))
        self.seconds += outcome.seconds
        self.chunks += 1
        if outcome.volume:
            self.volume = self.volume.plus(outcome.volume)
        for note in outcome.notes[: NOTES_KEPT - len(self.notes)]:
            self.notes.append(note)
            log.warning("%s:%s", self.shard.label, note)

    def finish(self, read: Extent) -> None:
        self.read = read
        self.counts.keep_commonest_unknown()

    def fail(self, message: str) -> None:
        self.status, self.error = "failed", message

    def suspend(self) -> None:
        """The job is stopping before the shard's end."""


class StreamSink(Sink):
    needs_tags = False
    eager = True

    def open(self, stream: ShardStream) -> Recipe:
        format = output_format_of(self.shard, self._options)
        return Recipe(stream.format, stream.encoding, format, self._options.compression or "none")

    def add(self, outcome: Outcome, read: Extent) -> None:
        try:
            _write_all(1, outcome.output)
        except BrokenPipeError:
            raise
        except OSError as error:
            raise StreamTaggerError(f"<stdout>: cannot write: {reason(error)}") from error
        super().add(outcome, read)


class FileSink(Sink):
    """The order is data, then record, then name, so a crash at any point loses only time."""

    needs_tags = False

    def __init__(
        self, step: Step, folder: Folder, options: JobOptions, background: Background
    ) -> None:
        super().__init__(step.shard, options)
        self.name = self._name = step.name
        self._folder, self._background, self._record = folder, background, step.record
        self.status = {"skip": "skipped", "resume": "resumed"}.get(step.action, "tagged")
        self.notes = list(step.record.notes)
        self.seconds, self.chunks = step.record.seconds, step.record.chunks
        self.read, self.volume = step.record.input, step.record.volume
        self._written, self._present = step.record.output, step.present
        self._earlier_parts = step.parts
        self._part: Part | None = None
        self._saving: Future[None] | None = None
        self._saved_at = time.monotonic()
        if step.restamped:
            background(lambda: self._save(step.record))
        if step.action == "refuse":
            self.fail(f"{step.shard.label}: {step.why}")

    @cached_property
    def counts(self) -> Counts:
        return Counts.unpack(self._record.counts)

    def open(self, stream: ShardStream) -> Recipe:
        format = output_format_of(self.shard, self._options)
        return Recipe(
            stream.format, stream.encoding, format, self._options.compression or stream.codec
        )

    def add(self, outcome: Outcome, read: Extent) -> None:
        with uninterrupted(), writing(self._folder.path(self._name)):
            part = self._own_part()
            _write_all(part.descriptor, outcome.output)
            size, checksum, _ = self._written
            _start_writing_back(part.descriptor, size, len(outcome.output))
            self._written = Extent(size + len(outcome.output), zlib.crc32(outcome.output, checksum))
            self.read = read
            super().add(outcome, read)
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

    @property
    def _can_resume(self) -> bool:
        stamp = self.shard.stamp
        return self._folder.can_checkpoint and stamp is not None and shows_changes(stamp)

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
            self._record, input=self.read, output=self._written, chunks=self.chunks,
            counts=self.counts.pack(), notes=list(self.notes), seconds=self.seconds,
            volume=self.volume,
        )  # fmt: skip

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
