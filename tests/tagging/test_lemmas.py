"""Lemmas of known and new words."""

import random

import pytest
from inflected import conllu
from support import run, write

from stream_tagger import Tagger, train
from stream_tagger.training.lemmas.edit_rules import rules_between

WORDS = """went/go/VERB saw/see/VERB saw/saw/NOUN walked/walk/VERB jumped/jump/VERB baked/bake/VERB
    liked/like/VERB hope/hope/VERB cats/cat/NOUN dogs/dog/NOUN Dogs/dog/NOUN flies/fly/NOUN
    cities/city/NOUN Paris/Paris/PROPN ROME/Rome/PROPN OSLO/Oslo/PROPN london/London/PROPN
    NYC/New~York/PROPN typo/_/X _/_/SYM kirjakaupassa/kirja#kauppa/ADV
    ruokakaupassa/ruoka#kauppa/ADV autotallissa/auto#talli/ADV gemacht/machen/AUX gesagt/sagen/AUX
    gelebt/leben/AUX"""


@pytest.fixture(scope="module")
def lemma_of(tmp_path_factory):
    """A lexicon without lemmas forces the tag."""
    folder = tmp_path_factory.mktemp("lemmas")
    rows = [[*word.replace("~", " ").split("/"), "_", "_"] for word in WORDS.split()]
    train(write(folder / "a.conllu", conllu([row] for row in rows)), folder / "m", column="all")

    def lemma(word, tag):
        lexicon = write(folder / "lexicon", f"{word}\t\t{tag}\n")
        words = "--model", folder / "m", "--lexicon", lexicon, "--output-format", "vertical"
        return run(*words, "--input-format", "tokens", stdin=word).out.split("\n")[0].split("\t")[2]

    return lemma


@pytest.mark.parametrize(
    ("word", "tag", "lemma"),
    [
        ("saw", "VERB", "see"),
        ("saw", "NOUN", "saw"),
        ("WENT", "VERB", "go"),
        ("underwent", "VERB", "underwent"),  # one irregular word makes no rule
        ("Pumped", "VERB", "pump"),
        ("hoped", "VERB", "hope"),  # a known lemma beats the commoner rule
        ("Ponies", "NOUN", "pony"),
        ("LIMA", "PROPN", "Lima"),
        ("NYC", "PROPN", "New York"),
        ("https://example.org/Docs/Files", "NOUN", "https://example.org/Docs/Files"),
        ("typo", "X", "typo"),
        ("_", "SYM", "_"),
        ("kukkakaupassa", "ADV", "kukka#kauppa"),
        ("gekauft", "AUX", "kaufen"),
    ],
)
def test_a_lemma(lemma_of, word, tag, lemma):
    assert lemma_of(word, tag) == lemma


def test_rules_lead_from_the_word_to_its_lemma():
    chance = random.Random(0)
    for _ in range(2000):
        word, lemma = ("".join(chance.choices("abé", k=chance.randint(1, 9))) for _ in range(2))
        prefix, suffix = rules_between(word, lemma)
        assert word.startswith(prefix.cut) and word.endswith(suffix.cut)
        assert (
            prefix.add + word[len(prefix.cut) : len(word) - len(suffix.cut)] + suffix.add == lemma
        )


def test_any_word_gets_a_lemma_of_valid_text():
    """Some of these letters change their size in bytes with their case."""
    chance, tagger = random.Random(0), Tagger.load("en")
    pieces = [*"İȺⱥẞßǅKé\u0301👍-.'aS", "ed", "ies", "s", "ing", "x" * 260]
    words = ["".join(chance.choices(pieces, k=chance.randint(1, 5))) for _ in range(5000)]
    assert all(token.lemma for token in tagger.annotate(words))


def test_lemmas_do_not_depend_on_what_came_before():
    """Enough different words pass between for the cache to start again."""
    tagger, words = Tagger.load("en"), ["The", "zorblings", "barked"]
    before = tagger.annotate(words)
    assert tagger.annotate([f"wordofmorethantwentyletters{number}s" for number in range(150_000)])[
        -1
    ].lemma
    assert tagger.annotate(words) == before and before[1].lemma == "zorbling"


def test_an_entity_puts_no_white_space_in_a_lemma():
    tokens = Tagger.load("en").annotate(["a&#9;b", "&#10;", "&#32;", "AT&amp;T"])
    assert [token.lemma for token in tokens] == ["a&#9;b", "&#10;", "&#32;", "AT&T"]
