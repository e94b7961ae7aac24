"""Runs a job that has no output folder: to standard output, or only for its statistics."""

from collections.abc import Iterable, Sequence

from ..model.model_set import Models
from ..stats.shape import Statistics, Summary
from ..stats.statistics import to_json
from ..storage.files import save
from ..storage.shards import Shard
from .common.metadata import with_metadata
from .common.options import JobOptions
from .common.outputs import Target, check_folder, check_formats, check_stream, shards_of
from .common.signals import stoppable
from .executors.pool import local_executor
from .quality import gates
from .stages.job_statistics import JobStatistics, Watcher
from .stages.producer import Producer
from .stages.shard_writers import ShardWriter, StdoutWriter
from .stages.worker import Worker


def evaluate(
    shards: Sequence[Shard], model: Models, options: JobOptions, watcher: Watcher | None = None
) -> Statistics:
    return without_folder(
        (ShardWriter(shard, options) for shard in shards), shards, model, options, watcher
    )


def tag_to_stdout(
    targets: Sequence[Target], model: Models, options: JobOptions, watcher: Watcher | None = None
) -> Statistics:
    check_formats(targets, model, options)
    shards, is_shared = shards_of(targets), len(targets) > 1
    for target in targets:
        check_stream(target.format, options, is_shared)
    targets, warnings = with_metadata(targets, options)
    writers = (
        StdoutWriter(target.shard, options, target.file_fields, at if is_shared else None)
        for at, target in enumerate(targets, 1)
    )
    return without_folder(writers, shards, model, options, watcher, warnings)


def without_folder(
    writers: Iterable[ShardWriter],
    shards: Sequence[Shard],
    model: Models,
    options: JobOptions,
    watcher: Watcher | None,
    warnings: Iterable[str] = (),
) -> Statistics:
    check_folder(None, options)
    statistics = JobStatistics(shards, watcher)
    for warning in warnings:
        statistics.warn(warning)
    with stoppable(), Producer(local_executor(Worker(model, options)), statistics) as producer:
        for writer in writers:
            producer.produce(writer)
    return judge_and_save(statistics.summary(model, options), options)


def judge_and_save(summary: Summary, options: JobOptions) -> Statistics:
    stats = gates.judged(summary, gates.judge(summary, gates.limits_of(options)), options.accept)
    if options.stats:
        save(options.stats, to_json(stats))
    return stats
