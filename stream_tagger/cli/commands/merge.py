"""stream-tag merge"""

import sys
from contextlib import suppress

from ..._errors import StreamTaggerError, UsageError
from ..._log import log
from ...pipeline.common.options import JobOptions
from ...pipeline.quality import merging
from ...stats.statistics import to_json
from ...storage.files import save
from ...storage.guard import Files
from ...storage.job_folders import STATISTICS
from ..common.arguments import Parser, options_from
from ..common.command import Command, IsMade
from ..common.outcome import status_of
from ..common.progress import plural

_NEEDS_A_FOLDER = "--max-tag-shift needs the one output folder that has the last good run"


def parser() -> Parser:
    parser = Parser(
        "merge",
        "[options] FOLDER\n       stream-tag merge [options] STATS... [-o PATH]",
        "Combines statistics. Given the one folder that an array's tasks wrote to, it writes\n"
        "its _stats.json and _SUCCESS. Otherwise the result goes to standard output or -o.\n"
        "A gate that failed stays failed, unless you give it a wider limit or --accept.",
        "stream-tag merge out/\nstream-tag merge monday/ tuesday/_stats.json -o week.json",
    )
    parser.add_inputs("STATS", "output folders, or .json files of statistics")
    parser.add_argument("-o", "--output", metavar="PATH", help="write the result here")
    parser.add_options(JobOptions, {"gates", "beta"})
    return parser


class MergeCommand(Command):
    def files(self) -> Files:
        read, paths = [], self.inputs.known()
        for path in paths:
            with suppress(StreamTaggerError):  # which `run` reports
                read += merging.files_in(path)
        return Files(
            read=read, written=[self.arguments.output], folder=_own_folder(paths), to_stdout=True
        )

    def run(self) -> int:
        arguments = self.arguments
        self._check()
        options = options_from(arguments, JobOptions)
        paths = self.inputs.complete()
        where = arguments.output
        if folder := _own_folder(paths):
            stats = merging.merge_in_folder(folder, options)
            where = where or f"{folder.rstrip('/')}/{STATISTICS}"
        elif options.max_tag_shift is not None:
            raise UsageError(_NEEDS_A_FOLDER)
        else:
            stats = merging.merge(paths, options)
        if arguments.output:
            save(arguments.output, to_json(stats))
        if where:
            log.info(
                "Merged %s and %s into %s",
                plural(stats["shards"], "shard"),
                plural(stats["tokens"], "token"),
                where,
            )
        else:
            sys.stdout.buffer.write(to_json(stats))
        return status_of(stats)

    def _check(self) -> None:
        paths = self.inputs.complete()
        if not paths:
            raise UsageError("name an output folder, as in: stream-tag merge out/")
        # In a job file, an earlier step may have yet to make the folder.
        could_be_a_folder = len(paths) == 1 and (
            _own_folder(paths) or not paths[0].endswith(".json")
        )
        if self.arguments.max_tag_shift is not None and not could_be_a_folder:
            raise UsageError(_NEEDS_A_FOLDER)

    def check_step(self, is_made: IsMade) -> None:
        self._check()


def _own_folder(paths: list[str]) -> str | None:
    return paths[0] if len(paths) == 1 and merging.is_folder(paths[0]) else None
