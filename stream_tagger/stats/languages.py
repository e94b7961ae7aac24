"""Views of a job's shards by language, for a job with several models."""

from collections.abc import Iterable
from typing import cast

from .counts import Counts
from .metrics import overall_accuracy
from .shape import ShardFigures, ShardRow


def shard_figures(counts: Counts) -> ShardFigures:
    return {
        "sentences": counts.total("sentences"),
        "tokens": counts.total("tokens"),
        "unknown_tokens": counts.total("unknown_tokens"),
        "accuracy": overall_accuracy(counts),
        "gold_tokens": counts.total("gold_tokens"),
    }


def rows_in(language: str, rows: Iterable[ShardRow]) -> list[ShardRow]:
    """The shards that have the language, as if they had no other."""
    return [
        cast(ShardRow, {**row, **row["languages"][language]})
        for row in rows
        if language in row.get("languages", {})
    ]
