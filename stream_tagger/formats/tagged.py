"""A sentence a line, as word/TAG word/TAG."""

from collections.abc import Hashable
from functools import partial

from .._errors import InputError
from .common.base import (
    Reader,
    Setup,
    Writer,
    first_lines,
    of_batch_alone,
)
from .common.lines import ScannerReader
from .common.options import FormatOptions
from .common.tagged_text import TaggedText


class Tagged(TaggedText):
    name = "tagged"
    suffixes: tuple[str, ...] = (".tagged", ".pos")
    vagueness = 1

    def recognises(self, lines: list[str], options: FormatOptions) -> bool:
        if 2 * sum(options.separator in line for line in lines) < len(lines):
            return False  # which spares most text a look at each word
        words = " ".join(lines).split()
        return sum(options.separator in word[1:-1] for word in words) > 0.9 * len(words)

    def header(self, head: bytes, options: FormatOptions) -> Hashable:
        """Only the last field is the tag, so the others would be taken for part of the word."""
        lines = [line for line in first_lines(head) if not line.startswith(("<doc", "</doc>"))]
        tokens = [token.split(options.separator)[1:] for token in " ".join(lines).split()]
        if len(tokens) > 1 and all(
            len(fields) > 1 and {"0", "1"} & set(fields) for fields in tokens
        ):
            raise InputError(
                "each token has several fields, as --fields with known writes them, and the tagged "
                "format reads only word/TAG; write vertical, conllu or jsonl to read it again",
                1,
            )
        return None

    def reader(self, setup: Setup) -> Reader:
        from .common.loops.lines import scan_tokens

        return ScannerReader(
            setup, partial(scan_tokens, separator=setup.options.separator.encode())
        )

    def writer(self, setup: Setup, reader: Reader) -> Writer:
        from .common.loops.lines import TaggedWriter

        return of_batch_alone(TaggedWriter(setup.options.separator.encode(), setup.layers))
