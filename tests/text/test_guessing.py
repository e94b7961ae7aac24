"""Telling a document's language from the models' own words."""

import random
import re

import pytest
import zstandard
from languages import SENTENCES
from support import corpus

from stream_tagger import train
from stream_tagger.model.mapped import Model
from stream_tagger.text.guessing.guesser import Guesser

FOUR = ["en", "cs", "it", "pt"]


@pytest.fixture(scope="module")
def word_lists():
    return [Model.load(name).word_list() for name in FOUR]


def texts_in(pattern):
    [path] = corpus("").glob(pattern)
    if path.suffix == ".zst":
        with zstandard.open(path, "rt", encoding="utf-8") as file:
            lines = file.read().splitlines()[:1000]
    else:
        lines = re.findall(r"(?m)^# text = (.*)", path.read_text("utf-8"))
    return [" ".join(lines[at : at + 5]).encode() for at in range(0, len(lines) - 4, 5)]


def share(guesser, pattern, wanted):
    texts = texts_in(pattern)
    return sum(guesser.choose(text) == wanted for text in texts) / len(texts)


@pytest.mark.parametrize(
    ("pattern", "language"),
    [
        *((f"untagged/{name}/ntrex-news.txt.zst", name) for name in FOUR),
        *((f"untagged/{name}/commonvoice.txt.zst", name) for name in FOUR),
        ("en_ewt/dev.conllu", "en"),
        ("ud-2.5/UD_Afrikaans*/*dev.conllu", None),
        ("ud-2.5/UD_Hungarian*/*dev.conllu", None),
        ("ud-2.5/UD_French*/*dev.conllu", None),
        ("untagged/he/ntrex-news.txt.zst", None),
        ("untagged/zh/ntrex-news.txt.zst", None),
    ],
)
def test_five_sentences_tell(word_lists, pattern, language):
    assert share(Guesser(word_lists), pattern, FOUR.index(language) if language else None) >= 0.98


def test_fresh_models_of_other_scripts_get_their_own(word_lists, tmp_path):
    treebanks = {"he": "he/train.conllu", "th": "ud/UD_Thai-TUD/th_tud-ud-dev.conllu"}
    treebanks["zh"] = "zh/dev.conllu"
    fresh = [
        train(corpus(path), tmp_path / name, kind="baseline")._model.word_list()
        for name, path in treebanks.items()
    ]
    guesser = Guesser([*fresh, *word_lists])
    for number, name in enumerate(treebanks):
        pattern = "zh/test.conllu" if name == "zh" else f"untagged/{name}/ntrex-news.txt.zst"
        assert share(guesser, pattern, number) >= 0.97, name


def test_a_fresh_model_knows_its_multiword_tokens(tmp_path):
    rows = "1-2\tdella\t_\t_\t_\t_\t_\t_\t_\t_\n"
    for number, word in enumerate(["di", "la", "casa"], 1):
        rows += f"{number}\t{word}\t_\tX\t_\t_\t_\t_\t_\t_\n"
    (tmp_path / "a.conllu").write_text(f"{rows}\n" * 9)
    model = train(tmp_path / "a.conllu", tmp_path / "a.model")._model
    assert b"della" in model.word_list().words[:2]
    assert b"della" in Model.load("it").word_list().words[:100]


def test_most_of_a_long_text_decides_and_not_its_start(word_lists):
    text = " ".join(SENTENCES["en"] * 3 + SENTENCES["it"] * 9)
    assert Guesser(word_lists).choose(text.encode()) == FOUR.index("it")


@pytest.mark.parametrize("text", ["", " \n", "12 + 7 = 19", "🙂🙂", "\0"])
def test_no_letters_no_language(word_lists, text):
    assert Guesser(word_lists).choose(text.encode()) is None


def test_an_answer_depends_on_nothing_but_the_text(word_lists):
    chance = random.Random(0)
    pieces = [word for texts in SENTENCES.values() for text in texts for word in text.split()]
    pieces += ["a" * 99, "\u0301", "é" * 40, "x/y", "\u200d", "ﬁ", "𐌰𐌱", "&amp;"]
    texts = [
        chance.choice([" ", ""]).join(chance.choices(pieces, k=chance.randrange(40))).encode()
        for _ in range(2000)
    ]
    answers = list(map(Guesser(word_lists).choose, texts))
    assert list(map(Guesser(word_lists).choose, texts[::-1])) == answers[::-1]
    assert len(set(answers)) == 5
