"""Fills a batch from a chunk in any format, and applies --on-error."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from .._errors import InputError
from ..core.batch import Batch
from ..core.characters import is_clean
from ..storage.encodings import problem_in, repaired, without_marks
from ..storage.source import Chunk
from ..text.tokeniser import Tokeniser
from .long_lines import complaint, dropped_size
from .loops.scan_lines import scan_tokens
from .options import ReadingOptions
from .registry import TOKEN_A_LINE
from .vertical import without_earlier_results

# A line that is left out stays as a blank one, so that later lines keep their numbers. Where a
# blank line would end a sentence, it stays as this.
SKIPPED = b"\xff"


@dataclass(frozen=True)
class Repair:
    line: int
    cause: str
    action: str  # "skipped" or "replaced"
    lines: int = 1
    size: int = 0  # bytes skipped

    def __str__(self) -> str:
        return f"{self.line}: {self.cause.partition(' (')[0]}; {self.action}"


class Scanner:
    def __init__(
        self,
        format: str,
        reading: ReadingOptions,
        column: str,
        tokeniser: Tokeniser | None = None,
        lemmas: bool = False,
        json_adds: tuple[str, ...] | None = None,
        in_place: bool = False,
    ) -> None:
        """`in_place` says that the output will be this text, with the new results patched in."""
        self._format, self._on_error, self.jsonl = format, reading.on_error, None
        self._in_place = in_place and format in TOKEN_A_LINE
        self._longest_line = reading.max_line_bytes
        self._left_out = SKIPPED if format in TOKEN_A_LINE else b""
        self.altered = False  # the last chunk was changed, so it may hold SKIPPED lines
        if format == "jsonl":
            from .jsonl import JsonlScanner

            self.jsonl = JsonlScanner(reading, tokeniser, json_adds)
        else:
            self._kernel = _kernel_scanner(format, reading, column, tokeniser, lemmas)

    def scan(self, batch: Batch, chunk: Chunk, encoding: str) -> list[Repair]:
        data, repairs = chunk.data, list[Repair]()
        if not is_clean(data):
            data = self._clean(without_marks(data), chunk.first_line, encoding, repairs)
        self._scan(batch, data)
        # Searching CoNLL-U for them would add a tenth to a job, so its scanner keeps watch.
        if self._in_place and getattr(self._kernel, "saw_results", True):
            scanned, data = data, without_earlier_results(self._format, data, SKIPPED)
            if data != scanned:
                self._scan(batch, data)
        self.altered = data is not chunk.data
        while batch.faults:
            lines = data.split(b"\n")
            for line, first, end, cause in batch.faults:
                self._tolerate(cause, chunk.first_line + line, "skip")
                repairs.append(self._skip(lines, first, end, chunk.first_line + line, cause))
            data = b"\n".join(lines)
            self._scan(batch, data)
        return sorted(repairs, key=lambda repair: repair.line)

    def _scan(self, batch: Batch, data: bytes) -> None:
        if self.jsonl:
            self.jsonl(batch, data)
        else:
            batch.load(data)
            self._kernel(batch)

    def _tolerate(self, cause: str, line: int, ways: str) -> None:
        if self._on_error == "fail":
            raise InputError(f"{cause}; --on-error {ways} would go on", line)

    def _clean(self, data: bytes, first_line: int, encoding: str, repairs: list[Repair]) -> bytes:
        if not problem_in(data, encoding):
            return data
        lines = data.split(b"\n")
        bad = [
            (at, cause) for at, line in enumerate(lines) if (cause := problem_in(line, encoding))
        ]
        end = 0
        for at, cause in bad:
            self._tolerate(cause, first_line + at, "skip|replace")
            is_too_long = dropped_size(lines[at]) is not None
            if self._on_error == "replace" and not is_too_long and at >= end:
                lines[at] = repaired(lines[at])
                repairs.append(Repair(first_line + at, cause, "replaced"))
            elif at >= end:
                first, end = self._sentence_around(lines, at)
                why = complaint(self._longest_line) if is_too_long else cause
                repairs.append(self._skip(lines, first, end, first_line + at, why))
        return b"\n".join(lines)

    def _skip(self, lines: list[bytes], first: int, end: int, line: int, cause: str) -> Repair:
        size = sum((dropped_size(text) or len(text)) + 1 for text in lines[first:end])
        lines[first:end] = [self._left_out] * (end - first)
        self.altered = True
        return Repair(line, cause, "skipped", end - first, size)

    def _sentence_around(self, lines: list[bytes], at: int) -> tuple[int, int]:
        """A CoNLL-U sentence is numbered through, so it cannot lose just one line."""
        first, end = at, at + 1
        if self._format == "conllu":
            while first and lines[first - 1].strip() not in (b"", SKIPPED):
                first -= 1
            while end < len(lines) - 1 and lines[end - 1].strip():
                end += 1
        return first, end


def _kernel_scanner(
    format: str, reading: ReadingOptions, column: str, tokeniser: Tokeniser | None, lemmas: bool
) -> Callable[[Batch], None]:
    if format in TOKEN_A_LINE:
        from .loops.columns import ConlluScanner, CstsScanner, VerticalScanner

        if format == "vertical":
            return VerticalScanner(
                reading.word_column, reading.tag_column, reading.tabs_only, reading.split_sentences
            )
        return ConlluScanner(column, lemmas) if format == "conllu" else CstsScanner()
    if format == "tagged":
        return partial(scan_tokens, separator=reading.separator.encode())
    if format == "msgpack":
        raise InputError("msgpack is an output format only")
    if tokeniser is None:
        raise InputError("no tags were found; if it has some, name its --input-format")
    if format == "tokens":
        return scan_tokens
    return tokeniser.scan_prose if reading.split_sentences else tokeniser.scan_lines
