"""The experiments: which models each one trains, and the rows of figures that it reports."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, product
from typing import Any

from .._errors import UsageError, suggestion
from .._escaping import without_secrets_in
from .._options import OptionSet, flag, option
from ..pipeline.common.options import JobOptions
from ..pipeline.executors.cpus import usable_cpus
from ..stats.counts import Counts
from ..stats.statistics import figures_of
from ..training.common.options import TrainingOptions
from .partitions import Collection, Unit, by_category, cut, folds, units
from .trials import Result, Trial, run_trials

Row = dict[str, Any]
SCORING = ("search", "nbest", "lexicon", "ignore_tags", "mask")  # the options of scoring that apply
_FIGURES = (
    "gold_tokens",
    "accuracy",
    "accuracy_interval",
    "known_accuracy",
    "unknown_accuracy",
    "unknown_rate",
    "sentence_accuracy",
    "spans",
    "nbest",
    "layers",
)
_APPLY = {
    "train_share": ("split",),
    "shuffle": ("split",),
    "folds": ("crossval", "curve", "sweep"),
    "test": ("curve", "sweep"),
    "vary": ("sweep",),
}


class ExperimentOptions(OptionSet):
    # fmt: off
    by: str | None = option(
        None, "what stays together (default: documents, which are files, if there are enough)",
        "experiment", choices=("document", "sentence"))
    category_pattern: str | None = option(
        None, "finds the category in a file's name, as in '^c(.)' (default: its folder)",
        "experiment", metavar="REGEX")
    train_share: float = option(0.7, "split: of each category", "experiment", least=0, most=1)
    shuffle: bool = option(False, "split: choose at random, not in order of name", "experiment")
    folds: int = option(5, "crossval, curve, sweep: the parts to deal", "experiment", least=2)
    test: tuple[str, ...] = option(
        (), "curve, sweep: score on this corpus, not on folds", "experiment", metavar="FILE")
    vary: tuple[str, ...] = option(
        (), "sweep: as in order=2,3, or with spaces between values that hold commas; repeatable",
        "experiment", metavar="OPTION=VALUES")
    # fmt: on


def _shown(value: Any) -> Any:
    """An option may be a URL, or several."""
    if isinstance(value, dict):
        return {name: _shown(item) for name, item in value.items()}
    if isinstance(value, tuple):
        return tuple(map(_shown, value))
    return without_secrets_in(value) if isinstance(value, str) else value


def _row(setting: dict[str, Any], train_tokens: int, parts: Iterable[Counts]) -> Row:
    counts = Counts()
    for part in parts:
        counts.add(part)
    stats: Mapping[str, object] = figures_of(counts, 0)
    figures = {key: stats[key] for key in _FIGURES}
    return {"setting": _shown(setting), "train_tokens": train_tokens, **figures}


def _pooled(setting: dict[str, Any], results: Sequence[Result]) -> Row:
    tokens = sum(result.train_tokens for result in results) // len(results)
    return _row(setting, tokens, chain.from_iterable(result.counts for result in results))


def _joined(parts: Iterable[list[Unit]]) -> list[Unit]:
    return list(chain.from_iterable(parts))


class Experiment:
    def __init__(
        self,
        name: str,
        paths: Sequence[str],
        design: ExperimentOptions,
        training: TrainingOptions,
        scoring: JobOptions,
    ) -> None:
        for key in design.changed().keys() & _APPLY.keys():
            if name not in _APPLY[key]:
                raise UsageError(f"{flag(key)} applies only to {', '.join(_APPLY[key])}")
        self._name = name
        self._design = design
        self._training = training
        self._scoring = scoring
        self._settings = varied_options(design, training, scoring)
        if any(varied.weight for _, (varied, _) in self._settings):
            raise UsageError("--weight does not apply to experiments, which deal the files anew")
        if name == "sweep" and not design.vary:
            raise UsageError("say what to sweep, as in --vary order=1,2,3")
        self._collection = Collection(training, design.category_pattern)
        self._documents = self._collection.read(paths)
        given = self._collection.read(design.test) if design.test else []
        self._test = [document.sentences for document in given]

    def run(self, show_progress: Callable[[str, float], None]) -> dict[str, Any]:
        self._show_progress = show_progress
        scoring = {key: value for key, value in self._scoring.changed().items() if key in SCORING}
        return {
            "version": 1,
            "experiment": self._name,
            "options": _shown(self._design.changed() | self._training.changed() | scoring),
            "rows": getattr(self, f"_{self._name}")(),
        }

    def _results(self, trials: list[Trial]) -> list[Result]:
        workers = self._scoring.workers or usable_cpus()
        return run_trials(trials, self._collection.lines, workers, self._show_progress)

    def _trial(self, train: list[Unit], *tests: list[Unit]) -> Trial:
        return Trial(self._training, self._scoring, train, list(tests))

    def _folds(self) -> list[list[Unit]]:
        count = self._design.folds
        return folds(units(self._documents, self._design.by, count, self._training.seed), count)

    def _rotations(self) -> list[Trial]:
        if self._test:
            return [self._trial([document.sentences for document in self._documents], self._test)]
        parts = self._folds()
        return [self._trial(_joined(p for p in parts if p is not test), test) for test in parts]

    def _split(self) -> list[Row]:
        design, seed = self._design, self._training.seed if self._design.shuffle else None
        parts = {
            name: cut(units(documents, design.by, 2, seed), design.train_share)
            for name, documents in by_category(self._documents).items()
        }
        trains, tests = zip(*parts.values(), strict=True)
        [result] = self._results([self._trial(_joined(trains), *tests)])
        rows = [
            _row({"category": name}, result.train_tokens, [counts])
            for name, counts in zip(parts, result.counts, strict=True)
        ]
        total = _pooled({"category": "all"}, [result])
        return [*rows, total] if len(rows) > 1 else [total]

    def _crossval(self) -> list[Row]:
        results = self._results(self._rotations())
        rows = [_pooled({"fold": number}, [result]) for number, result in enumerate(results, 1)]
        return [*rows, _pooled({"fold": "all"}, results)]

    def _curve(self) -> list[Row]:
        parts = self._folds()
        test = self._test or parts.pop()
        trials = [self._trial(_joined(parts[: size + 1]), test) for size in range(len(parts))]
        results = self._results(trials)
        return [_pooled({"folds": size}, [result]) for size, result in enumerate(results, 1)]

    def _domains(self) -> list[Row]:
        categories = {
            name: units(documents, self._design.by, 2, self._training.seed)
            for name, documents in by_category(self._documents).items()
        }
        if len(categories) < 2:
            raise UsageError("domains needs two categories: use folders, or --category-pattern")
        trials, cells = [], []
        for name, own in categories.items():
            others = [other for other in categories if other != name]
            trials.append(self._trial(own, *(categories[other] for other in others)))
            trials.append(self._trial(*cut(own, 0.5)))
            cells += [[(name, other) for other in others], [(name, name)]]
        rows = {
            (train, test): _row({"train": train, "test": test}, result.train_tokens, [counts])
            for pairs, result in zip(cells, self._results(trials), strict=True)
            for (train, test), counts in zip(pairs, result.counts, strict=True)
        }
        return [rows[cell] for cell in sorted(rows)]

    def _sweep(self) -> list[Row]:
        rotations = self._rotations()
        results = self._results(
            [
                replace(trial, training=training, scoring=scoring)
                for _, (training, scoring) in self._settings
                for trial in rotations
            ]
        )
        return [
            _pooled(setting, results[at * len(rotations) : (at + 1) * len(rotations)])
            for at, (setting, _) in enumerate(self._settings)
        ]


def varied_options(
    design: ExperimentOptions, training: TrainingOptions, scoring: JobOptions
) -> list[tuple[dict[str, Any], tuple[TrainingOptions, JobOptions]]]:
    """Each setting of a sweep, and the options that it leads to. Without --vary there is one."""

    def varied(setting: dict[str, Any]) -> tuple[TrainingOptions, JobOptions]:
        to_learn, to_score = (
            {name: value for name, value in setting.items() if name in options.specs()}
            for options in (TrainingOptions, JobOptions)
        )
        return training.replace(**to_learn), scoring.replace(**to_score)

    return [(setting, varied(setting)) for setting in _grid(design.vary)]


def _grid(requests: Sequence[str]) -> list[dict[str, Any]]:
    specs = {name: spec for name, spec in TrainingOptions.specs().items() if spec.group != "input"}
    specs |= {name: JobOptions.specs()[name] for name in SCORING}
    del specs["column"]  # the corpus is read once
    axes = {}
    for request in requests:
        name, _, text = request.partition("=")
        name, words = name.lstrip("-").replace("-", "_"), text.split(None if " " in text else ",")
        if name not in specs:
            raise UsageError(f"--vary cannot vary {name}{suggestion(name, list(specs))}")
        try:
            axes[name] = [specs[name].parse(word) for word in words if word]
        except ValueError as error:
            raise UsageError(f"--vary {request}: {error}") from error
        if not axes[name]:
            raise UsageError(f"--vary {request}: list the values, as in order=2,3")
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
