"""Tags one input into one named file, which is replaced whole or not at all."""

import glob
import os
import stat
from contextlib import closing, suppress
from dataclasses import replace

from .._errors import UsageError
from .._log import log
from ..formats.registry import PLAIN_TEXT, output_named_by
from ..formats.stream import ShardStream
from ..model.model_set import Models
from ..stats.shape import Statistics
from ..storage.compression import split_suffix
from ..storage.files import sync_folder, write_all
from ..storage.job_folders import state_key
from ..storage.locations import DESCRIPTORS, as_local, filesystem, is_url, without_query
from ..storage.shards import Shard, printable
from .common.options import JobOptions
from .common.outputs import check_formats, target_of, targets_of
from .quality import gates
from .stages.job_statistics import Watcher
from .stages.shard_writers import OutputWriter
from .state.folder import writing
from .state.parts import LocalPart, Part, RemotePart, is_abandoned, new_part_path
from .streaming import without_folder


def options_for_file(shards: list[Shard], path: str, options: JobOptions) -> JobOptions:
    """With the format and the compression that the file's name gives. Refuses what cannot be."""
    local = as_local(path)
    if len(shards) != 1:
        raise UsageError(
            f"--output-file takes one input, not {len(shards):,}; for several, give a folder"
        )
    if not os.path.basename(local) or os.path.isdir(local):
        raise UsageError(f"--output-file: {printable(path)!r} names no file; for a folder use -o")
    if local.startswith(DESCRIPTORS) or (os.path.exists(local) and not os.path.isfile(local)):
        raise UsageError(
            f"--output-file: {path} is no regular file; redirect standard output to it"
        )
    name = _name_of(path)
    if not options.output_format and (named := output_named_by(name, shards[0].name)):
        options = replace(options, output_format=named.name)
    codec, format = split_suffix(name)[1], target_of(shards[0], options).format
    if format.compresses_itself and codec != "none":
        raise UsageError(
            f"{printable(path)}: {format.name} compresses itself; drop the last suffix"
        )
    if codec != "none" and options.compression not in (None, codec):
        raise UsageError(
            f"{printable(path)} is named for {codec}, but --compression is {options.compression}"
        )
    return options if codec == "none" else replace(options, compression=codec)


def tag_to_file(
    shards: list[Shard], path: str, model: Models, options: JobOptions, watcher: Watcher | None
) -> Statistics:
    """The file is replaced only if the input is good and every gate passes."""
    options = options_for_file(shards, path, options)
    check_formats(targets_of(shards, options), model, options)
    suffix, own_suffix = (_inner_suffix(name) for name in (_name_of(path), shards[0].name))
    if not options.output_format and suffix not in ("", PLAIN_TEXT, own_suffix):
        log.warning(
            "%s names no format, so it gets the input's usual one; choose with --output-format",
            printable(path),
        )
    with closing(_NamedFileWriter(shards[0], options, as_local(path))) as writer:
        stats = without_folder([writer], shards, model, options, watcher)
        if gates.complaints(stats):
            log.warning("%s is left as it was, since a gate failed", printable(path))
        elif not stats["failed"]:
            writer.publish()
    return stats


def _name_of(path: str) -> str:
    return without_query(path) if is_url(path) else path


def _inner_suffix(name: str) -> str:
    return os.path.splitext(split_suffix(name)[0])[1].lower()


class _NamedFileWriter(OutputWriter):
    def __init__(self, shard: Shard, options: JobOptions, path: str) -> None:
        super().__init__(shard, options)
        self.name = path
        self._label = printable(path)
        self._target = path if is_url(path) else os.path.realpath(path)  # a link stays one
        self._part: Part | None = None

    def publish(self) -> None:
        with writing(self._label):
            part = self._own_part()
            part.sync()
            part.publish()
            if not is_url(self._target):
                sync_folder(os.path.dirname(self._target))

    def close(self) -> None:
        if self._part:
            self._part.discard()
            self._part.close()

    def _usual_codec(self, stream: ShardStream) -> str:
        return "none"

    def _append(self, data: bytes) -> None:
        with writing(self._label):
            write_all(self._own_part().descriptor, data)

    def _own_part(self) -> Part:
        if self._part is None:
            target = self._target
            self._part = RemotePart(*filesystem(target)) if is_url(target) else _part_beside(target)
        return self._part


def _part_beside(target: str) -> Part:
    """Hidden, with the older file's permissions, and in place of any that a killed run left."""
    folder, name = os.path.split(target)
    key = f".{state_key(name)}"
    os.makedirs(folder, exist_ok=True)
    for path in filter(is_abandoned, glob.glob(f"{glob.escape(folder)}/{key}.*.part")):
        with suppress(FileNotFoundError):
            os.unlink(path)
    part = LocalPart(new_part_path(folder, key), target, None, 0)
    with suppress(OSError):  # there is no older file, or this file system has no permissions
        os.fchmod(part.descriptor, stat.S_IMODE(os.stat(target).st_mode))
    return part
