"""Runs a job that has no output folder: to standard output, or only for its statistics."""

from collections.abc import Sequence

from ..model.mapped import Model
from ..stats.statistics import Statistics, to_json
from ..storage.files import save
from ..storage.shards import Shard
from . import gates
from .executors.pool import local_executor
from .job_statistics import JobStatistics, Watcher
from .options import JobOptions
from .outputs import check_folder, check_formats
from .producer import Producer
from .shard_writers import ShardWriter, StdoutWriter
from .signals import stoppable
from .worker import Worker


def evaluate(
    shards: Sequence[Shard], model: Model, options: JobOptions, watcher: Watcher | None = None
) -> Statistics:
    return _without_folder(ShardWriter, shards, model, options, watcher)


def tag_to_stdout(
    shards: Sequence[Shard], model: Model, options: JobOptions, watcher: Watcher | None = None
) -> Statistics:
    check_formats(shards, model, options)
    return _without_folder(StdoutWriter, shards, model, options, watcher)


def _without_folder(
    make_writer: type[ShardWriter],
    shards: Sequence[Shard],
    model: Model,
    options: JobOptions,
    watcher: Watcher | None,
) -> Statistics:
    check_folder(None, options)
    statistics = JobStatistics(shards, watcher)
    with stoppable(), Producer(local_executor(Worker(model, options)), statistics) as producer:
        for shard in shards:
            producer.produce(make_writer(shard, options))
    return judge_and_save(statistics.summary(model, options), options)


def judge_and_save(stats: Statistics, options: JobOptions) -> Statistics:
    stats["gates"] = gates.judge(stats, gates.limits_of(options))
    if options.accept:
        gates.accept(stats["gates"])
    if options.stats:
        save(options.stats, to_json(stats))
    return stats
