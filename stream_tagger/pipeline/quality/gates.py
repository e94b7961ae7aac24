"""Quality gates: limits on a job's statistics, so that a bad crawl or a wrong model is noticed."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import Literal, NamedTuple

from ..._options import flag
from ...stats.metrics import distribution_shift, wilson_interval
from ...stats.shape import ShardRow, Statistics, Summary, Verdict
from ..common.options import JobOptions

GATES = ("min_accuracy", "max_unknown_rate", "max_tag_shift", "min_tokens")
Limits = Mapping[str, float]
_MOST_BLAMED, _MOST_NAMED = 100, 5


class History(NamedTuple):
    """What an output folder knows beyond the statistics."""

    last_tag_counts: Mapping[str, int]  # of the last good run; empty if there was none
    approved: Set[str]  # the `content` of every good run's shards
    tag_counts_of: Callable[[ShardRow], Mapping[str, int]]
    batches: Sequence[Set[str]] = ()  # the `content` that was new to each run that failed a gate


_NO_HISTORY = History({}, frozenset(), lambda row: {})


class _Measure(NamedTuple):
    value: float
    tokens: int
    allowance: float  # how much worse than its source so small a sample may look, at 95%


def limits_of(options: JobOptions) -> dict[str, float]:
    return {gate: limit for gate in GATES if (limit := getattr(options, gate)) is not None}


def judge(stats: Summary, limits: Limits, history: History = _NO_HISTORY) -> list[Verdict]:
    """Each gate's verdict on all shards, and one on the new shards, which the old would hide."""
    rows, last = stats["per_shard"], history.last_tag_counts
    new = [row for row in rows if "content" in row and row["content"] not in history.approved]
    values = {
        "min_accuracy": stats["accuracy"],
        "max_unknown_rate": stats["unknown_rate"] or 0.0,
        "max_tag_shift": distribution_shift(last, stats["tag_counts"]) if last else 0.0,
        "min_tokens": stats["tokens"],
    }
    verdicts = [
        _verdict(gate, limits[gate], values[gate], 0.0, "all") for gate in GATES if gate in limits
    ]
    for verdict in verdicts:
        if not verdict["passed"]:
            verdict["shards"] = _to_blame(verdict, rows, history)
    groups = [group for group in _groups(new, history.batches) if 0 < len(group) < len(rows)]
    for gate in filter(limits.__contains__, GATES):
        if on_new := _judge_new(gate, limits[gate], groups, history):
            verdicts.append(on_new)
    return verdicts


def _groups(new: list[ShardRow], batches: Sequence[Set[str]]) -> list[list[ShardRow]]:
    """What is new, together and by the run that first met it: later text must not excuse it."""
    if not batches:
        return [new]
    earlier = set[str]().union(*batches)
    by_run = [[row for row in new if row["content"] in batch] for batch in batches]
    return [new, *by_run, [row for row in new if row["content"] not in earlier]]


def _judge_new(
    gate: str, limit: float, groups: list[list[ShardRow]], history: History
) -> Verdict | None:
    """The verdict on the worst group."""
    measured = [(found, group) for group in groups if (found := _measure(gate, group, history))]
    if not measured:
        return None

    def badness(found: _Measure) -> float:
        return _excess(gate, found.value, limit) - found.allowance

    worst = max((found for found, _ in measured), key=badness)
    verdict = _verdict(gate, limit, worst.value, worst.allowance, "new")
    if not verdict["passed"]:
        suspects = [row for found, group in measured if badness(found) > 0 for row in group]
        verdict["shards"] = _to_blame(verdict, suspects, history)
    return verdict


def _excess(gate: str, value: float, limit: float) -> float:
    return limit - value if gate.startswith("min_") else value - limit


def _verdict(
    gate: str, limit: float, value: float | None, allowance: float, on: Literal["all", "new"]
) -> Verdict:
    passed = value is not None and _excess(gate, value, limit) <= allowance
    return {
        "gate": gate,
        "limit": limit,
        "value": value,
        "passed": passed,
        "on": on,
        "allowance": allowance,
    }


def _measure(gate: str, rows: Sequence[ShardRow], history: History) -> _Measure | None:
    """None if the gate says nothing about these shards."""
    if gate == "max_unknown_rate" and (tokens := sum(row["tokens"] for row in rows)):
        rate = sum(row["unknown_tokens"] for row in rows) / tokens
        return _Measure(rate, tokens, rate - wilson_interval(rate, tokens)[0])
    if gate == "min_accuracy" and (tokens := sum(row.get("gold_tokens", 0) for row in rows)):
        rate = sum((row["accuracy"] or 0) * row.get("gold_tokens", 0) for row in rows) / tokens
        return _Measure(rate, tokens, wilson_interval(rate, tokens)[1] - rate)
    if gate == "max_tag_shift" and (last := history.last_tag_counts):
        tags = Counter[str]()
        for row in rows:
            tags.update(history.tag_counts_of(row))
        if tokens := tags.total():
            return _Measure(distribution_shift(last, tags), tokens, _chance_shift(last, tokens))
    return None


def _chance_shift(tag_counts: Mapping[str, int], tokens: int) -> float:
    """A bound on a random sample's mean distance, plus McDiarmid's on its spread at 95%."""
    total = sum(tag_counts.values())
    mean = sum(math.sqrt(count / total * (1 - count / total)) for count in tag_counts.values()) / 2
    return (mean + math.sqrt(math.log(20) / 2)) / math.sqrt(tokens)


def _to_blame(verdict: Verdict, rows: Sequence[ShardRow], history: History) -> list[str]:
    """The shards that are past the limit by themselves, those that weigh most first."""
    weights = {}
    for row in rows:
        if found := _measure(verdict["gate"], [row], history):
            excess = _excess(verdict["gate"], found.value, verdict["limit"])
            if excess > 0:
                weights[row["shard"]] = excess * found.tokens
    return sorted(weights, key=weights.__getitem__, reverse=True)[:_MOST_BLAMED]


def with_earlier_failures(
    verdicts: list[Verdict], earlier: Iterable[Verdict], new_limits: Limits
) -> list[Verdict]:
    """A sum must not hide that one of its parts failed. Only a limit that it meets excuses it."""
    combined = {(verdict["gate"], verdict["on"]): verdict for verdict in verdicts}
    for old in earlier:
        gate, on = old["gate"], old.get("on", "all")
        limit = new_limits.get(gate, old["limit"])
        anew = _verdict(gate, limit, old["value"], old.get("allowance", 0), on)
        again: Verdict = {"shards": [], **old, **anew}
        if old["passed"] or again["passed"]:
            continue
        other = combined.get((gate, on))
        if other is None or not is_open(other):
            combined[gate, on] = again
        elif is_open(again):
            blamed = dict.fromkeys([*other["shards"], *again["shards"]])
            combined[gate, on] = {**other, "shards": list(blamed)[:_MOST_BLAMED]}
    return list(combined.values())


def judged(summary: Summary, verdicts: list[Verdict], accept: bool) -> Statistics:
    if accept:
        verdicts = [{**each, "accepted": True} if is_open(each) else each for each in verdicts]
    return {**summary, "gates": verdicts}


def is_open(verdict: Verdict) -> bool:
    """It failed, and nobody has accepted that."""
    return not verdict["passed"] and not verdict.get("accepted")


def complaints(stats: Statistics) -> list[str]:
    """A line for each gate that failed, unless that was accepted."""
    return [describe(verdict) for verdict in stats["gates"] if is_open(verdict)]


def describe(verdict: Verdict) -> str:
    text, value = f"the gate {flag(verdict['gate'])} {verdict['limit']} failed: ", verdict["value"]
    if value is None:
        return text + "the input has no gold tags"
    if verdict["gate"] == "min_tokens":
        return text + f"there are {value:,}; is the source empty, or not mounted?"
    text += f"measured {value:.4f}"
    if verdict["on"] == "new":
        text += " on what is new since the last good run"
    if blamed := verdict["shards"]:
        text += f"; to blame: {', '.join(blamed[:_MOST_NAMED])}"
        text += " and others" if len(blamed) > _MOST_NAMED else ""
    return text
