"""How much a joint model leaves out, to be fast."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Pruning:
    margin: float  # nats by which a candidate may trail in context, and still be tried
    guess_margin: float  # and a guess, by its own score
    seldom_margins: tuple[float, ...]  # and a word's seen tags, for the lowest grades of share
    least_weight: float  # nats


_USUAL = Pruning(4.0, 8.0, (5,), 0.03)
# A student has many more words, tags and weights, but is surer of itself.
_OF_A_STUDENT = Pruning(2.5, 5.0, (4, 6, 6), 0.08)
MUCH_GOLD = 250_000  # tokens. Labels add less to so many, and that pruning would cost accuracy


def pruning_for(is_taught: bool, gold_count: int, has_combinations: bool) -> Pruning:
    """Combinations come after both prunings, so they need more room."""
    pruning = _OF_A_STUDENT if is_taught and gold_count < MUCH_GOLD else _USUAL
    if not has_combinations:
        return pruning
    return replace(pruning, margin=pruning.margin + 0.5, guess_margin=pruning.guess_margin + 3)
