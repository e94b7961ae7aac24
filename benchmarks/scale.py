"""Memory as the input grows, a job of very many shards, and enormous sentences."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from .measure import cost_of, job, peak_memory, print_table, timed
from .workload import BYTES_A_TOKEN, Workload

_MANY, _TOKENS_EACH = 10_000, 1000
_LONG_LINE = 60_000_000  # bytes


def _memory(scratch: Path, workload: Workload, tokens: int) -> Iterator[list[object]]:
    for shards, models in ((16, ("en-upos", "en")), (1, ("en-upos",))):
        for size in (tokens // 2, tokens * 5):
            folder = workload.write(scratch / f"{shards}-{size}", size, shards)
            for model in models:
                memory = peak_memory(job(scratch / "out", folder, "--model", model, workers=2))
                yield [model, shards, f"{size / 1e6:.0f} M", *(f"{each:.0f}" for each in memory)]


def _many_shards(scratch: Path, workload: Workload, rounds: int) -> list[list[str]]:
    many = workload.write(scratch / "many", _MANY * _TOKENS_EACH, _MANY)
    first, again = [], []
    for number in range(rounds):
        command = job(scratch / f"many-{number}", many, workers=2)
        os.sync()  # or the job's syncs would wait for the benchmark's own writing
        first.append(timed(command, cores=2).seconds)
        again.append(timed(command, cores=2).seconds)
    return [
        [title, f"{median(times):.1f}", f"{min(times):.1f}–{max(times):.1f}"]
        for title, times in (("First", first), ("With nothing to do", again))
    ]


def _long_lines(scratch: Path, workload: Workload) -> Iterator[list[str]]:
    text = b"".join(next(workload.shards(_LONG_LINE // BYTES_A_TOKEN, 1))).replace(b"\n", b" ")
    (scratch / "line.txt").write_bytes(text)
    million = re.match(rb"(?:\S+ +){1000000}", text)[0]
    (scratch / "million.tokens").write_bytes(million)
    nbest = "--nbest", 20, "--output-format", "jsonl"
    for title, words, status in (
        ("One line of 60 MB", ["line.txt"], 0),
        ("The same with `--model en`", ["line.txt", "--model", "en"], 0),
        ("`--nbest 20` on a million tokens, which is refused", ["million.tokens", *nbest], 1),
    ):
        seconds, peak = cost_of(job(scratch / "out", scratch / words[0], *words[1:]), status)
        yield [title, f"{seconds:.1f}", f"{peak:.0f}"]


def run(scratch: Path, cache: Path, tokens: int, rounds: int) -> None:
    workload = Workload()
    title = f"{_MANY:,} shards of {_TOKENS_EACH:,} tokens"
    print_table(title, ["Run", "Seconds", "Range"], _many_shards(scratch, workload, rounds))
    headings = ["Model", "Shards", "Tokens", "Most private MB of a process", "Total MB"]
    print_table("Memory with two workers", headings, _memory(scratch, workload, tokens))
    print_table(
        "Enormous sentences", ["Input", "CPU seconds", "Peak MB"], _long_lines(scratch, workload)
    )
