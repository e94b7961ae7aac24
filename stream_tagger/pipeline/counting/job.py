"""Counts inputs, and writes the list only if all of them are good."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import NamedTuple

from ..._errors import StreamTaggerError, UsageError, suggestion
from ..._log import log
from ...model.model_set import Models
from ...stats.shape import Statistics
from ...storage.compression import compressor, split_suffix
from ...storage.guard import Files
from ...storage.locations import as_local
from ...storage.shards import printable
from ..common.metadata import with_metadata
from ..common.options import JobOptions
from ..common.outputs import Target, shards_of
from ..common.signals import stoppable
from ..single_file import NamedFile, check_file_name
from ..stages.job_statistics import Watcher
from ..stages.shard_writers import write_to_stdout
from ..streaming import without_folder
from .options import CountOptions
from .origins import Origins
from .shards import CountingWriter, Input, Tally

_NOT_TSV = (".csv", ".json", ".jsonl", ".parquet", ".xlsx")


class Counted(NamedTuple):
    stats: Statistics
    rows: int


def files_of(targets: Sequence[Target], path: str | None, options: JobOptions) -> Files:
    read = options.files()
    return Files(shards_of(targets), read, [path], to_stdout=path is None, reread=read)


def count_to_stdout(
    targets: Sequence[Target],
    model: Models,
    counting: CountOptions,
    options: JobOptions,
    watcher: Watcher | None = None,
) -> Counted:
    counted, pieces = _count(targets, model, counting, options, watcher)
    for piece in pieces:
        write_to_stdout(piece)
    return counted


def count_to_file(
    targets: Sequence[Target],
    path: str,
    model: Models,
    counting: CountOptions,
    options: JobOptions,
    watcher: Watcher | None = None,
) -> Counted:
    """Its name gives its compression."""
    check_file_name(path)
    stem, codec = split_suffix(path)
    if stem.lower().endswith(_NOT_TSV):
        log.warning("%s is written as TSV, whatever its name says", printable(path))
    compress = compressor(codec, None)
    with stoppable(), closing(NamedFile(as_local(path), len(targets))) as file:
        file.append(b"")  # so that a place that cannot be written is found out first
        counted, pieces = _count(targets, model, counting, options, watcher)
        for piece in pieces:
            file.append(compress(piece))
        file.publish()
    return counted


def _count(
    targets: Sequence[Target],
    model: Models,
    counting: CountOptions,
    options: JobOptions,
    watcher: Watcher | None,
) -> tuple[Counted, Iterator[bytes]]:
    if not targets:
        raise UsageError("there are no files to count")
    targets, warnings = with_metadata(targets, options)
    tally, origins = Tally(counting), Origins()
    writers = (
        CountingWriter(Input(target, name, origins.of(target.shard)), options, tally)
        for target, name in zip(targets, _names_of(targets), strict=True)
    )
    stats = without_folder(writers, shards_of(targets), model, options, watcher, warnings)
    tally.check_layers()
    if counting.by is not None:
        missing = tally.frequencies.tokens_without_value()
        _check_values(counting.by, missing, stats["tokens"], list(targets[0].file_fields or ()))
    return Counted(stats, tally.frequencies.size), tally.frequencies.as_tsv()


def _names_of(targets: Sequence[Target]) -> list[str]:
    """Below their input folders, unless two would then have one name."""
    shards = shards_of(targets)
    uses = Counter(shard.name for shard in shards)
    return [printable(shard.name) if uses[shard.name] == 1 else shard.label for shard in shards]


def _check_values(by: str, missing: int, tokens: int, columns: list[str]) -> None:
    if missing == tokens > 0:
        raise StreamTaggerError(
            f'--by: no document has a field "{by}"'
            + (
                suggestion(by, [*columns, "file"])
                or "; it takes a field of the documents, a column of --metadata, or file"
            )
        )
    if missing:
        log.warning(
            '%s of %s tokens are in documents without "%s"; their rows come last, with that cell '
            "empty",
            f"{missing:,}",
            f"{tokens:,}",
            by,
        )
