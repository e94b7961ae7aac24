"""Trains and scores many models in parallel."""

import os
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from .._errors import StreamTaggerError
from ..formats.registry import ReadingOptions
from ..model.mapped import Model
from ..pipeline.common.options import JobOptions
from ..pipeline.executors.parallel import in_processes
from ..pipeline.streaming import evaluate
from ..stats.counts import Counts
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


def _run(lines: list[bytes], folder: str, trial: Trial) -> Result:
    def written(units: list[Unit]) -> list[str]:
        path = os.path.join(folder, f"{os.getpid()}.jsonl")
        with open(path, "wb") as file:
            for unit in sorted(units, key=lambda unit: unit.start):
                file.writelines(lines[unit.start : unit.stop])
        return [path]

    plainly: dict[str, Any] = {
        name: ReadingOptions.default(name) for name in ReadingOptions.specs()
    }
    data = build_model(written(trial.train), trial.training, corpus_reading=ReadingOptions())
    model, counts = Model(memoryview(data), "the new model"), []
    scoring = trial.scoring.replace(**plainly, workers=1, brief_stats=True)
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
    def show(done: int) -> None:
        show_progress(f"{done}/{len(trials)} models", done / len(trials))

    with tempfile.TemporaryDirectory(prefix="stream-tagger-") as folder:
        return in_processes(partial(_run, lines, folder), trials, workers, show)
