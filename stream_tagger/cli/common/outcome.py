"""A job's closing summary, and its exit status."""

from collections import Counter

from ..._log import log
from ...pipeline.quality import gates
from ...stats.shape import Statistics
from .progress import at_most, count, duration, plural

FAILED, MISUSED, GATE_FAILED = 1, 2, 3


def summarise(stats: Statistics, where: str | None, file_only: bool = False) -> None:
    run, states = stats["run"], Counter(row["status"] for row in stats["per_shard"])
    line = f"Tagged {plural(run['tokens'], 'token')} in {duration(run['seconds'])}"
    if run["seconds"] >= 0.1 and run["tokens"] > 0:
        line += f" ({count(run['tokens_per_second'])} tokens/s)"
    if where:
        states["failed"] = len(stats["failed"])
        parts = [
            f"{states[name]:,} {name}" for name in ("skipped", "resumed", "failed") if states[name]
        ]
        shards = plural(states.total(), "shard")
        line += f": {shards} ({comma(parts)}) in {where}" if parts else f": {shards} in {where}"
    log.info("%s", line, extra={"file_only": file_only})
    if run["tokens"] and stats["tokens"]:
        parts = [
            plural(stats["sentences"], "sentence"),
            f"{stats['unknown_rate']:.1%} unknown words",
        ]
        if stats["null_texts"]:
            parts.append(plural(stats["null_texts"], "null text"))
        if stats["accuracy"] is not None:
            parts.append(f"{stats['accuracy']:.2%} right against the input's tags")
        if run["tokens"] != stats["tokens"]:  # some were tagged earlier, or their shard failed
            parts[0] = f"All finished shards: {plural(stats['tokens'], 'token')}, {parts[0]}"
        log.info("%s", comma(parts), extra={"file_only": file_only})
        for language, own in stats["languages"].items():
            sizes = plural(own["documents"], "document"), plural(own["tokens"], "token")
            line = f"  {language}: {comma([*sizes])}, {own['unknown_rate'] or 0:.1%} unknown words"
            log.info("%s", line, extra={"file_only": file_only})


def comma(parts: list[str]) -> str:
    return ", ".join(parts)


def status_of(stats: Statistics) -> int:
    """Also says, at the end where it will be seen, what went wrong."""
    if any(stats["repairs"].values()):
        skipped, replaced = stats["repairs"]["skipped_lines"], stats["repairs"]["replaced_lines"]
        log.warning(
            "--on-error skipped %s and repaired %s",
            plural(skipped, "line"),
            plural(replaced, "line"),
        )
    if stats["failed"] and stats["shards"] + len(stats["failed"]) > 1:
        names = [row["shard"] for row in stats["failed"]]
        log.error(
            "%s failed: %s",
            plural(len(names), "shard"),
            comma(at_most(10, names)),
        )
    for verdict in stats["gates"]:
        if verdict.get("accepted"):
            log.warning("accepted: %s", gates.describe(verdict))
    for complaint in gates.complaints(stats):
        log.error("%s", complaint)
    if stats["failed"]:
        return FAILED
    return GATE_FAILED if gates.complaints(stats) else 0
