"""What the formats made of lines of text share: their chunking, and --on-error."""

from collections.abc import Callable, Iterator

from ..._errors import InputError
from ...core.batch import Batch
from ...core.characters import is_clean
from ...storage.encodings import problem_in, repaired, without_marks
from ...storage.source import Source
from ...text.tokeniser import Tokeniser
from .base import Chunk, Findings, Format, Reader, Repair, Setup
from .chunking import Chunker, Cuts, PatternCuts
from .long_lines import complaint, dropped_size
from .options import FormatOptions
from .routing import AddText


class LineFormat(Format):
    def cuts(self, options: FormatOptions, tokeniser: Tokeniser | None) -> Cuts:
        """After any line, unless a sentence may span several."""
        return PatternCuts(options)

    def chunks(
        self, source: Source, options: FormatOptions, tokeniser: Tokeniser | None, eager: bool
    ) -> Iterator[Chunk | None]:
        return Chunker(self.cuts(options, tokeniser), options).chunks(source.pieces, eager)


class LineReader(Reader):
    """Leaves out or repairs the lines that are not text, and those in which `scan` finds fault."""

    left_out = b""  # stands in for such a line, so that later lines keep their numbers

    def __init__(self, setup: Setup) -> None:
        self.setup = setup

    def scan(self, batch: Batch, data: bytes) -> Findings:
        """Load the batch from valid UTF-8, and list the bad lines in its `faults`."""
        raise NotImplementedError

    def without_earlier_results(self, data: bytes) -> bytes:
        """Less what an earlier tagging added beside its tags."""
        return data

    def lines_lost_with(self, lines: list[bytes], at: int) -> tuple[int, int]:
        """The range of lines that goes when this one does."""
        return at, at + 1

    def why_dropped(self) -> str:
        """Of the text that the producer left out."""
        return complaint(self.setup.options.max_line_bytes)

    def read(self, batch: Batch, chunk: Chunk, encoding: str) -> Findings:
        data = chunk.data
        repairs: list[Repair] = []
        if not is_clean(data):
            data = self._clean(without_marks(data), chunk.first_line, encoding, repairs)
        findings = self.scan(batch, data)
        is_retagged = self.setup.in_place and findings.may_hold_results
        if is_retagged and (fresh := self.without_earlier_results(data)) != data:
            data = fresh
            findings = self.scan(batch, data)
        while batch.faults:
            lines = data.split(b"\n")
            for line, first, end, cause in batch.faults:
                self._tolerate(cause, chunk.first_line + line, "skip")
                repairs.append(self._skip(lines, first, end, chunk.first_line + line, cause))
            data = b"\n".join(lines)
            findings = self.scan(batch, data)
        findings.is_altered = data is not chunk.data
        findings.repairs = sorted(repairs, key=lambda repair: repair.line)
        return findings

    def _tolerate(self, cause: str, line: int, ways: str) -> None:
        if self.setup.options.on_error == "fail":
            raise InputError(f"{cause}; --on-error {ways} would go on", line)

    def _clean(self, data: bytes, first_line: int, encoding: str, repairs: list[Repair]) -> bytes:
        if not problem_in(data, encoding):
            return data
        options, lines = self.setup.options, data.split(b"\n")
        bad = [
            (at, cause) for at, line in enumerate(lines) if (cause := problem_in(line, encoding))
        ]
        skipped_to = 0
        for at, cause in bad:
            self._tolerate(cause, first_line + at, "skip|replace")
            if at < skipped_to:
                continue
            is_too_long = dropped_size(lines[at]) is not None
            if options.on_error == "replace" and not is_too_long:
                lines[at] = repaired(lines[at])
                repairs.append(Repair(first_line + at, cause, "replaced"))
            else:
                first, skipped_to = self.lines_lost_with(lines, at)
                why = self.why_dropped() if is_too_long else cause
                repairs.append(self._skip(lines, first, skipped_to, first_line + at, why))
        return b"\n".join(lines)

    def _skip(self, lines: list[bytes], first: int, end: int, line: int, cause: str) -> Repair:
        size = sum((dropped_size(text) or len(text)) + 1 for text in lines[first:end])
        lines[first:end] = [self.left_out] * (end - first)
        return Repair(line, cause, "skipped", end - first, size)


class ScannerReader(LineReader):
    """For a compiled scanner, which works on the batch's own copy of the text."""

    def __init__(self, setup: Setup, scanner: Callable[[Batch], None]) -> None:
        super().__init__(setup)
        self._scanner = scanner

    def scan(self, batch: Batch, data: bytes) -> Findings:
        batch.load(data)
        self._scanner(batch)
        return Findings()


class RawLineReader(ScannerReader):
    has_raw_lines = True


def require_tokeniser(setup: Setup) -> Tokeniser:
    """Training and evaluation give none, since a format without tags is of no use to them."""
    if setup.tokeniser is None:
        raise InputError("no tags were found; if it has some, name its --input-format")
    return setup.tokeniser


def text_adder(setup: Setup) -> AddText:
    """For a record's raw text, which goes to the router if the job has several models."""
    if setup.router:
        return setup.router.add_text
    add = require_tokeniser(setup).add_document
    return lambda batch, routes, text, language, line, split: add(batch, text, line, split)
