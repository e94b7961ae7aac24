"""Time and memory on inputs whose size says little of what they hold, at two sizes."""

import json
from collections.abc import Callable
from pathlib import Path
from statistics import median

import pyarrow as pa
import pyarrow.parquet as pq

from .measure import cost_of, job, print_table

_TEXT = "The dog slept."


def _records(fields: Callable[[int], dict[str, object]]) -> Callable[[Path, int], Path]:
    def write(folder: Path, rows: int) -> Path:
        lines = (json.dumps({"text": _TEXT, **fields(row)}) + "\n" for row in range(rows))
        (folder / "in.jsonl").write_text("".join(lines))
        return folder / "in.jsonl"

    return write


def _table(column: Callable[[int], pa.Array], **options: object) -> Callable[[Path, int], Path]:
    def write(folder: Path, rows: int) -> Path:
        table = pa.table({"text": pa.repeat(_TEXT, rows), "other": column(rows)})
        pq.write_table(table, folder / "in.parquet", compression="zstd", **options)
        return folder / "in.parquet"

    return write


def _names(rows: int) -> pa.Array:
    return pa.array(f"user{row}" for row in range(rows))


def _one_large_value(rows: int) -> pa.Array:
    return pa.DictionaryArray.from_arrays(pa.repeat(0, rows), ["word " * 200_000])


def _too_deep(folder: Path, rows: int) -> Path:
    deep = f'{{"text": "{_TEXT}", "a": {"[" * 520}NaN{"]" * 520}}}\n'
    (folder / "in.jsonl").write_text((deep + f'{{"text": "{_TEXT}"}}\n' * 999) * (rows // 1000))
    return folder / "in.jsonl"


# Each with how to write it, its rows, and the status that the job ends with.
_INPUTS = {
    "JSON with the same keys in every record": (_records(lambda n: {"by": {"user": n}}), 20_000, 0),
    "An object's keys vary by record": (_records(lambda n: {"by": {f"user{n}": 1}}), 20_000, 0),
    "The record's own keys vary; refused": (_records(lambda n: {f"user{n}": 1}), 20_000, 1),
    "Each record has one of 999 keys": (_records(lambda n: {f"user{n % 999}": 1}), 20_000, 0),
    "One record in 1,000 is too deep; skipped": (_too_deep, 20_000, 0),
    "Parquet with a different string in each row": (_table(_names), 1_000_000, 0),
    "The same as a dictionary": (_table(lambda n: _names(n).dictionary_encode()), 1_000_000, 0),
    "One value of 1 MB in every row": (_table(_one_large_value, store_schema=False), 1000, 0),
}


def run(scratch: Path, cache: Path, tokens: int, rounds: int) -> None:
    def row_of(title: str) -> list[str]:
        write, rows, status = _INPUTS[title]
        cells = [title, f"{rows:,}"]
        for size in (rows, 10 * rows):
            words = write(scratch, size), "--output-format", "parquet", "--on-error", "skip"
            costs = [cost_of(job(scratch / "out", *words), status) for _ in range(rounds)]
            seconds, peak = map(median, zip(*costs, strict=True))
            cells += [f"{seconds:.1f}", f"{peak:.0f}"]
        return cells

    headings = ["Input", "Rows", "CPU seconds", "Peak MB", "At ten times the rows", "Peak MB"]
    print_table("Awkward input, written as Parquet", headings, map(row_of, _INPUTS))
