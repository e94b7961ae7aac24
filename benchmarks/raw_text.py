"""Words and sentences from a treebank's raw text, scored as the CoNLL 2018 shared task did."""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

_SCORES = ("Tokens", "Sentences", "Words", "UPOS", "XPOS", "UFeats", "AllTags", "Lemmas")


def _output_of(*command: object, given: str = "") -> str:
    program = Path(sys.executable).with_name(str(command[0]))
    words = [program, *map(str, command[1:])]
    return subprocess.run(
        words, input=given, stdout=subprocess.PIPE, encoding="utf-8", check=True
    ).stdout


def _lines(gold: Path) -> Iterator[tuple[str, str]]:
    """Each sentence's text, and what parts it from the one before in running text."""
    space = ""
    for block in gold.read_text("utf-8").strip().split("\n\n"):
        opens_paragraph = re.search(r"(?m)^# new(?:par|doc)", block)
        yield re.search(r"(?m)^# text = (.*)", block)[1], "\n\n" if opens_paragraph else space
        last = re.findall(r"(?m)^(\d+)\t", block)[-1]
        space = "" if re.search(rf"(?m)^(\d+-)?{last}\t.*SpaceAfter=No", block) else " "


def scores(model: object, gold: Path, as_paragraphs: bool) -> dict[str, float]:
    """F1 in per cent. udeval insists on trees, so every word is made a root."""
    if as_paragraphs:
        text, words = "".join(gap + line for line, gap in _lines(gold)), ["--split-sentences"]
    else:
        text, words = "\n".join(line for line, _ in _lines(gold)), []
    given = _output_of(
        "stream-tag", "-q", "--model", model, "--output-format", "conllu", *words, given=text
    )
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "gold"), Path(folder, "given")
        for path, conllu in zip(files, (gold.read_text("utf-8"), given), strict=True):
            path.write_text(re.sub(r"(?m)^(\d+(\t[^\t]*){5})\t[^\t]*", r"\1\t0", conllu), "utf-8")
        table = _output_of("udeval", "-v", "--no-enhanced", "--multiple-roots-okay", *files)
    rows = [[cell.strip() for cell in row.split("|")] for row in table.splitlines()]
    return {row[0]: float(row[3]) for row in rows if row[0] in _SCORES}
