"""CoNLL-U's multiword ranges: the tokens that they make of words, and doing without them."""

import re
import sys
from collections.abc import Iterator

from ..common.base import SurfaceToken, SurfaceWord

Row = dict[str, str]  # by the columns' names

_WORD_COLUMNS = [name.upper() for name in SurfaceWord._fields]
_NO_SPACE = "SpaceAfter=No"
_SENTENCE = re.compile(r"(?:.*\S.*\n?)+")
_RANGE = re.compile(r"(\d{1,9})-(\d{1,9})")
_MAY_HOLD_A_RANGE = re.compile(r"\d-\d+\t")


def _tokens(lines: list[str], names: tuple[str, ...]) -> Iterator[tuple[Row, list[Row]]]:
    """Each token's row, and those of its words: a range's, or just its own."""
    rows = [
        dict(zip(names, cells, strict=False), line=str(at))
        for at, cells in enumerate(line.split("\t") for line in lines)
        if len(cells) >= len(names) and not (cells[0].startswith("#") and names[0] == "ID")
    ]
    rows = [row for row in rows if "." not in row.get("ID", "")]
    at = 0
    while at < len(rows):
        span = _RANGE.fullmatch(rows[at].get("ID", ""))
        count = max(int(span[2]) - int(span[1]) + 1, 0) if span else 0
        yield rows[at], rows[at + 1 : at + 1 + count] if span else [rows[at]]
        at += 1 + count


def _word(row: Row) -> SurfaceWord:
    return SurfaceWord(*(sys.intern(row.get(name, "_")) for name in _WORD_COLUMNS))


def surface_tokens(data: bytes, names: tuple[str, ...]) -> Iterator[list[SurfaceToken]]:
    for block in _SENTENCE.findall(data.decode("utf-8-sig")):
        opens_paragraph = re.search(r"(?m)^# new(?:par|doc)", block) is not None
        sentence = [
            SurfaceToken(
                text=token["FORM"],
                words=tuple(map(_word, words)),
                space_after=_NO_SPACE not in token.get("MISC", ""),
                opens_paragraph=opens_paragraph,
            )
            for token, words in _tokens(block.split("\n"), names)
            if words
        ]
        if sentence:
            yield sentence


def without_ranges(data: bytes, names: tuple[str, ...]) -> bytes:
    def rewritten(block: re.Match[str]) -> str:
        has_range = _MAY_HOLD_A_RANGE.search(block[0])
        return _sentence_without_ranges(block[0], names) if has_range else block[0]

    return _SENTENCE.sub(rewritten, data.decode()).encode()


def _sentence_without_ranges(block: str, names: tuple[str, ...]) -> str:
    """The words take over what their range said of spaces, and the text is spelled with them."""
    lines, text, dropped = block.split("\n"), "", set()
    for token, words in _tokens(lines, names):
        is_spelled = token["FORM"] == "".join(word["FORM"] for word in words)
        for word in words:
            is_glued = _NO_SPACE in token.get("MISC", "") if word is words[-1] else is_spelled
            text += word["FORM"] if is_glued else word["FORM"] + " "
            if is_glued and _NO_SPACE not in word.get("MISC", _NO_SPACE):
                cells = lines[int(word["line"])].split("\t")
                cells[names.index("MISC")] = f"{word['MISC']}|{_NO_SPACE}".removeprefix("_|")
                lines[int(word["line"])] = "\t".join(cells)
        if _RANGE.fullmatch(token.get("ID", "")):
            dropped.add(int(token["line"]))
    kept = (line for at, line in enumerate(lines) if at not in dropped)
    return "\n".join(
        f"# text = {text.rstrip()}" if dropped and line.startswith("# text =") else line
        for line in kept
    )
