"""What the outputs share that spell a text as word/TAG word/TAG."""

from ...model.tagsets import KNOWN, TAGS
from .base import OTHER_LAYERS, WHOLE_TOKENS
from .lines import LineFormat
from .options import FormatOptions


class TaggedText(LineFormat):
    fields = OTHER_LAYERS | {KNOWN, WHOLE_TOKENS}

    def usual_layers(self, available: tuple[str, ...]) -> tuple[str, ...]:
        return (TAGS,)

    def tag_problem(self, tag: str, options: FormatOptions) -> str | None:
        return "holds the separator; give another --separator" if options.separator in tag else None
