"""A sentence a line, as word/TAG word/TAG."""

from functools import partial

from ..model.tagsets import TAGS
from .common.base import OTHER_LAYERS, PlainWriter, Reader, Setup, of_batch_alone
from .common.lines import LineFormat, ScannerReader
from .common.options import FormatOptions


class Tagged(LineFormat):
    name = "tagged"
    suffixes: tuple[str, ...] = (".tagged", ".pos")
    vagueness = 1
    fields = OTHER_LAYERS

    def recognises(self, lines: list[str], options: FormatOptions) -> bool:
        if 2 * sum(options.separator in line for line in lines) < len(lines):
            return False  # which spares most text a look at each word
        words = " ".join(lines).split()
        return sum(options.separator in word[1:-1] for word in words) > 0.9 * len(words)

    def reader(self, setup: Setup) -> Reader:
        from .common.loops.lines import scan_tokens

        return ScannerReader(
            setup, partial(scan_tokens, separator=setup.options.separator.encode())
        )

    def usual_layers(self, available: tuple[str, ...]) -> tuple[str, ...]:
        return (TAGS,)

    def writer(self, setup: Setup, reader: Reader) -> PlainWriter:
        from .common.loops.lines import TaggedWriter

        return of_batch_alone(TaggedWriter(setup.options.separator.encode(), setup.layers))

    def tag_problem(self, tag: str, options: FormatOptions) -> str | None:
        return "holds the separator; give another --separator" if options.separator in tag else None
