"""Tags inputs, in their order, into one named file, which is replaced whole or not at all."""

import glob
import os
import stat
from collections.abc import Sequence
from contextlib import closing, suppress

from .._errors import InputError, UsageError
from .._log import log
from ..formats.common.base import Format, Joiner, TableHead
from ..formats.registry import PLAIN_TEXT, output_named_by
from ..formats.stream import ShardStream
from ..model.model_set import Models
from ..stats.shape import Statistics
from ..storage.compression import split_suffix
from ..storage.files import sync_folder, write_all
from ..storage.job_folders import state_key
from ..storage.locations import DESCRIPTORS, as_local, filesystem, is_url, without_query
from ..storage.shards import printable
from .common.metadata import with_metadata
from .common.options import JobOptions
from .common.outputs import Target, check_formats, shards_of, targets_of
from .quality import gates
from .stages.job_statistics import Watcher
from .stages.shard_writers import OutputWriter
from .state.folder import writing
from .state.parts import LocalPart, Part, RemotePart, is_abandoned, new_part_path
from .streaming import without_folder

_ONE_FORMAT = "one file has one format, so choose it with --output-format"


def options_for_file(targets: Sequence[Target], path: str, options: JobOptions) -> JobOptions:
    """With the format and the compression that the file's name gives. Refuses what cannot be."""
    shards = shards_of(targets)
    if not shards:
        raise UsageError("--output-file needs an input, and there is none")
    check_file_name(path, advice="; for a folder use -o")
    name = _name_of(path)
    named = next(filter(None, (output_named_by(name, shard.name) for shard in shards)), None)
    if named and not options.output_format:
        options = options.replace(output_format=named.name)
    codec, format = split_suffix(name)[1], _common_format(targets_of(shards, options))
    if format.compresses_itself and codec != "none":
        raise UsageError(
            f"{printable(path)}: {format.name} compresses itself; drop the last suffix"
        )
    if codec != "none" and options.compression not in (None, codec):
        raise UsageError(
            f"{printable(path)} is named for {codec}, but --compression is {options.compression}"
        )
    return options if codec == "none" else options.replace(compression=codec)


def check_file_name(path: str, advice: str = "") -> None:
    local = as_local(path)
    if not os.path.basename(local) or os.path.isdir(local):
        raise UsageError(f"--output-file: {printable(path)!r} names no file{advice}")
    if local.startswith(DESCRIPTORS) or (os.path.exists(local) and not os.path.isfile(local)):
        raise UsageError(
            f"--output-file: {path} is no regular file; redirect standard output to it"
        )


def _common_format(targets: Sequence[Target]) -> Format:
    first = targets[0]
    for target in targets:
        if target.format is not first.format:
            raise UsageError(
                f"{first.shard.label} would be written as {first.format.name}, and "
                f"{target.shard.label} as {target.format.name}; {_ONE_FORMAT}"
            )
    return first.format


def tag_to_file(
    targets: Sequence[Target],
    path: str,
    model: Models,
    options: JobOptions,
    watcher: Watcher | None,
) -> Statistics:
    """The file is replaced only if every input is good and every gate passes."""
    options, shards = options_for_file(targets, path, options), shards_of(targets)
    targets = targets_of(shards, options)
    check_formats(targets, model, options)
    suffix, own_suffix = (_inner_suffix(name) for name in (_name_of(path), shards[0].name))
    if not options.output_format and suffix not in ("", PLAIN_TEXT, own_suffix):
        log.warning(
            "%s names no format, so it gets the input's usual one; choose with --output-format",
            printable(path),
        )
    targets, warnings = with_metadata(targets, options)
    with closing(NamedFile(as_local(path), len(targets))) as file:
        writers = (_Writer(target, options, file, at) for at, target in enumerate(targets, 1))
        stats = without_folder(writers, shards, model, options, watcher, warnings)
        if gates.complaints(stats):
            log.warning("%s is left as it was, since a gate failed", printable(path))
        elif not stats["failed"]:
            file.publish()
    return stats


def _name_of(path: str) -> str:
    return without_query(path) if is_url(path) else path


def _inner_suffix(name: str) -> str:
    return os.path.splitext(split_suffix(name)[0])[1].lower()


class NamedFile:
    def __init__(self, path: str, input_count: int) -> None:
        self.name, self.input_count = path, input_count
        self.format: Format | None = None  # these three are the first input's
        self.joiner = Joiner()
        self.table_head: TableHead | None = None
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

    def append(self, data: bytes) -> None:
        with writing(self._label):
            write_all(self._own_part().descriptor, data)

    def _own_part(self) -> Part:
        if self._part is None:
            target = self._target
            self._part = RemotePart(*filesystem(target)) if is_url(target) else _part_beside(target)
        return self._part


class _Writer(OutputWriter):
    def __init__(self, target: Target, options: JobOptions, file: NamedFile, place: int) -> None:
        is_shared = file.input_count > 1
        super().__init__(target.shard, options, target.file_fields, place if is_shared else None)
        self.name, self._file = file.name, file
        self._is_last = place == file.input_count

    def _take_format(self, format: Format) -> None:
        file = self._file
        if file.format is None:
            super()._take_format(format)
            file.format, file.joiner = format, self._joiner
        elif format is not file.format:
            raise InputError(
                f"it would be written as {format.name}, and the first input as "
                f"{file.format.name}; {_ONE_FORMAT}"
            )
        self._joiner = file.joiner

    def _start_table(self, head: TableHead) -> None:
        if (first := self._file.table_head) is None:
            self._file.table_head = head
            super()._start_table(head)
        elif head.columns != first.columns:
            raise InputError(
                f"its columns ({', '.join(head.columns)}) are not those of the inputs before it "
                f"({', '.join(first.columns)}); write jsonl or parquet",
                1,
            )
        elif head.delimiter != first.delimiter:
            raise InputError(
                f"{head.delimiter!r} separates its cells, and {first.delimiter!r} those of the "
                "inputs before it; write tsv, jsonl or parquet",
                1,
            )

    def _close_output(self) -> None:
        if self._is_last:
            super()._close_output()

    def _usual_codec(self, stream: ShardStream) -> str:
        return "none"

    def _append(self, data: bytes) -> None:
        self._file.append(data)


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
