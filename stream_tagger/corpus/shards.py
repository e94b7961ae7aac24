"""Turns the user's files, folders, globs and URLs into a list of named shards."""

import glob
import os
import re
import stat
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from .._errors import StreamTaggerError, UsageError, reason
from .storage import (
    Stamp,
    absolute,
    as_os_errors,
    filesystem,
    is_url,
    local_stamp,
    remote_stamp,
    same_file,
)

_JOB_FILES = re.compile(r"_SUCCESS|_state|_stats(\.task-\d+-of-\d+)?\.json")
_WILDCARD = re.compile(r"[*?[]")


@dataclass(frozen=True, slots=True)
class Shard:
    path: str  # as the user would write it; "-" for standard input
    name: str  # relative to the output folder
    stamp: Stamp | None = None
    identity: tuple[int, int] | None = None  # device and inode

    @property
    def label(self) -> str:
        return "<stdin>" if self.path == "-" else printable(self.path)

    @property
    def size(self) -> int:
        return int(self.stamp[0]) if self.stamp else 0

    @property
    def location(self) -> str:
        return self.path if self.path == "-" else absolute(self.path)


def printable(name: str) -> str:
    """A file name need not be valid UTF-8, but messages and statistics must."""
    return os.fsencode(name).decode("utf-8", "backslashreplace")


def find_shards(paths: Iterable[str], avoid: str | None = None) -> list[Shard]:
    """`avoid` is the output folder, which may lie inside an input folder."""
    avoided = os.path.realpath(avoid) if avoid and not is_url(avoid) else None
    shards: dict[object, Shard] = {}
    for path in paths:
        for shard in _remote(path) if is_url(path) else _local(path, avoided):
            shards.setdefault((shard.identity or shard.path, shard.name), shard)
    return list(shards.values())


def refuse_to_overwrite(target: str, inputs: Iterable[str]) -> None:
    if os.path.exists(target) and any(same_file(target, path) for path in inputs):
        raise UsageError(f"{target} is an input, and writing there would destroy it")


def _is_data(name: str) -> bool:
    return not name.startswith(".") and not _JOB_FILES.fullmatch(name)


def _shard(path: str, name: str) -> Shard:
    try:
        status = os.stat(path)
    except OSError:
        return Shard(path, name)  # reading it reports the cause, and spares the other shards
    return Shard(path, name, local_stamp(status), (status.st_dev, status.st_ino))


def _local(path: str, avoided: str | None) -> Iterator[Shard]:
    if path == "-":
        yield Shard(path, "stdin")
    elif os.path.lexists(path):
        name = os.path.basename(path.rstrip("/"))
        if not _JOB_FILES.fullmatch(name):
            yield from _walk(path, "" if os.path.isdir(path) else name, avoided, ())
    elif wildcard := _WILDCARD.search(path):
        root = os.path.dirname(path[: wildcard.start()]) or "."
        matches = sorted(glob.glob(path, recursive=True))
        if not matches:
            raise StreamTaggerError(f"{path}: no file matches")
        for match in matches:
            name = os.path.relpath(match, root)
            inside = avoided and os.path.realpath(match).startswith(avoided + os.sep)
            if all(map(_is_data, name.split("/"))) and not (
                inside and not os.path.realpath(root + "/x").startswith(f"{avoided}/")
            ):
                yield from _walk(match, name, avoided, ())
    else:
        raise StreamTaggerError(f"{path}: no such file or folder")


def _walk(path: str, name: str, avoided: str | None, above: tuple[str, ...]) -> Iterator[Shard]:
    shard = _shard(path, name)
    if shard.stamp or not shard.identity or not stat.S_ISDIR(os.stat(path).st_mode):
        yield shard
        return
    real = os.path.realpath(path)
    if real in above or (name and real == avoided):  # a link to a folder above would never end
        return
    try:
        entries = sorted(filter(_is_data, os.listdir(path)))
    except OSError as error:
        raise StreamTaggerError(f"{path}: cannot list the folder: {reason(error)}") from error
    for entry in entries:
        inner = f"{name}/{entry}" if name else entry
        yield from _walk(os.path.join(path, entry), inner, avoided, (*above, real))


def _remote(url: str) -> Iterator[Shard]:
    system, path = filesystem(url)
    wildcard = _WILDCARD.search(path)
    try:
        with as_os_errors():
            if wildcard:
                root, found = (
                    path[: wildcard.start()].rpartition("/")[0],
                    system.glob(path, detail=True),
                )
            elif system.isdir(path):
                root, found = path.rstrip("/"), system.find(path, detail=True)
            else:
                root, found = path.rpartition("/")[0], {path: system.info(path)}
    except FileNotFoundError:
        raise StreamTaggerError(f"{url}: no such file or folder") from None
    except OSError as error:
        raise StreamTaggerError(f"{url}: {reason(error)}") from error
    if wildcard and not found:
        raise StreamTaggerError(f"{url}: no file matches")
    for key, info in sorted(found.items()):
        name = key[len(root) :].lstrip("/")
        if info["type"] == "file" and all(part and _is_data(part) for part in name.split("/")):
            yield Shard(system.unstrip_protocol(key), name, remote_stamp(info))
