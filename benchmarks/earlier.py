"""This checkout beside an earlier release: python -m benchmarks.earlier PATH/TO/ITS/stream-tag

Install both alike, since an editable install takes longer to start.
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from .measure import STREAM_TAG, first_answer, job, print_table, side_by_side, tokens_in, with_range
from .race import SHARDS
from .workload import Workload

_AS_CONLLU = "--split-sentences", "--output-format", "conllu"
_STARTS = 25


def _rates(scratch: Path, programs: list[str], words: list[object]) -> list[float]:
    outputs = [scratch / f"out{number}" for number, _ in enumerate(programs)]
    seconds = side_by_side(
        *(job(out, *words, program=program) for out, program in zip(outputs, programs, strict=True))
    )
    return [tokens_in(out) / each for out, each in zip(outputs, seconds, strict=True)]


def _jobs(scratch: Path, programs: list[str], tokens: int, rounds: int) -> Iterator[list[str]]:
    english = Workload().write(scratch / "en", tokens, SHARDS)
    czech = Workload("cs").write(scratch / "cs", tokens // 4, SHARDS // 4)
    for title, words in (
        ("`en-upos`, plain lines", [english]),
        ("`en`, raw text to CoNLL-U", [english, "--model", "en", *_AS_CONLLU]),
        ("`cs`, raw text to CoNLL-U", [czech, "--model", "cs", *_AS_CONLLU]),
    ):
        rates = [_rates(scratch, programs, words) for _ in range(rounds)]
        medians = (f"{median(each):,.0f}" for each in zip(*rates, strict=True))
        yield [title, *medians, *with_range([later / earlier for earlier, later in rates], 2)]


def _starts(programs: list[str]) -> Iterator[list[str]]:
    for model in ("en-upos", "en", "cs"):
        timings = [
            [first_answer("--model", model, program=program) for program in programs]
            for _ in range(_STARTS)
        ]
        for clock, name in (("CPU time", "cpu_seconds"), ("the clock", "seconds")):
            times = [[getattr(timing, name) for timing in pair] for pair in timings]
            medians = (f"{median(each):.3f}" for each in zip(*times, strict=True))
            ratios = [later / earlier for earlier, later in times]
            yield [f"`{model}`, by {clock}", *medians, *with_range(ratios, 2)]


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.earlier", description=__doc__)
    parser.add_argument("earlier", help="its stream-tag")
    parser.add_argument("later", nargs="?", default=STREAM_TAG, help="(default: this checkout's)")
    parser.add_argument("--tokens", type=int, default=40_000_000, help="in the workload")
    parser.add_argument("--rounds", type=int, default=3, help="of timing; the median is reported")
    arguments = parser.parse_args()
    programs = [arguments.earlier, arguments.later]
    headings = ["Run", "Earlier", "Later", "Later ÷ earlier", "Range"]
    with tempfile.TemporaryDirectory() as scratch:
        rows = _jobs(Path(scratch), programs, arguments.tokens, arguments.rounds)
        print_table("Tokens a second", headings, rows)
    print_table("Seconds to the first answer in a pipe", headings, _starts(programs))


if __name__ == "__main__":
    main()
