"""What the report says of a job with several models."""

from ..stats.metrics import percent
from ..stats.shape import Statistics
from .markup import Markup, fill, section, table

_NAMED = 10


def languages_table(stats: Statistics) -> Markup:
    rows = []
    for language, model in stats["models"].items():
        cells = ["0", "0", "", ""]
        if own := stats["languages"].get(language):
            rates = own["unknown_rate"], own["accuracy"]
            cells = [f"{own['documents']:,}", f"{own['tokens']:,}", *map(percent, rates)]
        rows.append([language, model["name"], *cells])
    note = f"{stats['untagged_documents']:,} of the documents fit no model, and are not tagged."
    if said := list(stats["untagged_languages"].items())[:_NAMED]:
        note += f" By their field: {', '.join(f'{count:,} {name}' for name, count in said)}."
    headings = ["Language", "Model", "Documents", "Tokens", "Unknown, %", "Accuracy, %"]
    return section("Languages", note, table(headings, rows, left=2), wide=True)


def language_heading(language: str, stats: Statistics) -> Markup:
    model = stats["models"][language]
    note = f"Tagged by {model['name']} ({model['kind']}, hash {(model['hash'] or '')[:12]})."
    return fill("language", title=f"Language: {language}", note=note)
