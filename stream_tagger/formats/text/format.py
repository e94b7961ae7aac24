"""Raw text: a sentence a line, or running prose."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ..._lazy import lazy_pattern
from ...storage.source import Source
from ...text.tokeniser import Tokeniser
from ..common.base import Chunk, Reader, Setup, first_lines
from ..common.chunking import Chunker
from ..common.lines import LineFormat, RawLineReader, require_tokeniser
from ..common.options import FormatOptions

_LINES_SEEN = 100
_WIKI_ARTICLE = lazy_pattern(rb'<doc id="[^"]*"(?: revid="[^"]*")? url="[^"]*" title=".*">\n[^<]')
_BROKEN = lazy_pattern(r"[^\W\d_][-\u00ad\u2010\u2e17¬]")
_INNER_END = lazy_pattern(r"""\.(?<=[^\W\dA-Z_]{3}.)["”’)]? +["“‘(]?(\w)""")
_CASELESS_ENDS, _LETTER = "。।؟۔።։", r" ?[^\W\d_]"  # these marks have no other use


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

    def chunks(
        self, source: Source, options: FormatOptions, tokeniser: Tokeniser | None, eager: bool
    ) -> Iterator[Chunk | None]:
        if options.split_sentences and tokeniser:  # without one, the reader refuses the text
            from .chunking import ProseChunker

            return ProseChunker(options, tokeniser).chunks(source.pieces, eager)
        advice = "--split-sentences would tag it as prose" if tokeniser else ""
        return Chunker(self.cuts(options, tokeniser), options, advice).chunks(source.pieces, eager)

    def reader(self, setup: Setup) -> Reader:
        if setup.options.split_sentences:
            from .reader import ProseReader

            return ProseReader(setup)
        return RawLineReader(setup, require_tokeniser(setup).scan_lines)


def _is_one_json_value(lines: list[str]) -> bool:
    return re.match(r'\[\s*\{\s*"[^"]*"\s*:|\{\n\s*"[^"]*"\s*:', "\n".join(lines[:3])) is not None


def _after_inner_ends(text: str) -> list[str]:
    """A pattern that starts with one mark is found several times as fast as one with a choice."""
    text = text.replace("!", ".").replace("?", ".")
    return _INNER_END.findall(text) if "." in text[:-1] else []  # compiling it delays an answer


def _are_paragraphs(lines: list[str]) -> bool:
    text = "\n".join(lines)
    inner_ends = sum(map(str.isupper, _after_inner_ends(text)))
    inner_ends += sum(len(re.findall(end + _LETTER, text)) for end in _CASELESS_ENDS if end in text)
    return inner_ends >= max(2, len(lines) / 2)


def _have_broken_words(lines: list[str]) -> bool:
    breaks = [_BROKEN.search(line[-2:]) for line, after in pairwise(lines) if after[0].islower()]
    return sum(map(bool, breaks)) >= max(1, len(lines) // 40)


def _are_wrapped(lines: list[str]) -> bool:
    """Whether many lines of about one length break off before a small letter, among sentences."""
    broken = [
        len(line) for line, after in pairwise(lines) if after[0].islower() and line[-1] not in ".!?"
    ]
    full = [length for length in broken if 30 <= length <= 132 and length >= 0.75 * max(broken)]
    has_sentences = any(line[-1] in ".!?" or _after_inner_ends(line) for line in lines)
    return has_sentences and len(full) >= max(2, len(lines) / 3)
