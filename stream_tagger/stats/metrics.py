"""The figures that follow from counts. A share of nothing is None."""

import math
from collections import Counter
from collections.abc import Mapping

from .counts import Counts
from .shape import Confusion, SpanScores

_Z = 1.959964  # 95% of a normal distribution lies within this many standard deviations


def share(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def percent(share: float | None) -> str:
    return "-" if share is None else f"{100 * share:.2f}"


def accuracy(*tables: Mapping[str, int]) -> float | None:
    right = total = 0
    for table in tables:
        for key, count in table.items():
            gold, _, given = key.rpartition("\t")
            total += count
            if gold == given:
                right += count
    return share(right, total)


def overall_accuracy(counts: Counts) -> float | None:
    return accuracy(counts["known_confusion"], counts["unknown_confusion"])


def wilson_interval(rate: float, trials: int) -> list[float]:
    """At 95%. It takes tokens to be independent, so it is somewhat narrow for few documents."""
    pull = _Z * _Z / trials
    spread = _Z * math.sqrt(rate * (1 - rate) / trials + pull / (4 * trials))
    low, high = ((rate + pull / 2 + sign * spread) / (1 + pull) for sign in (-1, 1))
    return [max(min(low, rate), 0.0), min(max(high, rate), 1.0)]


def retrieval(right: int, predicted: int, gold: int, beta: float = 1.0) -> dict[str, float]:
    """Precision, recall and F. Where one is undefined it is 0, so that means can be taken."""
    return {
        "precision": share(right, predicted) or 0.0,
        "recall": share(right, gold) or 0.0,
        "f": share((1 + beta**2) * right, beta**2 * gold + predicted) or 0.0,
    }


def per_tag(confusion: Confusion, beta: float) -> dict[str, dict[str, float]]:
    gold = Counter({tag: sum(row.values()) for tag, row in confusion.items()})
    predicted = Counter[str]()
    for row in confusion.values():
        predicted.update(row)
    total, scores = gold.total(), {}
    for tag in sorted({*gold, *predicted}, key=lambda tag: (-gold[tag], tag)):
        right = confusion.get(tag, {}).get(tag, 0)
        rightly_not = total - gold[tag] - predicted[tag] + right
        scores[tag] = {
            "gold": gold[tag],
            "predicted": predicted[tag],
            **retrieval(right, predicted[tag], gold[tag], beta),
            "specificity": share(rightly_not, total - gold[tag]) or 0.0,
            "accuracy": (right + rightly_not) / total,
        }
    return scores


def macro_means(scores: dict[str, dict[str, float]]) -> dict[str, float]:
    names = ("precision", "recall", "f", "specificity", "accuracy")
    return {name: sum(row[name] for row in scores.values()) / len(scores) for name in names}


def commonest_confusions(confusion: Confusion) -> list[tuple[str, str, int]]:
    cells = [
        (gold, given, count) for gold, row in confusion.items() for given, count in row.items()
    ]
    return sorted((cell for cell in cells if cell[0] != cell[1]), key=lambda cell: -cell[2])


def span_scores(spans: Confusion) -> SpanScores:
    def scores(row: Mapping[str, int]) -> SpanScores:
        gold, predicted, right = (row.get(name, 0) for name in ("gold", "predicted", "right"))
        found = retrieval(right, predicted, gold)
        return {
            "gold": gold,
            "predicted": predicted,
            "precision": found["precision"],
            "recall": found["recall"],
            "f1": found["f"],
        }

    overall = sum(map(Counter, spans.values()), Counter[str]())
    return {**scores(overall), "by_type": {name: scores(row) for name, row in spans.items()}}


def distribution_shift(first: Mapping[str, int], second: Mapping[str, int]) -> float:
    """Total variation distance: the share of tokens that would have to change their tag."""
    sizes = sum(first.values()), sum(second.values())
    if not all(sizes):
        return float(any(sizes))
    tags = sorted({*first, *second})
    return (
        sum(abs(first.get(tag, 0) / sizes[0] - second.get(tag, 0) / sizes[1]) for tag in tags) / 2
    )
