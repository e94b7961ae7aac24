"""Writes an evaluation's tables as CSV."""

import csv
import io

from .._escaping import visible
from ..stats.shape import TagScores

_COLUMNS = ("gold", "predicted", "precision", "recall", "f", "specificity", "accuracy")


def as_csv(scores: TagScores, table: str) -> bytes:
    """The table "tags" has a row a tag; "confusion" has gold tags down and given ones across."""
    text, tags = io.StringIO(), list(scores["per_tag"])
    writer = csv.writer(text)
    writer.writerow(["tag", *_COLUMNS] if table == "tags" else ["gold", *map(_inert, tags)])
    for tag in tags:
        if table == "tags":
            cells = [scores["per_tag"][tag][column] for column in _COLUMNS]
        else:
            cells = [scores["confusion"].get(tag, {}).get(given, 0) for given in tags]
        writer.writerow([_inert(tag), *cells])
    return text.getvalue().encode()


def _inert(text: str) -> str:
    """A spreadsheet would run a cell such as -LRB- or =A1 as a formula."""
    text = visible(text)
    return "'" + text if text.lstrip()[:1] in "=+-@" else text
