"""Quality gates: limits on a job's statistics, so that a bad crawl or a wrong model is noticed."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import Literal, NamedTuple

from ..._options import flag
from ...stats.counts import Counts
from ...stats.languages import rows_in
from ...stats.metrics import distribution_shift, wilson_interval
from ...stats.shape import ShardRow, Statistics, Summary, TextFigures, Verdict
from ..common.options import JobOptions

GATES = ("min_accuracy", "max_unknown_rate", "max_tag_shift", "min_tokens")
Limits = Mapping[str, float]
_MOST_BLAMED, _MOST_NAMED = 100, 5


class History(NamedTuple):
    """What an output folder knows beyond the statistics."""

    last_tag_counts: Mapping[str, int]  # of the last good run; empty if there was none
    approved: Set[str]  # the `content` of every good run's shards
    counts_of: Callable[[ShardRow], Counts]
    batches: Sequence[Set[str]] = ()  # the `content` that was new to each run that failed a gate
    last_languages: Mapping[str, Mapping[str, int]] = {}  # the last good tag counts of each

    def of_language(self, language: str) -> "History":
        return self._replace(
            last_tag_counts=self.last_languages.get(language, {}),
            counts_of=lambda row: self.counts_of(row).by_language().get(language, Counts()),
        )


_NO_HISTORY = History({}, frozenset(), lambda row: Counts())


class _Measure(NamedTuple):
    value: float
    tokens: int
    allowance: float  # how much worse than its source so small a sample may look, at 95%


def limits_of(options: JobOptions) -> dict[str, float]:
    return {gate: limit for gate in GATES if (limit := getattr(options, gate)) is not None}


def judge(stats: Summary, limits: Limits, history: History = _NO_HISTORY) -> list[Verdict]:
    """With several models each language is judged apart, or a large one would hide the others.

    The whole is judged only by a gate that says nothing of any language.
    """
    verdicts: list[Verdict] = []
    for language, figures in stats["languages"].items():
        own = {gate: limits[gate] for gate in limits if _has_a_say(gate, figures)}
        rows = rows_in(language, stats["per_shard"])
        found = _judge(figures, rows, own, history.of_language(language), allows_for_chance=True)
        verdicts += [{**verdict, "language": language} for verdict in found]
    spoken = {verdict["gate"] for verdict in verdicts}
    others = {gate: limits[gate] for gate in limits if gate not in spoken}
    return verdicts + _judge(stats, stats["per_shard"], others, history, allows_for_chance=False)


def _has_a_say(gate: str, figures: TextFigures) -> bool:
    return gate != "min_tokens" and _tokens_for(gate, figures) > 0


def _tokens_for(gate: str, figures: TextFigures) -> int:
    return figures["gold_tokens"] if gate == "min_accuracy" else figures["tokens"]


def _judge(
    figures: TextFigures,
    rows: list[ShardRow],
    limits: Limits,
    history: History,
    allows_for_chance: bool,
) -> list[Verdict]:
    """Each gate's verdict on all shards, and one on the new shards, which the old would hide."""
    last, verdicts = history.last_tag_counts, []
    values = {
        "min_accuracy": figures["accuracy"],
        "max_unknown_rate": figures["unknown_rate"] or 0.0,
        "max_tag_shift": distribution_shift(last, figures["tag_counts"]) if last else 0.0,
        "min_tokens": figures["tokens"],
    }
    for gate in filter(limits.__contains__, GATES):
        value, allowance = values[gate], 0.0
        if allows_for_chance:
            allowance = _allowance(gate, value or 0.0, _tokens_for(gate, figures), last)
        verdicts.append(verdict := _verdict(gate, limits[gate], value, allowance, "all"))
        if not verdict["passed"]:
            verdict["shards"] = _to_blame(verdict, rows, history)
    new = [row for row in rows if "content" in row and row["content"] not in history.approved]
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
    last = history.last_tag_counts
    if gate == "max_unknown_rate" and (tokens := sum(row["tokens"] for row in rows)):
        value = sum(row["unknown_tokens"] for row in rows) / tokens
    elif gate == "min_accuracy" and (tokens := sum(row.get("gold_tokens", 0) for row in rows)):
        value = sum((row["accuracy"] or 0) * row.get("gold_tokens", 0) for row in rows) / tokens
    elif gate == "max_tag_shift" and last:
        tags = Counter[str]()
        for row in rows:
            tags.update(history.counts_of(row)["tags"])
        if not (tokens := tags.total()):
            return None
        value = distribution_shift(last, tags)
    else:
        return None
    return _Measure(value, tokens, _allowance(gate, value, tokens, last))


def _allowance(gate: str, value: float, tokens: int, last_tag_counts: Mapping[str, int]) -> float:
    if gate == "max_tag_shift":
        return _chance_shift(last_tag_counts, tokens) if last_tag_counts else 0.0
    low, high = wilson_interval(value, tokens)
    return high - value if gate == "min_accuracy" else value - low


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
    combined = {_subject(verdict): verdict for verdict in verdicts}
    for old in earlier:
        gate, on = old["gate"], old.get("on", "all")
        limit = new_limits.get(gate, old["limit"])
        anew = _verdict(gate, limit, old["value"], old.get("allowance", 0), on)
        again: Verdict = {"shards": [], **old, **anew}
        if old["passed"] or again["passed"]:
            continue
        other = combined.get(_subject(old))
        if other is None or not is_open(other):
            combined[_subject(old)] = again
        elif is_open(again):
            blamed = dict.fromkeys([*other["shards"], *again["shards"]])
            combined[_subject(old)] = {**other, "shards": list(blamed)[:_MOST_BLAMED]}
    return list(combined.values())


def _subject(verdict: Verdict) -> tuple[str, str, str | None]:
    return verdict["gate"], verdict.get("on", "all"), verdict.get("language")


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
    where = f" for {verdict['language']}" if "language" in verdict else ""
    text = f"the gate {flag(verdict['gate'])} {verdict['limit']} failed{where}: "
    value = verdict["value"]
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
