"""The options of a frequency list."""

from collections.abc import Mapping
from typing import Any

from ..._errors import UsageError, suggestion
from ..._options import OptionSet, option
from ...formats.as_tagged.layouts import LAYERS, Layout
from ...model.tagsets import BLANK
from ..common.options import JobOptions

WORD = "word"
FIGURES = ("count", "per_million", "documents")  # the last columns
# The options of tagging, and whole groups of them, that a count takes too.
SHARED = frozenset(
    {"input", "model", "languages", "documents", "processes", "search", "lexicon", "abbreviations"}
)


class CountOptions(OptionSet):
    # fmt: off
    fields: str = option(
        "word,upos", "what to count by, of word, lemma, upos, xpos, feats and known", "counting",
        metavar="NAMES")
    by: str | None = option(
        None, "a list for each value of this field of the documents, or for each file",
        "counting", metavar="FIELD")
    tagged_fields: str | None = option(
        None, "what follows each word in tagged or vertical input, as in upos,_,lemma (default: "
        "judge by the values)", "counting", metavar="LAYERS")
    retag: bool = option(False, "tag the input anew, even if it is tagged", "counting")
    max_entries: int = option(
        100_000_000, "fail if the list would have more rows; each takes about 80 bytes of memory",
        "counting", least=1)
    # fmt: on

    def __post_init__(self) -> None:
        for name in ("fields", "tagged_fields"):
            if isinstance(given := getattr(self, name), list | tuple):
                object.__setattr__(self, name, ",".join(map(str, given)))
        super().__post_init__()
        _check_names("--fields", self.field_names, [WORD, *LAYERS])
        _check_names("--tagged-fields", self.layout, [*LAYERS, BLANK])
        if self.by is not None and not self.by.strip():
            raise UsageError("--by takes the name of a field, or file")

    @property
    def field_names(self) -> tuple[str, ...]:
        return _names(self.fields)

    @property
    def layers(self) -> tuple[str, ...]:
        return tuple(name for name in self.field_names if name != WORD)

    @property
    def layout(self) -> Layout:
        names = () if self.tagged_fields is None else _names(self.tagged_fields)
        return names[1:] if names[:1] == (WORD,) and names[1:] else names

    @property
    def headings(self) -> list[str]:
        own = [*self.field_names, *FIGURES]
        if self.by is None:
            return own
        return [f"by_{self.by}" if self.by.lower() in own else self.by, *own]


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip().lower() for name in text.split(","))


def _check_names(flag: str, names: tuple[str, ...], known: list[str]) -> None:
    for name in names:
        if name not in known:
            raise UsageError(
                f"{flag} takes any of {', '.join(known)}, and {name!r} is none"
                f"{suggestion(name, known)}"
            )
        if name != BLANK and names.count(name) > 1:
            raise UsageError(f"{flag} names {name} twice")


def options_in(keywords: Mapping[str, Any]) -> tuple[CountOptions, JobOptions]:
    shared = {name for name, spec in JobOptions.specs().items() if {name, spec.group} & SHARED}
    for name in keywords.keys() - shared - CountOptions.specs().keys():
        known = [*shared, *CountOptions.specs()]
        raise UsageError(f"there is no option {name}{suggestion(name, known)}")
    counting = CountOptions.from_keywords({k: v for k, v in keywords.items() if k not in shared})
    tagging = JobOptions.from_keywords({k: v for k, v in keywords.items() if k in shared})
    return counting, tagging.replace(fields=",".join(counting.layers) or None, brief_stats=True)
