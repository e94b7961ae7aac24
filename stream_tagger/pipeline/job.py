"""Runs a job: to a folder, to standard output, or only for its statistics."""

import hashlib
import os
from collections.abc import Iterator, Sequence

from .._errors import UsageError
from .._options import flag
from ..model.mapped import Model
from ..stats.statistics import Statistics, to_json
from ..storage.files import save
from ..storage.guard import Files
from ..storage.job_folders import state_key
from ..storage.locations import as_local
from ..storage.shards import Shard
from . import gates
from .approval import Approval, upgrade_last_good
from .executors.pool import Pool
from .job_statistics import Ledger, Watcher
from .options import JobOptions
from .outputs import check_outputs, output_name_of
from .producer import Flow
from .schedule import largest_first
from .shard_task import tag_shards
from .shard_writers import Sink, StreamSink
from .signals import stoppable
from .state.folder import Folder, open_folder
from .state.lease import task_suffix, tenure
from .state.plan import Planner, Step
from .worker import Engine

_NEED_A_FOLDER = {"scheduler", "task_count", "max_tag_shift", "dry_run"}


def files_of(shards: Sequence[Shard], output: str | None, options: JobOptions) -> Files:
    outputs = [output_name_of(shard, options) for shard in shards] if output else []
    return Files(shards, options.files(), [options.stats], output or None, outputs)


def evaluate(
    shards: Sequence[Shard], model: Model, options: JobOptions, watcher: Watcher | None = None
) -> Statistics:
    return _without_folder(Sink, shards, model, options, watcher)


def tag_to_stdout(
    shards: Sequence[Shard], model: Model, options: JobOptions, watcher: Watcher | None = None
) -> Statistics:
    check_outputs(shards, model, options)
    return _without_folder(StreamSink, shards, model, options, watcher)


def _without_folder(
    kind: type[Sink],
    shards: Sequence[Shard],
    model: Model,
    options: JobOptions,
    watcher: Watcher | None,
) -> Statistics:
    check_output(None, options)
    ledger = Ledger(shards, watcher)
    with stoppable():
        Flow(Pool(Engine(model, options)), ledger).run(kind(shard, options) for shard in shards)
    return judge_and_save(ledger.statistics(model, options), options)


def judge_and_save(stats: Statistics, options: JobOptions) -> Statistics:
    stats["gates"] = gates.judge(stats, gates.limits_of(options))
    if options.accept:
        gates.accept(stats["gates"])
    if options.stats:
        save(options.stats, to_json(stats))
    return stats


def plan(shards: Sequence[Shard], output: str, model: Model, options: JobOptions) -> Iterator[Step]:
    """What a job would do, without changing anything."""
    folder = _checked_folder(shards, output, model, options)
    return map(Planner(folder, model.hash, options).step, _share(shards, options))


def tag_to_folder(
    shards: Sequence[Shard],
    output: str,
    model: Model,
    options: JobOptions,
    watcher: Watcher | None = None,
) -> Statistics:
    folder = _checked_folder(shards, output, model, options)
    engine = Engine(model, options)  # a bad lexicon or tag map should fail before anything changes
    ours = _share(shards, options)
    keys = {state_key(output_name_of(shard, options)) for shard in ours}
    ledger, task = Ledger(ours, watcher), task_suffix(options.task_index, options.task_count)
    with stoppable(), folder.locked(options.task_index or 0, options.task_count or 0):
        upgrade_last_good(folder)
        with tenure(folder, keys, task):
            if options.scheduler:
                from .executors.dask import tag_on_cluster

                tag_on_cluster(largest_first(ours), folder, model, options, ledger)
            else:
                tag_shards(largest_first(ours), folder, Pool(engine), ledger)
            stats, limits = ledger.statistics(model, options), gates.limits_of(options)
            if task:
                stats["task"] = {
                    "index": options.task_index,
                    "count": options.task_count,
                    "listing": _listing(shards),
                    "min_tokens": None if options.accept else options.min_tokens,
                }
            if len(ours) < len(shards):  # it is a limit on the whole array, so `merge` judges it
                limits.pop("min_tokens", None)
            Approval(folder, options, task).conclude_job(stats, limits)
    return stats


def _share(shards: Sequence[Shard], options: JobOptions) -> Sequence[Shard]:
    if not options.task_count:
        return shards
    return sorted(shards, key=lambda shard: shard.name)[options.task_index :: options.task_count]


def _listing(shards: Sequence[Shard]) -> str:
    """Equal for the tasks of an array only if they all saw the same inputs."""
    seen = sorted((shard.name, (shard.stamp or [])[:2]) for shard in shards)
    return hashlib.sha256(ascii(seen).encode()).hexdigest()[:16]


def check_output(output: str | None, options: JobOptions) -> None:
    """None is standard output, or no output at all."""
    if output is None:
        for name in sorted(options.changed().keys() & _NEED_A_FOLDER):
            raise UsageError(f"{flag(name)} needs an output folder")
    elif not output or (os.path.exists(as_local(output)) and not os.path.isdir(as_local(output))):
        raise UsageError(
            f"{output!r} is not a folder; the last argument says where the output goes"
        )


def _checked_folder(
    shards: Sequence[Shard], output: str, model: Model, options: JobOptions
) -> Folder:
    check_output(output, options)
    check_outputs(shards, model, options)
    return open_folder(output)
