"""The names of the formats, and how a file's format is told from its name or its content."""

import os
import re
from functools import lru_cache

from ..storage.compression import CODECS, split_suffix

INPUT_FORMATS = ("text", "tokens", "tagged", "vertical", "conllu", "jsonl", "csts")
OUTPUT_FORMATS = ("tagged", "vertical", "conllu", "jsonl", "msgpack", "csts")
TOKEN_A_LINE = ("vertical", "conllu", "csts")

_SUFFIXES = {  # the first of each is the one written
    "tokens": (".tokens", ".tok"),
    "tagged": (".tagged", ".pos"),
    "vertical": (".vert", ".vrt", ".vertical", ".tsv", ".tt"),
    "conllu": (".conllu",),
    "jsonl": (".jsonl", ".ndjson"),
    "csts": (".csts",),
    "msgpack": (".msgpack",),
}
_BY_SUFFIX = {suffix: name for name, suffixes in _SUFFIXES.items() for suffix in suffixes}


@lru_cache(1 << 16)
def format_by_name(name: str) -> str | None:
    return _BY_SUFFIX.get(os.path.splitext(split_suffix(name)[0])[1].lower())


def looks_like_a_file(name: str) -> bool:
    stem, codec = split_suffix(name)
    return codec != "none" or stem.endswith(".txt") or format_by_name(name) is not None


def default_output(input_format: str) -> str:
    return "tagged" if input_format in ("text", "tokens") else input_format


def output_name(name: str, new_format: str | None, new_codec: str | None) -> str:
    """An input's name, with suffixes changed only for what is new."""
    stem, codec = split_suffix(name)
    suffix = name[len(stem) :] if new_codec in (None, codec) else CODECS[new_codec].suffixes[0]
    if new_format is not None:
        stem = os.path.splitext(stem)[0] if looks_like_a_file(stem) else stem
        stem += _SUFFIXES[new_format][0]
    return stem + suffix


def format_by_content(head: bytes, separator: str) -> str | None:
    """The annotated format that these first bytes plainly have, if any."""
    lines = head[:16384].decode("utf-8-sig", "replace").split("\n")
    lines = [line.strip(" ") for line in lines[:-1] or lines if line.strip()][:60]
    if not lines:
        return None
    if any(re.match(r"\d+\t([^\t]*\t){8}|# (sent_id|text) = ", line) for line in lines):
        columns = {line.count("\t") for line in lines if not line.startswith("#")}
        if 9 in columns or not columns:
            return "conllu"
    if re.match(r'\{\s*".*":', lines[0]):
        return "jsonl"
    if any(re.match(r"<[fd]( [^>]*)?>[^<]+(<|$)(?!/)", line) for line in lines):
        return "csts"
    words = [word for line in lines for word in line.split()]
    if sum(separator in word[1:-1] for word in words) > 0.9 * len(words):
        return "tagged"
    rows = [line for line in lines if not re.match(r"<.*>$|# |%%", line)]
    widths = {len(row.split()) for row in rows}
    if sum("\t" in row for row in rows) > 0.9 * len(rows) or (
        len(rows) > 1 and len(widths) == 1 and widths != {1} and _repeats_last_column(rows)
    ):
        return "vertical"
    return None


def looks_like_csv(head: bytes) -> bool:
    """A spreadsheet's export would pass for vertical text of one column."""
    rows = head[:4096].split(b"\n")[:-1]
    rows = [row for row in rows if row.strip(b",; ")]
    return len(rows) > 1 and all(
        re.fullmatch(rb"[^\t]+[,;][^\t ]*[A-Z.,:][^\t ]*", row) for row in rows
    )


def _repeats_last_column(rows: list[str]) -> bool:
    """Tells space-separated columns from short sentences of equal length."""
    return all(re.fullmatch(r"[^a-z]+|[BI]-.*", row.split()[-1]) for row in rows) and any(
        row[-1].isalpha() for row in rows
    )
