"""Writes a shard into an output folder, with checkpoints from which it can be resumed."""

import os
import time
from concurrent.futures import Future
from contextlib import suppress
from functools import partial

from ..._errors import StreamTaggerError
from ...core.checksum import crc32
from ...formats.stream import ShardStream
from ...stats.counts import Counts
from ...stats.shape import ShardStatus
from ...storage.files import shows_changes, write_all
from ..common.options import JobOptions
from ..common.signals import uninterrupted
from ..state.background import Background, Commit
from ..state.folder import Folder, writing
from ..state.parts import Part
from ..state.plan import ShardPlan
from ..state.records import Extent, Record, Waiting
from .shard_writers import OutputWriter
from .worker import ChunkResult

_STATUS_BY_ACTION: dict[str, ShardStatus] = {"skip": "skipped", "resume": "resumed"}


class FileWriter(OutputWriter):
    """The order is data, then record, then name, so a crash at any point loses only time."""

    def __init__(
        self,
        plan: ShardPlan,
        folder: Folder,
        options: JobOptions,
        background: Background,
        gathers: bool = False,
    ) -> None:
        """If it `gathers`, the output is finished together with others."""
        super().__init__(plan.shard, options, plan.target.file_fields)
        self.name = self._name = plan.name
        self.record_key = self._key = plan.key
        self._path = folder.path(plan.name)
        self.status = _STATUS_BY_ACTION.get(plan.action, "tagged")
        self._folder = folder
        self._background, self._gathers = background, gathers
        self._record = record = plan.record
        self.counts = Counts.unpack(record.counts)
        self.notes = list(record.notes)
        self.seconds = record.seconds
        self.chunks = record.chunks
        self.read = record.input
        self.volume = record.volume
        self._written = record.output
        self._document, self._paragraph = Waiting(record.heading, record.ending), record.paragraph
        self._wanted_schema = plan.schema
        self.schemas = record.schemas
        self._present = plan.present
        self._earlier_parts = plan.parts
        self._part: Part | None = None
        self._saving: Future[None] | None = None
        self._saved_at = time.monotonic()
        if plan.restamped:
            background.start(lambda: self._save(record))
        if plan.action == "refuse":
            self.fail(f"{plan.shard.label}: {plan.why}")

    def add(self, result: ChunkResult, read: Extent) -> None:
        with uninterrupted(), writing(self._path):
            part = self._own_part()
            super().add(result, read)
            self.read = read
            due = time.monotonic() - self._saved_at >= self._options.checkpoint_every
            if due and self._can_resume and (self._saving is None or self._saving.done()):
                record, self._saved_at = self._snapshot(), time.monotonic()
                self._saving = self._background.start(lambda: self._checkpoint(part, record))

    def finish(self, read: Extent) -> None:
        with uninterrupted(), writing(self._path):
            part = self._part or self._own_part()  # the last checkpoint may have held every chunk
            super().finish(read)
            self._part = None
            commit = Commit(
                self._key,
                start_sync=partial(_start_writing_back, part.descriptor, 0, self._written.size),
                sync=partial(self._sync, part),
                record=partial(self._last_record, part),
                publish=partial(self._publish, part),
                close=part.close,
            )
            self._background.commit(commit, self._gathers)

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
        if not data:
            return
        size, checksum, _ = self._written
        write_all(self._part.descriptor, data)
        if not self._gathers:  # or it is cheaper for all of them in a row
            _start_writing_back(self._part.descriptor, size, len(data))
        self._written = Extent(size + len(data), crc32(data, checksum))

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
            self._part = self._folder.open_part(self._name, self._key, resumed, self._written.size)
            for path in others:  # which also stops a task that was given up for dead, and lives
                with suppress(FileNotFoundError):
                    os.unlink(path)
        else:
            self._part.confirm()
        return self._part

    def _snapshot(self, done: bool = False) -> Record:
        earlier = self._record
        return Record(
            earlier.model,
            earlier.options,
            done=done,
            owns_output=done or earlier.owns_output,
            source=earlier.source,
            schemas=self.schemas if done else None,
            input=self.read,
            output=self._written,
            chunks=self.chunks,
            counts=self.counts.pack(),
            notes=list(self.notes),
            seconds=self.seconds,
            volume=self.volume,
            heading=self._document.heading,
            ending=self._document.ending,
            paragraph=self._paragraph,
        )

    def _save(self, record: Record) -> None:
        self._folder.store({self._key: record.pack()})

    def _await_checkpoint(self) -> None:
        if self._saving:
            self._saving.result()

    def _checkpoint(self, part: Part, record: Record) -> None:
        with writing(self._path):
            part.sync()
        part.confirm()
        if self._folder.stamp(self._name) == self._present:  # or a retry has finished the shard
            self._save(record)

    def _sync(self, part: Part) -> None:
        with writing(self._path):
            self._await_checkpoint()
            part.sync()

    def _last_record(self, part: Part) -> bytes:
        with writing(self._path):
            part.confirm()
            self._written = Extent(self._written.size, self._written.checksum, part.stamp())
            self._record = self._snapshot(done=True)
        return self._record.pack()

    def _publish(self, part: Part) -> None:
        record = self._record
        with writing(self._path):
            self._folder.publish(part, self._name)
            if (stamp := self._folder.stamp(self._name)) != record.output.stamp:
                self._save(record._replace(output=record.output._replace(stamp=stamp)))


def _start_writing_back(descriptor: int, start: int, size: int) -> None:
    """Leaves little for the last sync to wait for."""
    if hasattr(os, "posix_fadvise"):
        with suppress(OSError):
            os.posix_fadvise(descriptor, start, size, os.POSIX_FADV_DONTNEED)
