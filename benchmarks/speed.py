"""Speed beside the peers and beside zstd alone, and that of the job's variations, in one run."""

import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from . import peers
from .accuracy import evaluate
from .corpora import corpus
from .measure import first_answer, job, peak_memory, print_table, with_range
from .race import (
    CONFIDENCE,
    COUNT,
    CZECH_COUNT,
    CZECH_FILES,
    EVERY_LAYER,
    EWT_ALONE,
    FLOOR,
    JSON,
    MAIN,
    PARQUET,
    TWO_JOBS,
    TWO_WORKERS,
    VERTICAL,
    Race,
)

_OURS = "stream-tagger, bundled"


def _ratios(race: Race, name: str, other: str) -> list[float]:
    """Of their speeds, in each round."""
    return [ours / theirs for ours, theirs in zip(race.rates[name], race.rates[other], strict=True)]


def _taggers(race: Race) -> Iterator[tuple[str, str, float, list[object]]]:
    """Each one's title, the name of its rates, its accuracy, and its command."""
    for title, name, model in (
        (_OURS, MAIN, "en-upos"),
        ("stream-tagger, en_ewt alone", EWT_ALONE, race.scratch / "crf"),
    ):
        accuracy = evaluate(corpus("en_ewt/test.conllu"), "--model", model)["accuracy"]
        yield title, name, accuracy, job(race.out, race.text, "--model", model)
    for name, (_, accuracy) in race.peers.items():
        yield name, name, accuracy, race.peer(name)


def _print_peers(race: Race, plot: Path) -> None:
    rows, points = [], {}
    for title, name, accuracy, command in _taggers(race):
        rate, ratio = median(race.rates[name]), median(_ratios(race, MAIN, name))
        memory = peak_memory(command)[1]
        rows.append(
            [title, f"{100 * accuracy:.2f}", f"{rate:,.0f}", f"{ratio:,.1f}", f"{memory:.0f}"]
        )
        points[title] = accuracy, rate
    headings = ["Tagger", "UPOS accuracy", "Tokens/s", "Bundled ÷ this", "Peak MB"]
    print_table("Against the peers", headings, rows)
    _plot(points, median(race.rates[FLOOR]), plot)


def _print_variations(race: Race) -> None:
    def row(name: str) -> list[str]:
        size = race.bytes_a_token.get(name)
        millions = [rate / 1e6 for rate in race.rates[name]]
        return [name, *with_range(millions, 2), f"{size:.1f}" if size else ""]

    on_two = [TWO_JOBS, *race.parent_shares]
    others = {*on_two, *race.peers, *EVERY_LAYER, *EVERY_LAYER.values(), EWT_ALONE}
    headings = ["Run", "M tokens/s", "Range", "Output bytes a token"]
    print_table("On one core", headings, (row(name) for name in race.rates if name not in others))
    shares = {name: f"{median(values):.1%}" for name, values in race.parent_shares.items()}
    headings = [*headings[:3], "Parent's share of CPU time"]
    print_table(
        "On two cores", headings, ([*row(name)[:3], shares.get(name, "")] for name in on_two)
    )


def _print_every_layer(race: Race) -> None:
    print_table(
        "Every layer",
        ["Model", "Tokens/s", "UDPipe 1's", "Ours ÷ UDPipe 1's", "Range"],
        (
            [
                name,
                *(f"{median(race.rates[each]):,.0f}" for each in (name, peer)),
                *with_range(_ratios(race, name, peer), 0),
            ]
            for name, peer in EVERY_LAYER.items()
        ),
    )


def _print_costs(race: Race) -> None:
    pairs = (
        (MAIN, FLOOR),
        (JSON, MAIN),
        (PARQUET, JSON),
        (CONFIDENCE, VERTICAL),
        (COUNT, MAIN),
        (CZECH_COUNT, CZECH_FILES),
        (TWO_WORKERS, TWO_JOBS),
    )
    rows = ([name, other, *with_range(_ratios(race, other, name), 2)] for name, other in pairs)
    print_table("Times", ["The time of", "Over that of", "Ratio", "Range"], rows)
    share = peers.feature_share(race.peers["CRFsuite"][0], race.sentences[:5000])
    rows = [["Python's feature extraction, in CRFsuite's time", f"{share:.0%}"]]
    for model in ("en-upos", "en"):
        seconds = median(first_answer("--model", model).seconds for _ in range(15))
        rows.append([f"First answer on standard input, `{model}`", f"{seconds:.2f} s"])
    print_table("Other costs", ["Measure", "Result"], rows)


def run(scratch: Path, cache: Path, tokens: int, rounds: int) -> None:
    race = Race(scratch, cache, tokens)
    for _ in range(rounds):
        race.run_round()
    _print_peers(race, cache / "speed.svg")
    _print_every_layer(race)
    _print_variations(race)
    _print_costs(race)


def _plot(taggers: dict[str, tuple[float, float]], floor: float, path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context({"svg.fonttype": "none"}):
        axes = Figure((7, 3.6), layout="constrained").subplots()
        for name, (accuracy, speed) in taggers.items():
            axes.plot(
                speed, 100 * accuracy, "o", color="C3" if name.startswith("stream-tagger") else "C0"
            )
            axes.annotate(
                name, (speed, 100 * accuracy), (0, 6), textcoords="offset points", ha="center"
            )
        axes.axvline(floor, linestyle=":", color="grey", label=FLOOR)
        axes.set(xscale="log", xlabel="tokens/s on one core", ylabel="UPOS accuracy, %")
        axes.margins(0.12)
        axes.legend(loc="lower right")
        axes.figure.savefig(path, metadata={"Date": None, "Creator": None})
    print(f"\nThe plot is in {path}", file=sys.stderr)
