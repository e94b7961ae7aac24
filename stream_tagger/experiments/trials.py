"""Trains and scores many models in parallel."""

import multiprocessing
import os
import signal
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, replace
from typing import Any

from .._errors import StreamTaggerError
from ..formats.registry import ReadingOptions
from ..model.mapped import Model
from ..pipeline.common.options import JobOptions
from ..pipeline.common.signals import STOPPING
from ..pipeline.executors.process import START_METHOD
from ..pipeline.streaming import evaluate
from ..stats.counts import Counts
from ..storage import pipes
from ..storage.shards import find_shards
from ..training.common.options import TrainingOptions
from ..training.trainer import build_model
from .partitions import Unit


@dataclass(frozen=True)
class Trial:
    """One model, and the sets to score it on."""

    training: TrainingOptions
    scoring: JobOptions
    train: list[Unit]
    tests: list[list[Unit]]


@dataclass(frozen=True)
class Result:
    train_tokens: int
    counts: list[Counts]  # for each test set


_lines: list[bytes] = []  # the corpus, in a worker


def _start_worker(lines: list[bytes], copies: dict[str, str]) -> None:
    _lines[:] = lines
    pipes.copies.update(copies)
    for number in STOPPING:
        signal.signal(number, signal.SIG_DFL)


def _run(trial: Trial, folder: str) -> Result:
    def written(units: list[Unit]) -> list[str]:
        path = os.path.join(folder, f"{os.getpid()}.jsonl")
        with open(path, "wb") as file:
            for unit in sorted(units, key=lambda unit: unit.start):
                file.writelines(_lines[unit.start : unit.stop])
        return [path]

    plainly: dict[str, Any] = {
        name: ReadingOptions.default(name) for name in ReadingOptions.specs()
    }
    data = build_model(written(trial.train), trial.training, corpus_reading=ReadingOptions())
    model, counts = Model(memoryview(data), "the new model"), []
    scoring = replace(trial.scoring, **plainly, workers=1, brief_stats=True)
    for test in trial.tests:
        stats = evaluate(find_shards(written(test)), model, scoring)
        for failure in stats["failed"]:
            raise StreamTaggerError(failure["error"])
        counts.append(Counts(stats["counts"]))
    return Result(model.header["tokens"], counts)


def run_trials(
    trials: Sequence[Trial],
    lines: list[bytes],
    workers: int,
    show_progress: Callable[[str, float], None],
) -> list[Result]:
    context = multiprocessing.get_context(START_METHOD)
    for path in pipes.copies:  # now, or the workers would each read a part
        pipes.copy_of(path)
    given = lines, pipes.copies
    with (
        tempfile.TemporaryDirectory(prefix="stream-tagger-") as folder,
        ProcessPoolExecutor(min(workers, len(trials)), context, _start_worker, given) as pool,
    ):
        try:
            futures = [pool.submit(_run, trial, folder) for trial in trials]
            for done, future in enumerate(as_completed(futures), 1):
                future.result()
                show_progress(f"{done}/{len(trials)} models", done / len(trials))
            return [future.result() for future in futures]
        except BaseException as error:
            for child in multiprocessing.active_children():
                child.kill()
            if isinstance(error, BrokenProcessPool):
                raise StreamTaggerError("a worker died; try fewer --workers") from error
            raise
