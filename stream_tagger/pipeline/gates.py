"""Quality gates: limits on a job's statistics, so that a bad crawl or a wrong model is noticed."""

from collections.abc import Mapping
from typing import Any

from .._options import flag
from ..evaluation.metrics import distribution_shift
from ..evaluation.statistics import Statistics
from .options import Options


def judge(
    stats: Statistics, options: Options, last_tag_counts: Mapping[str, int] | None = None
) -> list[dict[str, Any]]:
    """A verdict for each gate that is set. A first run has no distribution to shift from."""
    shift = distribution_shift(last_tag_counts, stats["tag_counts"]) if last_tag_counts else 0.0
    verdicts = []
    for gate, value, sign in (
        ("min_accuracy", stats["accuracy"], -1),
        ("max_unknown_rate", stats["unknown_rate"] or 0.0, 1),
        ("max_tag_shift", shift, 1),
    ):
        if (limit := getattr(options, gate)) is not None:
            passed = value is not None and sign * value <= sign * limit
            verdicts.append({"gate": gate, "limit": limit, "value": value, "passed": passed})
    return verdicts


def complaints(stats: Statistics) -> list[str]:
    """A line for each gate that failed."""
    return [
        f"the gate {flag(verdict['gate'])} {verdict['limit']} failed: "
        + (
            "the input has no gold tags"
            if verdict["value"] is None
            else f"measured {verdict['value']:.4f}"
        )
        for verdict in stats["gates"]
        if not verdict["passed"]
    ]
