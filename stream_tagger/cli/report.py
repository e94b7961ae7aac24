"""stream-tag report"""

import logging
import os

from .._errors import StreamTaggerError, UsageError
from ..corpus.shards import refuse_to_overwrite
from ..corpus.storage import save
from ..evaluation.report import render
from ..evaluation.statistics import read_statistics
from ..pipeline.folder import STATISTICS
from .arguments import Arguments, Parser

log = logging.getLogger("stream_tagger")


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


def run(arguments: Arguments) -> int:
    if len(arguments.inputs) != 1:
        raise UsageError("name one statistics file; stream-tag merge combines several")
    paths = [
        os.path.join(path, STATISTICS) if os.path.isdir(path) else path
        for path in filter(None, (*arguments.inputs, arguments.compare))
    ]
    refuse_to_overwrite(arguments.output, paths)
    runs = list(map(read_statistics, paths))
    try:
        page = render(*runs)
    except (TypeError, ValueError, KeyError, AttributeError) as error:
        raise StreamTaggerError(f"{' or '.join(paths)}: damaged statistics ({error!r})") from error
    save(arguments.output, page)
    log.info("Wrote %s", arguments.output)
    return 0
