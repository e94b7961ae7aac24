"""Runs a job on a Dask cluster: a task for each shard, and only counts come back."""

import os
import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._errors import StreamTaggerError, UsageError, import_extra
from ..corpus.shards import Shard
from ..corpus.storage import is_url
from ..evaluation.tagmap import table_path
from ..model.mapped import Model
from .engine import Engine
from .folder import Folder, open_folder
from .job import tag_shards
from .ledger import Ledger
from .options import TABLE_SUFFIXES, Options
from .pool import Pool

_RETRIES = 2
_TASKS_AHEAD = 4096  # finished tasks wait for their turn, so that counts merge in shard order


class _Kit:
    """The model and options, sent to each node once. Every thread there makes its own engine."""

    def __init__(self, model: Model, options: Options) -> None:
        self._data, self._name, self.options = bytes(model.data), model.name, options
        self._local: threading.local | None = None

    def engine(self) -> tuple[Model, Engine]:
        local = self._local = self._local or threading.local()
        if not hasattr(local, "engine"):
            local.model = Model(memoryview(self._data), self._name)
            local.engine = Engine(local.model, self.options)
        return local.model, local.engine


def _tag_shard(shard: Shard, output: str, plugin: str) -> tuple[Ledger, str]:
    worker = import_extra("distributed", "cluster").get_worker()
    kit: _Kit = worker.plugins[plugin].kit
    model, engine = kit.engine()
    ledger = Ledger([shard])
    tag_shards([shard], open_folder(output), Pool(model, kit.options, engine), model, kit.options, ledger)
    return ledger, str(worker.name)


def _absolute(path: str) -> str:
    return path if is_url(path) else os.path.abspath(path)


def tag_on_cluster(
    shards: Sequence[Shard], folder: Folder, model: Model, options: Options, ledger: Ledger
) -> None:
    distributed = import_extra("distributed", "cluster")
    for shard in shards:
        if shard.identity and not shard.stamp or shard.path == "-":
            raise UsageError(f"{shard.label}: a cluster's workers cannot read a pipe on this machine")
    tables: dict[str, Any] = {
        name: _absolute(table_path(path, suffix))
        for name, suffix in TABLE_SUFFIXES.items()
        if (path := getattr(options, name)) and table_path(path, suffix) == path
    }

    class Plugin(distributed.WorkerPlugin):  # type: ignore[name-defined,misc]
        def __init__(self, kit: _Kit) -> None:
            self.kit = kit

    try:
        client = distributed.Client(options.scheduler, timeout=20, set_as_default=False)
    except (OSError, ValueError) as error:
        raise StreamTaggerError(f"{options.scheduler}: cannot reach the scheduler: {error}") from error
    name = f"stream-tagger-{client.id}"
    with client:
        client.register_plugin(Plugin(_Kit(model, replace(options, workers=1, **tables))), name=name)
        try:
            for start in range(0, len(shards), _TASKS_AHEAD):
                group = shards[start : start + _TASKS_AHEAD]
                futures = client.map(
                    _tag_shard, [replace(shard, path=shard.location) for shard in group],
                    output=_absolute(folder.root), plugin=name, retries=_RETRIES, pure=False,
                )  # fmt: skip
                for shard, future in zip(group, futures, strict=True):
                    found, worker = _result(future, shard, ledger)
                    for row in (*found.shards, *found.failed):
                        row["shard"] = shard.label
                    ledger.absorb(found, shard, worker)
        finally:
            if client.status == "running":
                client.unregister_worker_plugin(name)


def _result(future: Any, shard: Shard, ledger: Ledger) -> tuple[Ledger, str]:
    while True:
        try:
            found, worker = future.result(timeout=1)
            return found, worker
        except TimeoutError:
            ledger.tick()
        except Exception as error:  # whatever befell one shard's task must spare the others
            failed = Ledger([shard])
            cause = str(error) if isinstance(error, StreamTaggerError) else repr(error)
            failed.failed.append({"error": f"{shard.label}: its task failed: {cause}"})
            return failed, ""
