"""stream-tag merge"""

import logging
import sys

from .._errors import UsageError
from ..corpus.shards import refuse_to_overwrite
from ..corpus.storage import save
from ..evaluation.statistics import Statistics, read_statistics, to_json
from ..pipeline import gates, merging
from ..pipeline.folder import STATISTICS, open_folder
from ..pipeline.job import conclude
from ..pipeline.options import Options
from .arguments import Arguments, Parser, listed_inputs, options_from
from .outcome import status_of
from .progress import plural

log = logging.getLogger("stream_tagger")


def parser() -> Parser:
    parser = Parser(
        "merge",
        "[options] FOLDER\n       stream-tag merge [options] STATS... [-o PATH]",
        "Combines statistics. Given the one folder that an array's tasks wrote to, it writes\n"
        "its _stats.json and _SUCCESS. Otherwise the result goes to standard output or -o.",
        "stream-tag merge out/\nstream-tag merge monday/ tuesday/_stats.json -o week.json",
    )
    parser.add_inputs("STATS", "output folders, or .json files of statistics")
    parser.add_argument("-o", "--output", metavar="PATH", help="write the result here")
    parser.add_options(Options, {"gates", "beta"})
    return parser


def run(arguments: Arguments) -> int:
    options, paths = options_from(arguments, Options), arguments.inputs + listed_inputs(arguments)
    if not paths:
        raise UsageError("name an output folder, as in: stream-tag merge out/")
    named: list[tuple[str, Statistics]] = []
    for path in paths:
        if merging.is_folder(path):
            named += merging.statistics_in(open_folder(path)).items()
        else:
            named.append((path, read_statistics(path)))
    stats, where = merging.merge(named, options.beta), arguments.output
    if where:
        refuse_to_overwrite(where, [name for name, _ in named])
    if len(paths) == 1 and merging.is_folder(paths[0]):
        folder = open_folder(paths[0])
        with folder.locked():
            conclude(stats, folder, options)
        where = where or folder.path(STATISTICS)
    elif options.max_tag_shift is not None:
        raise UsageError("--max-tag-shift needs the one output folder that has the last good run")
    else:
        stats["gates"] = gates.judge(stats, options)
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
