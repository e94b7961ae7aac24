"""Rows of tab-separated columns, one of which holds raw text. The tagged text is added last."""

import re
from typing import NamedTuple

from .._errors import InputError
from ..core.batch import Batch
from ..storage.encodings import encodable
from .common.base import MODEL, Findings, PlainWriter, Reader, Record, Setup, first_lines
from .common.lines import LineReader, require_tokeniser
from .common.options import FormatOptions
from .common.record_fields import distinct_names
from .tagged import Tagged
from .vertical.format import Vertical

_HEADING = re.compile(r"[\w .()/#-]{0,40}(?<!\.)")
_TEXT_HEADING = re.compile(r"(?i)(?:\w+_)?(?:text|sentence|content|body|tweet|comment|review)")
_ID_HEADING = re.compile(r"(?i)(?:\w+_)?id")
_CSV_ROW = re.compile(r"[^\s,;]+[,;]\S[^\t]*")
_LIKE_A_TAG = re.compile(r"[!-`{-~]+")  # ASCII without small letters
_GROUP_OF_ROWS = re.compile(rb"\S *\n[^\n]+\n\n")


class _Columns(NamedTuple):
    text: int  # counted from 0
    headings: tuple[str, ...]  # empty if there is no row of them

    def names(self, least_count: int) -> list[str]:
        return distinct_names([*self.headings, *[""] * (least_count - len(self.headings))])

    def named(self, name: str) -> int:
        """The column of --language-field: by its heading, or else by its number."""
        headings = [heading.strip('"') for heading in self.headings]
        if name in headings:
            return headings.index(name)
        if not re.fullmatch("[0-9]{1,4}", name):
            cause = f'no column is headed "{name}"; --language-field also takes a number'
            raise InputError(cause, 1)
        if int(name) < 1 or (headings and int(name) > len(headings)):
            raise InputError(f"there is no column {name}; --language-field counts from 1", 1)
        return int(name) - 1


class Tsv(Tagged):
    name = "tsv"
    suffixes = (".tsv",)
    vagueness = 1
    has_records = True
    fields = Tagged.fields | {MODEL}

    def claims(self, suffix: str | None, head: bytes, options: FormatOptions) -> bool:
        if options.text_column:
            return suffix in (None, ".txt", *Vertical.suffixes)
        if suffix not in self.suffixes or options.changed().keys() & {"word_column", "tag_column"}:
            return False
        rows = _rows(first_lines(head))
        if not rows or options.text_field in rows[0]:
            return bool(rows)
        # Vertical text may have a column of notes, but it has blank lines after groups of rows.
        is_grouped = len(_GROUP_OF_ROWS.findall(head)) > 1
        return bool(_text_columns(rows) or _headed_columns(rows[0])) and not is_grouped

    def recognises(self, lines: list[str], options: FormatOptions) -> bool:
        return all("\t" in line for line in lines) and bool(_text_columns(_rows(lines)))

    def header(self, head: bytes, options: FormatOptions) -> _Columns:
        rows = _rows(first_lines(head))
        if not rows:
            return _Columns(0, ())
        if len(rows) > 1 and all(len(row) == 1 and _CSV_ROW.fullmatch(row[0]) for row in rows):
            raise InputError("commas or semicolons separate the columns; use tabs", 1)
        first = tuple(cell.strip() for cell in rows[0])
        if options.text_field:
            if options.text_field not in first:
                raise InputError(
                    f'no column is headed "{options.text_field}" (see --text-field)', 1
                )
            return _Columns(first.index(options.text_field), first)
        found = [options.text_column - 1] if options.text_column else _text_columns(rows)
        if len(found) != 1:
            found = _headed_columns(rows[0]) or found
        if not found and len(first) <= 2:
            found = [len(first) - 1]
        if len(found) != 1:
            numbers = " and ".join(str(column + 1) for column in found)
            cause = f"columns {numbers} hold text" if found else "no column plainly holds text"
            raise InputError(f"{cause}; choose one with --text-column", 1)
        [text] = found
        return _Columns(text, first if _are_headings(first, text) else ())

    def reader(self, setup: Setup) -> Reader:
        return _TsvReader(setup)

    def writer(self, setup: Setup, reader: Reader) -> PlainWriter:
        write = super().writer(setup, reader)
        added = [MODEL, "tagged"] if MODEL in setup.fields else ["tagged"]
        heading = "\t".join(setup.options.field_prefix + name for name in added).encode()
        model_heading = setup.options.field_prefix + MODEL
        own_headings = setup.header.headings if isinstance(setup.header, _Columns) else ()
        if MODEL in added and model_heading in own_headings:
            cause = f'the table has its own "{model_heading}" column'
            raise InputError(f"{cause}; keep both with --field-prefix pos_", 1)

        def write_rows(batch: Batch, first_line: int, findings: Findings) -> bytes:
            sentences = bytes(write(batch, first_line, findings)).split(b"\n")
            starts = batch.record_starts()
            ends = [sentence for sentence, _ in starts[1:]] + [batch.sentence_count]
            cells = {
                line: b" ".join(sentences[first:end])
                for (first, line), end in zip(starts, ends, strict=False)
            }
            for line, model in zip(cells, findings.routes.models, strict=False):
                cells[line] = b"%b\t%b" % (encodable(model or ""), cells[line])
            if not isinstance(findings, _Rows):
                return b"".join(b"%d\t%b\n" % (first_line + at, cell) for at, cell in cells.items())
            rows = []
            for at, row in enumerate(findings.lines):
                if row.strip():
                    row += b"\t" + cells.get(at, heading)
                rows.append(row + b"\n")
            return b"".join(rows)

        return write_rows


def _rows(lines: list[str]) -> list[list[str]]:
    return [line.split("\t") for line in lines if not re.match(r"<.*>\s*$|# |%%", line)]


def _headed_columns(first_row: list[str]) -> list[int]:
    """Those whose heading says text. The word "text" with its tag is no heading."""
    headings = [cell.strip() for cell in first_row]
    if len(headings) < 2 or not all(re.fullmatch(r"\w*[a-z]\w*|ID", name) for name in headings):
        return []
    return [at for at, name in enumerate(headings) if _TEXT_HEADING.fullmatch(name)]


def _are_headings(first_row: tuple[str, ...], text: int) -> bool:
    names = [cell.strip('"') for cell in first_row]
    if text >= len(names) or " " in names[text] or not all(map(_HEADING.fullmatch, names)):
        return False
    return bool(_TEXT_HEADING.fullmatch(names[text]) or _ID_HEADING.fullmatch(names[0]))


def _text_columns(rows: list[list[str]]) -> list[int]:
    """Those in which most rows have a phrase of their own."""
    if len(rows) > 1 and not any(" " in cell.strip() for cell in rows[0]):  # perhaps headings
        rows = rows[1:]
    found = []
    for column in range(max(map(len, rows), default=0)):
        phrases = {row[column] for row in rows if column < len(row) and _is_phrase(row[column])}
        if 2 * len(phrases) > len(rows):
            found.append(column)
    return found


def _is_phrase(cell: str) -> bool:
    """Not so a word and its tags, with spaces between."""
    later = cell.split()[1:]
    if later and re.fullmatch(r"[^\W\d]{2,}[.!?]", later[-1]):
        return True
    words = sum(not _LIKE_A_TAG.fullmatch(word) for word in later)
    return len(later) > 1 and 2 * words > len(later)


class _Rows(Findings):
    def __init__(self, columns: _Columns, lines: list[bytes]) -> None:
        super().__init__(columns.names(columns.text + 1)[columns.text])
        self._columns = columns
        self.lines = lines
        self.rows: list[list[bytes]] = []  # the cells of those that are records

    @property
    def documents(self) -> int:
        return len(self.rows)

    def records(self) -> list[Record]:
        names = self._columns.names(max(map(len, self.rows), default=0))
        return [dict(zip(names, map(bytes.decode, cells), strict=False)) for cells in self.rows]


class _TsvReader(LineReader):
    has_documents = True
    may_vary = True

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self._router = setup.router
        self._tokeniser = None if setup.router else require_tokeniser(setup)
        self._columns = setup.header if isinstance(setup.header, _Columns) else _Columns(0, ())
        field = setup.router and setup.router.language_field
        self._language_column = self._columns.named(field) if field else None

    def scan(self, batch: Batch, data: bytes) -> Findings:
        batch.load(b"")
        found = _Rows(self._columns, data.splitlines())
        text, headings = self._columns.text, [name.encode() for name in self._columns.headings]
        for number, line in enumerate(found.lines):
            cells = line.split(b"\t")
            if not line.strip() or (headings and list(map(bytes.strip, cells)) == headings):
                continue
            if headings and len(cells) != len(headings):
                cause = (
                    f"the row has {len(cells)} columns, and the headings {len(headings)} "
                    "(quoted tabs and newlines are not read; use JSON Lines or Parquet for those)"
                )
                batch.faults.append((number, number, number + 1, cause))
            elif text >= len(cells):
                cause = f"the row has no column {text + 1}, in which the text should be"
                batch.faults.append((number, number, number + 1, cause))
            else:
                found.rows.append(cells)
                self._add_text(batch, found, cells, number)
        return found

    def _add_text(self, batch: Batch, found: _Rows, cells: list[bytes], line: int) -> None:
        text, split = cells[self._columns.text], self.setup.options.split_sentences
        if self._tokeniser:
            self._tokeniser.add_document(batch, text, line, split)
        elif self._router:
            at = self._language_column
            language = cells[at] if at is not None and at < len(cells) else None
            self._router.add_text(batch, found.routes, text, language, line, split)
