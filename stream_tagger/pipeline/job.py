"""Runs a job into an output folder: takes the folder, plans each shard, and judges the result."""

import hashlib
from collections.abc import Iterator, Sequence

from .._log import log
from ..model.model_set import Models
from ..stats.shape import Statistics, Task
from ..storage.job_folders import state_key
from . import schedule
from .common.metadata import with_metadata
from .common.options import JobOptions
from .common.outputs import Target, check_folder, check_formats, shards_of
from .common.signals import stoppable
from .executors.pool import local_executor
from .quality import gates
from .quality.approval import Approval
from .quality.one_schema import give_one_schema
from .stages.file_writer import FileWriter
from .stages.job_statistics import JobStatistics, Watcher
from .stages.producer import Producer
from .stages.shard_task import ShardTask, tag_group
from .stages.worker import Worker
from .state.background import committing
from .state.folder import Folder, open_folder
from .state.lease import leased, task_suffix
from .state.legacy import upgrade_last_good
from .state.plan import Planner, ShardPlan

_PLANNED_AT_ONCE = 2048  # a plan holds a skipped shard's counts


def plans_for(
    targets: Sequence[Target], output: str, model: Models, options: JobOptions
) -> Iterator[ShardPlan]:
    """What a job would do, without changing anything."""
    folder = _checked_folder(targets, output, model, options)
    targets, warnings = with_metadata(targets, options)
    for warning in warnings:
        log.warning("%s", warning)
    return map(Planner(folder, model.hash, options).plan, _share(targets, options))


def tag_to_folder(
    targets: Sequence[Target],
    output: str,
    model: Models,
    options: JobOptions,
    watcher: Watcher | None = None,
) -> Statistics:
    folder = _checked_folder(targets, output, model, options)
    worker = Worker(model, options)  # a bad lexicon or tag map should fail before anything changes
    targets, warnings = with_metadata(targets, options)
    ours = _share(targets, options)
    keys = {state_key(target.name) for target in ours}
    statistics = JobStatistics(shards_of(ours), watcher)
    for warning in warnings:
        statistics.warn(warning)
    task = task_suffix(options.task_index, options.task_count)

    def tag(some: Sequence[Target], statistics: JobStatistics, schema: bytes | None) -> None:
        some = schedule.largest_first(some)
        if options.scheduler:
            from .executors.dask import tag_on_cluster

            tag_on_cluster(some, folder, model, options, statistics, schema)
        else:
            _tag_here(some, folder, worker, statistics, schema)

    with stoppable(), folder.locked(options.task_index or 0, options.task_count or 0):
        upgrade_last_good(folder)
        with leased(folder, keys, task):
            tag(ours, statistics, None)
            give_one_schema(ours, folder, options, statistics, tag)
            summary, limits = statistics.summary(model, options), gates.limits_of(options)
            if task:
                summary = {**summary, "task": _as_task(targets, options)}
            if len(ours) < len(targets):  # it is a limit on the whole array, so `merge` judges it
                limits.pop("min_tokens", None)
            return Approval(folder, options, task).conclude_job(summary, limits)


def _tag_here(
    targets: Sequence[Target],
    folder: Folder,
    worker: Worker,
    statistics: JobStatistics,
    schema: bytes | None,
) -> None:
    planner = Planner(folder, worker.model.hash, worker.options, schema)
    executor = local_executor(worker)
    with committing(folder) as background, Producer(executor, statistics) as producer:
        for start in range(0, len(targets), _PLANNED_AT_ONCE):
            plans = list(map(planner.plan, targets[start : start + _PLANNED_AT_ONCE]))
            for plan in plans:
                for warning in plan.warnings:
                    statistics.warn(warning)
            for group, is_whole in schedule.in_groups(plans, executor.shard_runners):
                if not is_whole:
                    producer.produce(FileWriter(group[0], folder, worker.options, background))
                elif executor.size == 1:
                    tag_group(group, folder, worker, background, statistics)
                else:
                    members = tuple(plan.target for plan in group)
                    producer.hand_over(ShardTask(members, folder.root, folder.lease, group, schema))


def _share(targets: Sequence[Target], options: JobOptions) -> Sequence[Target]:
    if not options.task_count:
        return targets
    by_name = sorted(targets, key=lambda target: target.shard.name)
    return by_name[options.task_index :: options.task_count]


def _as_task(targets: Sequence[Target], options: JobOptions) -> Task:
    """The listing is equal for the tasks of an array only if they all saw the same inputs."""
    seen = sorted((shard.name, (shard.stamp or [])[:2]) for shard in shards_of(targets))
    return {
        "index": options.task_index or 0,
        "count": options.task_count or 1,
        "listing": hashlib.sha256(ascii(seen).encode()).hexdigest()[:16],
        "min_tokens": None if options.accept else options.min_tokens,
    }


def _checked_folder(
    targets: Sequence[Target], output: str, model: Models, options: JobOptions
) -> Folder:
    check_folder(output, options)
    check_formats(targets, model, options)
    return open_folder(output)
