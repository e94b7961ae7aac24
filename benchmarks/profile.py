"""Where one worker's time goes, by Linux's perf."""

import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

from .measure import job, print_table, timed
from .race import SHARDS
from .workload import Workload

_WORK = {  # by a function's library or name; the first that matches counts
    "zstd": r"backend_c|_zstd",
    "Features that span words, for tokens in doubt": r"FoldedScorer_combine|sum_cells",
    "Computing the rows of new words": r"fold_attributes|features\.|WordCache_(describe|work_out)",
    "Finding each word's rows": r"word_cache\.|loglinear\.",
    "Adding the rows, and choosing candidates": r"fold_avx2|fold_portable|folded\.",
    "Viterbi": r"search\.|decoder\.",
    "Tokenising": (
        r"(tokeniser|cleaning|spans|cutter|gaps|pieces|ranked|readings|vocabulary|spelling"
        r"|characters)\.|space_masks"
    ),
    "Formatting and statistics": r"lines\.|counting\.|words\.|blanks\.",
    "Python, copies, checksums and the system": "",
}


def run(scratch: Path, cache: Path, tokens: int, rounds: int) -> None:
    if not shutil.which("perf"):
        print("There is no profile, since perf is not installed.", file=sys.stderr)
        return
    text, record = Workload().write(scratch / "text", tokens, SHARDS), scratch / "perf.data"
    timed(["perf", "record", "--quiet", "--output", record, *job(scratch / "out", text)])
    report = subprocess.run(
        [
            "perf",
            "report",
            "--input",
            record,
            "--quiet",
            "--show-nr-samples",
            "--sort",
            "dso,symbol",
        ],
        capture_output=True,
        text=True,
        check=True,
    )
    samples = Counter[str]()
    for line in filter(str.strip, report.stdout.splitlines()):
        work = next(work for work, pattern in _WORK.items() if re.search(pattern, line))
        samples[work] += int(line.split()[1])
    rows = ([f"{count / samples.total():.0%}", work] for work, count in samples.most_common())
    print_table("Where the time goes", ["Share", "Work"], rows)
