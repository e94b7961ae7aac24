"""A token a line, in columns, with blank lines or markup between sentences."""

import re
from itertools import takewhile

from .._errors import InputError
from ..core.batch import Batch
from ..core.words import Words
from ..model.tagsets import LEMMAS, TAGS
from ..storage.encodings import repaired
from ..storage.source import Source
from ..text.tokeniser import Tokeniser
from .base import ALL_FIELDS, Reader, Setup, Writer
from .chunking import BLANK_LINE, Cuts, PatternCuts
from .columns import CONFIDENCE_PATTERN, SKIPPED, ColumnReader, without_skipped_lines
from .lines import LineFormat
from .options import FormatOptions

_SENTENCE_BREAK = BLANK_LINE + rb"|\n</s>\n|\n(?=<s[ >])"
_BREAK_OR_FULL_STOP = _SENTENCE_BREAK + rb"|\n[.!?](?:[\t ][^\n]*)?\n"
_PATHS_START = b'<paths scores="'
_PATHS = re.compile(rb'<paths scores="[^"]*"/>[ \t]*')
_NO_TOKEN = re.compile(rb"\s*(?:<[^\t]*>|%%[^\t]*|# [^\t]*=[^\t]*|-DOCSTART-.*)\s*")


class Vertical(LineFormat):
    name = "vertical"
    suffixes = (".vert", ".vrt", ".vertical", ".tsv", ".tt")
    vagueness = 2
    fields = ALL_FIELDS

    def recognises(self, lines: list[str], options: FormatOptions) -> bool:
        rows = [line for line in lines if not re.match(r"<.*>$|# |%%", line)]
        if sum("\t" in row for row in rows) > 0.9 * len(rows):
            return True
        widths = {len(row.split()) for row in rows}
        return len(rows) > 1 and len(widths) == 1 and widths != {1} and _ends_with_tags(rows)

    def check_head(self, head: bytes, options: FormatOptions) -> None:
        if not options.tabs_only and _looks_like_csv(head):
            cause = "commas or semicolons separate the columns; use tabs (or see --tabs-only)"
            raise InputError(cause, 1)

    def cuts(self, options: FormatOptions, tokeniser: Tokeniser | None) -> Cuts:
        return _VerticalCuts(
            options, _BREAK_OR_FULL_STOP if options.split_sentences else _SENTENCE_BREAK
        )

    def reader(self, setup: Setup) -> Reader:
        from .loops.vertical import VerticalScanner

        options = setup.options
        scanner = VerticalScanner(
            options.word_column,
            options.tag_column,
            _lemma_column(options) if LEMMAS in setup.gold else 0,
            guessed_lemmas=options.lemma_column is None,
            tabs_only=options.tabs_only,
            split_sentences=options.split_sentences,
        )
        return _VerticalReader(setup, scanner)

    def usual_layers(self, available: tuple[str, ...]) -> tuple[str, ...]:
        return TAGS, LEMMAS

    def writer(self, setup: Setup, reader: Reader) -> Writer:
        from .loops.vertical import VerticalWriter

        write = VerticalWriter(setup.in_place, setup.layers, bool(setup.options.lemma_column))
        return without_skipped_lines(write, reader)

    def retagging_warning(
        self, source: Source, options: FormatOptions, adds_lemmas: bool
    ) -> str | None:
        column = _lemma_column(options)
        if (
            adds_lemmas
            and options.lemma_column is None
            and _has_lemmas(source.head, options, column)
        ):
            return (
                f"column {column} of {source.shard.label} looks like lemmas; it is kept, and the "
                f"new ones are added last. --lemma-column {column} replaces it"
            )
        if not _may_hold_confidence(source.head):
            return None
        return (
            f"the last column of {source.shard.label} looks like an earlier tagging's confidence; "
            "it is kept, since it may be your own, but it says nothing about the new tags"
        )


class _VerticalCuts(PatternCuts):
    advice = "--split-sentences and --max-line-bytes"


class _VerticalReader(ColumnReader):
    def without_earlier_results(self, data: bytes) -> bytes:
        return _without_paths(data.split(b"\n")) if _PATHS_START in data else data


def _lemma_column(options: FormatOptions) -> int:
    if options.lemma_column is not None:
        return options.lemma_column
    return next(at for at in (3, 2, 1) if at not in (options.word_column, options.tag_column))


def _has_lemmas(head: bytes, options: FormatOptions, column: int) -> bool:
    from .loops.vertical import VerticalScanner

    batch = Batch(Words())
    batch.load(repaired(head[: head.rfind(b"\n", 0, 4096) + 1]))
    VerticalScanner(options.word_column, 0, column, True, options.tabs_only, False)(batch)
    return batch.gold_lemmas.present


def _looks_like_csv(head: bytes) -> bool:
    """A spreadsheet's export would pass for vertical text of one column."""
    rows = head[:4096].split(b"\n")[:-1]
    rows = [row for row in rows if row.strip(b",; ")]
    return len(rows) > 1 and all(
        re.fullmatch(rb"[^\t]+[,;][^\t ]*[A-Z.,:][^\t ]*", row) for row in rows
    )


def _ends_with_tags(rows: list[str]) -> bool:
    """Tells space-separated columns from short sentences of equal length."""
    return all(re.fullmatch(r"[^a-z]+|[BI]-.*", row.split()[-1]) for row in rows) and any(
        row[-1].isalpha() for row in rows
    )


def _without_paths(lines: list[bytes]) -> bytes:
    """A <paths> line says how many columns of other paths' tags its sentence has."""
    starts = [at for at, line in enumerate(lines) if _PATHS.fullmatch(line)]
    for start, limit in zip(starts, [*starts[1:], len(lines)], strict=False):
        other_paths = len(lines[start].split()) - 2
        lines[start] = SKIPPED
        end = next((at for at in range(start + 1, limit) if not lines[at].strip()), limit)
        tokens = [at for at in range(start + 1, end) if not _NO_TOKEN.fullmatch(lines[at])]
        # A sentence with fewer paths than were asked for has _ in the remaining columns.
        unused = min((_trailing_blanks(lines[at]) for at in tokens), default=0)
        for at in tokens:
            lines[at] = _without_columns(lines[at], other_paths + unused)
    return b"\n".join(lines)


def _trailing_blanks(line: bytes) -> int:
    return len(list(takewhile(b"_".__eq__, reversed(line.split()[2:]))))


def _without_columns(line: bytes, count: int) -> bytes:
    """Less the last `count` columns and a confidence before them, but never the word and tag."""
    separator = b"\t" if b"\t" in line else b" "
    columns = line.rstrip(b" ").split(separator)
    del columns[max(len(columns) - count, 2) :]
    if len(columns) > 2 and re.fullmatch(CONFIDENCE_PATTERN, columns[-1]):
        columns.pop()
    return separator.join(columns)


def _may_hold_confidence(head: bytes) -> bool:
    """Without a <paths> line, the column cannot be told from a user's own."""
    rows = [row for row in head[:4096].split(b"\n")[:-1] if row and not _NO_TOKEN.fullmatch(row)]
    if not rows or _PATHS_START in head:
        return False
    return all(_without_columns(row, 0) != row.rstrip(b" ") for row in rows)
