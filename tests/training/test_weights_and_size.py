"""Files that count for more or less, and a limit on the model's size."""

import json
import re

import inflected
import pytest
from support import GOLD, evaluate, made_up_text, run, write

from stream_tagger import StreamTaggerError, train
from stream_tagger.model.mapped import Model


@pytest.mark.parametrize("kind", ["crf", "memm", "hmm", "baseline"])
def test_the_heavier_file_wins(tmp_path, kind):
    gold = write(tmp_path / "gold.tagged", "the/D saw/N cuts/V\n" * 20)
    auto = write(tmp_path / "auto/a=b.tagged", "the/D saw/V cuts/V\n" * 60)

    def tag(*weight):
        tagger = train([gold, auto.parent], tmp_path / "m", kind=kind, weight=weight)
        return tagger.tag(["the", "saw", "cuts"])[1]

    assert tag() == "V"
    assert tag(f"{gold}=12") == tag(f"{auto.parent}=0.1") == tag(f"{auto}=0.1") == "N"
    assert tag(f"{tmp_path}/auto=0.1", f"{tmp_path}/auto/../auto/a*=1") == "V"


def test_weights_decide_lemmas_and_who_teaches_tokenising(tmp_path):
    def treebank(lemma, words):
        rows = [("saw", lemma, "_"), *words]
        lines = [
            f"{number}\t{form}\t{lemma}\tX\t_\t_\t_\t_\t_\t{misc}\n"
            for number, (form, lemma, misc) in enumerate(rows, 1)
        ]
        return "".join(lines) + "\n"

    joined = [("up-to", "x", "SpaceAfter=No"), (".", ".", "_")]
    apart = [(form, "x", "SpaceAfter=No") for form in ("up", "-", "to", ".")]
    auto = write(tmp_path / "auto.conllu", treebank("saw", apart) * 4000)
    for gold_sentences, weight, expected in (
        (2000, 0.9, "saw up - to ."),
        (2000, 0.2, "see up-to ."),
        (2, 0.2, "saw up - to ."),  # too few to learn from alone
    ):
        gold = write(tmp_path / "gold.conllu", treebank("see", joined) * gold_sentences)
        tagger = train(
            [auto, gold], tmp_path / "m", column="all", weight=f"{auto}={weight}", epochs=1
        )
        first, *others = tagger.tag_text("saw up-to.")
        assert " ".join([first.lemma, *(token.text for token in others)]) == expected


@pytest.mark.parametrize("column", ["upos", "all"])
def test_rare_words_of_a_light_file_teach_and_are_not_stored(tmp_path, column):
    gold = write(tmp_path / "gold.conllu", inflected.conllu(inflected.sentences(2)))
    auto = write(tmp_path / "auto.conllu", inflected.conllu(inflected.sentences(500, seed=1)))
    test = write(tmp_path / "test.conllu", inflected.conllu(inflected.sentences(100, seed=2)))
    train([gold, auto], tmp_path / "m", column=column, weight=f"{auto}=0.3")
    facts = json.loads(run("info", "--json", tmp_path / "m").out)
    assert facts["known_words"] < 20 and facts["options"]["weight"] == ["auto.conllu=0.3"]
    stats = evaluate(test, "--model", tmp_path / "m")
    assert stats["unknown_accuracy"] > 0.97
    assert column == "upos" or stats["layers"]["lemma"]["accuracy"] > 0.95


@pytest.mark.parametrize("kind", ["crf", "hmm"])
def test_a_corpus_that_is_all_light(tmp_path, kind):
    data = write(tmp_path / "a.tagged", "a/X b/Y\n" * 5)
    assert train(data, tmp_path / "m", kind=kind, weight=f"{data}=0.1").tag(["a", "b"]) == [
        "X",
        "Y",
    ]


def test_bad_weights(tmp_path):
    def error(weight, *command):
        words = *(command or ["train", "-o", "m"]), GOLD, "--weight", weight
        return run(*words, cwd=tmp_path, status=2).err

    for weight in ("0.5", f"{GOLD}=0", f"{GOLD}=nan", f"{GOLD}=half", f"{GOLD}=1e9"):
        assert "give a corpus and a number" in error(weight)
    write(tmp_path / "other.tagged", "a/X\n")
    assert "other.tagged is not in the corpus" in error("other.tagged=2")
    assert "does not apply to experiments" in error(f"{GOLD}=2", "experiment", "crossval")


@pytest.mark.parametrize("column", ["upos", "all"])
def test_a_size_limit(tmp_path, column):
    data = write(tmp_path / "a.conllu", inflected.conllu(inflected.sentences(400)))
    test = write(tmp_path / "b.conllu", inflected.conllu(inflected.sentences(100, seed=1)))
    if column == "upos":  # which that language makes too easy
        data, test = write(tmp_path / "a.tagged", made_up_text(1500, tagged=True)), GOLD

    def trained(**options):
        train(data, tmp_path / "m", column=column, epochs=5, **options)
        return Model.load(tmp_path / "m")

    whole = trained()
    assert trained(max_size=1 << 30).sections == whole.sections
    with pytest.raises(StreamTaggerError, match="no room for weights") as refusal:
        trained(max_size=20_000)
    least = float(re.search(r"([\d.]+)M", str(refusal.value))[1]) * (1 << 20)
    limit = int(least * 1.3)
    small = trained(max_size=limit)
    assert 0.9 * limit < len(small.data) <= limit < len(whole.data)
    assert 0 < small.header["learned"]["weights"] < whole.header["learned"]["weights"]
    assert evaluate(test, "--model", tmp_path / "m")["accuracy"] > 0.97


def test_too_many_features_leave_the_commonest(tmp_path, monkeypatch):
    data = write(tmp_path / "a.tagged", made_up_text(600, tagged=True))
    train(data, tmp_path / "all", epochs=3)
    monkeypatch.setattr("stream_tagger.training.crf.folded._MOST_WEIGHTS", 30_000)
    train(data, tmp_path / "few", epochs=3)
    few, everything = (Model.load(tmp_path / name).header["learned"] for name in ("few", "all"))
    assert few["weights"] < 0.8 * everything["weights"]
    assert evaluate(GOLD, "--model", tmp_path / "few")["accuracy"] > 0.97
