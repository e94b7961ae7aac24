"""Floors on real development data, so that a change cannot quietly cost accuracy."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, corpus, evaluate, gold_sentences, run, write

from models.scores import measured
from stream_tagger import train
from stream_tagger.model.catalogue import bundled_cards, bundled_names
from stream_tagger.model.citation import BUNDLED_SCORES

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("model", "data", "least"),
    [
        ("en-upos", "en_ewt", 0.962),
        ("en-upos", "en_gum", 0.976),
        ("en-xpos", "en_ewt", 0.956),
        ("it-upos", "it_partut", 0.953),
    ],
)
def test_bundled_models(model, data, least):
    assert evaluate(corpus(f"{data}/dev.conllu"), "--model", model)["accuracy"] >= least


@pytest.mark.parametrize("name", bundled_names())
def test_a_card_has_the_measured_figures(name):
    card = bundled_cards()[name]
    stats = evaluate(corpus(card["tested_on"].replace(" ", "/") + ".conllu"), "--model", name)
    scores = stats["layers"] or {card["layers"][0]: stats}
    measured = {layer: round(row["accuracy"], 4) for layer, row in scores.items()}
    assert card["accuracy"] == measured
    readme = (ROOT / "models/README.md").read_text("utf-8")
    rows = re.findall(rf"(?m)^\| `{name}`.*", readme)  # of several tables
    cells = [f"| {100 * score:.2f} |" for score in measured.values()]
    assert any(all(cell in row for cell in cells) for row in rows)


@pytest.mark.parametrize(("model", "data"), [("en-upos", "en_gum"), ("pt", "pt_bosque")])
def test_confidence_is_calibrated(model, data):
    path = corpus(f"{data}/dev.conllu")
    lines = run(path, "--model", model, "--confidence", "--output-format", "jsonl").out.splitlines()
    records = list(map(json.loads, lines))
    confidence = np.concatenate([record["confidence"] for record in records])
    gold = [tag for sentence in gold_sentences(path=path) for _, tag in sentence]
    right = np.concatenate([record["tags"] for record in records]) == gold
    bands = np.digitize(confidence, [0.6, 0.8, 0.9, 0.99])
    for band in range(5):  # the lowest has only some hundred tokens, so chance moves it by points
        errors = (confidence - right)[bands == band]
        assert abs(errors.mean()) < 0.015 + 2 * errors.std() / len(errors) ** 0.5


@pytest.mark.parametrize("model", ["en-upos", "en"])
def test_present_tense_verbs_that_can_be_nouns(model):
    text = "Our supplier ships parts on Mondays\nPrices rise when demand spikes.\nThe ships left.\n"
    tokens = run("--model", model, stdin=text).out.split()
    wanted = ["ships/VERB", "parts/NOUN", "rise/VERB", "spikes/VERB", "ships/NOUN"]
    assert [token for token in tokens if token in wanted] == wanted


def test_every_layer_of_the_bundled_model():
    words = corpus("en_ewt/dev.conllu"), "--model", "en", "--search"
    pruned, exact = (evaluate(*words, search)["layers"] for search in ("beam", "exact"))
    floors = {"upos": 0.963, "xpos": 0.955, "feats": 0.962, "all_tags": 0.939, "lemma": 0.976}
    for layer, least in floors.items():
        assert pruned[layer]["accuracy"] >= max(least, exact[layer]["accuracy"] - 0.001)


def test_training_every_layer(tmp_path):
    train(corpus("it_partut/train.conllu"), tmp_path / "m", column="all")
    layers = evaluate(corpus("it_partut/dev.conllu"), "--model", tmp_path / "m")["layers"]
    floors = {"upos": 0.957, "xpos": 0.955, "feats": 0.963, "all_tags": 0.943, "lemma": 0.97}
    assert all(layers[layer]["accuracy"] >= least for layer, least in floors.items()), layers


@pytest.mark.parametrize("change", [str.upper, str.lower])
def test_text_in_one_case(tmp_path, change):
    sentences = gold_sentences(path=corpus("en_ewt/dev.conllu"))
    text = "\n".join("".join(f"{change(word)}\t{tag}\n" for word, tag in s) for s in sentences)
    assert evaluate(write(tmp_path / "a.vert", text))["accuracy"] >= 0.94


@pytest.mark.parametrize(("kind", "least"), [("crf", 0.955), ("memm", 0.955), ("hmm", 0.945)])
def test_training_and_pruning(tmp_path, kind, least):
    train(corpus("it_partut/train.conllu"), tmp_path / "m", kind=kind)
    words = corpus("it_partut/dev.conllu"), "--model", tmp_path / "m", "--search"
    pruned, exact = (evaluate(*words, search)["accuracy"] for search in ("beam", "exact"))
    assert pruned >= max(least, exact - 0.002)


def test_every_byte_of_a_treebank_survives():
    def without_upos(text):
        return [line.split("\t")[:3] + line.split("\t")[4:] for line in text.split("\n")]

    path = corpus("en_ewt/dev.conllu")
    assert without_upos(run(path, "--chunk-bytes", "100K").out) == without_upos(
        path.read_text("utf-8")
    )


def test_the_scores_that_info_cites_are_todays():
    """If not, run models/scores.py."""
    assert measured(corpus("")) == json.loads(Path(BUNDLED_SCORES).read_text("utf-8"))
