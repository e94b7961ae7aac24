"""stream-tag report"""

import os

from ..._errors import StreamTaggerError, UsageError
from ..._log import log
from ...reports.page import render
from ...stats.statistics import read_statistics
from ...storage.files import save
from ...storage.guard import Files
from ...storage.job_folders import STATISTICS
from ...storage.locations import as_local
from ..common.arguments import Arguments, Parser
from ..common.command import Command, IsMade


def parser() -> Parser:
    parser = Parser(
        "report",
        "[options] STATS -o PAGE",
        "Turns statistics into one HTML page that needs no network.",
        """stream-tag report out/_stats.json -o report.html
        stream-tag report out/ --compare yesterday.json -o report.html""",
    )
    parser.add_argument("inputs", nargs="*", metavar="STATS", help="a file, or an output folder")
    parser.add_argument("-o", "--output", metavar="PAGE", required=True, help="the file to write")
    parser.add_argument("--compare", metavar="STATS", help="show what changed since this run")
    return parser


class ReportCommand(Command):
    def files(self) -> Files:
        return Files(read=_paths(self.arguments), written=[self.arguments.output])

    def run(self) -> int:
        arguments = self.arguments
        self._check()
        paths = _paths(arguments)
        runs = list(map(read_statistics, paths))
        try:
            page = render(*runs)
        except (TypeError, ValueError, KeyError, AttributeError) as error:
            raise StreamTaggerError(
                f"{' or '.join(paths)}: damaged statistics ({error!r})"
            ) from error
        save(arguments.output, page)
        log.info("Wrote %s", arguments.output)
        return 0

    def _check(self) -> None:
        if len(self.arguments.inputs) != 1:
            raise UsageError("name one statistics file; stream-tag merge combines several")

    def check_step(self, is_made: IsMade) -> None:
        if (compare := self.arguments.compare) and not is_made(compare):
            read_statistics(_statistics_path(compare))
        self._check()


def _statistics_path(path: str) -> str:
    path = as_local(path)
    return os.path.join(path, STATISTICS) if os.path.isdir(path) else path


def _paths(arguments: Arguments) -> list[str]:
    return list(map(_statistics_path, filter(None, (*arguments.inputs, arguments.compare))))
