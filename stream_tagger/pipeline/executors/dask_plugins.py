"""The plugins and functions that a job sends to a Dask cluster.

The cluster is shared, and its nodes may lack this package. So these are local definitions, which
are pickled whole, and they refer to nothing of ours: no node can fail to load them.
"""

from collections.abc import Callable
from types import ModuleType
from typing import Any, NamedTuple


class Plugins(NamedTuple):
    worker_plugin: Any
    scheduler_plugin: Any
    problem: Callable[..., str | None]  # why a worker cannot run the job
    task: Callable[[bytes], tuple[str, str | None, bytes]]  # its worker, that problem, its result


def plugins_for(
    distributed: ModuleType, name: str, client_id: str, build: str, packed: bytes
) -> Plugins:
    worker_module = f"{__package__}.dask_worker"

    class OnWorker(distributed.WorkerPlugin):  # type: ignore[name-defined,misc]
        def __init__(self, packed: bytes) -> None:
            self.packed, self.job = packed, None
            self.problem: str | None = None

        def setup(self, worker: Any) -> None:
            from importlib import import_module

            try:
                module = import_module(worker_module)
                if build == module.BUILD:
                    self.job = module.JobOnWorker(self.packed)
                else:
                    self.problem = f"has another version of stream-tagger, {module.BUILD}"
            except Exception as error:  # raising here would end a worker that is starting
                missing = error.name if isinstance(error, ModuleNotFoundError) else None
                if missing == worker_module.partition(".")[0]:
                    self.problem = "does not have stream-tagger installed"
                elif missing and worker_module.startswith(missing):
                    self.problem = "has another version of stream-tagger"
                else:
                    self.problem = f"cannot import stream-tagger ({error})"
            self.packed = b""

        async def teardown(self, worker: Any) -> None:
            """Leaves the running tasks a moment for their checkpoints."""
            import asyncio

            if self.job:
                self.job.stop()
                for _ in range(100):
                    if self.job.is_busy:
                        await asyncio.sleep(0.01)

    class OnScheduler(distributed.SchedulerPlugin):  # type: ignore[name-defined,misc]
        """Unregisters the other plugin for a job that was killed before it could."""

        def remove_client(self, scheduler: Any, client: str) -> None:
            if client == client_id:
                scheduler.remove_plugin(name)
                if name in scheduler.worker_plugins:
                    scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, name)

    def problem(dask_worker: Any) -> str | None:
        plugin = dask_worker.plugins.get(name)
        return plugin.problem if plugin else None

    def stream_tag(task: bytes) -> tuple[str, str | None, bytes]:
        from distributed import get_worker

        worker = get_worker()
        plugin: Any = worker.plugins[name]
        return str(worker.name), plugin.problem, b"" if plugin.problem else plugin.job.run(task)

    return Plugins(OnWorker(packed), OnScheduler(), problem, stream_tag)
