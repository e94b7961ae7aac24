"""Puts a model's card, and scores from raw text, into words."""

from collections.abc import Mapping

from ...model.catalogue import Card


def raw_text_figures(scores: Mapping[str, float]) -> str:
    from ...stats.alignment import RAW_TEXT_TITLES

    return ", ".join(f"{RAW_TEXT_TITLES[name]} {score:.2%}" for name, score in scores.items())


def card_rows(card: Card | None) -> list[list[str]]:
    """Only an installed model's has a licence."""
    if not card:
        return []
    figures = ", ".join(f"{layer} {score:.2%}" for layer, score in card["accuracy"].items())
    return [
        ["Language", card["language"]],
        ["Accuracy", figures and f"{figures}; on {card['tested_on']}"],
        ["F1 from raw text", raw_text_figures(card.get("raw_text", {}))],
        ["Limits", card["note"]],
        ["Licence", card.get("licence", "")],
    ]
