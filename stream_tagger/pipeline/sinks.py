"""Where a shard's outcomes go, in order: nowhere, to a stream, or to a file with checkpoints."""

import errno
import fcntl
import logging
import os
import select
import time
import zlib
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from .._errors import InputError, StreamTaggerError, reason
from ..corpus.chunks import ShardStream
from ..corpus.shards import Shard
from ..evaluation.counts import Counts
from .engine import NOTES_KEPT, Outcome
from .folder import Folder, state_name, writing
from .options import Options
from .plan import Step
from .recipes import Recipe, output_format_of
from .records import Extent, Record
from .signals import uninterrupted

Background = Callable[[Callable[[], None]], "Future[None]"]
log = logging.getLogger("stream_tagger")


class Sink:
    """Only counts, as evaluation does. Its input must have gold tags."""

    needs_tags = True
    eager = False  # wants each sentence as soon as it arrives

    def __init__(self, shard: Shard, options: Options) -> None:
        self.shard, self._options = shard, options
        self.status = "tagged"  # or resumed, skipped, failed
        self.name: str | None = None
        self.error: str | None = None
        self.notes: list[str] = []
        self.seconds = 0.0
        self.chunks = 0  # that need no tagging any more

    @cached_property
    def counts(self) -> Counts:
        return Counts()

    def open(self, stream: ShardStream) -> Recipe:
        return Recipe(stream.format, stream.encoding, None)

    def add(self, outcome: Outcome, read: Extent) -> None:
        self.counts.add(Counts.unpack(outcome.counts))
        self.seconds += outcome.seconds
        self.chunks += 1
        for note in outcome.notes[: NOTES_KEPT - len(self.notes)]:
            self.notes.append(note)
            log.warning("%s:%s", self.shard.label, note)

    def finish(self, read: Extent) -> None:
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
        self, step: Step, folder: Folder, options: Options, background: Background
    ) -> None:
        super().__init__(step.shard, options)
        self.name = self._name = step.name
        self._folder, self._background, self._record = folder, background, step.record
        self.status = {"skip": "skipped", "resume": "resumed"}.get(step.action, "tagged")
        self.notes = list(step.record.notes)
        self.seconds, self.chunks = step.record.seconds, step.record.chunks
        self._read, self._written = step.record.input, step.record.output
        self._part, self._descriptor = "", -1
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
            if self._descriptor < 0:
                self._open_part()
            _write_all(self._descriptor, outcome.output)
            size, checksum, _ = self._written
            _start_writing_back(self._descriptor, size, len(outcome.output))
            self._written = Extent(size + len(outcome.output), zlib.crc32(outcome.output, checksum))
            self._read = read
            super().add(outcome, read)
            due = time.monotonic() - self._saved_at >= self._options.checkpoint_every
            if due and self._can_resume and (self._saving is None or self._saving.done()):
                record, self._saved_at = self._snapshot(), time.monotonic()
                self._saving = self._background(lambda: self._checkpoint(record))

    def finish(self, read: Extent) -> None:
        with uninterrupted(), writing(self._folder.path(self._name)):
            if self._descriptor < 0:  # the last checkpoint held every chunk
                self._open_part()
            super().finish(read)
            self._read = read
            self._background(self._commit)

    def fail(self, message: str) -> None:
        super().fail(message)
        self.suspend()

    def suspend(self) -> None:
        if self._descriptor < 0:
            return
        with suppress(OSError, StreamTaggerError):  # the last checkpoint still stands
            self._await_checkpoint()
            if self._can_resume:
                self._checkpoint(self._snapshot())
            else:
                os.unlink(self._part)
        os.close(self._descriptor)
        self._descriptor = -1

    @property
    def _can_resume(self) -> bool:
        return self._folder.can_checkpoint and self.shard.stamp is not None

    def _open_part(self) -> None:
        self._part = self._folder.part_path(self._name)
        descriptor = os.open(self._part, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o666)
        try:  # a cluster may retry a task whose first attempt is still alive
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                os.close(descriptor)
                raise InputError("another process is tagging this shard") from error
        self._descriptor = descriptor
        os.ftruncate(descriptor, self._written.size)

    def _snapshot(self) -> Record:
        return replace(
            self._record, input=self._read, output=self._written, chunks=self.chunks,
            counts=self.counts.pack(), notes=list(self.notes), seconds=self.seconds,
        )  # fmt: skip

    def _save(self, record: Record) -> None:
        self._folder.write(state_name(self._name, "shard"), record.pack())

    def _await_checkpoint(self) -> None:
        if self._saving:
            self._saving.result()

    def _checkpoint(self, record: Record) -> None:
        with writing(self._folder.path(self._name)):
            os.fsync(self._descriptor)
        self._save(record)

    def _commit(self) -> None:
        try:
            with writing(self._folder.path(self._name)):
                self._await_checkpoint()
                os.fsync(self._descriptor)
                status = os.fstat(self._descriptor)
                self._written = self._written._replace(stamp=[status.st_size, status.st_mtime_ns])
                record = replace(self._snapshot(), done=True, owns_output=True)
                self._save(record)
                self._folder.publish(self._part, self._name)
                if (stamp := self._folder.stamp(self._name)) != record.output.stamp:
                    self._save(replace(record, output=record.output._replace(stamp=stamp)))
        finally:
            os.close(self._descriptor)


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
