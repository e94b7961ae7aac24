"""A token a line, in columns, with blank lines or markup between sentences."""

import re
from collections.abc import Collection, Iterator
from itertools import filterfalse, takewhile

from ...core.batch import Batch
from ...core.words import Words
from ...model.tagsets import LEMMAS, TAGS
from ...storage.encodings import repaired, without_marks
from ...storage.source import Source
from ...text.tokeniser import Tokeniser
from ..common.base import ALL_FIELDS, WHOLE_TOKENS, Chunk, Reader, Setup, Writer
from ..common.chunking import BLANK_LINE, Chunker, Cuts, PatternCuts
from ..common.columns import CONFIDENCE_PATTERN, SKIPPED, ColumnReader, without_skipped_lines
from ..common.lines import LineFormat
from ..common.options import FormatOptions
from ..xml.format import Xml, is_plainly_xml
from .shapes import NO_TOKEN, check_columns, foreign_value, has_tagged_rows, text_column

_SENTENCE_ELEMENTS = ("s", "S", "sentence", "sent")
_FULL_STOP_LINE = rb"\n[.!?](?:[\t ][^\n]*)?\n"
_NO_ROW = re.compile(r"<.*>$|# |%%")
_WEBANNO = "#FORMAT=WebAnno TSV"  # as its files start, and INCEpTION's
_PATHS_START = b'<paths scores="'
_PATHS = re.compile(rb'<paths scores="[^"]*"/>[ \t]*')


class Vertical(LineFormat):
    name = "vertical"
    suffixes: tuple[str, ...] = (".vert", ".vrt", ".vertical", ".tsv", ".tt")
    vagueness = 2
    fields = ALL_FIELDS | {WHOLE_TOKENS}

    def claims(self, suffix: str | None, head: bytes, options: FormatOptions) -> bool:
        """Vertical text is often XML too."""
        if _is_webanno(head):
            return suffix in (None, ".txt", ".tsv")
        may_be_xml = suffix in Xml.suffixes or (suffix is None and is_plainly_xml(head))
        return may_be_xml and has_tagged_rows(head)

    def recognises(self, lines: list[str], options: FormatOptions) -> bool:
        rows = list(filterfalse(_NO_ROW.match, lines))
        if sum("\t" in row for row in rows) > 0.9 * len(rows):
            return True
        if len(rows) < 2 or (width := len(rows[0].split())) == 1:
            return False
        return all(len(row.split()) == width for row in rows) and _ends_with_tags(rows)

    def header(self, head: bytes, options: FormatOptions) -> str | None:
        if _is_webanno(head):
            return _WEBANNO
        check_columns(head, options)
        return None

    def hint(self, source: Source, options: FormatOptions) -> str | None:
        if not _is_webanno(source.head) and (column := text_column(source.head, options)):
            return (
                f"{source.shard.label} is read as a word a line, but column {column} seems to hold "
                f"sentences; --text-column {column} tags those, and keeps the other columns"
            )
        return None

    def cuts(self, options: FormatOptions, tokeniser: Tokeniser | None) -> Cuts:
        names = "|".join(map(re.escape, _sentence_elements(options))).encode()
        before_a_start = rb"\n(?=<(?:%b)(?: [^\t\n]*)?>[ \t]*\n)" % names
        breaks = [BLANK_LINE, rb"\n[ \t]*</(?:%b)>[ \t]*\n" % names, before_a_start]
        if options.split_sentences:
            breaks.append(_FULL_STOP_LINE)
        return _VerticalCuts(options, b"|".join(breaks))

    def chunks(
        self, source: Source, options: FormatOptions, tokeniser: Tokeniser | None, eager: bool
    ) -> Iterator[Chunk | None]:
        if _is_webanno(source.head):
            return Chunker(PatternCuts(options, BLANK_LINE), options).chunks(source.pieces, eager)
        return super().chunks(source, options, tokeniser, eager)

    def reader(self, setup: Setup) -> Reader:
        from .loops import VerticalScanner, WebAnnoScanner

        if setup.header == _WEBANNO:
            return _VerticalReader(setup, WebAnnoScanner())
        options = setup.options
        scanner = VerticalScanner(
            options.word_column,
            options.tag_column,
            _lemma_column(options) if LEMMAS in setup.gold else 0,
            guessed_lemmas=options.lemma_column is None,
            tabs_only=options.tabs_only,
            split_sentences=options.split_sentences,
            sentence_elements=_sentence_elements(options),
        )
        return _VerticalReader(setup, scanner)

    def usual_layers(self, available: tuple[str, ...]) -> tuple[str, ...]:
        return TAGS, LEMMAS

    def writer(self, setup: Setup, reader: Reader) -> Writer:
        from .loops import VerticalWriter

        write = VerticalWriter(setup.in_place, setup.layers, bool(setup.options.lemma_column))
        return without_skipped_lines(write, reader)

    def retagging_warning(
        self, source: Source, options: FormatOptions, tags: Collection[str], adds_lemmas: bool
    ) -> str | None:
        if _is_webanno(source.head):
            return None
        if value := foreign_value(source.head, options, tags):
            return (
                f"column {options.tag_column} of {source.shard.label} holds values such as "
                f"{value!r}, which are not the model's tags, and is replaced; "
                "--tag-column 0 keeps it"
            )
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


def _is_webanno(head: bytes) -> bool:
    return without_marks(head[:64]).startswith(_WEBANNO.encode())


def _sentence_elements(options: FormatOptions) -> list[str]:
    return [*_SENTENCE_ELEMENTS, *filter(None, (options.sentence_elements or "").split(","))]


def _lemma_column(options: FormatOptions) -> int:
    if options.lemma_column is not None:
        return options.lemma_column
    return next(at for at in (3, 2, 1) if at not in (options.word_column, options.tag_column))


def _has_lemmas(head: bytes, options: FormatOptions, column: int) -> bool:
    from .loops import VerticalScanner

    batch = Batch(Words())
    batch.load(repaired(head[: head.rfind(b"\n", 0, 4096) + 1]))
    VerticalScanner(options.word_column, 0, column, True, options.tabs_only, False)(batch)
    return batch.gold_lemmas.present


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
        tokens = [at for at in range(start + 1, end) if not NO_TOKEN.fullmatch(lines[at])]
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
    rows = [row for row in head[:4096].split(b"\n")[:-1] if row and not NO_TOKEN.fullmatch(row)]
    if not rows or _PATHS_START in head:
        return False
    return all(_without_columns(row, 0) != row.rstrip(b" ") for row in rows)
