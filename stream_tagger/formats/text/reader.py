"""Reads chunks of prose, which may start or end inside a line."""

from itertools import pairwise

from ...core.batch import Batch
from ...core.characters import is_clean
from ...storage.encodings import problem_in
from ..common.base import Chunk, Findings, Repair, Setup
from ..common.lines import RawLineReader, require_tokeniser
from ..common.long_lines import dropped_size
from .chunking import endless_complaint
from .loops import name_first_line
from .sentences import SentenceFinder


class _CutFindings(Findings):
    """Of a chunk that has only part of some line."""

    def __init__(self, chunk: Chunk, sentences: int, repairs: list[Repair]) -> None:
        super().__init__()
        self.starts_in_line, self.ends_in_line = chunk.part > 1, chunk.ends_in_line
        self.repairs = sorted(repairs, key=lambda repair: repair.line)
        self._sentences = sentences + sum(repair.action == "skipped" for repair in repairs)

    def line_count(self, chunk: Chunk) -> int:
        """A sentence that is left out counts as a line, and so must those that are kept."""
        return max(super().line_count(chunk), self._sentences)


class ProseReader(RawLineReader):
    is_prose = True

    def __init__(self, setup: Setup) -> None:
        tokeniser = require_tokeniser(setup)
        super().__init__(setup, tokeniser.scan_prose)
        self._finder = SentenceFinder(tokeniser)

    def why_dropped(self) -> str:
        return endless_complaint(self.setup.options.max_line_bytes)

    def read(self, batch: Batch, chunk: Chunk, encoding: str) -> Findings:
        if chunk.part == 1 and not chunk.ends_in_line:
            return super().read(batch, chunk, encoding)
        repairs: list[Repair] = []
        if self.setup.options.on_error == "skip" and not is_clean(chunk.data):
            lines = chunk.data.split(b"\n")
            for at, line in enumerate(lines):
                is_part = (at == 0 and chunk.part > 1) or (
                    at == len(lines) - 1 and chunk.ends_in_line
                )
                if is_part and dropped_size(line) is None:
                    lines[at] = self._good_sentences(line, chunk.first_line + at, encoding, repairs)
            chunk = chunk._replace(data=b"\n".join(lines))
        repairs += super().read(batch, chunk, encoding).repairs
        if chunk.part > 1:  # how many sentences the earlier parts had is not known here
            name_first_line(batch, b"%d.%d." % (chunk.first_line, chunk.part))
        return _CutFindings(chunk, batch.sentence_count, repairs)

    def _good_sentences(
        self, text: bytes, line: int, encoding: str, repairs: list[Repair]
    ) -> bytes:
        """With a space in place of each that has a bad byte."""
        kept = []
        for start, end in pairwise([0, *self._finder.starts(text), len(text)]):
            if cause := problem_in(text[start:end], encoding):
                repairs.append(Repair(line, cause, "skipped", size=end - start))
            kept.append(b" " if cause else text[start:end])
        return b"".join(kept)
