"""Runs a job: to a folder, to standard output, or only for its statistics."""

import hashlib
import os
from collections.abc import Iterator, Sequence

from .._errors import UsageError
from .._options import flag
from ..corpus.shards import Shard, refuse_to_overwrite
from ..corpus.storage import save
from ..evaluation.statistics import Statistics, to_json
from ..model.mapped import Model
from . import gates, records
from .engine import Engine
from .flow import Flow
from .folder import STATE, STATISTICS, SUCCESS, Folder, open_folder
from .ledger import Ledger, Watcher
from .options import Options
from .plan import Planner, Step, refuse_clashes
from .pool import Pool
from .recipes import check_output_format, output_format_of
from .schedule import largest_first
from .shipping import tag_shards
from .signals import stoppable
from .sinks import Sink, StreamSink


def evaluate(
    shards: Sequence[Shard], model: Model, options: Options, watcher: Watcher | None = None
) -> Statistics:
    return _without_folder(Sink, shards, model, options, watcher)


def tag_to_stdout(
    shards: Sequence[Shard], model: Model, options: Options, watcher: Watcher | None = None
) -> Statistics:
    _check_formats(shards, model, options)
    return _without_folder(StreamSink, shards, model, options, watcher)


def _without_folder(
    kind: type[Sink],
    shards: Sequence[Shard],
    model: Model,
    options: Options,
    watcher: Watcher | None,
) -> Statistics:
    for name in options.changed().keys() & {"scheduler", "task_count", "max_tag_shift", "dry_run"}:
        raise UsageError(f"{flag(name)} needs an output folder")
    _protect_inputs(shards, model, options)
    ledger = Ledger(shards, watcher)
    with stoppable():
        Flow(Pool(Engine(model, options)), ledger).run(kind(shard, options) for shard in shards)
    return judge_and_save(ledger.statistics(model, options), options)


def judge_and_save(stats: Statistics, options: Options) -> Statistics:
    stats["gates"] = gates.judge(stats, options)
    if options.stats:
        save(options.stats, to_json(stats))
    return stats


def plan(shards: Sequence[Shard], output: str, model: Model, options: Options) -> Iterator[Step]:
    """What a job would do, without changing anything."""
    folder = _checked_folder(shards, output, model, options)
    return map(Planner(folder, model.hash, options).step, _share(shards, options))


def tag_to_folder(
    shards: Sequence[Shard],
    output: str,
    model: Model,
    options: Options,
    watcher: Watcher | None = None,
) -> Statistics:
    folder = _checked_folder(shards, output, model, options)
    engine = Engine(model, options)  # a bad lexicon or tag map should fail before anything changes
    ours = _share(shards, options)
    ledger, task = Ledger(ours, watcher), task_suffix(options.task_index, options.task_count)
    with stoppable(), folder.locked(options.task_index or 0, options.task_count or 0):
        for name in (SUCCESS, STATISTICS, f"_stats{task}.json"):
            folder.remove(name)
        if options.scheduler:
            from .cluster import tag_on_cluster

            tag_on_cluster(largest_first(ours), folder, model, options, ledger)
        else:
            tag_shards(largest_first(ours), folder, Pool(engine), ledger)
        stats = ledger.statistics(model, options)
        if task:
            stats["task"] = {
                "index": options.task_index,
                "count": options.task_count,
                "listing": _listing(shards),
            }
        conclude(stats, folder, options, task)
    return stats


def conclude(stats: Statistics, folder: Folder, options: Options, task: str = "") -> None:
    """Judge the gates, store the statistics, and last of all mark success."""
    name = f"{STATE}/last-good{task}"
    last = records.unpack(folder.read(name), folder.path(name))
    stats["gates"] = gates.judge(stats, options, last["tag_counts"] if last else None)
    text = to_json(stats)
    folder.write(f"_stats{task}.json", text)
    if options.stats:
        save(options.stats, text)
    if not (stats["failed"] or gates.complaints(stats)):
        folder.write(name, records.pack({"tag_counts": stats["tag_counts"]}))
        if not task:
            folder.write(SUCCESS, b"")


def task_suffix(index: int | None, count: int | None) -> str:
    return f".task-{index}-of-{count}" if count and count > 1 else ""


def _share(shards: Sequence[Shard], options: Options) -> Sequence[Shard]:
    if not options.task_count:
        return shards
    return sorted(shards, key=lambda shard: shard.name)[options.task_index :: options.task_count]


def _listing(shards: Sequence[Shard]) -> str:
    """Equal for the tasks of an array only if they all saw the same inputs."""
    seen = sorted((shard.name, (shard.stamp or [])[:2]) for shard in shards)
    return hashlib.sha256(ascii(seen).encode()).hexdigest()[:16]


def _checked_folder(shards: Sequence[Shard], output: str, model: Model, options: Options) -> Folder:
    if not output or (os.path.exists(output) and not os.path.isdir(output)):
        raise UsageError(
            f"{output!r} is not a folder; the last argument says where the output goes"
        )
    folder = open_folder(output)
    refuse_clashes(shards, folder, options)
    _check_formats(shards, model, options)
    _protect_inputs(shards, model, options)
    return folder


def _check_formats(shards: Sequence[Shard], model: Model, options: Options) -> None:
    for format in {output_format_of(shard, options) for shard in shards}:
        check_output_format(format, model, options)


def _protect_inputs(shards: Sequence[Shard], model: Model, options: Options) -> None:
    if options.stats:
        inputs = [model.path, *options.files(), *(shard.path for shard in shards)]
        refuse_to_overwrite(options.stats, inputs)
