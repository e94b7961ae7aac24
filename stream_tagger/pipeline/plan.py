"""Decides what each shard needs: nothing, the rest of its work, or all of it."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from .._errors import UsageError
from .._options import flag
from ..corpus.shards import Shard, printable
from ..corpus.storage import Stamp, checksum, is_url
from .folder import Folder, state_name
from .options import Options
from .recipes import output_name_of
from .records import Extent, Record


@dataclass(slots=True)
class Step:
    shard: Shard
    name: str  # of the output, in its folder
    action: Literal["tag", "resume", "skip", "refuse"]
    why: str
    record: Record  # of the work that stands
    restamped: bool = False  # a file was touched or copied, but its content is the same
    warning: str | None = None


def refuse_clashes(shards: Sequence[Shard], folder: Folder, options: Options) -> None:
    """No output may land on an input, on another output, or where one needs a folder."""
    inputs = {shard.identity or shard.path: shard for shard in shards}
    claimed: dict[str, Shard] = {}
    for shard in shards:
        name = output_name_of(shard, options)
        target = folder.path(name)
        if (first := claimed.setdefault(name, shard)) is not shard:
            raise UsageError(
                f"{first.label} and {shard.label} would both be written to {printable(target)}; "
                "name a folder above both, and they keep their relative paths"
            )
        if victim := inputs.get(_identity(target)):
            raise UsageError(
                f"the output of {shard.label} would replace the input {victim.label}; "
                "choose another output folder"
            )
    for name, shard in claimed.items():
        while name := os.path.dirname(name):
            if name in claimed:
                raise UsageError(
                    f"{claimed[name].label} would be written where {shard.label} needs a folder"
                )


def _identity(path: str) -> tuple[int, int] | str:
    try:
        status = None if is_url(path) else os.stat(path)
    except OSError:
        status = None
    return (status.st_dev, status.st_ino) if status else path


class Planner:
    def __init__(self, folder: Folder, model_hash: str, options: Options) -> None:
        self._folder, self._options = folder, options
        self._model, self._settings = model_hash, options.affecting_results()

    def step(self, shard: Shard) -> Step:
        folder, name = self._folder, output_name_of(shard, self._options)
        stored = folder.read(state_name(name, "shard"))
        old = Record.unpack(stored, folder.path(state_name(name, "shard")))
        present = folder.stamp(name)
        ours = present is not None and (old.owns_output if old else stored is not None)
        fresh = Record(self._model, self._settings, owns_output=ours)
        if present and not ours:
            foreign = f"{printable(folder.path(name))} was not written by this job"
            if self._options.force:
                return Step(
                    shard, name, "tag", "--force", fresh, warning=f"{foreign}; replacing it"
                )
            return Step(shard, name, "refuse", f"{foreign}; move it away, or use --force", fresh)
        if self._options.force or old is None:
            why = (
                "--force"
                if self._options.force
                else "new"
                if stored is None
                else "its state is damaged"
            )
            return Step(shard, name, "tag", why, fresh)
        intact = old.done and _matches(folder.path(name), present, old.output, old.output.size)
        warning = None
        if old.done and present and not intact:
            warning = f"{printable(folder.path(name))} is not as this job left it; replacing it"
        if change := self._change(shard, old):
            return Step(shard, name, "tag", change, fresh, warning=warning)
        if intact:
            now = old.input._replace(stamp=shard.stamp), old.output._replace(stamp=present)
            record = replace(old, input=now[0], output=now[1])
            return Step(shard, name, "skip", "unchanged", record, now != (old.input, old.output))
        if old.done:
            why = "its output was changed or cut short" if present else "its output is gone"
            return Step(shard, name, "tag", why, fresh, warning=warning)
        if folder.can_checkpoint and _starts_with(folder.part_path(name), old.output):
            return Step(shard, name, "resume", f"interrupted after {old.chunks:,} chunks", old)
        return Step(shard, name, "tag", "interrupted", fresh)

    def _change(self, shard: Shard, old: Record) -> str | None:
        if old.model != self._model:
            return "the model changed"
        if old.options != self._settings:
            names = sorted({*old.options, *self._settings})
            changed = (name for name in names if old.options.get(name) != self._settings.get(name))
            return f"{', '.join(map(flag, changed))} changed"
        if shard.stamp is None or old.input.stamp is None:
            return "the input is not a regular file"
        if not _matches(shard.path, shard.stamp, old.input, old.input.stamp[0]):
            return "the input changed"
        return None


def _matches(path: str, stamp: Stamp | None, extent: Extent, whole_size: int | str) -> bool:
    """The content is read only if the stamp leaves doubt."""
    if stamp is None or stamp[0] != whole_size:
        return False
    return stamp == extent.stamp or _starts_with(path, extent)


def _starts_with(path: str, extent: Extent) -> bool:
    try:
        return checksum(path, extent.size) == extent.checksum
    except OSError:
        return False
