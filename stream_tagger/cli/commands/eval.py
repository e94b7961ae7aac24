"""stream-tag eval"""

import json
import sys
from collections.abc import Sequence

from ..._errors import StreamTaggerError, UsageError
from ..._log import log
from ..._options import flag
from ...model.mapped import Model
from ...model.tagsets import ALL_LAYERS, COLUMNS, LEMMA, TAG_LAYERS
from ...pipeline.common.options import JobOptions
from ...pipeline.streaming import evaluate
from ...stats.shape import Statistics, tag_scores_in
from ...stats.statistics import to_json
from ...storage.files import save
from ...storage.guard import Files
from ...storage.shards import Shard, find_shards, list_shards
from ..common.arguments import Arguments, Parser, options_from
from ..common.command import Command, IsMade
from ..common.outcome import GATE_FAILED, status_of
from ..common.progress import Display
from ..common.step_checks import checked_model

_ONLY_ON_GOLD_TOKENS = (
    *("csv", "confusion_csv", "column", "stats", "tag_map", "ignore_tags", "mask"),
    *("max_unknown_rate", "min_tokens"),
)


def parser() -> Parser:
    parser = Parser(
        "eval",
        "[options] GOLD...",
        "Measures a model, or another tagger's output, against gold tags.",
        """stream-tag eval samples/gold.conllu
        stream-tag eval --model my.model --raw-text test.conllu
        stream-tag eval --model en-xpos test.conllu --json > scores.json
        stream-tag eval test.conllu --predicted theirs.conllu""",
        main_options={
            "--model NAME_OR_PATH": "default: en-upos",
            "--raw-text": "score from the running text, as udeval does",
            "--predicted FILE": "score these tags instead of a model's",
            "--json": "print all the statistics as JSON",
            "--stats PATH": "write them here, for stream-tag report",
            "--csv [PATH.csv]": "write each tag's scores",
            "--tag-map FILE": "score the classes in this table",
            "--min-accuracy X": "end with status 3 below this, as in 0.95",
        },
    )
    parser.add_inputs("GOLD", "annotated files, folders, quoted globs or URLs")
    parser.add_argument("--json", action="store_true", help="print all the statistics as JSON")
    parser.add_argument(
        "--raw-text",
        action="store_true",
        help="score from CoNLL-U's running text, as udeval does: words, sentences and each layer",
    )
    for name, what in (("--csv", "each tag's scores"), ("--confusion-csv", "the confusion matrix")):
        parser.add_argument(
            name,
            nargs="?",
            const="-",
            metavar="PATH.csv",
            help=f"write {what} (default: to stdout)",
        )
    parser.add_argument(
        "--top", type=int, default=20, metavar="N", help="tags to show (default: 20)"
    )
    parser.add_argument("--predicted", metavar="FILE", help="score these tags instead of a model's")
    parser.add_argument(
        "--column",
        choices=(*COLUMNS, ALL_LAYERS),
        help="of CoNLL-U, for --predicted (default: the model's)",
    )
    groups = {"input", "model", "tagging", "scoring", "statistics", "processes"}
    parser.add_options(JobOptions, groups | {"min_accuracy", "max_unknown_rate", "min_tokens"})
    return parser


class EvalCommand(Command):
    def files(self) -> Files:
        arguments = self.arguments
        options = options_from(arguments, JobOptions)
        sources = [*self.inputs.known(), *filter(None, [arguments.predicted])]
        written = [options.stats, *_tables(arguments).values()]
        shards, read = list_shards(sources).shards, options.files()
        return Files(shards, read, written, sources=sources, to_stdout=True, reread=read)

    def run(self) -> int:
        arguments = self.arguments
        self._check()
        options, tables = options_from(arguments, JobOptions), _tables(arguments)
        paths = self.inputs.complete()
        shards, model = find_shards(paths), Model.load(options.model)
        if arguments.raw_text:
            return _score_raw_text(shards, model, arguments, options)
        if arguments.predicted:
            from ...pipeline.predicted import score_predictions

            layers = (arguments.column,) if arguments.column else model.layers
            if arguments.column == ALL_LAYERS:
                layers = (*TAG_LAYERS, LEMMA)
            stats = score_predictions(shards, find_shards([arguments.predicted]), layers, options)
        else:
            with Display() as display:
                stats = evaluate(shards, model, options, display.job)
        if stats["accuracy"] is not None or (stats["layers"] and not any(tables.values())):
            _write(stats, arguments, tables)
        elif not stats["failed"]:
            raise StreamTaggerError(
                f"{paths[0]}: no gold tags to score against; check --input-format, --tag-column, "
                f"and that the model's column ({model.column}) is filled"
            )
        return status_of(stats)

    def _check(self) -> None:
        arguments = self.arguments
        if not self.inputs.complete():
            raise UsageError("name the gold files, as in: stream-tag eval test.conllu")
        if arguments.column and not arguments.predicted:
            raise UsageError("--column applies only to --predicted; a model knows its own column")
        if list(_tables(arguments).values()).count("-") + arguments.json > 1:
            raise UsageError(
                "only one of --json, --csv and --confusion-csv can have standard output"
            )
        for name in _ONLY_ON_GOLD_TOKENS if arguments.raw_text else ():
            if getattr(arguments, name, None) is not None:
                raise UsageError(f"{flag(name)} applies to gold tokens, and not to --raw-text")

    def check_step(self, is_made: IsMade) -> None:
        checked_model(options_from(self.arguments, JobOptions), is_made)
        self._check()


def _score_raw_text(
    shards: Sequence[Shard], model: Model, arguments: Arguments, options: JobOptions
) -> int:
    """--min-accuracy is of the first layer's F1."""
    from ...pipeline.raw_text import score_raw_predictions, score_raw_text
    from ..common.tables import print_raw_text_scores

    if arguments.predicted:
        scores = score_raw_predictions(shards, find_shards([arguments.predicted]), options)
    else:
        scores = score_raw_text(shards, model, options)
    figures = {name: matches.figures() for name, matches in scores.items()}
    if arguments.json:
        print(json.dumps(figures, indent=2))
    else:
        print_raw_text_scores(scores)
    first = next(name for name in ("upos", "xpos", "ufeats") if name in figures)
    if figures[first]["f1"] < (options.min_accuracy or 0):
        log.error("the F1 of %s is %.4f, below --min-accuracy", first.upper(), figures[first]["f1"])
        return GATE_FAILED
    return 0


def _tables(arguments: Arguments) -> dict[str, str | None]:
    tables = {"tags": arguments.csv, "confusion": arguments.confusion_csv}
    for path in filter(None, tables.values()):
        if path != "-" and not path.lower().endswith(".csv"):  # it may be a gold file
            raise UsageError(f"{path}: a table's name must end in .csv; or put the option last")
    return tables


def _write(stats: Statistics, arguments: Arguments, tables: dict[str, str | None]) -> None:
    from ...reports.spreadsheets import as_csv

    scores = tag_scores_in(stats)
    for table, path in tables.items():
        if scores and path == "-":
            sys.stdout.buffer.write(as_csv(scores, table))
        elif scores and path:
            save(path, as_csv(scores, table))
    if arguments.json:
        sys.stdout.buffer.write(to_json(stats))
    elif "-" not in tables.values():
        from ..common.tables import print_evaluation

        print_evaluation(stats, max(arguments.top, 0))
