"""Tags one input into one named file, which is replaced whole or not at all."""

import os
from dataclasses import replace

from .._errors import UsageError
from ..formats.registry import output_named_by
from ..formats.stream import ShardStream
from ..model.mapped import Model
from ..stats.statistics import Statistics
from ..storage.compression import split_suffix
from ..storage.files import sync_folder, unique_word, write_all
from ..storage.locations import DESCRIPTORS, as_local, filesystem, is_url, without_query
from ..storage.shards import Shard, printable
from .job_statistics import Watcher
from .options import JobOptions
from .outputs import check_formats, output_format_of
from .shard_writers import OutputWriter
from .state.folder import writing
from .state.parts import LocalPart, Part, RemotePart
from .state.records import Extent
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
    name = without_query(path) if is_url(path) else path
    if not options.output_format and (named := output_named_by(name, shards[0].name)):
        options = replace(options, output_format=named.name)
    codec, format = split_suffix(name)[1], output_format_of(shards[0], options)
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
    shards: list[Shard], path: str, model: Model, options: JobOptions, watcher: Watcher | None
) -> Statistics:
    options = options_for_file(shards, path, options)
    check_formats(shards, model, options)
    writer = _NamedFileWriter(shards[0], options, as_local(path))
    try:
        return without_folder([writer], shards, model, options, watcher)
    finally:
        writer.discard()


class _NamedFileWriter(OutputWriter):
    def __init__(self, shard: Shard, options: JobOptions, path: str) -> None:
        super().__init__(shard, options)
        self.name = self._path = path
        self._part: Part | None = None

    def finish(self, read: Extent) -> None:
        super().finish(read)
        with writing(printable(self._path)):
            part = self._own_part()
            part.sync()
            part.publish()
            if not is_url(self._path):
                sync_folder(os.path.dirname(self._path))

    def discard(self) -> None:
        """Whatever has not been published."""
        if self._part:
            self._part.discard()
            self._part.close()

    def _usual_codec(self, stream: ShardStream) -> str:
        return "none"

    def _append(self, data: bytes) -> None:
        with writing(printable(self._path)):
            write_all(self._own_part().descriptor, data)

    def _own_part(self) -> Part:
        if self._part is None and is_url(self._path):
            self._part = RemotePart(*filesystem(self._path))
        elif self._part is None:
            target = os.path.abspath(self._path)
            os.makedirs(folder := os.path.dirname(target), exist_ok=True)
            self._part = LocalPart(f"{folder}/.stream-tag.{unique_word()}.part", target, None, 0)
        return self._part
