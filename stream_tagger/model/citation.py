"""A paragraph about a model, for a methods section."""

import json
import os
from collections.abc import Mapping

from .._version import __version__
from .catalogue import Card, stem_of
from .mapped import Model

BUNDLED_SCORES = os.path.join(os.path.dirname(__file__), "data", "bundled_scores.json")
_LAYERS = {
    "upos": "universal parts of speech",
    "xpos": "the treebank's own tags",
    "feats": "morphological features",
    "upos+feats": "universal parts of speech with features",
    "lemma": "lemmas",
}
_SCORES = {
    "words": "words",
    "sentences": "sentences",
    "upos": "UPOS",
    "xpos": "XPOS",
    "ufeats": "features",
    "lemmas": "lemmas",
}


def card_of(model: Model) -> Card | None:
    """A bundled model's scores from raw text are kept apart, since they change with the code."""
    card: Card | None = model.header.get("card")
    with open(BUNDLED_SCORES, encoding="utf-8") as file:
        scores = json.load(file).get(model.hash)
    return {**card, "raw_text": scores["raw_text"]} if card and scores else card


def citation(model: Model) -> str:
    card, credit = card_of(model) or {}, model.header["credit"]
    layers = _listed([_LAYERS[layer] for layer in model.layers])
    language = f"{card['language']} " if card.get("language") else ""
    name = os.path.basename(model.name)
    if model.path and name != os.path.basename(model.path):  # a name, perhaps a language's
        name = stem_of(model.path)
    sentences = [
        f"The text was annotated with {layers} by stream-tagger {__version__}, using the "
        f"{language}model {name} (hash {model.hash[:12]}).",
        f"The model was trained on {credit.rstrip('.')}."
        if credit
        else f"The model was trained on {model.header['tokens']:,} tokens, and names no source.",
        _accuracy(card),
    ]
    return " ".join(sentences)


def _accuracy(card: Mapping[str, object]) -> str:
    scores = card.get("raw_text")
    if not isinstance(scores, dict) or not scores:
        return "Its accuracy from raw text is not recorded; stream-tag eval --raw-text measures it."
    figures = [f"{scores[key]:.2%} for {title}" for key, title in _SCORES.items() if key in scores]
    return (
        f"From the raw text of {card['tested_on']}, its F1 is {_listed(figures)}; "
        "on other kinds of text it may be lower."
    )


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
