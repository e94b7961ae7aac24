"""Memory as the input grows, a job of many small files, enormous lines, and a long list."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from .measure import STREAM_TAG, Timing, cost_of, job, peak_memory, print_table, timed, with_range
from .workload import BYTES_A_TOKEN, Workload, as_lines

_MANY, _TOKENS_EACH = 4000, 1000
_DISTINCT = 6_400_000  # words; a table of them has just doubled
_LONG_PROSE, _LONG_LINE = 100_000_000, 60_000_000  # bytes


def _memory(scratch: Path, workload: Workload, tokens: int) -> Iterator[list[object]]:
    for shards, models in ((16, ("en-upos", "en")), (1, ("en-upos",))):
        for size in (tokens // 2, tokens * 5):
            folder = workload.write(scratch / f"{shards}-{size}", size, shards)
            for model in models:
                memory = peak_memory(job(scratch / "out", folder, "--model", model, workers=2))
                yield [model, shards, f"{size / 1e6:.0f} M", *(f"{each:.0f}" for each in memory)]


def _small_files(scratch: Path, workload: Workload, rounds: int) -> Iterator[list[str]]:
    tokens = _MANY * _TOKENS_EACH
    for suffix, render in ((".txt", b"".join), (".txt.zst", as_lines)):
        one = workload.write(scratch / f"one{suffix}", tokens, 1, suffix, render)
        many = workload.write(scratch / f"many{suffix}", tokens, _MANY, suffix, render)
        timings: dict[str, list[Timing]] = defaultdict(list)
        for number in range(rounds):  # in new folders, since deleting slows what is made next
            out = scratch / f"out{number}{suffix}"
            in_one, in_many = job(out / "one", one), job(out / "many", many)
            os.sync()  # or the job's syncs would wait for the benchmark's own writing
            timings["One file"].append(timed(in_one))
            timings[f"{_MANY:,} files"].append(timed(in_many))
            timings["The same, with nothing left to do"].append(timed(in_many))
        for title, runs in timings.items():
            pairs = zip(runs, timings["One file"], strict=True)
            yield [
                f"{title}, `{suffix}`",
                f"{median(run.seconds for run in runs):.2f}",
                f"{median(run.cpu_seconds for run in runs):.2f}",
                *with_range([run.cpu_seconds / whole.cpu_seconds for run, whole in pairs], 1),
            ]


def _long_lines(scratch: Path, workload: Workload) -> Iterator[list[str]]:
    for name, size in (("prose.txt", _LONG_PROSE), ("line.txt", _LONG_LINE)):
        text = b"".join(next(workload.shards(size // BYTES_A_TOKEN, 1))).replace(b"\n", b" ")
        (scratch / name).write_bytes(text)
    million = re.match(rb"(?:\S+ +){1000000}", text)[0]
    (scratch / "million.tokens").write_bytes(million)
    nbest = "--nbest", 20, "--output-format", "jsonl"
    prose, layers = (
        ("prose.txt", "--split-sentences"),
        ("--model", "en", "--output-format", "conllu"),
    )
    for title, words, status in (
        ("100 MB of prose, under `--split-sentences`", prose, 0),
        ("The same with `--model en`, to CoNLL-U", [*prose, *layers], 0),
        ("60 MB as one sentence", ["line.txt"], 0),
        ("The same with `--model en`", ["line.txt", "--model", "en"], 0),
        ("`--nbest 20` on a million tokens, which is refused", ["million.tokens", *nbest], 1),
    ):
        seconds, peak = cost_of(job(scratch / "out", scratch / words[0], *words[1:]), status)
        yield [title, f"{seconds:.1f}", f"{peak:.0f}"]


def _counting(scratch: Path) -> Iterator[list[str]]:
    """Each has as many tokens, so only the lists differ."""
    for distinct in (1000, _DISTINCT):
        with open(scratch / "words.pos", "w", encoding="utf-8") as file:
            for first in range(0, _DISTINCT, 20):
                print(*(f"w{at % distinct:08}/NOUN" for at in range(first, first + 20)), file=file)
        words = "count", "-q", "--workers", 1, scratch / "words.pos", "-o", scratch / "counts.tsv"
        seconds, peak = cost_of([STREAM_TAG, *words])
        yield [f"{distinct:,}", f"{seconds:.1f}", f"{peak:.0f}"]


def run(scratch: Path, cache: Path, tokens: int, rounds: int) -> None:
    workload = Workload()
    headings = ["Run", "Seconds", "CPU seconds", "Over one file's", "Range"]
    print_table("Small files", headings, _small_files(scratch, workload, rounds))
    headings = ["Model", "Shards", "Tokens", "Most private MB of a process", "Total MB"]
    print_table("Memory with two workers", headings, _memory(scratch, workload, tokens))
    print_table(
        "One enormous line", ["Input", "CPU seconds", "Peak MB"], _long_lines(scratch, workload)
    )
    print_table("Counting", ["Distinct words", "CPU seconds", "Peak MB"], _counting(scratch))
