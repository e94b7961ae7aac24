"""What a trainer hands back, and how it becomes a model file."""

import os
from dataclasses import dataclass, field
from typing import Any

from .._escaping import without_secrets
from ..formats.registry import ReadingOptions
from ..model import layout
from ..model.tagsets import UNIVERSAL_TAGS
from .data import Corpus
from .lexicon import Lexicon
from .options import TrainingOptions
from .tokeniser import learn_conventions


@dataclass
class Draft:
    lexicon: Lexicon
    header: dict[str, Any]
    sections: dict[str, bytes] = field(default_factory=dict)
    learned: dict[str, Any] = field(default_factory=dict)  # for `info` to show


def assemble(
    draft: Draft, corpus: Corpus, options: TrainingOptions, with_conventions: bool = True
) -> bytes:
    universal = corpus.has_treebank or UNIVERSAL_TAGS.issuperset(corpus.tags)
    header = {
        "kind": options.kind,
        "tags": corpus.tags,
        "column": options.column or ("upos" if universal else "xpos"),
        "options": _recorded(options),
        "credit": options.credit,
        "sentences": corpus.sentence_count,
        "tokens": corpus.token_count,
        "known_words": draft.lexicon.known_count,
        "learned": draft.learned,
        **draft.header,
    }
    sample = corpus.surface_sample() if with_conventions else []
    conventions = learn_conventions(sample, draft.lexicon.words, options.seed)
    return layout.encode(header, {**draft.lexicon.sections(), **conventions, **draft.sections})


def _recorded(options: TrainingOptions) -> dict[str, Any]:
    """The options that apply. Files go by name alone, so a model is the same in any folder."""
    recorded = {}
    for name, spec in options.specs().items():
        value = getattr(options, name)
        if (
            name in ReadingOptions.specs()
            or name in ("kind", "column", "credit")
            or value in (None, ())
        ):
            continue
        if spec.metavar == "FILE":
            value = [
                os.path.basename(without_secrets(path))
                for path in ([value] if isinstance(value, str) else value)
            ]
        if spec.kinds is None or options.kind in spec.kinds:
            recorded[name] = value
    return recorded
