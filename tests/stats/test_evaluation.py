"""Metrics, against scikit-learn, and the ways to show them."""

import csv
import io
import json
import random

import pytest
from sklearn import metrics
from support import GOLD, evaluate, run, write


def as_tagged(path, lines):
    return write(
        path, "".join(" ".join(f"w/{tag}" for tag in line.split()) + "\n" for line in lines)
    )


def compare(tmp_path, gold, given, *words):
    paths = as_tagged(tmp_path / "gold.tagged", gold), as_tagged(tmp_path / "given.tagged", given)
    return evaluate(paths[0], "--predicted", paths[1], *words)


@pytest.mark.parametrize("beta", [1, 0.5, 2])
def test_metrics_equal_scikit_learn(tmp_path, beta):
    chance = random.Random(beta)
    gold = chance.choices("ABCDE", [9, 5, 3, 1, 1], k=600)
    given = [
        tag if tag != "E" and chance.random() < 0.7 else chance.choice("ABCDF") for tag in gold
    ]
    lines = ([" ".join(tags[at : at + 6]) for at in range(0, 600, 6)] for tags in (gold, given))
    stats, labels = compare(tmp_path, *lines, "--beta", beta, "--chunk-bytes", 500), list("ABCDEF")
    assert stats["accuracy"] == metrics.accuracy_score(gold, given)
    matrix = [
        [stats["confusion"].get(row, {}).get(column, 0) for column in labels] for row in labels
    ]
    assert matrix == metrics.confusion_matrix(gold, given).tolist()
    precision, recall, f, _ = metrics.precision_recall_fscore_support(
        gold, given, beta=beta, zero_division=0
    )
    (tn, fp), (_, tp) = metrics.multilabel_confusion_matrix(gold, given).transpose(1, 2, 0)
    expected = {
        "precision": precision,
        "recall": recall,
        "f": f,
        "specificity": tn / (tn + fp),
        "accuracy": (tp + tn) / 600,
    }
    for name, values in expected.items():
        assert [stats["per_tag"][tag][name] for tag in labels] == pytest.approx(values)
        assert stats["macro"][name] == pytest.approx(values.mean())


def test_sentences_positions_lengths_and_the_interval(tmp_path):
    stats = compare(tmp_path, ["A A A", "A A"] * 20, ["A B A", "A A"] * 20)
    assert stats["sentence_accuracy"] == 0.5
    assert stats["errors_by_position"]["2"] == {"tokens": 40, "errors": 20}
    assert stats["errors_by_length"] == {
        "2": {"tokens": 40, "errors": 0},
        "3": {"tokens": 60, "errors": 20},
    }
    assert stats["accuracy_interval"] == pytest.approx([0.7112, 0.8666], abs=1e-4)


def test_spans(tmp_path):
    spans = compare(tmp_path, ["B-P I-P O B-L B-L", "B-P"], ["B-P I-P O B-L I-L", "O"])["spans"]
    assert (spans["precision"], spans["recall"], spans["by_type"]["L"]["f1"]) == (0.5, 0.25, 0)


def test_maps_masks_and_ignored_tags(tmp_path):
    gold, given = ["NS1 NP2 VS- Z--"], ["NS2 NS2 NS1 VS-"]
    assert compare(tmp_path, gold, given, "--mask", "1")["accuracy"] == 0.5
    assert compare(tmp_path, gold, given, "--mask", "1-2")["accuracy"] == 0.25
    classes, ignored = (
        write(tmp_path / "map", "/[NV].*/ word\n"),
        write(tmp_path / "ignore", "Z--\n"),
    )
    stats = compare(tmp_path, gold, given, "--tag-map", classes, "--ignore-tags", ignored)
    assert stats["confusion"] == {"word": {"word": 3}}


def test_the_brown_classes_serve_training_too(tmp_path):
    path = write(tmp_path / "a.tagged", "He's/pps+bez not/* Ann's/np$-tl 2/cd (/( ,/, ./.\n")
    run("train", path, "-o", tmp_path / "m", "--kind", "hmm", "--tag-map", "brown-10")
    stats = evaluate(
        path, "--model", tmp_path / "m", "--tag-map", "brown-10", "--ignore-tags", "brown-10"
    )
    assert stats["confusion"] == {tag: {tag: 1} for tag in ("PRONOUN", "ADVERB", "NOUN", "OTHER")}


def test_more_paths_trade_precision_for_recall():
    one, five = (evaluate(GOLD, "--nbest", paths, "--search", "exact") for paths in (1, 5))
    assert (
        one["nbest"]["precision"] == one["nbest"]["recall"] == one["accuracy"] == five["accuracy"]
    )
    assert five["nbest"]["precision"] < one["accuracy"] < five["nbest"]["recall"]


def test_another_taggers_output(tmp_path):
    given = run(GOLD, "--output-format", "vertical").out
    path = write(tmp_path / "given.vert", given)
    assert evaluate(GOLD, "--predicted", path)["confusion"] == evaluate(GOLD)["confusion"]
    said = run(
        "eval", GOLD, "--predicted", write(path, given.replace("harbour", "harbor")), status=1
    ).err
    assert "gold.conllu:7 has 'harbour'" in said and "given.vert:5 has 'harbor'" in said
    assert (
        "the tokens differ"
        in run("eval", GOLD, "--predicted", write(path, given * 2), status=1).err
    )


def test_lines_skipped_on_either_side_are_reported(tmp_path):
    gold = write(tmp_path / "gold.tagged", b"a/X\nb\xff/X\nc/X\nd/X\n")
    given = write(tmp_path / "given.tagged", "a/X\nc/Y\nuntagged\nd/X\n")
    done = run("eval", gold, "--predicted", given, "--on-error", "skip", "--json")
    assert json.loads(done.out)["repairs"]["skipped_lines"] == 2
    assert "gold.tagged:2: byte 0xff" in done.err and "given.tagged:3: a token" in done.err


def test_a_thousand_tags_fit_a_screen(tmp_path):
    path = as_tagged(tmp_path / "a.tagged", [f"[red]T{number}" for number in range(1000)])
    lines = run("eval", path).out.splitlines()
    assert len(lines) < 45 and max(map(len, lines)) <= 80 and "[red]T0" in "".join(lines)


def test_csv_holds_no_formula(tmp_path):
    path = as_tagged(tmp_path / "a.tagged", ['=1+1 -LRB- a,"b'])
    rows = list(csv.DictReader(io.StringIO(run("eval", path, "--predicted", path, "--csv").out)))
    assert {row["tag"]: row["recall"] for row in rows} == {
        "'=1+1": "1.0",
        "'-LRB-": "1.0",
        'a,"b': "1.0",
    }
    assert run("eval", path, "--predicted", path, "--confusion-csv").out.startswith(
        "gold,'-LRB-,'=1+1"
    )


def test_csv_never_lands_on_a_gold_file(tmp_path):
    path = as_tagged(tmp_path / "a.tagged", ["X"])
    assert "must end in .csv" in run("eval", "--csv", path, GOLD, status=2).err
    assert path.read_text() == "w/X\n"


def test_no_gold_tags_is_an_error():
    assert "no tags were found" in run("eval", "-", stdin="Plain text.\n", status=1).err


def test_newer_statistics_are_refused(tmp_path):
    path = write(tmp_path / "s.json", json.dumps(evaluate(GOLD) | {"version": 2}))
    assert "format version 2" in run("report", path, "-o", tmp_path / "p", status=1).err


def test_the_words_of_errors(tmp_path):
    gold = write(tmp_path / "a.vert", "a\tX\na\tX\nb c\tX\na\tY\n\n" * 3)
    given = write(
        tmp_path / "b.vert", "a\tY\na\tX\nb c\tY\na\tX\n\n" * 2 + "a\tY\na\tY\nb c\tX\na\tY\n"
    )
    stats = evaluate(gold, "--predicted", given, "--chunk-bytes", 10)
    assert stats["error_words"] == {"X": {"Y": {"a": 4, "b c": 2}}, "Y": {"X": {"a": 2}}}
