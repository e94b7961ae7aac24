"""CoNLL-U, the format of Universal Dependencies, and CoNLL-U Plus, which names its own columns."""

import re
from collections.abc import Hashable, Iterator
from itertools import takewhile

from ..._errors import InputError
from ...core.batch import Batch
from ...model.tagsets import KNOWN, TAGS
from ...text.tokeniser import Tokeniser
from ..common.base import (
    ALL_FIELDS,
    CONFIDENCE,
    FILE_FIELDS,
    MODEL,
    PARAGRAPHS,
    PATHS,
    Findings,
    Reader,
    Setup,
    SurfaceToken,
    Writer,
    Written,
    first_lines,
)
from ..common.chunking import BLANK_LINE, Cuts, PatternCuts
from ..common.columns import CONFIDENCE_PATTERN, SKIPPED, ColumnReader, without_skipped_lines
from ..common.lines import LineFormat
from ..common.options import FormatOptions
from ..common.paragraphs import paragraphs_in
from ..vertical.shapes import CONLL_2009_ADVICE
from .comments import NEWPAR, document_comments, placed, with_file_fields
from .ranges import surface_tokens, without_ranges

_PLAIN = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
_OWN_COLUMNS = "# global.columns"
_MOST_COLUMNS = 256
_FIRST_ROW = re.compile(
    r"[01](?:[-.]\d+)?\t[^\t]+\t[^\t]*(?:\t[^\t ]*){2}"  # up to XPOS
    r"\t(?:_|[^\t ]*=[^\t]*)\t(?:_|\d+)\t[^\t ]*\t(?:_|\d[^\t]*:[^\t]*)\t"
)
_TYPICAL_LINE = re.compile(r"\d+\t([^\t]*\t){8}|# (sent_id|text) = ")
_CONLL_2009_ROW = re.compile(r"\d+(?:\t[^\t]*){7}\t\d+\t(?:_|\d+)\t[^\t]*\t")
_PATH_SCORES = re.compile(rb"^# path_scores = .*", re.MULTILINE)
_MISC_ITEM = rb"(?:Known=[01]|Confidence=%b|NBest(?:XPOS|FEATS)?=[^|\t\n]*)" % CONFIDENCE_PATTERN
_MOST_EXTRA_COLUMNS = 6  # with more after it, MISC could not be told from a word or a lemma


class Conllu(LineFormat):
    name = "conllu"
    suffixes = (".conllu", ".conllup")
    is_treebank = True
    fields = ALL_FIELDS | {MODEL, FILE_FIELDS, PARAGRAPHS}

    def claims(self, suffix: str | None, head: bytes, options: FormatOptions) -> bool:
        return suffix is None and _is_plainly_conllu(first_lines(head))

    def recognises(self, lines: list[str], options: FormatOptions) -> bool:
        if _is_plainly_conllu(lines):
            return True
        if not any(map(_TYPICAL_LINE.match, lines)):
            return False
        rows = [line for line in lines if not line.startswith("#")]
        return not rows or any(row.count("\t") == len(_PLAIN) - 1 for row in rows)

    def header(self, head: bytes, options: FormatOptions) -> tuple[str, ...]:
        """The names of the columns."""
        lines = first_lines(head)
        comments = list(takewhile(lambda line: line.startswith("#"), lines))
        for line in comments:
            if line.startswith(_OWN_COLUMNS):
                names = tuple(line.partition("=")[2].split())
                if "FORM" not in names or len(names) > _MOST_COLUMNS:
                    raise InputError(
                        f"{_OWN_COLUMNS} must name FORM, and at most {_MOST_COLUMNS} columns", 1
                    )
                return names
        if any(map(_CONLL_2009_ROW.match, lines[len(comments) :][:1])):
            raise InputError(
                f"these are not CoNLL-U's columns; {CONLL_2009_ADVICE}", len(comments) + 1
            )
        return _PLAIN

    def cuts(self, options: FormatOptions, tokeniser: Tokeniser | None) -> Cuts:
        return PatternCuts(options, BLANK_LINE)

    def reader(self, setup: Setup) -> Reader:
        return _ConlluReader(setup)

    def writer(self, setup: Setup, reader: Reader) -> Writer:
        from .loops import ConlluWriter

        names = _names(setup.header if setup.in_place else None)
        _check_room(names, setup)
        ranges = not setup.writing.no_multiword_ranges
        write = ConlluWriter(setup.in_place, setup.layers, setup.column, names, ranges)
        rewrite = without_skipped_lines(write, reader)

        def write_afresh(batch: Batch, first_line: int, findings: Findings) -> Written:
            starts = document_comments(batch, first_line, setup, reader, findings)
            documents, document_seam = placed(batch, starts)
            breaks = paragraphs_in(batch, first_line, setup, reader, findings)
            paragraphs, paragraph_seam = placed(batch, [(at, NEWPAR) for at in breaks])
            bounds = batch.sentence_bounds()
            comments = sorted(documents + paragraphs, key=lambda comment: bounds[comment[0]])
            return Written(write(batch, first_line, comments), None, document_seam, paragraph_seam)

        def write_in_place(batch: Batch, first_line: int, findings: Findings) -> bytes | memoryview:
            text = rewrite(batch, first_line, findings)
            if findings.file_fields:
                text = with_file_fields(bytes(text), batch, first_line, findings)
            return text if ranges else without_ranges(bytes(text), names)

        return write_in_place if setup.in_place else write_afresh

    def surface_tokens(self, data: bytes, header: Hashable) -> Iterator[list[SurfaceToken]]:
        return surface_tokens(data, _names(header))


def _is_plainly_conllu(lines: list[str]) -> bool:
    if lines and lines[0].startswith(_OWN_COLUMNS):
        return True
    first_row = next((line for line in lines if not line.startswith("#")), "")
    return _FIRST_ROW.match(first_row) is not None


def _names(header: Hashable) -> tuple[str, ...]:
    return header if isinstance(header, tuple) else _PLAIN


def _check_room(names: tuple[str, ...], setup: Setup) -> None:
    needed = setup.column.upper().split("+") if TAGS in setup.layers else []
    if setup.fields & {KNOWN, CONFIDENCE, PATHS}:
        needed.append("MISC")
    for name in needed:
        if name not in names:
            raise InputError(
                f"{_OWN_COLUMNS} names no {name} to write in; "
                "add it, or choose another --output-format",
                1,
            )


class _ConlluReader(ColumnReader):
    def __init__(self, setup: Setup) -> None:
        from .loops import ConlluScanner

        self._names = _names(setup.header)
        self._conllu = ConlluScanner(setup.column, setup.gold, self._names)
        super().__init__(setup, self._conllu)

    def scan(self, batch: Batch, data: bytes) -> Findings:
        findings = super().scan(batch, data)
        # Searching every chunk for them would add a tenth to a job.
        findings.may_hold_results = self._conllu.saw_results
        return findings

    def without_earlier_results(self, data: bytes) -> bytes:
        """We put our items last in MISC, but another tool may have added more since."""
        data = _PATH_SCORES.sub(SKIPPED, data if data.endswith(b"\n") else data + b"\n")
        if "MISC" not in self._names:
            return data
        later = len(self._names) - 1 - self._names.index("MISC")
        most = _MOST_EXTRA_COLUMNS if self._names == _PLAIN else later
        end = rb"(?:\t[^\t\n]*){%d,%d}\n" % (later, most)
        data = re.sub(rb"\t%b(?:\|%b)*(?=%b)" % (_MISC_ITEM, _MISC_ITEM, end), b"\t_", data)
        data = re.sub(rb"\|%b(?=(?:\|[^\t\n]*)?%b)" % (_MISC_ITEM, end), b"", data)
        return re.sub(rb"\t%b\|(?=[^\t\n]*%b)" % (_MISC_ITEM, end), b"\t", data)

    def lines_lost_with(self, lines: list[bytes], at: int) -> tuple[int, int]:
        """A sentence is numbered through, so it cannot lose just one line."""
        first, end = at, at + 1
        while first and lines[first - 1].strip() not in (b"", SKIPPED):
            first -= 1
        while end < len(lines) - 1 and lines[end - 1].strip():
            end += 1
        return first, end
