"""The whole pipeline for a shard, or a group of tiny ones, in a pool's or a cluster's worker."""

from dataclasses import dataclass, replace
from itertools import zip_longest

from ...storage.shards import Shard
from ..common.outputs import Target, shards_of
from ..state.background import committing
from ..state.folder import Lease, open_folder
from ..state.plan import Planner, ShardPlan
from .executor import OnProgress
from .file_writer import FileWriter
from .inline import InlineExecutor
from .job_statistics import JobStatistics, Progress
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

    def run(self, worker: Worker, on_progress: OnProgress) -> list[JobStatistics]:
        def watch(progress: Progress) -> None:
            on_progress(progress.tokens, progress.size_done)

        folder, results = open_folder(self.output, self.lease), []
        planner = Planner(folder, worker.model.hash, worker.options, self.schema)
        with committing(folder, gathers=len(self.targets) > 1) as background:
            for target, plan in zip_longest(self.targets, self.plans):
                if plan is None or not plan.still_holds(folder):
                    plan = planner.plan(target)
                statistics = JobStatistics(
                    [target.shard], watch if len(self.targets) == 1 else None
                )
                for warning in plan.warnings:
                    statistics.warn(warning)
                with Producer(InlineExecutor(worker), statistics) as producer:
                    producer.produce(FileWriter(plan, folder, worker.options, background))
                statistics.watcher = None  # it cannot be pickled
                results.append(statistics)
        return results
