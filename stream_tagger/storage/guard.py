"""The one guard against writing where a file would be lost."""

import os
import stat
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from .._errors import UsageError
from .files import stamp_of
from .job_folders import (
    STATE,
    STATISTICS,
    holds_a_job,
    is_data,
    is_job_file,
    record_name,
    state_key,
)
from .locations import as_local, canonical, is_url
from .shards import Shard, printable

_Place = tuple[int, int] | str  # a file's device and inode, or else its canonical name


class Files(NamedTuple):
    """Everything that a command reads and writes. An option that was not given is None."""

    shards: Sequence[Shard] = ()
    read: Sequence[str | None] = ()  # besides the shards: the model, tables, lists
    written: Sequence[str | None] = ()  # by name, as with --stats or -o
    folder: str | None = None  # a job's
    outputs: Sequence[str] = ()  # in that folder, one for each shard
    to_stdout: bool = False
    log: str | None = None
    sources: Sequence[str] = ()  # where the shards were looked for
    reread: Sequence[str] = ()  # of those and of `read`: what is opened more than once


def refuse_losses(files: Files) -> None:
    """Nothing may be written over an input, over another result, or among a job's own files."""
    if files.log and is_url(as_local(files.log)):
        raise UsageError(f"{printable(files.log)}: the log must be a local file")
    place = _Places()
    inputs = {place(path): printable(path) for path in files.read if path}
    for shard in files.shards:
        known = shard.identity if shard.stamp else None  # from the listing, which spares a stat
        inputs[known or place(shard.path)] = shard.label
    inputs.pop(None, None)
    if files.to_stdout and (victim := inputs.get(_open_file(1))):
        raise UsageError(f"standard output goes to the input {victim}; send it elsewhere")
    results: dict[_Place | None, str] = {}
    if files.folder is not None:
        _refuse_shared_names(files)
        folder = files.folder.rstrip("/")
        for shard, name in zip(files.shards, files.outputs, strict=True):
            target = place(f"{folder}/{name}")
            if victim := inputs.get(target):
                raise UsageError(
                    f"the output of {shard.label} would replace the input {victim}; "
                    "choose another output folder"
                )
            results[target] = f"the output of {shard.label}"
    for path in filter(None, [*files.written, files.log]):
        if os.path.isdir(as_local(path)):
            raise UsageError(f"{path} is a folder; name a file")
        if path == "-" or (target := place(path)) is None:
            continue
        if target in inputs:
            raise UsageError(f"{printable(path)} is an input, and writing there would destroy it")
        if other := results.get(target) or _jobs_claim(path, files.folder):
            raise UsageError(f"{printable(path)} is also {other}; choose another name")
        results[target] = "named for another result"
    if files.log and place(files.log) is not None:
        _refuse_a_log_among_inputs(files.log, files)


def _refuse_a_log_among_inputs(log: str, files: Files) -> None:
    """The log is made first, so even a new one would be read."""
    from pathlib import PurePath

    path, own = PurePath(canonical(log)), files.folder and canonical(files.folder)
    sources = [as_local(source) for source in files.sources if not is_url(as_local(source))]
    folders = {canonical(source): source for source in sources if os.path.isdir(source)}
    patterns = [source for source in sources if not os.path.lexists(source)]
    for above in [path, *path.parents]:
        if source := folders.get(str(above)):
            break
        if not is_data(above.name) or str(above) == own or _is_passed_over(str(above), files):
            return
        if source := next((text for text in patterns if above.match(canonical(text))), None):
            break
    raise UsageError(f"{log} would be read as part of {source}; put the log elsewhere")


def _is_passed_over(folder: str, files: Files) -> bool:
    if not holds_a_job(folder):
        return False
    read = {os.path.dirname(shard.path) for shard in files.shards if shard.identity}
    return not any(f"{canonical(path)}/".startswith(f"{folder}/") for path in read)


def _refuse_shared_names(files: Files) -> None:
    claimed: dict[str, Shard] = {}
    for shard, name in zip(files.shards, files.outputs, strict=True):
        if (first := claimed.setdefault(name, shard)) is not shard:
            if first.label == shard.label:
                raise UsageError(
                    f"two URLs differ only after {shard.label}, so their outputs would have one "
                    "name; give each its own output folder"
                )
            raise UsageError(
                f"{first.label} and {shard.label} would both be written to "
                f"{printable(os.path.join(files.folder or '', name))}; "
                "name a folder above both, and they keep their relative paths"
            )
    for name, shard in claimed.items():
        while name := os.path.dirname(name):
            if name in claimed:
                raise UsageError(
                    f"{claimed[name].label} would be written where {shard.label} needs a folder"
                )


def _identity(status: os.stat_result) -> _Place | None:
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def _open_file(descriptor: int) -> _Place | None:
    try:
        return _identity(os.fstat(descriptor))
    except OSError:
        return None


class _Places:
    """Gives None for a terminal, a pipe or a device, where nothing is kept."""

    def __init__(self) -> None:
        self._canonical_folder = cache(canonical)  # a job has many files, but few folders

    def __call__(self, path: str) -> _Place | None:
        if path == "-":
            return _open_file(0)
        if not is_url(path := as_local(path)):
            is_link = False
            try:
                is_link = stat.S_ISLNK((status := os.lstat(path)).st_mode)
                return _identity(os.stat(path) if is_link else status)
            except OSError:
                if is_link:
                    return canonical(path)
        folder, name = os.path.split(printable(path) if is_url(path) else path)
        return f"{self._canonical_folder(folder or '.')}/{name}"


def _jobs_claim(path: str, own_folder: str | None) -> str | None:
    """What the file is to a job whose folder it lies in. _SUCCESS vouches for those files."""
    location, own = canonical(path), own_folder and canonical(own_folder)
    parts = location.split("/")
    for depth in range(len(parts) - 1, 3 if is_url(location) else 0, -1):
        folder, name = "/".join(parts[:depth]), "/".join(parts[depth:])
        # A store understands the user's own spelling, and not the canonical one.
        spelled = path.rsplit("/", len(parts) - depth)[0] if is_url(location) else folder
        if folder == own and name == STATISTICS:  # it gets the same content either way
            return None
        if is_job_file(parts[depth]) and (folder == own or holds_a_job(spelled)):
            return f"where a job keeps its own {parts[depth]}"
        if parts[depth] != STATE and _exists(f"{spelled}/{record_name(state_key(name))}"):
            return f"an output of the job in {printable(spelled)}"
    return None


def _exists(path: str) -> bool:
    try:
        return stamp_of(path) is not None
    except OSError:
        return False
