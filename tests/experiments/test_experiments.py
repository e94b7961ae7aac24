"""stream-tag experiment"""

import json

import pytest
from support import GOLD, evaluate, made_up_text, run, write


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corpus")
    for number in range(10):
        write(folder / f"news/n{number}.tagged", made_up_text(20, number, tagged=True))
        write(folder / f"code/c{number}.tagged", f"x{number}/VAR =/OP 1/NUM\n" * 5)
    return folder


def rows(*words):
    return json.loads(run("experiment", *words, "--kind", "hmm", "--json").out)["rows"]


def test_split_equals_training_by_hand(corpus, tmp_path):
    code, news, everything = rows("split", corpus)
    run("train", f"{corpus}/*/?[0-6].tagged", "--kind", "hmm", "-o", tmp_path / "m")
    by_hand = evaluate(f"{corpus}/*/?[7-9].tagged", "--model", tmp_path / "m")
    assert (
        everything["gold_tokens"] == code["gold_tokens"] + news["gold_tokens"] == by_hand["tokens"]
    )
    assert (everything["accuracy"], code["gold_tokens"]) == (by_hand["accuracy"], 45)


@pytest.mark.parametrize("by", ["document", "sentence"])
def test_crossval_tests_each_token_once_and_is_seeded(corpus, by):
    words = "crossval", corpus, "--folds", 4, "--by", by
    *folds, pooled = found = rows(*words)
    assert pooled["gold_tokens"] == evaluate(corpus)["tokens"]
    assert [fold["train_tokens"] + fold["gold_tokens"] for fold in folds] == [
        pooled["gold_tokens"]
    ] * 4
    assert found == rows(*words, "--workers", 1) != rows(*words, "--seed", 1)


def test_a_curve_grows_on_one_test_set(corpus):
    found = rows("curve", corpus / "news")
    assert len(found) == 4 and len({row["gold_tokens"] for row in found}) == 1
    assert found[0]["train_tokens"] < found[-1]["train_tokens"]
    assert found[0]["unknown_rate"] > found[-1]["unknown_rate"]


def test_domains(corpus):
    found = rows("domains", corpus, "--category-pattern", "^(.)")
    cells = {row["setting"]["train"] + row["setting"]["test"]: row for row in found}
    assert (
        cells["cc"]["train_tokens"],
        cells["cc"]["gold_tokens"],
        cells["cn"]["train_tokens"],
    ) == (75, 75, 150)
    assert cells["nn"]["accuracy"] > 0.8 > 0.1 > cells["cn"]["accuracy"]


def test_a_sweep_covers_training_and_scoring_options(corpus):
    found = rows("sweep", corpus, "--test", GOLD, "--vary", "order=1,3", "--vary", "mask=1 1-2,4")
    assert [tuple(row["setting"].values()) for row in found] == [
        (1, "1"),
        (1, "1-2,4"),
        (3, "1"),
        (3, "1-2,4"),
    ]
    assert {row["gold_tokens"] for row in found} == {266}


@pytest.mark.parametrize(
    "words", ["split", "crossval", "curve", "domains", "sweep --vary epochs=1,2 --vary cutoff=1,2"]
)
def test_tables_and_plots(corpus, tmp_path, words):
    done = run(
        "experiment",
        *words.split(),
        corpus,
        "--plot",
        tmp_path / "p.png",
        "-o",
        tmp_path / "r.json",
    )
    accuracy = json.loads((tmp_path / "r.json").read_text())["rows"][-1]["accuracy"]
    assert f"{100 * accuracy:.{1 if words == 'domains' else 2}f}" in done.out
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("sweep --vary oder=1,2", "did you mean order"),
        ("sweep --vary order=1,2", "does not apply"),
        ("sweep", "say what to sweep"),
        ("split --folds 3", "applies only to"),
        ("domains", "needs two categories"),
        ("curve --plot a.bmp", "must end in"),
    ],
)
def test_mistakes(words, complaint):
    assert complaint in run("experiment", *words.split(), GOLD, status=2).err
