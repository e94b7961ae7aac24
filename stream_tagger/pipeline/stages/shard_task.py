"""The whole pipeline for a shard, or a group of tiny ones, in a pool's or a cluster's worker."""

from dataclasses import dataclass, replace
from itertools import zip_longest

from ...storage.shards import Shard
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
    shards: tuple[Shard, ...]
    output: str
    lease: Lease | None
    plans: tuple[ShardPlan, ...] = ()  # a cluster's workers make their own, as they have the files
    schema: bytes | None = None  # see Planner

    def one_by_one(self) -> list["ShardTask"]:
        return [replace(self, shards=(shard,), plans=()) for shard in self.shards]

    def run(self, worker: Worker, on_progress: OnProgress) -> list[JobStatistics]:
        def watch(progress: Progress) -> None:
            on_progress(progress.tokens, progress.size_done)

        folder, results = open_folder(self.output, self.lease), []
        planner = Planner(folder, worker.model.hash, worker.options, self.schema)
        with committing(folder, gathers=len(self.shards) > 1) as background:
            for shard, plan in zip_longest(self.shards, self.plans):
                if plan is None or not plan.still_holds(folder):
                    plan = planner.plan(shard)
                statistics = JobStatistics([shard], watch if len(self.shards) == 1 else None)
                for warning in plan.warnings:
                    statistics.warn(warning)
                with Producer(InlineExecutor(worker), statistics) as producer:
                    producer.produce(FileWriter(plan, folder, worker.options, background))
                statistics.watcher = None  # it cannot be pickled
                results.append(statistics)
        return results
