"""What untagged text adds to a model, and what training on millions of tokens costs."""

import random
from collections.abc import Iterator
from pathlib import Path

import zstandard

from .accuracy import evaluate
from .corpora import corpus, read_conllu
from .measure import STREAM_TAG, cost_of, print_table, timed

_FEW_WORDS, _MANY_TOKENS = 5000, 3_000_000
_SEEDS = range(3)


def _gain(scratch: Path, data: Path, test: Path, language: str, *options: object) -> list[float]:
    """Accuracy without the untagged text and with it: of all tags, if there are layers."""
    scores = []
    for more in ([], ["--untagged", corpus(f"untagged/{language}")]):
        timed([STREAM_TAG, "train", "-q", data, "-o", scratch / "model", *options, *more])
        stats = evaluate(test, "--model", scratch / "model")
        scores.append(100 * (stats["layers"]["all_tags"] if stats["layers"] else stats)["accuracy"])
    return scores


def _few_words(scratch: Path, seed: int) -> Path:
    sentences, lines = read_conllu(corpus("en_ewt/train.conllu")), []
    random.Random(seed).shuffle(sentences)
    for sentence in sentences:
        if len(lines) - lines.count("\n") >= _FEW_WORDS:
            break
        lines += [*(f"{word}\t{tag}\n" for word, tag in sentence), "\n"]
    (scratch / "few.vert").write_text("".join(lines), "utf-8")
    return scratch / "few.vert"


def _gains(scratch: Path) -> Iterator[list[str]]:
    def row(title: str, runs: list[list[float]]) -> list[str]:
        without, given = (sum(scores) / len(runs) for scores in zip(*runs, strict=True))
        gains = ", ".join(f"{after - before:+.2f}" for before, after in runs)
        return [title, f"{without:.2f}", f"{given:.2f}", gains]

    czech = corpus("cs/train.conllu"), corpus("cs/test.conllu"), "cs", "--column", "all"
    yield row("CRF, cs, all tags", [_gain(scratch, *czech, "--seed", seed) for seed in _SEEDS])
    english = corpus("en_ewt/test.conllu"), "en", "--kind", "hmm"
    yield row(
        f"HMM, {_FEW_WORDS:,} words of en_ewt",
        [_gain(scratch, _few_words(scratch, seed), *english) for seed in _SEEDS],
    )
    yield row("HMM, all of en_ewt", [_gain(scratch, corpus("en_ewt/train.conllu"), *english)])


def _labelled(scratch: Path) -> Path:
    """The first tokens of Wikipedia, tagged by the default model."""
    source = corpus("untagged/en/wikipedia.txt.zst")
    timed([STREAM_TAG, "-q", "--split-sentences", source, scratch / "tagged"])
    tokens = 0
    with (
        zstandard.open(scratch / "tagged" / source.name, "rt", encoding="utf-8") as lines,
        open(scratch / "labelled.tagged", "w", encoding="utf-8") as kept,
    ):
        while tokens < _MANY_TOKENS:
            kept.write(line := next(lines))
            tokens += len(line.split())
    return scratch / "labelled.tagged"


def _costs(scratch: Path) -> Iterator[list[str]]:
    for title, words in (
        (
            f"{_FEW_WORDS:,} words, with all the untagged English",
            [_few_words(scratch, 0), "--untagged", corpus("untagged/en")],
        ),
        (f"{_MANY_TOKENS:,} labelled tokens", [_labelled(scratch)]),
    ):
        seconds, peak = cost_of([STREAM_TAG, "train", "-q", *words, "-o", scratch / "model"])
        yield [title, f"{seconds:.0f}", f"{peak:.0f}"]


def run(scratch: Path, cache: Path, tokens: int, rounds: int) -> None:
    print_table("Untagged text", ["Model", "Without", "With", "Gain in each run"], _gains(scratch))
    print_table("Training a CRF on much text", ["Data", "CPU seconds", "Peak MB"], _costs(scratch))
