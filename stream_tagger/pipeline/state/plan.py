"""Decides what each shard needs: nothing, the rest of its work, or all of it."""

import hashlib
from dataclasses import dataclass, field
from typing import Any, Literal

from ..._options import flag
from ...storage.files import Stamp, measure, shows_changes, vouches_for_content
from ...storage.job_folders import record_name, state_key
from ...storage.shards import Shard, printable
from ..common.options import JobOptions
from ..common.outputs import Target
from .folder import Folder
from .parts import is_abandoned
from .records import RULES, Extent, Record


@dataclass(slots=True)
class ShardPlan:
    target: Target
    key: str  # of its state
    action: Literal["tag", "resume", "skip", "refuse"]
    why: str
    record: Record  # of the work that stands
    restamped: bool = False  # a file was touched, copied or moved, but its content is the same
    warnings: list[str] = field(default_factory=list)
    present: Stamp | None = None  # of whatever has the output's name
    parts: list[str] = field(default_factory=list)  # of earlier writers; "resume" takes the first
    stored: bytes | None = None  # the record that the plan rests on
    unfinished: bool = False  # by that record
    schema: bytes | None = None  # that the output is to have

    @property
    def shard(self) -> Shard:
        return self.target.shard

    @property
    def name(self) -> str:
        return self.target.name

    def still_holds(self, folder: Folder) -> bool:
        """False once the folder has changed for this shard, as when a worker died on it."""
        return (
            folder.read(record_name(self.key)) == self.stored
            and folder.stamp(self.name) == self.present
            and not (self.unfinished and set(folder.parts(self.key)) != set(self.parts))
        )


class Planner:
    def __init__(
        self, folder: Folder, model_hash: str, options: JobOptions, schema: bytes | None = None
    ) -> None:
        """Given a schema, it plans to redo each shard in that one."""
        self._folder, self._options, self._schema = folder, options, schema
        self._model, self._settings = model_hash, options.affecting_results

    def plan(self, target: Target) -> ShardPlan:
        folder, shard, name = self._folder, target.shard, target.name
        key, label = state_key(name), printable(folder.path(name))
        stored = folder.read(record_name(key))
        old = folder.record_in(stored, key)
        present = folder.stamp(name)
        ours = present is not None and (old.owns_output if old else stored is not None)
        fresh = Record(
            self._model, self._settings_for(target), owns_output=ours, source=shard.location
        )
        plan = ShardPlan(target, key, "tag", "new", fresh, present=present, stored=stored)
        if old and not old.done:
            plan.unfinished = True
            plan.parts = folder.parts(key)
        if present and not ours and not self._options.force:
            plan.action = "refuse"
            plan.why = f"{label} was not written by this job; move it away, or use --force"
        elif self._schema:
            plan.why, plan.schema = "its columns differ from the other outputs'", self._schema
        elif self._options.force:
            plan.why = "--force"
        elif old:
            self._compare(plan, old)
        elif stored is not None:
            plan.why = "its state is damaged"
        if present and plan.action == "tag":
            if not ours:
                plan.warnings.append(f"{label} was not written by this job; replacing it")
            elif old and old.source not in (None, shard.location):
                plan.warnings.append(
                    f"{label} was made from {old.source}; replacing it with that of {shard.label}"
                )
        return plan

    def _settings_for(self, target: Target) -> dict[str, Any]:
        """Only its own row of the table counts, so that another's change does not redo it."""
        if not target.file_fields:
            return self._settings
        row = ascii(list(target.file_fields.items())).encode()
        return {**self._settings, "metadata": hashlib.sha256(row).hexdigest()[:16]}

    def _compare(self, plan: ShardPlan, old: Record) -> None:
        shard, path, present = plan.shard, self._folder.path(plan.name), plan.present
        intact = is_intact(path, present, old)
        if old.done and present and not intact:
            plan.warnings.append(f"{printable(path)} is not as this job left it; replacing it")
        if change := self._change(shard, old, plan.record.options):
            plan.why = change
        elif intact:
            plan.action, plan.why = "skip", "unchanged"
            now = shard.stamp, present, shard.location
            plan.restamped = now != (old.input.stamp, old.output.stamp, old.source)
            plan.record = old
            if plan.restamped:
                plan.record = old._replace(
                    input=old.input._replace(stamp=shard.stamp),
                    output=old.output._replace(stamp=present),
                    source=shard.location,
                )
        elif old.done:
            plan.why = "its output was changed or cut short" if present else "its output is gone"
        elif old.rules != RULES:
            plan.why = "interrupted under a release that wrote or tokenised differently"
        elif part := self._part_to_continue(plan, old):
            plan.action, plan.why = "resume", f"interrupted after {old.chunks:,} chunks"
            plan.record = old._replace(source=shard.location)
            plan.parts.sort(key=lambda other: other != part)
        else:
            plan.why = "interrupted"

    def _part_to_continue(self, plan: ShardPlan, old: Record) -> str | None:
        free = filter(is_abandoned, plan.parts)
        return next((part for part in free if _has_content(part, old.output)), None)

    def _change(self, shard: Shard, old: Record, settings: dict[str, Any]) -> str | None:
        if old.model != self._model:
            return "the model changed"
        if old.options != settings:
            names = sorted({*old.options, *settings})
            changed = (name for name in names if old.options.get(name) != settings.get(name))
            return f"{', '.join(map(flag, changed))} changed"
        if shard.stamp is None or old.input.stamp is None:
            return "the input is not a regular file"
        if not shows_changes(shard.stamp):
            return "the server does not say whether the input changed"
        # Two servers' files may well have the same size and date.
        read = old.input if old.source in (None, shard.location) else old.input._replace(stamp=None)
        # Without a size, nothing shows that the rest of an interrupted input is still the same.
        whole = old.done or not shard.size
        if not _matches(shard.path, shard.stamp, read, old.input.stamp[0], whole):
            return "the input changed"
        return None


def is_intact(path: str, stamp: Stamp | None, record: Record) -> bool:
    """Whether an output is complete, and as its record says."""
    return record.done and _matches(path, stamp, record.output, record.output.size, whole=True)


def _matches(path: str, stamp: Stamp | None, extent: Extent, size: int | str, whole: bool) -> bool:
    """The content is read only if the stamp leaves doubt."""
    if stamp is None or stamp[0] != size:
        return False
    is_same = stamp == extent.stamp and vouches_for_content(stamp)
    return is_same or _has_content(path, extent, whole)


def _has_content(path: str, extent: Extent, whole: bool = False) -> bool:
    """Whether the file starts with these bytes and, if `whole`, ends there."""
    most = extent.size + 1 if whole else extent.size
    try:
        return measure(path, most) == (extent.size, extent.checksum)
    except OSError:
        return False
