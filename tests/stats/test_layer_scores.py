"""Each layer's accuracy: in eval, a job, merge, experiments and the report."""

import json
import random
import sys
from pathlib import Path

import pytest
from inflected import FEATS, LEMMA, UPOS, XPOS, conllu, sentences
from support import evaluate, run, stats_of, write

UDEVAL = {
    "upos": "UPOS",
    "xpos": "XPOS",
    "feats": "UFeats",
    "all_tags": "AllTags",
    "lemma": "Lemmas",
}


def noisy(seed):
    """Gold that the model gets wrong in places, with all that udeval treats in its own way."""
    chance, data = random.Random(seed), sentences(60, seed)
    changes = [
        (LEMMA, lambda value: chance.choice(["_", "other"])),
        (UPOS, lambda value: "X"),
        (XPOS, lambda value: chance.choice(["_", "Q"])),
        (FEATS, lambda value: chance.choice(["_", "Case=Voc", "Style=Rare"])),
        (
            FEATS,
            lambda value: "|".join([*reversed(value.strip("_").split("|")), "Typo=Yes"]).strip("|"),
        ),
    ]
    for row in (row for rows in data for row in rows):
        for column, change in changes:
            if chance.random() < 0.1:
                row[column] = change(row[column])
    return data


def test_eval_agrees_with_udeval(tmp_path, layered):
    gold = write(tmp_path / "gold.conllu", conllu(noisy(3)))
    given = write(tmp_path / "given.conllu", run(gold, "--model", layered.model).out)
    table = run("-c", gold, given, command=[Path(sys.executable).with_name("udeval")]).out
    rows = {
        cells[0].strip(): cells[1:3] for cells in (line.split("|") for line in table.split("\n"))
    }
    wanted = {layer: int(rows[name][0]) / int(rows[name][1]) for layer, name in UDEVAL.items()}
    assert min(wanted.values()) > 0.5 and max(wanted.values()) < 0.98
    for words in (
        ["--model", layered.model],
        ["--model", layered.model, "--chunk-bytes", 1, "--workers", 2],
        ["--predicted", given, "--column", "all"],
    ):
        stats = evaluate(gold, *words)
        assert {layer: row["accuracy"] for layer, row in stats["layers"].items()} == wanted
        assert stats["accuracy"] == wanted["upos"]


def test_a_job_scores_what_it_does_not_write_and_its_parts_merge(tmp_path, layered):
    for number in (3, 4):
        gold = write(tmp_path / f"in/{number}.conllu", conllu(noisy(number)))
        run(gold, tmp_path / f"out{number}", "--model", layered.model, "--output-format", "tagged")
    merged = json.loads(run("merge", *tmp_path.glob("out*/_stats.json")).out)
    assert merged["layers"] == evaluate(tmp_path / "in", "--model", layered.model)["layers"]
    assert merged["layers"]["lemma"]["unknown_accuracy"] < 1

    earlier = tmp_path / "out3/_stats.json"
    run("report", tmp_path / "out4/_stats.json", "--compare", earlier, "-o", tmp_path / "a.html")
    page, shown = (tmp_path / "a.html").read_text(), run("eval", gold, "--model", layered.model).out
    figure = f"{100 * stats_of(tmp_path / 'out4')['layers']['all_tags']['accuracy']:.2f}"
    assert page.count(figure) >= 2 and "All tags, %" in page
    assert figure in next(line for line in shown.split("\n") if line.startswith("All tags"))


def test_a_file_without_a_layer_is_not_scored_in_it(tmp_path, layered):
    partial = write(tmp_path / "a.conllu", conllu(sentences(50, 5), [XPOS, FEATS, LEMMA]))
    assert list(evaluate(partial, "--model", layered.model)["layers"]) == ["upos", "all_tags"]
    alone, both = (
        evaluate(layered.gold, *more, "--model", layered.model)["layers"]
        for more in ([], [partial])
    )
    assert all(both[layer] == alone[layer] for layer in ("xpos", "feats", "lemma"))
    assert both["upos"]["gold_tokens"] > alone["upos"]["gold_tokens"]


def test_input_without_gold_has_no_scores(tmp_path, layered):
    blank = write(tmp_path / "a.conllu", conllu(sentences(5), [LEMMA, UPOS, XPOS, FEATS]))
    run(blank, tmp_path / "out", "--model", layered.model)
    assert stats_of(tmp_path / "out")["layers"] is None
    assert evaluate(layered.gold)["layers"] is None


@pytest.mark.parametrize(
    ("format", "layers"),
    [
        ("jsonl", list(UDEVAL)),
        ("vertical", ["upos", "all_tags", "lemma"]),
        ("csts", ["xpos", "all_tags", "lemma"]),
    ],
)
def test_gold_in_other_formats(tmp_path, layered, format, layers):
    words = "--model", layered.model
    text = run(layered.gold, *words, "--output-format", format).out.replace("<MD", "<")
    found = evaluate("-", *words, "--input-format", format, stdin=text)["layers"]
    assert {layer: row["accuracy"] for layer, row in found.items()} == dict.fromkeys(layers, 1)
    assert "Lemma" in run("eval", "-", *words, "--input-format", format, stdin=text).out
    path = write(tmp_path / "gold", text)
    theirs = evaluate(path, "--predicted", path, "--column", "all", "--input-format", format)
    assert {layer: row["accuracy"] for layer, row in theirs["layers"].items()} == dict.fromkeys(
        layers, 1
    )


def test_experiments_show_each_layer(tmp_path):
    write(tmp_path / "in/a.conllu", conllu(sentences(200)))
    partial = sentences(100, 1)
    for rows in partial:
        rows[0][UPOS] = "_"
    write(tmp_path / "in/b.conllu", conllu(partial, [FEATS, LEMMA]))
    words = "experiment", "crossval", tmp_path / "in", "--column", "all", "--folds", 2
    shown = run(*words, "--by", "sentence", "--epochs", 5, "-o", tmp_path / "a.json").out
    assert all(title in shown for title in ("XPOS", "FEATS", "All tags", "Lemma"))
    layers = json.loads((tmp_path / "a.json").read_text())["rows"][-1]["layers"]
    assert layers["feats"]["gold_tokens"] == sum(map(len, sentences(200)))
    assert layers["upos"]["gold_tokens"] == layers["xpos"]["gold_tokens"] - len(partial)
    assert min(row["accuracy"] for row in layers.values()) > 0.9
