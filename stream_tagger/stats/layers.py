"""Accuracy in each layer, by the rules of the CoNLL 2018 shared task's scorer, udeval.

The table "layers" counts tokens by whether the word is known, and by a list of outcomes such as
"upos=right feats=blank-wrong". Blank means that the gold is "_", which is a value only in a file
that has others, and so can be judged only once the whole file is counted.
"""

from collections import Counter, defaultdict

from ..model.tagsets import LEMMA, TAG_LAYERS
from .counts import Counts
from .metrics import percent, share
from .shape import LayerScores

TABLE = "layers"
OUTCOMES = ("wrong", "right", "blank-wrong", "blank-right")
TITLES = {"upos": "UPOS", "xpos": "XPOS", "feats": "FEATS", "all_tags": "All tags", LEMMA: "Lemma"}
HEADINGS = ("Layer", "Gold", "Accuracy", "Known words", "Unknown words")
_UNIVERSAL_FEATURES = frozenset(
    "Abbr Animacy Aspect Case Definite Degree Evident Foreign Gender Mood NumType Number Person "  # noqa: SIM905
    "Polarity Polite Poss PronType Reflex Tense VerbForm Voice".split()
)


def scored_features(feats: str) -> str:
    """Only the universal ones count, in any order."""
    items = feats.split("|")
    return "|".join(sorted(item for item in items if item.partition("=")[0] in _UNIVERSAL_FEATURES))


def key_of(known: bool, outcomes: dict[str, str]) -> str:
    listed = " ".join(f"{layer}={outcome}" for layer, outcome in outcomes.items())
    return f"{'known' if known else 'unknown'}\t{listed}"


def _rows(table: dict[str, int]) -> list[tuple[bool, dict[str, str], int]]:
    rows = []
    for key, count in table.items():
        word, _, listed = key.partition("\t")
        rows.append((word == "known", dict(item.split("=") for item in listed.split()), count))
    return rows


def without_blank_layers(counts: Counts) -> Counts:
    """Of a whole file: its counts, less the layers in which it has nothing but "_"."""
    if not counts[TABLE]:
        return counts
    return Counts(counts.tables | {name: _filled(counts[name]) for name in counts.names_of(TABLE)})


def _filled(table: dict[str, int]) -> dict[str, int]:
    rows, filled = _rows(table), Counter[str]()
    given = {
        layer for _, outcomes, _ in rows for layer in outcomes if outcomes[layer] in OUTCOMES[:2]
    }
    for known, outcomes, count in rows:
        kept = {layer: outcome for layer, outcome in outcomes.items() if layer in given}
        filled[key_of(known, kept)] += count
    return dict(filled)


def layer_scores(counts: Counts) -> dict[str, LayerScores] | None:
    """For each layer that has gold."""
    tokens: dict[str, Counter[tuple[bool, bool]]] = defaultdict(Counter)  # by known and right
    for known, outcomes, count in _rows(counts[TABLE]):
        right = {layer: outcome.endswith("right") for layer, outcome in outcomes.items()}
        if of_tags := [right[layer] for layer in TAG_LAYERS if layer in right]:
            right["all_tags"] = all(of_tags)
        for layer, is_right in right.items():
            tokens[layer][known, is_right] += count
    return {layer: _scores(tokens[layer]) for layer in TITLES if layer in tokens} or None


def layer_rows(scores: dict[str, LayerScores]) -> list[list[str]]:
    """For a table under HEADINGS."""
    return [
        [
            TITLES[layer],
            f"{row['gold_tokens']:,}",
            *map(percent, (row["accuracy"], row["known_accuracy"], row["unknown_accuracy"])),
        ]
        for layer, row in scores.items()
    ]


def _scores(tokens: Counter[tuple[bool, bool]]) -> LayerScores:
    def accuracy(*words: bool) -> float | None:
        right = sum(tokens[known, True] for known in words)
        return share(right, right + sum(tokens[known, False] for known in words))

    return {
        "accuracy": accuracy(True, False) or 0.0,
        "known_accuracy": accuracy(True),
        "unknown_accuracy": accuracy(False),
        "gold_tokens": tokens.total(),
    }
