"""Words inside runs of letters, and words with spaces, by freshly trained models."""

import json
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FAULTS, outputs, read, run, write
from treebanks import (
    HAN,
    THAI,
    filled,
    raw_text,
    unspaced,
    with_prefixes,
    with_spaces_in_words,
    words_of,
)

from stream_tagger.model.mapped import Model

LANGUAGES = {
    "han": lambda count, seed: unspaced(HAN, count, seed),
    "thai": lambda count, seed: unspaced(THAI, count, seed, end=""),
    "spaces": with_spaces_in_words,
    "prefixes": with_prefixes,
}


@pytest.fixture(scope="module")
def models(learn):
    return {name: learn(sentences(800, seed=0)) for name, sentences in LANGUAGES.items()}


@pytest.mark.parametrize(
    ("name", "least"), [("han", 0.85), ("thai", 0.8), ("spaces", 0.85), ("prefixes", 0.8)]
)
def test_new_sentences_get_their_words(models, name, least):
    sentences = LANGUAGES[name](200, seed=1)
    right = sum(models[name].words(raw_text(s)) == words_of(s) for s in sentences)
    assert right >= least * len(sentences)


def test_sentences_need_no_space_between_them(learn, models):
    for cut, end in ((models["han"], "。"), (learn(unspaced(HAN, 300, 0, end=".")), ".")):
        sentences = unspaced(HAN, 20, seed=1, end=end)
        for space in ("", " "):
            assert cut(space.join(map(raw_text, sentences))).count(" / ") == 19


def test_only_the_treebanks_scripts_are_segmented(models):
    assert models["han"]("harbourmaster กขคงจชดตนบ") == "harbourmaster กขคงจชดตนบ"


def test_a_treebank_with_spaces_gets_neither_pass(learn):
    sections = Model.load(learn(filled(["{w} {n} {w}|."], 50)).path).sections
    assert not [name for name in sections if name.startswith(("segments", "joins", "readings"))]


@pytest.mark.parametrize("whole", ["https://example.org/a?b=1", "ann@example.org", "@ann12"])
def test_addresses_and_handles_stay_whole_among_letters(models, whole):
    assert whole in models["han"].words(f"一丁{whole}七万。")
    assert {whole, "。"} <= set(models["han"].words(f"一丁{whole}。七万"))


def test_a_quote_after_a_wide_stop_goes_with_its_quotation(models):
    text = '一。"丁。七。"万。「丈。」三。'
    assert models["han"](text) == '一 。 / " 丁 。 / 七 。 " / 万 。 / 「 丈 。 」 / 三 。'


@given(st.text(st.sampled_from("กขคน\u0e34\u0e48\u0e33\u200d"), max_size=30))
def test_no_grapheme_is_cut(models, text):
    for word in models["thai"].words("ก" + text):
        assert unicodedata.category(word[0]) == "Lo" and word[0] != "\u0e33"


def test_a_million_letters_without_a_mark(models):
    text = "".join(map(raw_text, unspaced(HAN, 700, seed=1, end=""))) * 100
    words = run(
        "--model", models["han"].path, "--output-format", "vertical", stdin=text
    ).out.split()
    assert len(text) > 1_000_000 and "".join(words[::2]) == text
    assert max(map(len, words[::2])) < 20


@pytest.mark.parametrize("space", [" ", "\u00a0", "\u202f"])
def test_the_groups_of_a_number_are_one_word(learn, space):
    cut = learn(filled(["Il a {n}~000 {w} et {n}~{n}0~500 {w} le {n} {w} {w}|."], 30))
    words = cut.words(
        read(FAULTS / "fr-numbers.txt").replace("\u202f", space).replace("45 ", f"45{space}")
    )
    assert words[3:7] == [f"1{space}200{space}000", "tonnes", "et", f"45{space}000"]


def test_a_word_with_a_space_is_one_field(models):
    [word, *_] = [word for word in words_of(with_spaces_in_words(1, seed=0)[0]) if " " in word]
    words = "--model", models["spaces"].path, "--split-sentences", "--output-format"
    broken = word.replace(" ", "\n")
    assert run(*words, "tagged", stdin=broken).out == word.replace(" ", "_") + "/X\n"
    assert run(*words, "vertical", stdin=broken).out == f"{word}\tX\n\n"
    assert f"\n1\t{word}\t_\tX\t" in run(*words, "conllu", stdin=broken).out


PIECES = [*HAN[:9], *THAI[:9], *'והבאג .。"\n\u00ad\u200e1a', "ba ", "cên ", "<i>", "@a", "www."]


@pytest.mark.parametrize("name", LANGUAGES)
@given(st.lists(st.sampled_from(PIECES)).map("".join))
def test_offsets_are_exact(models, name, text):
    end = 0
    for token in models[name].tagger.tag_text(text):
        assert token.text == text[token.start : token.end] != ""
        assert token.start >= end and not text[end : token.start].strip()
        end = token.end
    assert not text[end:].strip()


@pytest.mark.parametrize("name", LANGUAGES)
def test_workers_and_chunks_change_nothing(tmp_path, models, name):
    texts = list(map(raw_text, LANGUAGES[name](1500, seed=2)))
    lines = ["".join(texts[at : at + 3]) for at in range(0, len(texts), 3)]
    write(tmp_path / "in/a.txt", "\n".join(lines))
    write(tmp_path / "in/b.jsonl", "\n".join(json.dumps({"text": line}) for line in lines))
    words = tmp_path / "in", "--model", models[name].path, "--split-sentences", "-o"
    run(*words, tmp_path / "one", "--workers", 1)
    run(*words, tmp_path / "three", "--workers", 3, "--chunk-bytes", 500)
    assert outputs(tmp_path / "one") == outputs(tmp_path / "three") != {}
