"""CoNLL-U, the format of Universal Dependencies, and CoNLL-U Plus, which names its own columns."""

import re
from collections.abc import Hashable, Iterator
from itertools import takewhile, zip_longest

from ..._errors import InputError
from ...core.batch import Batch
from ...model.tagsets import KNOWN, TAGS
from ...storage.encodings import encodable
from ...text.tokeniser import Tokeniser
from ..common.base import (
    ALL_FIELDS,
    CONFIDENCE,
    MODEL,
    PATHS,
    Findings,
    Reader,
    Seam,
    Setup,
    SurfaceToken,
    Writer,
    Written,
    first_lines,
)
from ..common.chunking import BLANK_LINE, Cuts, PatternCuts
from ..common.columns import CONFIDENCE_PATTERN, SKIPPED, ColumnReader, without_skipped_lines
from ..common.documents import document_ids
from ..common.lines import LineFormat
from ..common.options import FormatOptions
from ..vertical.shapes import CONLL_2009_ADVICE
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
    fields = ALL_FIELDS | {MODEL}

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
        if not setup.in_place:

            def write_documents(batch: Batch, first_line: int, findings: Findings) -> Written:
                starts = [
                    (sentence, _newdoc(name, batch) + _model_comment(model))
                    for (sentence, name), model in zip_longest(
                        document_ids(batch, reader, findings), findings.routes.models
                    )
                ]
                comments, seam = _document_comments(batch, starts)
                return Written(write(batch, first_line, comments), seam=seam)

            return write_documents
        rewrite = without_skipped_lines(write, reader)
        if ranges:
            return rewrite
        return lambda *given: without_ranges(bytes(rewrite(*given)), names)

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


def _document_comments(
    batch: Batch, starts: list[tuple[int, bytes]]
) -> tuple[list[tuple[int, bytes]], Seam | None]:
    """A comment belongs to a sentence, so a document without any gets none."""
    bounds = batch.sentence_bounds()
    if not starts:
        return [], Seam(continues=True, heading=b"") if batch.token_count else None
    # Of those that start at one token, only the last has it.
    comments = {bounds[sentence]: (sentence, text) for sentence, text in starts}
    continues = 0 not in comments
    _, heading = comments.pop(batch.token_count, (0, b""))
    return list(comments.values()), Seam(continues, heading)


def _newdoc(name: str, batch: Batch) -> bytes:
    name = "_".join(name.replace("\0", " ").split())
    return b"# newdoc id = %b%b\n" % (batch.id_prefix, encodable(name)) if name else b"# newdoc\n"


def _model_comment(model: str | None) -> bytes:
    return b"# model = %b\n" % encodable(model) if model else b""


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
