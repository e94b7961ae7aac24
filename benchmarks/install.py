"""What `install` costs, on treebanks that are repeated or model-labelled up to each size."""

import os
import re
import shutil
from collections.abc import Iterable, Iterator
from itertools import cycle
from pathlib import Path

from stream_tagger.model.treebanks import treebank_named

from .corpora import corpus
from .measure import STREAM_TAG, cost_of, print_table, timed

_SIZES = 200_000, 3_000_000  # words to train on; the dev and the test part each have a tenth
_PARTS = "train", "dev", "test"
_REPEATED = {"en-ewt": "en_ewt", "ko-gsd": "ud-2.5/UD_Korean-GSD", "th-tud": "ud/UD_Thai-TUD"}
_WORD = re.compile(r"^\d+\t", re.MULTILINE)


def _sentences(path: Path) -> list[str]:
    return path.read_text("utf-8").strip().split("\n\n")


def _cost(scratch: Path, name: str, size: int, parts: Iterable[Iterator[str]]) -> list[str]:
    folder = scratch / "release" / treebank_named(name).repository
    folder.mkdir(parents=True)
    for part, sentences in zip(_PARTS, parts, strict=True):
        left = size if part == "train" else size // 10
        path = folder / f"{name.replace('-', '_')}-ud-{part}.conllu"
        with open(path, "w", encoding="utf-8") as file:
            while left > 0:
                file.write((sentence := next(sentences)) + "\n\n")
                left -= len(_WORD.findall(sentence))
    seconds, peak = cost_of([STREAM_TAG, "install", "-q", name, "--from", folder])
    shutil.rmtree(folder)
    return [f"{size:,}", f"{seconds:.0f}", f"{peak:,.0f}"]


def _rows(scratch: Path) -> Iterator[list[str]]:
    """Repeated data has no more different words than its source, so one is not repeated."""
    novels, labelled = corpus("untagged/cs/eltec-novels.txt.zst"), scratch / "novels.conllu"
    timed(
        [STREAM_TAG, "-q", "--model", "cs", "--split-sentences", novels, "--output-file", labelled]
    )
    for size in _SIZES:
        for name, source in _REPEATED.items():
            parts = (cycle(_sentences(*corpus(source).glob(f"*{part}.conllu"))) for part in _PARTS)
            yield [f"{name}, repeated", *_cost(scratch, name, size, parts)]
        parts = [iter(_sentences(labelled))] * len(_PARTS)
        yield ["Czech novels, model-labelled", *_cost(scratch, "cs-cac", size, parts)]


def run(scratch: Path, cache: Path, tokens: int, rounds: int) -> None:
    os.environ["STREAM_TAGGER_MODELS"] = str(scratch / "installed")
    print_table("Installing", ["Treebank", "Words", "CPU seconds", "Peak MB"], _rows(scratch))
