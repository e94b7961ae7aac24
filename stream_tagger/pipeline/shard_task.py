"""The whole pipeline for one shard, in a worker of the pool or of a cluster."""

from dataclasses import dataclass

from ..storage.shards import Shard
from .executors.base import OnProgress
from .executors.inline import InlineExecutor
from .file_writer import FileWriter
from .job_statistics import JobStatistics
from .producer import Producer
from .state.background import committing
from .state.folder import Lease, open_folder
from .state.plan import Planner, ShardPlan
from .worker import Worker


@dataclass(frozen=True)
class ShardTask:
    shard: Shard
    output: str
    lease: Lease | None
    plan: ShardPlan | None = None  # a cluster's workers make their own, since they have the files

    def run(self, worker: Worker, on_progress: OnProgress) -> JobStatistics:
        folder, plan = open_folder(self.output, self.lease), self.plan
        if plan is None or not plan.still_holds(folder):
            plan = Planner(folder, worker.model.hash, worker.options).plan(self.shard)
        statistics = JobStatistics(
            [self.shard], lambda progress: on_progress(progress.tokens, progress.size_done)
        )
        for warning in plan.warnings:
            statistics.warn(warning)
        with committing() as background, Producer(InlineExecutor(worker), statistics) as producer:
            producer.produce(FileWriter(plan, folder, worker.options, background))
        folder.sync()
        statistics.watcher = None  # it cannot be pickled
        return statistics
