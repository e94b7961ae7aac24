"""What a dictionary gains and costs, and how near adapting a model comes to training it anew."""

import sys
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from stream_tagger import Tagger

from .accuracy import evaluate
from .corpora import corpus
from .inflections import agreement_score, lemma_scores
from .measure import STREAM_TAG, cost_of, job, print_table, side_by_side, with_range
from .workload import Workload

sys.path.append(str(Path(__file__).parent.parent / "models"))
import dictionaries
from recipes import RECIPES, Recipe

from build import Builder

_TESTS = {
    "cs": ["cs/test.conllu", "cs_poetry/dev.conllu"],
    "it": ["it_partut/test.conllu"],
    "pt": ["pt_bosque/test.conllu"],
    "en": ["en_ewt/test.conllu"],
}
_ADAPTED_TO = 200  # sentences
_LEFT_OUT = 10  # one lemma in so many


def _scores(model: object, test: Path, *layers: str) -> list[str]:
    found = evaluate(test, "--model", model)["layers"]
    return [f"{100 * found[layer]['accuracy']:.2f}" for layer in layers]


def _personal_verbs(model: Path, test: Path) -> str:
    """The lemmas of those in the first and second person."""
    tagger, results = Tagger.load(model), []
    for block in test.read_text("utf-8").strip().split("\n\n"):
        rows = [row for line in block.split("\n") if (row := line.split("\t"))[0].isdigit()]
        for row, token in zip(rows, tagger.annotate([row[1] for row in rows]), strict=True):
            if row[3] in ("VERB", "AUX") and ("Person=1" in row[5] or "Person=2" in row[5]):
                results.append(token.lemma == row[2])
    return f"{100 * sum(results) / len(results):.1f}"


def _time_ratio(
    model: object, other: object, language: str, scratch: Path, rounds: int
) -> list[str]:
    """Raw text to CoNLL-U, on all the language's untagged text."""
    text = scratch / f"{language}-text"
    if not text.exists():
        Workload(language).write(text, 10_000_000 if language == "en" else 3_500_000, 4)

    def ratio() -> float:
        words = text, "--split-sentences", "--output-format", "conllu", "--model"
        ours, theirs = side_by_side(
            job(scratch / "a", *words, model), job(scratch / "b", *words, other)
        )
        return ours / theirs

    return with_range([ratio() for _ in range(rounds)], 2)


def _english(scratch: Path, name: str, *words: object) -> Path:
    data = corpus("en_ewt/train.conllu")
    cost_of([STREAM_TAG, "train", "-q", data, "--column", "all", "-o", scratch / name, *words])
    return scratch / name


def _untaught(language: str) -> Recipe:
    """A teacher would take hours."""
    return replace(RECIPES[language], teaching=None)


def _dictionaries(builder: Builder, scratch: Path, rounds: int) -> Iterator[list[str]]:
    for language, tests in _TESTS.items():
        if language == "en":  # its recipe takes an hour
            path = dictionaries.dictionary_of(language, corpus(""), scratch)
            models = _english(scratch, "en-without"), _english(scratch, "en", "--dictionary", path)
        else:
            recipes = replace(_untaught(language), dictionary=None), _untaught(language)
            models = tuple(map(builder.uncalibrated, recipes, (f"{language}-without", language)))
        ratio = _time_ratio(models[1], models[0], language, scratch, rounds)
        for test in map(corpus, tests):
            scores = [
                [*_scores(model, test, "upos", "feats", "lemma"), _personal_verbs(model, test)]
                for model in models
            ]
            yield [test.parent.name, *map(" → ".join, zip(*scores, strict=True)), *ratio]
            ratio = ["", ""]


def _inflections(scratch: Path) -> Iterator[list[str]]:
    lines = list(dictionaries.english(corpus("")))
    left_out = {lemma for _, lemma, _, _ in lines if zlib.crc32(lemma.encode()) % _LEFT_OUT == 0}
    rest = dictionaries.write(
        (line for line in lines if line[1] not in left_out), scratch / "rest.zst"
    )
    models = {"Bundled `en`": "en", "en_ewt": scratch / "en-without", "With it": scratch / "en"}
    for title, model in models.items():
        yield [title, *lemma_scores(model, lines), agreement_score(model, lines)]
    for title, model in (
        ("The tenth, with no dictionary", scratch / "en-without"),
        ("The tenth, with the rest", _english(scratch, "en-rest", "--dictionary", rest)),
    ):
        yield [title, *lemma_scores(model, lines, left_out), ""]


def _adapting(builder: Builder, scratch: Path, rounds: int) -> Iterator[list[str]]:
    sentences = corpus("cs_poetry/dev.conllu").read_text("utf-8").strip().split("\n\n")
    mine, rest, adapted = scratch / "mine.conllu", scratch / "rest.conllu", scratch / "adapted"
    for path, part in (mine, sentences[:_ADAPTED_TO]), (rest, sentences[_ADAPTED_TO:]):
        path.write_text("\n\n".join(part) + "\n\n", "utf-8")
    recipe, base = _untaught("cs"), scratch / "cs.model"  # which _dictionaries has trained
    seconds, _ = cost_of([STREAM_TAG, "train", "-q", mine, "--base", base, "-o", adapted])
    for title, model, cost in (
        ("The base", base, ["", "", ""]),
        (
            "Adapted",
            adapted,
            [f"{seconds:.1f}", *_time_ratio(adapted, base, "cs", scratch, rounds)],
        ),
        ("Trained anew", builder.uncalibrated(recipe, "anew", mine), ["", "", ""]),
    ):
        on_verse = _scores(model, rest, "upos", "xpos", "feats", "lemma")
        yield [title, *on_verse, *_scores(model, corpus("cs/test.conllu"), "upos"), *cost]


def run(scratch: Path, cache: Path, tokens: int, rounds: int) -> None:
    builder, times = Builder(corpus(""), scratch), ["Time to tag, ratio", "Range"]
    headings = ["Test data", "UPOS", "FEATS", "Lemma", "Of verbs in the 1st and 2nd person", *times]
    print_table("Without and with a dictionary", headings, _dictionaries(builder, scratch, rounds))
    headings = ["Model", "All", "Regular", "Irregular", "Verbs that agree"]
    print_table("LemmInflect's forms", headings, _inflections(scratch))
    headings = ["Model", "UPOS", "XPOS", "FEATS", "Lemma", "UPOS on cs", "Training, CPU s", *times]
    print_table("Adapting cs to verse", headings, _adapting(builder, scratch, rounds))
