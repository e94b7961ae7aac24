"""Memory as the input grows, and a job of very many shards."""

from pathlib import Path

from .measure import STREAM_TAG, peak_memory, print_table, timed
from .workload import Workload

MANY, TOKENS_EACH = 10_000, 1000


def run(scratch: Path, cache: Path, tokens: int, rounds: int) -> None:
    workload, rows = Workload(), []
    for shards in (16, 1):
        for size in (tokens // 5, tokens * 2):
            folder = workload.write(scratch / f"{shards}-{size}", size, shards)
            memory = peak_memory([STREAM_TAG, "-q", "--workers", 2, folder, f"{folder}-out"])
            rows.append([shards, f"{size / 1e6:.0f} M", *(f"{figure:.0f}" for figure in memory)])
    headings = ["Shards", "Tokens", "Most private MB of a process", "Total MB"]
    print_table("Memory with two workers", headings, rows)
    many = workload.write(scratch / "many", MANY * TOKENS_EACH, MANY)
    first, *later = (
        timed([STREAM_TAG, "-q", many, f"{many}-out"], cores=2).seconds for _ in range(1 + rounds)
    )
    print_table(
        f"{MANY:,} shards of {TOKENS_EACH:,} tokens",
        ["Run", "Seconds"],
        [
            ["First", f"{first:.1f}"],
            ["With nothing to do", f"{sorted(later)[len(later) // 2]:.1f}"],
        ],
    )
