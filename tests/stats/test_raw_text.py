"""eval --raw-text, and floors from real development data, so that no change quietly costs words."""

import random

import pytest
from support import GOLD, corpus, evaluate, run, write
from treebanks import raw_text, treebank, with_prefixes

from benchmarks.raw_text import scores
from stream_tagger import train
from stream_tagger.stats.alignment import RAW_TEXT_TITLES


def as_udeval_has_them(*words):
    figures = evaluate("--raw-text", *words)
    return {RAW_TEXT_TITLES[name]: 100 * row["f1"] for name, row in figures.items()}


def test_it_equals_udeval_on_mistaken_tokens_words_and_sentences(tmp_path):
    chance, blocks = random.Random(0), []
    train(
        write(tmp_path / "a.conllu", treebank(with_prefixes(30, 0))), tmp_path / "m", column="all"
    )
    for sentence in with_prefixes(150, seed=1):
        for _ in range(chance.randrange(3)):
            sentence = sentence.replace(*chance.choice([(" ", "|"), ("|.", ""), (" ", " . ")]), 1)
        blocks.append(f"# text = {raw_text(sentence)}\n{treebank([sentence])}")
    gold = write(tmp_path / "gold.conllu", "".join(blocks))
    ours, theirs = (
        as_udeval_has_them(gold, "--model", tmp_path / "m"),
        scores(tmp_path / "m", gold, True),
    )
    assert ours == pytest.approx({name: theirs[name] for name in ours}, abs=0.0051)
    assert 20 < ours["Sentences"] < 80 and 50 < ours["Words"] < ours["Tokens"] < 99


def test_it_equals_udeval_in_every_layer():
    gold = corpus("pt_bosque/dev.conllu")
    ours, theirs = as_udeval_has_them(gold, "--model", "pt"), scores("pt", gold, True)
    assert ours == pytest.approx({name: theirs[name] for name in ours}, abs=0.0051)
    assert {"UFeats", "Lemmas"} < ours.keys()


def test_another_taggers_tokens_are_scored(tmp_path):
    gold = write(tmp_path / "gold.conllu", treebank(["zum=zu+dem Zug|.", "Er kam|."]))
    theirs = write(tmp_path / "theirs.conllu", treebank(["zum Zug|. Er kam:kam:VERB|."]))
    figures = evaluate("--raw-text", gold, "--predicted", theirs)
    right = {name: figures[name]["right"] for name in ("tokens", "sentences", "words", "upos")}
    assert right == {"tokens": 6, "sentences": 0, "words": 5, "upos": 4}
    write(theirs, treebank(["zum Bus|."]))
    assert (
        "cannot be aligned" in run("eval", "--raw-text", gold, "--predicted", theirs, status=1).err
    )


def test_the_table_the_gate_and_what_is_refused(tmp_path):
    assert "Sentences" in run("eval", "--raw-text", GOLD).out
    wrong = write(tmp_path / "a.conllu", treebank(["We left|."]))
    assert "--min-accuracy" in run("eval", "--raw-text", wrong, "--min-accuracy", 0.5, status=3).err
    assert "gold tokens" in run("eval", "--raw-text", GOLD, "--stats", tmp_path / "s", status=2).err
    columns = write(tmp_path / "a.vert", "We\tPRON\n")
    assert "a.vert: only CoNLL-U" in run("eval", "--raw-text", columns, status=1).err


def test_training_prints_it_for_the_development_data(tmp_path):
    said = run("train", GOLD, "--dev", GOLD, "--epochs", 1, "-o", tmp_path / "m").err
    found = as_udeval_has_them(GOLD, "--model", tmp_path / "m")
    assert "from raw text" in said and f"UPOS {found['UPOS']:.2f}%" in said


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "least_words", "least_sentences"),
    [
        ("en_ewt", 99.3, 88.5),
        ("pt_bosque", 99.7, 89),
        ("it_partut", 99.6, 98),
        ("zh", 92.3, 98),
        ("ud/UD_Thai-TUD", 89.9, 3),
        ("ud-2.5/UD_Vietnamese-VTB", 91.1, 96),
        ("ud-2.5/UD_Maltese-MUDT", 99.8, 88),
        ("ud-2.5/UD_Tamil-TTB", 95.5, 96.5),
        ("ud-2.5/UD_Turkish-IMST", 98.7, 95.5),
        ("ud-2.5/UD_French-Sequoia", 99.2, 88.5),
        ("ud-2.5/UD_Korean-GSD", 99.8, 91),
    ],
)
def test_development_data(tmp_path, name, least_words, least_sentences):
    [data], [gold] = corpus(name).glob("*train.conllu"), corpus(name).glob("*dev.conllu")
    train(data, tmp_path / "m", kind="baseline")
    found = as_udeval_has_them(gold, "--model", tmp_path / "m")
    assert found["Words"] >= least_words and found["Sentences"] >= least_sentences
