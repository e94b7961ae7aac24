"""Models with every layer, trained on one treebank each, beside UDPipe 1 trained on the same."""

from collections.abc import Iterator
from pathlib import Path

from . import udpipe
from .accuracy import LAYERS, evaluate
from .corpora import corpus
from .measure import STREAM_TAG, cost_of, print_table

TREEBANKS = ("en_ewt", "cs", "pt_bosque", "it_partut")
_OF_THE_PEER = TREEBANKS[:2]


def _scores(*words: object) -> dict[str, float]:
    return {layer: 100 * row["accuracy"] for layer, row in evaluate(*words)["layers"].items()}


def _cells(scores: dict[str, float]) -> list[str]:
    return [f"{scores[layer]:.2f}" if layer in scores else "" for layer in LAYERS]


def _accuracy(model: object, treebank: str) -> list[str]:
    """And the most that pruning costs any layer."""
    words = corpus(f"{treebank}/test.conllu"), "--model", model
    pruned, exact = _scores(*words), _scores(*words, "--search", "exact")
    return [*_cells(pruned), f"{max(exact[layer] - pruned[layer] for layer in pruned):.2f}"]


def _trained(scratch: Path, cache: Path) -> Iterator[list[str]]:
    for name in TREEBANKS:
        model, data = scratch / name, corpus(f"{name}/train.conllu")
        seconds, peak = cost_of([STREAM_TAG, "train", "-q", data, "--column", "all", "-o", model])
        cost = f"{seconds:.0f}", f"{peak:.0f}"
        yield [name, *_accuracy(model, name), *cost, f"{model.stat().st_size / 1e6:.1f}"]
        if name in _OF_THE_PEER:
            gold, theirs = corpus(f"{name}/test.conllu"), scratch / "theirs.conllu"
            theirs.write_text(udpipe.retagged(udpipe.prepared(cache, data), gold), "utf-8")
            scores = _scores(gold, "--predicted", theirs, "--column", "all")
            yield [f"UDPipe 1 on {name}", *_cells(scores), "", "", "", ""]


def run(scratch: Path, cache: Path, tokens: int, rounds: int) -> None:
    costs = "Training, CPU s", "Peak MB", "Model, MB"
    headings = ["Data", *LAYERS.values(), "Lost to pruning", *costs]
    print_table("Every layer", headings, _trained(scratch, cache))
