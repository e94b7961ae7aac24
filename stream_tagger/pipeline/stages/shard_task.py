"""The whole pipeline for a shard, or a group of tiny ones, in a pool's or a cluster's worker."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest

from ...storage.shards import Shard
from ..common.outputs import Target, shards_of
from ..state.background import Background, committing
from ..state.folder import Folder, Lease, open_folder
from ..state.plan import Planner, ShardPlan
from .executor import OnProgress
from .file_writer import FileWriter
from .inline import BurstExecutor, InlineExecutor
from .job_statistics import JobStatistics, Progress, TaskStatistics
from .producer import Producer
from .worker import Worker


@dataclass(frozen=True)
class ShardTask:
    targets: tuple[Target, ...]
    output: str
    lease: Lease | None
    plans: tuple[ShardPlan, ...] = ()  # a cluster's workers make their own, as they have the files
    schema: bytes | None = None  # see Planner

    @property
    def shards(self) -> list[Shard]:
        return shards_of(self.targets)

    def one_by_one(self) -> list["ShardTask"]:
        return [replace(self, targets=(target,), plans=()) for target in self.targets]

    def run(self, worker: Worker, on_progress: OnProgress) -> TaskStatistics:
        def watch(progress: Progress) -> None:
            on_progress(progress.tokens, progress.size_done)

        folder = open_folder(self.output, self.lease)
        planner = Planner(folder, worker.model.hash, worker.options, self.schema)
        statistics = TaskStatistics(self.shards, watch if len(self.targets) == 1 else None)
        plans = [
            plan if plan and plan.still_holds(folder) else planner.plan(target)
            for target, plan in zip_longest(self.targets, self.plans)
        ]
        for plan in plans:
            for warning in plan.warnings:
                statistics.warn(warning)
        with committing(folder) as background:
            tag_group(plans, folder, worker, background, statistics)
        statistics.watcher = None  # it cannot be pickled
        return statistics


def tag_group(
    plans: Sequence[ShardPlan],
    folder: Folder,
    worker: Worker,
    background: Background,
    statistics: JobStatistics,
) -> None:
    """In this thread. If there are several, they are tiny."""
    are_several = len(plans) > 1
    executor = BurstExecutor(worker) if are_several else InlineExecutor(worker)
    writers = (FileWriter(plan, folder, worker.options, background, are_several) for plan in plans)
    with Producer(executor, statistics) as producer:
        while some := list(islice(writers, background.most_gathered)):
            producer.produce_together(some)
