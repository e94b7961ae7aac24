"""stream-tag count"""

import os
from functools import cached_property

from ..._errors import UsageError
from ..._log import log
from ...pipeline.common.options import JobOptions
from ...pipeline.common.outputs import Target, targets_of
from ...pipeline.counting.job import count_to_file, count_to_stdout, files_of
from ...pipeline.counting.options import SHARED, WORD, CountOptions, options_in
from ...pipeline.single_file import check_file_name
from ...storage.guard import Files
from ...storage.shards import Listing, list_shards, printable
from ..common import messages
from ..common.arguments import Parser, given
from ..common.command import Command, IsMade
from ..common.outcome import status_of
from ..common.progress import Display, duration, plural
from ..common.step_checks import checked_model


def parser() -> Parser:
    parser = Parser(
        "count",
        "[options] [INPUT...]",
        "Makes a frequency list as TSV, commonest first. Tagged input is counted as it\n"
        "stands; raw text is tagged, and not written.",
        """stream-tag count samples/*.zst | head
        stream-tag count out/ --fields lemma,upos -o lemmas.tsv
        stream-tag count texts/ --model en --fields lemma --metadata about.csv --by year""",
        main_options={
            "--fields NAMES": "of word,lemma,upos,xpos,feats,known (default: word,upos)",
            "--by FIELD": "a list for each value of a document's field, or each file",
            "-o PATH": "write it here, and not to standard output",
            "--model NAME_OR_PATH": "for raw text; en, cs, it and pt have lemmas",
            "--split-sentences": "the text is prose, and not a sentence a line",
            "--text-field NAME": "where JSON, CSV or Parquet has the text (default: text)",
            "--metadata TABLE": "a CSV with a row of fields for each input file",
            "--retag": "tag the input anew, even if it is tagged",
            "--on-error skip": "leave out bad lines, and go on",
            "--workers N": "default: the CPUs that this process may use",
        },
    )
    parser.add_inputs("INPUT", "files, folders, quoted globs or URLs (default: standard input)")
    parser.add_argument(
        "-o",
        "--output",
        "--output-file",
        dest="output_file",
        metavar="PATH",
        help="a file for the list, whose name gives the compression",
    )
    parser.add_options(CountOptions)
    parser.add_options(JobOptions, SHARED)
    return parser


def is_meant(words: list[str]) -> bool:
    """Where a file is named count too: whether tagging could not take these other words."""
    from .tag import parser as tag_parser

    flags = {word.partition("=")[0] for word in words}
    own = parser().flags().keys() - tag_parser().flags().keys()
    if flags & {"-h", "--help", "--help-all", *own}:
        return True
    try:
        arguments = tag_parser().parse(words)
    except UsageError:
        return True
    if WORD in (arguments.fields or "").split(","):
        return True
    if arguments.inputs:
        log.warning("tagging ./count, which exists; for a frequency list, run this elsewhere")
    return False


class CountCommand(Command):
    @cached_property
    def _options(self) -> tuple[CountOptions, JobOptions]:
        arguments = self.arguments
        return options_in(given(arguments, JobOptions) | given(arguments, CountOptions))

    @cached_property
    def _sources(self) -> list[str]:
        return self.inputs.known() if self.inputs.named or self.inputs.list_file else ["-"]

    @cached_property
    def _listing(self) -> Listing:
        return list_shards(self._sources)

    @cached_property
    def _targets(self) -> list[Target]:
        return targets_of(self._listing.shards, self._options[1])

    @property
    def _output(self) -> str | None:
        path: str | None = self.arguments.output_file
        return None if path == "-" else path

    def files(self) -> Files:
        found = files_of(self._targets, self._output, self._options[1])
        return found._replace(sources=self._sources)

    def run(self) -> int:
        (counting, options), targets, path = self._options, self._targets, self._output
        self.inputs.complete()
        self._listing.complete()
        if os.isatty(0) and self._sources == ["-"]:
            log.info("Reading standard input; Ctrl-D ends. See stream-tag count --help")
        model = options.load_model()
        with Display(bar_allowed=path is not None or not os.isatty(1)) as display:
            if path is None:
                stats, rows = count_to_stdout(targets, model, counting, options, display.job)
            else:
                stats, rows = count_to_file(targets, path, model, counting, options, display.job)
        log.info(
            "Counted %s in %s: %s%s",
            plural(stats["tokens"], "token"),
            duration(stats["run"]["seconds"]),
            plural(rows, "row"),
            f" in {printable(path)}" if path else "",
            extra={"file_only": not (path or display.shown or messages.verbose())},
        )
        return status_of(stats)

    def check_options(self) -> None:
        _ = self._options

    def check_step(self, is_made: IsMade) -> None:
        checked_model(self._options[1], is_made)
        if self._output is not None:
            check_file_name(self._output)
