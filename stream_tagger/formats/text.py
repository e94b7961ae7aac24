"""Raw text: a sentence a line, or running prose."""

import re
from itertools import pairwise

from ..storage.encodings import repaired, without_marks
from ..storage.source import Source
from ..text.tokeniser import Tokeniser
from .common.base import Reader, Setup, first_lines
from .common.chunking import Cuts
from .common.lines import LineFormat, RawLineReader, require_tokeniser
from .common.options import FormatOptions

_LEAST_PATIENCE = 1 << 20
_LINES_SEEN = 100
_WIKI_ARTICLE = re.compile(rb'<doc id="[^"]*"(?: revid="[^"]*")? url="[^"]*" title=".*">\n[^<]')
_BROKEN = re.compile(r"[^\W\d_][-\u00ad\u2010\u2e17¬]")
_INNER_END = re.compile(r"""[.!?](?<=[^\W\dA-Z_]{3}.)["”’)]? +["“‘(]?(\w)""")
_CASELESS_END = re.compile(r"[。।؟۔።։] ?[^\W\d_]")  # these marks have no other use


class Text(LineFormat):
    name = "text"
    is_output = False

    def claims(self, suffix: str | None, head: bytes, options: FormatOptions) -> bool:
        """WikiExtractor's output only looks like XML."""
        return suffix == ".xml" and _WIKI_ARTICLE.match(head) is not None

    def hint(self, source: Source, options: FormatOptions) -> str | None:
        lines = first_lines(source.head, _LINES_SEEN)
        if _is_one_json_value(lines):
            return (
                f"{source.shard.label} looks like one JSON value, and is read as text; "
                "JSON Lines has an object a line, as jq -c '.[]' writes them"
            )
        if options.split_sentences:
            if options.join_hyphens or not _have_broken_words(lines):
                return None
            return (
                f"{source.shard.label} has words that a line end breaks; --join-hyphens joins them"
            )
        if options.newlines == "space" or options.join_hyphens:
            given = "--join-hyphens" if options.join_hyphens else "--newlines space"
            return f"{given} changes nothing in text without --split-sentences"
        if not (_are_paragraphs(lines) or _are_wrapped(lines) or _have_broken_words(lines)):
            return None
        return (
            f"{source.shard.label} looks like running prose, but each line is read as one "
            "sentence; --split-sentences finds its sentences"
            + (", and --join-hyphens joins its broken words" if _have_broken_words(lines) else "")
        )

    def cuts(self, options: FormatOptions, tokeniser: Tokeniser | None) -> Cuts:
        if options.split_sentences:
            return _ProseCuts(options, tokeniser)
        return super().cuts(options, tokeniser)

    def reader(self, setup: Setup) -> Reader:
        tokeniser, is_prose = require_tokeniser(setup), setup.options.split_sentences
        reader = RawLineReader(setup, tokeniser.scan_prose if is_prose else tokeniser.scan_lines)
        reader.is_prose = is_prose
        return reader


def _is_one_json_value(lines: list[str]) -> bool:
    return re.match(r'\[\s*\{\s*"[^"]*"\s*:|\{\n\s*"[^"]*"\s*:', "\n".join(lines[:3])) is not None


def _are_paragraphs(lines: list[str]) -> bool:
    inner_ends = sum(start.isupper() for line in lines for start in _INNER_END.findall(line))
    inner_ends += sum(len(_CASELESS_END.findall(line)) for line in lines)
    return inner_ends >= max(2, len(lines) / 2)


def _have_broken_words(lines: list[str]) -> bool:
    breaks = (after[0].islower() and _BROKEN.search(line[-2:]) for line, after in pairwise(lines))
    return sum(map(bool, breaks)) >= max(1, len(lines) // 40)


def _are_wrapped(lines: list[str]) -> bool:
    """Whether many lines of about one length break off before a small letter, among sentences."""
    broken = [
        len(line) for line, after in pairwise(lines) if after[0].islower() and line[-1] not in ".!?"
    ]
    full = [length for length in broken if 30 <= length <= 132 and length >= 0.75 * max(broken)]
    has_sentences = any(line[-1] in ".!?" or _INNER_END.search(line) for line in lines)
    return has_sentences and len(full) >= max(2, len(lines) / 3)


class _ProseCuts(Cuts):
    """Cuts after a blank line, or at a line end where the tokeniser would end a sentence anyway.

    So the sentences do not depend on the chunks. Only text that goes on for a whole chunk, and a
    mebibyte at least, without such a place is cut at the next line end, to bound memory.
    """

    always_cuts = True

    def __init__(self, options: FormatOptions, tokeniser: Tokeniser | None) -> None:
        """Without a tokeniser, only blank lines end sentences."""
        super().__init__(options)
        self._tokeniser = tokeniser
        self._every_line_ends = options.newlines == "break" and not options.join_hyphens
        self._patience = min(max(self.target, _LEAST_PATIENCE), options.max_line_bytes)
        self._start_chunk()

    def _start_chunk(self) -> None:
        self._searched = self.target  # from the target to here, no line ends a sentence
        self._searched_in_pause = 0  # nor does any before this
        self._deadline: int | None = None

    def find(self, held: bytearray, paused: bool) -> int:
        cut = self._first_past_target(held)
        if paused and not cut:
            cut = self._last_between(held, self._searched_in_pause, len(held))
            self._searched_in_pause = max(held.rfind(b"\n"), 0)
        if cut:
            self._start_chunk()
        return cut

    def _first_past_target(self, held: bytearray) -> int:
        while (end := held.find(b"\n", self._searched)) >= 0:
            ends_sentence = self._ends_sentence(held, end)
            if ends_sentence is None:
                self._searched = end
                return 0
            if ends_sentence or self._is_overdue(held, end):
                return end + 1
            self._searched = end + 1
        self._searched = max(self._searched, len(held))
        return 0

    def _is_overdue(self, held: bytearray, end: int) -> bool:
        """Counts from the last sentence end, since a pipe's chunks may start anywhere before it."""
        if end < self._patience:
            return False
        if self._deadline is None:
            self._deadline = self._last_between(held, 0, self.target) + self._patience
        return end >= self._deadline

    def _last_between(self, held: bytearray, start: int, end: int) -> int:
        while (end := held.rfind(b"\n", start, end)) >= 0:
            if self._ends_sentence(held, end):
                return end + 1
        return 0

    def _ends_sentence(self, held: bytearray, end: int) -> bool | None:
        """Whether the line that ends here surely does. None if the next line has yet to come."""
        line = held[held.rfind(b"\n", 0, end) + 1 : end]
        if not line.strip() or self._every_line_ends:
            return True
        if self._tokeniser is None:
            return False
        if (next_end := held.find(b"\n", end + 1)) < 0:
            return None
        lines = (repaired(without_marks(bytes(text))) for text in (line, held[end + 1 : next_end]))
        return self._tokeniser.ends_block(*lines)
