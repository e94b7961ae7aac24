"""Finds the public corpora, and reads them without the code under test."""

import os
import sys
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

Sentence = list[tuple[str, str]]
COLUMNS = {"upos": 3, "xpos": 4}


def corpus(name: str) -> Path:
    root = os.environ.get("STREAM_TAGGER_CORPORA")
    if not root or not (Path(root) / name).exists():
        sys.exit(
            f"set STREAM_TAGGER_CORPORA to a folder that holds {name} (see docs/benchmarks.md)"
        )
    return Path(root).resolve() / name


def brown_files() -> list[Path]:
    return sorted(corpus("brown").glob("c[a-r][0-9][0-9]"))


def brown_70_30() -> tuple[list[Path], list[Path]]:
    categories = defaultdict(list)
    for path in brown_files():
        categories[path.name[1]].append(path)
    train = [path for paths in categories.values() for path in paths[: (7 * len(paths) + 5) // 10]]
    return train, sorted(set(brown_files()) - set(train))


def read_brown(paths: Iterable[Path]) -> list[Sentence]:
    lines = (line.split() for path in paths for line in path.read_text().splitlines())
    return [[token.rpartition("/")[::2] for token in line] for line in lines if line]


def read_conllu(path: Path, column: str = "upos") -> list[Sentence]:
    blocks = path.read_text("utf-8").strip().split("\n\n")
    rows = ([line.split("\t") for line in block.split("\n")] for block in blocks)
    return [[(row[1], row[COLUMNS[column]]) for row in block if row[0].isdigit()] for block in rows]
