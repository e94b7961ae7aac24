"""The top of the report: whether the run passed, and what it was."""

import shlex
from collections import Counter
from collections.abc import Iterator

from .._options import flag
from ..pipeline.common.options import TABLE_SUFFIXES
from ..stats.shape import Statistics, Verdict
from .markup import Markup, fill, joined

_INPUTS_SHOWN, _SHOWN = 3, 20


def summary(stats: Statistics) -> Markup:
    outcome, verdict = _verdict(stats)
    facts = (fill("fact", title=title, value=value) for title, value in _facts(stats) if value)
    failures = [_failure(gate) for gate in stats["gates"] if not gate["passed"]]
    return fill(
        "summary",
        kind=outcome.lower(),
        outcome=outcome,
        verdict=verdict,
        facts=joined(facts),
        alerts=joined(
            fill("alert", text=text) for text in (*failures, *stats["warnings"][:_SHOWN])
        ),
    )


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _verdict(stats: Statistics) -> tuple[str, str]:
    """Only a gate can be passed."""
    gates = stats["gates"]
    failed = {gate["gate"] for gate in gates if not gate["passed"]}
    unaccepted = {gate["gate"] for gate in gates if not (gate["passed"] or gate.get("accepted"))}
    shards = f"{_counted(stats['shards'], 'shard')} finished"
    if stats["failed"]:
        shards += f", and {len(stats['failed']):,} failed"
    if unaccepted:
        judged = f"{_counted(len(unaccepted), 'gate')} failed"
    elif failed:
        judged = f"{_counted(len(failed), 'gate')} failed, and that was accepted"
    else:
        judged = "Every gate passed" if gates else "No gate was set"
    outcome = "Passed" if gates else "Finished"
    return "Failed" if stats["failed"] or unaccepted else outcome, f"{shards}. {judged}."


def _facts(stats: Statistics) -> Iterator[tuple[str, str]]:
    model, run, rows = stats["model"], stats["run"], stats["per_shard"]
    names = [row["shard"] for row in (*rows, *stats["failed"])]
    others = f" and {len(names) - _INPUTS_SHOWN:,} more" if len(names) > _INPUTS_SHOWN else ""
    yield "Input", ", ".join(names[:_INPUTS_SHOWN]) + others
    details = f" ({model['kind']}, hash {model['hash'][:12]})" if model["hash"] else ""
    yield "Models" if stats["models"] else "Model", model["name"] + details
    for language, own in stats["models"].items():
        yield f"Model for {language}", f"{own['name']} (hash {(own['hash'] or '')[:12]})"
    if provenance := stats["provenance"]:
        yield "Program", f"stream-tagger {provenance['version']}"
        for option, name in provenance["tables"].items():
            yield option.replace("_", " ").capitalize(), name
    yield "Options", " ".join(map(_as_typed, stats["options"].items())) or "the defaults"
    limits = {gate["gate"]: gate["limit"] for gate in stats["gates"]}
    yield "Gates", " ".join(map(_as_typed, limits.items()))
    states = Counter(row["status"] for row in rows)
    earlier = "".join(
        f"; {states[name]:,} {name}" for name in ("skipped", "resumed") if states[name]
    )
    yield (
        "Run",
        f"{run['started'][:19].replace('T', ' ')} UTC, for {run['seconds']:,.1f} s{earlier}",
    )


def _as_typed(option: tuple[str, object]) -> str:
    """A table is recorded by its checksum, which would mean nothing here."""
    name, value = option
    if value is True or name in TABLE_SUFFIXES:
        return flag(name)
    return f"{flag(name)} {shlex.quote(str(value))}"


def _failure(verdict: Verdict) -> str:
    text = f"The gate {flag(verdict['gate'])} failed"
    if "language" in verdict:
        text += f" for {verdict['language']}"
    if verdict.get("on") == "new":
        text += " on the new shards"
    if verdict["value"] is not None:
        text += f", at {round(verdict['value'], 4):,}"
    if verdict.get("accepted"):
        text += ", and that was accepted"
    if blamed := verdict.get("shards"):
        text += f". To blame: {', '.join(blamed[:_SHOWN])}"
    return f"{text}."
