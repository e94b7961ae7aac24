"""Every kind of model with its default options, and the bundled models on test data."""

import json
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from stream_tagger import train

from .corpora import brown_70_30, corpus, read_conllu
from .measure import STREAM_TAG, output_of, print_table
from .raw_text import scores

ROOT = Path(__file__).parent.parent
BUNDLED = {  # and the treebank that each is tested on
    "en-upos": "en_ewt",
    "en-xpos": "en_ewt",
    "en": "en_ewt",
    "cs": "cs",
    "it": "it_partut",
    "it-upos": "it_partut",
    "pt": "pt_bosque",
}
LAYERS = {
    "upos": "UPOS",
    "xpos": "XPOS",
    "feats": "FEATS",
    "all_tags": "All tags",
    "lemma": "Lemma",
}
BANDS = ((0, 0.6), (0.6, 0.8), (0.8, 0.9), (0.9, 0.99), (0.99, 1))


def evaluate(*words: object) -> dict[str, Any]:
    return json.loads(output_of([STREAM_TAG, "eval", "-q", "--json", *words]))


def _percent(*shares: float) -> list[str]:
    return [f"{100 * share:.2f}" for share in shares]


def _bundled() -> Iterator[list[str]]:
    for name, treebank in BUNDLED.items():
        stats = evaluate(corpus(f"{treebank}/test.conllu"), "--model", name)
        scores = stats["layers"] or {name.partition("-")[2]: stats}
        cells = (
            _percent(scores[layer]["accuracy"])[0] if layer in scores else "" for layer in LAYERS
        )
        unknown = _percent(stats["unknown_rate"], stats["unknown_accuracy"])
        size = (ROOT / f"models/{name}.model").stat().st_size
        yield [name, treebank, *cells, *unknown, f"{size / 1e6:.1f}"]


def _other_english(scratch: Path) -> Iterator[list[str]]:
    english, stats = corpus("en_ewt/test.conllu"), evaluate(corpus("en_gum/dev.conllu"))
    yield ["en_gum dev", *_percent(stats["accuracy"], stats["unknown_accuracy"])]
    curly = str.maketrans("'\"", "’”")
    for title, change in (
        ("capitals", str.upper),
        ("lower case", str.lower),
        ("curly quotes", lambda w: w.translate(curly)),
    ):
        lines = (
            "".join(f"{change(word)}\t{tag}\n" for word, tag in s) for s in read_conllu(english)
        )
        (scratch / "changed.vert").write_text("\n".join(lines), "utf-8")
        stats = evaluate(scratch / "changed.vert")
        yield [
            f"en_ewt test in {title}",
            *_percent(stats["accuracy"], stats["unknown_accuracy"]),
        ]


def _family(scratch: Path) -> Iterator[list[str]]:
    data = {
        name: ([corpus(f"{name}/train.conllu")], [corpus(f"{name}/test.conllu")])
        for name in ("en_ewt", "it_partut", "cs")
    }
    data["Brown 70/30"] = brown_70_30()
    data["en_ner"] = [corpus("en_ner/train.tsv")], [corpus("en_ner/test.tsv")]
    for kind, name, column in (
        ("baseline", "en_ewt", "upos"),
        ("hmm", "en_ewt", "upos"),
        ("hmm", "en_ewt", "xpos"),
        ("hmm", "Brown 70/30", None),
        ("hmm", "cs", "xpos"),
        ("memm", "en_ewt", "upos"),
        ("crf", "en_ewt", "upos"),
        ("crf", "it_partut", "upos"),
        ("crf", "cs", "xpos"),
        ("crf", "Brown 70/30", None),
        ("crf", "en_ner", None),
    ):
        started = time.perf_counter()
        tags = train(data[name][0], scratch / "model", kind=kind, column=column).tags
        seconds = time.perf_counter() - started
        pruned, exact = (
            evaluate(*data[name][1], "--model", scratch / "model", "--search", way)
            for way in ("beam", "exact")
        )
        figures = [
            stats["spans"]["f1"] if stats["spans"] else stats["accuracy"]
            for stats in (pruned, exact)
        ]
        measure = "span F1" if pruned["spans"] else (column or "").upper()
        title = f"{name} {measure}".strip()
        yield [
            kind,
            title,
            f"{len(tags):,}",
            *_percent(figures[0], pruned["unknown_accuracy"], figures[1]),
            f"{seconds:.0f}",
        ]


def _raw_text() -> Iterator[list[str]]:
    for name, part in (("en_ewt", "test"), ("en_gum", "dev")):
        lines, prose = (
            scores("en-upos", corpus(f"{name}/{part}.conllu"), way) for way in (False, True)
        )
        figures = lines["Words"], lines["UPOS"], prose["Words"], prose["Sentences"]
        yield [f"{name} {part}", *(f"{figure:.2f}" for figure in figures)]


def _calibration(name: str, gold: Path) -> list[str]:
    """For each band: the mean confidence, the share that is right, and the number of tokens."""
    options = "--model", name, "--confidence", "--output-format", "jsonl"
    lines = output_of([STREAM_TAG, "-q", *options, gold]).splitlines()
    sentences = read_conllu(gold, "xpos" if name.endswith("xpos") else "upos")
    tokens = [
        (confidence, tag == wanted)
        for record, sentence in zip(map(json.loads, lines), sentences, strict=True)
        for confidence, tag, (_, wanted) in zip(
            record["confidence"], record["tags"], sentence, strict=True
        )
    ]
    cells = []
    for low, high in BANDS:
        band = [token for token in tokens if low < token[0] <= high]
        mean, right = (100 * sum(column) / len(band) for column in zip(*band, strict=True))
        cells.append(f"{mean:.1f} → {right:.1f} ({len(band):,})")
    return [name, f"{gold.parent.name} {gold.stem}", *cells]


def _calibrations() -> Iterator[list[str]]:
    for name, treebank in BUNDLED.items():
        yield _calibration(name, corpus(f"{treebank}/test.conllu"))


def run(scratch: Path, cache: Path, tokens: int, rounds: int) -> None:
    headings = ["Model", "Test data", *LAYERS.values(), "Unknown, %", "On unknown words", "MB"]
    print_table("Bundled models", headings, _bundled())
    print_table(
        "en-upos on other text", ["Data", "Accuracy", "Unknown words"], _other_english(scratch)
    )
    print_table(
        "From raw text, F1",
        ["Data", "Words, by lines", "UPOS, by lines", "Words, from paragraphs", "Sentences"],
        _raw_text(),
    )
    bands = [f"{low} to {high}" for low, high in BANDS]
    print_table("Confidence → right (tokens)", ["Model", "Data", *bands], _calibrations())
    headings = [
        "Kind",
        "Data",
        "Tags",
        "Accuracy",
        "Unknown words",
        "With exact search",
        "Training, s",
    ]
    print_table("Default options", headings, _family(scratch))
