"""Runs a job on a Dask cluster: a task for each shard, and only counts come back."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._errors import StreamTaggerError, UsageError, import_extra
from ..corpus.shards import Shard
from ..corpus.storage import absolute
from ..evaluation.tagmap import table_path
from ..model.mapped import Model
from .engine import Engine
from .folder import Folder
from .ledger import Ledger
from .options import TABLE_SUFFIXES, Options
from .shipping import WholeShard

_RETRIES = 2
_TASKS_AHEAD = 4096  # finished tasks wait for their turn, so that counts merge in shard order


class _Kit:
    """The model and options, sent to each node once. Every thread there makes its own engine."""

    def __init__(self, model: Model, options: Options) -> None:
        self._data, self._name, self.options = bytes(model.data), model.name, options
        self._local: threading.local | None = None

    def engine(self) -> Engine:
        local = self._local = self._local or threading.local()
        if not hasattr(local, "engine"):
            local.engine = Engine(Model(memoryview(self._data), self._name), self.options)
        engine: Engine = local.engine
        return engine


def _run(errand: WholeShard, plugin: str) -> tuple[Ledger, str]:
    worker = import_extra("distributed", "cluster").get_worker()
    return errand(worker.plugins[plugin].kit.engine(), lambda tokens, size: None), str(worker.name)


def tag_on_cluster(
    shards: Sequence[Shard], folder: Folder, model: Model, options: Options, ledger: Ledger
) -> None:
    distributed = import_extra("distributed", "cluster")
    for shard in shards:
        if (shard.identity and not shard.stamp) or shard.path == "-":
            raise UsageError(
                f"{shard.label}: a cluster's workers cannot read a pipe on this machine"
            )
    tables: dict[str, Any] = {
        name: absolute(path)
        for name, suffix in TABLE_SUFFIXES.items()
        if (path := getattr(options, name)) and table_path(path, suffix) == path
    }

    class Plugin(distributed.WorkerPlugin):  # type: ignore[name-defined,misc]
        def __init__(self, kit: _Kit) -> None:
            self.kit = kit

    try:
        client = distributed.Client(options.scheduler, timeout=20, set_as_default=False)
    except (OSError, ValueError) as error:
        raise StreamTaggerError(
            f"{options.scheduler}: cannot reach the scheduler: {error}"
        ) from error
    name, root = f"stream-tagger-{client.id}", absolute(folder.root)
    with client:
        client.register_plugin(Plugin(_Kit(model, replace(options, **tables))), name=name)
        try:
            for start in range(0, len(shards), _TASKS_AHEAD):
                group = shards[start : start + _TASKS_AHEAD]
                errands = [WholeShard(replace(shard, path=shard.location), root) for shard in group]
                futures = client.map(_run, errands, plugin=name, retries=_RETRIES, pure=False)
                for shard, future in zip(group, futures, strict=True):
                    _collect(future, shard, ledger)
        finally:
            if client.status == "running":
                client.unregister_worker_plugin(name)


def _collect(future: Any, shard: Shard, ledger: Ledger) -> None:
    while True:
        try:
            found, worker = future.result(timeout=1)
        except TimeoutError:
            ledger.tick()
        except Exception as error:  # whatever befell one shard's task must spare the others
            cause = str(error) if isinstance(error, StreamTaggerError) else repr(error)
            return ledger.fail(shard, f"{shard.label}: its task failed: {cause}")
        else:
            return ledger.absorb(found, shard, worker)
