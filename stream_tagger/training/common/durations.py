"""Roughly how long training takes on one core; see docs/benchmarks.md."""

from .options import TrainingOptions

_SECONDS_TO_START, _WORDS_A_SECOND = 10, 5000


def training_seconds(words: float, options: TrainingOptions) -> float:
    passes = options.epochs * options.runs / TrainingOptions.default("epochs")
    return float(_SECONDS_TO_START + passes * words / _WORDS_A_SECOND)


def roughly(seconds: float) -> str:
    return f"{max(round(seconds, -1), 10):.0f} s" if seconds < 90 else f"{seconds / 60:.0f} minutes"
