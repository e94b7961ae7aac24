"""A temperature, fitted on development data, makes confidence match accuracy."""

import json
import math
import random

import inflected
import numpy as np
import pytest
from model_support import decoded, every_path, random_corpus, trained
from support import run, write

from stream_tagger import train
from stream_tagger.model.mapped import Model


def noisy(count, wrong):
    chance = random.Random(count)
    pairs = (chance.choice(["aXY", "bYX"]) for _ in range(count))
    return "".join(f"{word}/{tags[chance.random() < wrong]}\n" for word, *tags in pairs)


@pytest.mark.parametrize("kind", ["crf", "memm", "hmm"])
def test_confidence_follows_the_development_data(tmp_path, kind):
    data = write(tmp_path / "train.tagged", noisy(1000, 0.05))
    dev = write(tmp_path / "dev.tagged", noisy(2000, 0.25))

    def confidence(**options):
        train(data, tmp_path / "m", kind=kind, **options)
        words = "--model", tmp_path / "m", "--confidence", "--output-format", "jsonl"
        records = map(json.loads, run(*words, stdin="a\nb\n").out.splitlines())
        return np.mean([record["confidence"] for record in records])

    assert confidence() > 0.9
    assert confidence(dev=dev) == pytest.approx(0.75, abs=0.03)
    assert json.loads(run("info", "--json", tmp_path / "m").out)["temperature"] > 1.5


def test_a_temperature_divides_every_score_and_changes_no_tag(tmp_path):
    model, words = trained(tmp_path, random_corpus(0)), ["ab", "zed", "a", "Cab"]
    warm = Model(memoryview(model.rewritten(temperature=2.5)), "warm")
    found, plain = (decoded(m, words, search="exact", confidence=True) for m in (warm, model))
    assert found["tags"] == plain["tags"] and warm.hash != model.hash
    weights = {tags: math.exp(score / 2.5) for tags, score in every_path(model, words).items()}
    for at, tag in enumerate(found["tags"]):
        share = sum(weight for tags, weight in weights.items() if tags[at] == tag)
        assert found["confidence"][at] == pytest.approx(share / sum(weights.values()), abs=1e-3)


@pytest.mark.parametrize("temperature", [0, -1.0, math.nan, "hot", None])
def test_a_bad_temperature_is_damage(tmp_path, temperature):
    data = trained(tmp_path, random_corpus(0)).rewritten(temperature=temperature)
    assert "damaged" in run("info", write(tmp_path / "m", data), status=1).err


def test_development_data_that_cannot_calibrate(tmp_path):
    def trained_with(*options, stdin=""):
        said = run("train", "a.conllu", "-o", "m", "--dev", *options, stdin=stdin, cwd=tmp_path).err
        assert "another language" not in said
        return "not calibrated" in said, Model.load(tmp_path / "m").temperature == 1

    write(tmp_path / "a.conllu", inflected.conllu(inflected.sentences(30)))
    dev = inflected.sentences(30, seed=1)
    write(tmp_path / "no-upos.conllu", inflected.conllu(dev, without=[inflected.UPOS]))
    write(tmp_path / "other.tagged", "a/NN b/VBZ\n")
    assert trained_with("no-upos.conllu", "--column", "all", "--epochs", 2) == (True, True)
    assert trained_with("other.tagged", "--kind", "hmm") == (True, True)
    assert trained_with("-", "--kind", "hmm", stdin=inflected.conllu(dev)) == (False, False)
