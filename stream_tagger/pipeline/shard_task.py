"""Brings shards into an output folder, here or as errands that other processes run."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ..storage.shards import Shard
from . import schedule
from .executors.pool import Errand, Pool
from .job_statistics import Ledger
from .producer import Flow, committing
from .shard_writers import Background, FileSink, Sink
from .state.folder import Folder, Lease, open_folder
from .state.plan import Planner
from .worker import Engine

_PLANNED_AT_ONCE = 2048  # a plan holds a skipped shard's counts


@dataclass(frozen=True)
class WholeShard:
    """The whole pipeline for one shard, in a worker of the pool or of a cluster."""

    shard: Shard
    output: str
    lease: Lease | None

    def __call__(self, engine: Engine, report: Callable[[int, int], None]) -> Ledger:
        ledger = Ledger([self.shard], lambda progress: report(progress.tokens, progress.size_done))
        tag_shards([self.shard], open_folder(self.output, self.lease), Pool(engine, 1), ledger)
        ledger.watcher = None
        return ledger


def tag_shards(shards: Sequence[Shard], folder: Folder, pool: Pool, ledger: Ledger) -> None:
    options = pool.engine.options
    planner = Planner(folder, pool.engine.model.hash, options)

    def work(background: Background) -> Iterator[Sink | Errand]:
        for start in range(0, len(shards), _PLANNED_AT_ONCE):
            steps = list(map(planner.step, shards[start : start + _PLANNED_AT_ONCE]))
            pending = [step.shard for step in steps if step.action in ("tag", "resume")]
            whole = schedule.taken_whole(pending, pool.errand_runners)
            for step in steps:
                for warning in step.warnings:
                    ledger.warn(warning)
                if step.shard.path in whole:
                    yield WholeShard(step.shard, folder.root, folder.lease)
                else:
                    yield FileSink(step, folder, options, background)

    with committing() as background:
        Flow(pool, ledger).run(work(background))
    folder.sync()
