"""What look-ups pass over: markup, invisible marks, accents, case, and a line end's hyphen."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FAULTS, read, run, sentences_in, write

from stream_tagger import Tagger
from stream_tagger.training.common.spelling import learn_spelling

BROKEN = FAULTS / "en-line-hyphen.txt"
JOINED = "The harbour committee had considered two proposals for the pier ."
INVISIBLE = "\u00ad\u061c\u180e\u200e\u200f\u2060\U0001d173\U000e0001"


@pytest.fixture(scope="module")
def english():
    return Tagger.load("en")


def analyses(tagger, text):
    return [(token.tag, token.lemma, token.sentence) for token in tagger.tag_text(text)]


def test_a_tag_is_one_token_and_no_word(english):
    tokens = english.tag_text(read(FAULTS / "inline-html.txt"))
    tags = [token for token in tokens if token.text[0] == "<"]
    assert [(t.text, t.tag) for t in tags] == [
        (t, "X") for t in ("<br />", "<br />", "<i>", "</i>")
    ]
    assert [(t.tag, t.lemma, t.sentence) for t in tokens if t not in tags] == analyses(
        english, "A fine film. I liked it very much."
    )
    assert [t.text for t in english.tag_text('<a href="x y">a<b and c>d')][:3] == [
        '<a href="x y">',
        "a",
        "<",
    ]


def test_invisible_marks_stay_in_the_forms_alone(english):
    text = read(FAULTS / "en-invisible.txt")
    tokens = english.tag_text(text)
    assert (tokens[1].text, tokens[1].lemma, tokens[3].lemma) == (
        "chil\u00addren",
        "child",
        "discuss",
    )


@given(st.lists(st.tuples(st.integers(0, 43), st.sampled_from(INVISIBLE)), max_size=4))
def test_invisible_marks_change_no_analysis(english, marks):
    plain = text = "Dr. Lee's children didn't stay. (They left!)"
    for at, mark in sorted(marks, reverse=True):
        text = text[:at] + mark + text[at:]
    assert analyses(english, text) == analyses(english, plain)


def test_the_long_s_is_an_s(english, learn):
    text = read(FAULTS / "en-long-s.txt")
    assert analyses(english, text) == analyses(english, text.replace("ſ", "s"))
    assert learn(["we lost:lose:VERB it|."] * 3, lemmas=True).lemmas("loſt") == ["lose"]


def test_marks_that_the_treebank_lacks_are_optional(learn):
    russian = (
        "Мы:мы:PRON любим:любить:VERB детей:ребёнок:NOUN и хороших:хороший:ADJ людей:человек:NOUN|."
    )
    stressed, plain = read(FAULTS / "ru-stress.txt").split("\n\n")
    cut = learn([russian] * 3, lemmas=True)
    assert cut.lemmas(stressed) == cut.lemmas(plain) and "человек" in cut.lemmas(plain)
    cut = learn(["كتب:كَتَب:VERB الولد:وَلَد:NOUN|."] * 3, lemmas=True)
    assert cut.lemmas("كَتَبَ الولـــد") == ["كَتَب", "وَلَد"]


def test_accents_that_the_treebank_has_are_not(learn):
    cut = learn(["la:le:DET pâte:pâte:NOUN a:avoir:AUX à:à:ADP|."] * 3, lemmas=True)
    assert cut.lemmas("a à") == ["avoir", "à"] and cut.lemmas("là") != ["le"]


def test_letters_pair_by_case_as_in_the_treebank(learn):
    words = "ışık:ışık:NOUN kız:kız:NOUN kapıyı:kapı:NOUN açtı:aç:VERB İki:iki:NUM ilk:ilk:ADJ|."
    lemmas = learn([words] * 3, lemmas=True).lemmas(read(FAULTS / "tr-capitals.txt") + "İLK")
    assert lemmas[0] == "ışık" and lemmas[3:7] == lemmas[7:11] == ["kız", "kapı", "aç", "."]
    assert lemmas[-1] == "ilk"
    cut = learn(["της:ο:DET σοφίας:σοφία:NOUN|."] * 3, lemmas=True)
    assert cut.lemmas("ΤΗΣ ΣΟΦΊΑΣ") == ["ο", "σοφία"]


def test_a_few_foreign_words_say_nothing_of_their_script():
    """A table of cases would slow every look-up."""
    english = [(b"the", 1000.0), (b"wisdom", 1000.0)]
    greek = [("της".encode(), 1.0), ("σοφίας".encode(), 1.0)]
    assert learn_spelling(english + greek) == learn_spelling(english)


def test_broken_words_get_a_hint_and_are_joined_on_request():
    assert "--join-hyphens" in run(BROKEN, "--split-sentences").err
    assert "--join-hyphens" in run(BROKEN).err
    assert "changes nothing" in run(BROKEN, "--join-hyphens").err
    assert not run(BROKEN, "--split-sentences", "--join-hyphens").err
    for newlines in ("auto", "break", "space"):
        words = "--split-sentences", "--join-hyphens", "--newlines", newlines, "--chunk-bytes", 1
        assert sentences_in(BROKEN, *words) == [JOINED]


def test_a_joined_word_has_the_offsets_of_both_halves(english):
    text = read(BROKEN)
    token = english.tag_text(text, join_hyphens=True)[2]
    assert (token.text, text[token.start : token.end]) == ("committee", "commit-\ntee")
    record = json.loads(run("--join-hyphens", stdin=json.dumps({"text": text})).out)
    assert record["tokens"] == JOINED.split()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("inter- \r\n  national", "international"),
        ("co\u00ad\noperation", "cooperation"),
        ("Anglo-\nSaxon", "Anglo - Saxon"),
        ("well-\nknown", "well - known"),
        ("pre-\nand post-war", "pre - and post-war"),
        ("did-\nn't", "did n't"),
        ("end-\n\nless", "end - less"),
    ],
)
def test_which_hyphens_go(english, text, words):
    assert [token.text for token in english.tag_text(text, join_hyphens=True)] == words.split()


def test_joining_hyphens_redoes_a_finished_shard(tmp_path):
    words = write(tmp_path / "a.txt", read(BROKEN)), tmp_path / "out", "--split-sentences"
    run(*words)
    run(*words, "--join-hyphens")
    assert "committee/" in read(tmp_path / "out/a.txt")
