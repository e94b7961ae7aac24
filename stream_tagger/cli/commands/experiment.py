"""stream-tag experiment"""

import json
from typing import Any

from ..._errors import UsageError
from ..._escaping import visible
from ...experiments.experiment import SCORING, Experiment, ExperimentOptions, Row, varied_options
from ...pipeline.common.options import JobOptions
from ...reports import plots
from ...stats.layers import TITLES
from ...stats.metrics import percent
from ...storage.files import save
from ...storage.guard import Files
from ...storage.shards import list_shards
from ...training.common.options import TrainingOptions
from ..common.arguments import Parser, options_from
from ..common.command import Command
from ..common.progress import Display
from ..common.tables import print_table
from .train import training_options

_EXPERIMENTS = {
    "split": "train on part of each category, and test on the rest",
    "crossval": "test on each fold in turn, and train on the others",
    "curve": "train on more and more folds",
    "domains": "train on each category, and test on every one",
    "sweep": "cross-validate each combination of some options",
}
_COLUMNS = {
    "Accuracy": "accuracy",
    "Known": "known_accuracy",
    "Unknown": "unknown_accuracy",
    "% unknown": "unknown_rate",
}


def parser() -> Parser:
    listed = "\n".join(f"  {name:<9} {purpose}" for name, purpose in _EXPERIMENTS.items())
    parser = Parser(
        "experiment",
        "EXPERIMENT [options] CORPUS...",
        f"Trains and scores many models, in parallel.\n\nexperiments:\n{listed}",
        """stream-tag experiment crossval --folds 4 samples/gold.conllu
        stream-tag experiment domains --kind hmm brown/ --category-pattern '^c(.)' --plot map.png
        stream-tag experiment sweep --kind hmm --vary order=1,2,3 train.conllu --test dev.conllu""",
        main_options={
            "--folds N": "for crossval, curve and sweep",
            "--vary NAME=A,B": "for sweep: a training option and its values",
            "--test FILE": "test on this, and not on folds",
            "--category-pattern REGEX": "finds a file's category in its name",
            "--kind KIND": "and any other option of stream-tag train",
            "--plot PATH": "draw a .png, .svg or .pdf",
            "--json": "print JSON instead of a table",
        },
    )
    parser.add_argument("name", choices=_EXPERIMENTS, metavar="EXPERIMENT", help="one of the above")
    parser.add_inputs("CORPUS", "annotated files, folders or quoted globs")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.add_argument("-o", "--output", metavar="PATH", help="write the JSON here too")
    parser.add_argument("--plot", metavar="PATH", help="draw a .png, .svg or .pdf (extra: plot)")
    parser.add_options(ExperimentOptions)
    parser.add_options(JobOptions, {*SCORING, "workers"})
    parser.add_options(TrainingOptions)
    return parser


class ExperimentCommand(Command):
    def files(self) -> Files:
        arguments = self.arguments
        design = options_from(arguments, ExperimentOptions)
        settings = varied_options(
            design, training_options(arguments), options_from(arguments, JobOptions)
        )
        for_training, read = [], []
        for _, (training, scoring) in settings:
            for_training += training.files()
            read += [*scoring.files(), *training.model_files()]
        sources = [*self.inputs.known(), *design.test, *for_training]
        shards = list_shards(dict.fromkeys(sources)).shards
        written = [arguments.output, arguments.plot]
        return Files(shards, read, written, sources=sources, reread=[*for_training, *read])

    def run(self) -> int:
        arguments = self.arguments
        design = options_from(arguments, ExperimentOptions)
        paths = self.inputs.complete()
        if not paths:
            raise UsageError("name a corpus, as in: stream-tag experiment crossval train.conllu")
        image_format = arguments.plot and plots.plot_format(arguments.plot)
        experiment = Experiment(
            arguments.name,
            paths,
            design,
            training_options(arguments),
            options_from(arguments, JobOptions),
        )
        with Display() as display:
            result = experiment.run(display.show)
        text = json.dumps(result, indent=1)
        if arguments.json:
            print(text)
        elif arguments.name == "domains":
            _print_matrices(result["rows"])
        else:
            _print_rows(result["rows"])
        if arguments.output:
            save(arguments.output, f"{text}\n".encode())
        if arguments.plot:
            save(arguments.plot, plots.draw(result, image_format))
        return 0


def _other_layers(rows: list[Row]) -> dict[str, list[float | None]]:
    """Each row's accuracy in the layers that its own figures do not describe."""
    scores = [row["layers"] or {} for row in rows]
    return {
        title: [found[layer]["accuracy"] if layer in found else None for found in scores]
        for layer, title in TITLES.items()
        if layer != "upos" and any(layer in found for found in scores)
    }


def _print_rows(rows: list[Row]) -> None:
    def cells(row: Row) -> dict[str, Any]:
        found = {name.replace("_", "-"): str(value) for name, value in row["setting"].items()}
        found |= {"Train": f"{row['train_tokens']:,}", "Test": f"{row['gold_tokens']:,}"}
        found |= {title: percent(row[key]) for title, key in _COLUMNS.items()}
        for title, key, score in (
            ("Span F1", "spans", "f1"),
            ("Precision", "nbest", "precision"),
            ("Recall", "nbest", "recall"),
        ):
            if any(other[key] for other in rows):
                found[title] = percent(row[key] and row[key][score])
        return found

    shown = list(map(cells, rows))
    for title, shares in _other_layers(rows).items():
        for row, share in zip(shown, shares, strict=True):
            row[title] = percent(share)
    print_table(list(shown[0]), (list(row.values()) for row in shown), len(rows[0]["setting"]))


def _print_matrices(rows: list[Row]) -> None:
    names = list(map(visible, dict.fromkeys(row["setting"]["test"] for row in rows)))
    matrices = {
        title: [row[_COLUMNS[title]] for row in rows] for title in ("Accuracy", "Known", "Unknown")
    }
    for title, shares in (matrices | _other_layers(rows)).items():
        cells = ["-" if share is None else f"{100 * share:.1f}" for share in shares]
        print(f"{title}, trained on a row's category and tested on a column's")
        for line, values in (
            ("", names),
            *((name, cells[at * len(names) :]) for at, name in enumerate(names)),
        ):
            widths = (max(len(name), 4) for name in names)
            shown = (value.rjust(width) for value, width in zip(values, widths, strict=False))
            print(line.ljust(max(map(len, names))), *shown)
        print()
