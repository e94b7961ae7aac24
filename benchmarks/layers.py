"""Models with every layer: their accuracy and training, then their speed on running text."""

import json
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from . import udpipe
from .accuracy import LAYERS, evaluate
from .corpora import corpus
from .measure import STREAM_TAG, output_of, peak_memory, print_table, timed
from .speed import first_answer

TREEBANKS = ("en_ewt", "cs", "pt_bosque", "it_partut")
BASE, CZECH, PEER = "`en-upos`, English", "Every layer, Czech", "UDPipe 1, every layer, Czech"


def _scores(*words: object) -> dict[str, float]:
    return {layer: 100 * row["accuracy"] for layer, row in evaluate(*words)["layers"].items()}


def _cells(scores: dict[str, float]) -> list[str]:
    return [f"{scores[layer]:.2f}" if layer in scores else "" for layer in LAYERS]


def _accuracy(model: object, treebank: str) -> list[str]:
    """And the most that pruning costs any layer."""
    words = corpus(f"{treebank}/test.conllu"), "--model", model
    pruned, exact = _scores(*words), _scores(*words, "--search", "exact")
    return [*_cells(pruned), f"{max(exact[layer] - pruned[layer] for layer in pruned):.2f}"]


def _trained(scratch: Path, peer: Path) -> Iterator[list[str]]:
    for name in TREEBANKS:
        model, data = scratch / name, corpus(f"{name}/train.conllu")
        timing = timed([STREAM_TAG, "train", "-q", data, "--column", "all", "-o", model])
        cost = f"{timing.seconds:.0f}", f"{timing.peak_bytes / 1e6:.0f}"
        yield [name, *_accuracy(model, name), *cost, f"{model.stat().st_size / 1e6:.1f}"]
    gold, theirs = corpus("cs/test.conllu"), scratch / "theirs.conllu"
    theirs.write_text(udpipe.retagged(peer, gold), "utf-8")
    scores = _scores(gold, "--predicted", theirs, "--column", "all")
    yield ["UDPipe 1 on cs", *_cells(scores), "", "", "", ""]


def run(scratch: Path, cache: Path, tokens: int, rounds: int) -> None:
    peer = udpipe.prepared(cache, corpus("cs/train.conllu"))
    headings = ["Data", *LAYERS.values(), "Lost to pruning", "Training, s", "Peak MB", "Model, MB"]
    print_table("Every layer", headings, _trained(scratch, peer))

    def job(model: object, text: Path, workers: int = 1) -> list[object]:
        shutil.rmtree(scratch / "out", ignore_errors=True)
        options = "--workers", workers, "--output-format", "vertical", "--model", model
        return [STREAM_TAG, "-q", *options, text, scratch / "out"]

    def rate(model: object, text: Path) -> float:
        seconds = timed(job(model, text)).seconds
        return json.loads((scratch / "out/_stats.json").read_text())["tokens"] / seconds

    english, czech = corpus("untagged/en"), corpus("untagged/cs")
    runs = {
        BASE: ("en-upos", english),
        "`en`, English": ("en", english),
        CZECH: (scratch / "cs", czech),
    }
    rates: dict[str, list[float]] = {name: [] for name in (*runs, PEER)}
    for _ in range(rounds):
        for name, (model, text) in runs.items():
            rates[name].append(rate(model, text))
        tagged = max((scratch / "out").glob("*.zst"), key=lambda path: path.stat().st_size)
        rates[PEER].append(
            float(output_of([sys.executable, "-m", "benchmarks.udpipe", peer, tagged]))
        )
    base, theirs = median(rates[BASE]), median(rates[PEER])
    print_table(
        "Every layer, on running text",
        ["Run", "Tokens/s", "÷ `en-upos`", "÷ UDPipe 1"],
        (
            [
                name,
                f"{speed:,.0f}",
                f"{speed / base:.3f}",
                f"{speed / theirs:.0f}" if name in (CZECH, PEER) else "",
            ]
            for name, speed in zip(rates, map(median, rates.values()), strict=True)
        ),
    )

    def costs(name: str, model: object, text: Path) -> list[str]:
        for copy in range(10):
            shutil.copytree(text, scratch / "tenfold" / str(copy))
        memory = [peak_memory(job(model, source, 2))[0] for source in (text, scratch / "tenfold")]
        shutil.rmtree(scratch / "tenfold")
        answer = median(first_answer("--model", model) for _ in range(15))
        return [name, *(f"{size:.0f}" for size in memory), f"{answer:.3f}"]

    print_table(
        "Every layer: other costs",
        ["Run", "Most private MB of a process", "At tenfold input", "First answer, s"],
        (costs(name, *run) for name, run in runs.items() if name != BASE),
    )
