"""Floors on real development data, so that a change cannot quietly cost accuracy."""

import pytest
from support import corpus, evaluate, gold_sentences, run, write

from stream_tagger import train


@pytest.mark.parametrize(
    ("model", "data", "least"),
    [("en-upos", "en_ewt", 0.958), ("en-xpos", "en_ewt", 0.95), ("it-upos", "it_partut", 0.94)],
)
def test_bundled_models(model, data, least):
    assert evaluate(corpus(f"{data}/dev.conllu"), "--model", model)["accuracy"] >= least


def test_every_layer_of_the_bundled_model():
    words = corpus("en_ewt/dev.conllu"), "--model", "en", "--search"
    pruned, exact = (evaluate(*words, search)["layers"] for search in ("beam", "exact"))
    floors = {"upos": 0.957, "xpos": 0.95, "feats": 0.96, "all_tags": 0.935, "lemma": 0.974}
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
