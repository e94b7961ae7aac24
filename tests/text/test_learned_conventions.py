"""What the tokeniser learns from a treebank, as freshly trained models show it."""

import pytest
from support import FAULTS, read
from treebanks import filled

from stream_tagger import Tagger
from stream_tagger.text.common import languages


def test_a_word_before_a_stop_is_an_abbreviation_if_it_seldom_lacks_one(learn):
    data = ["Ona mluvi zob. dnes|."] * 3
    assert learn(data)("Ona spi Zob. Novak spi.") == "Ona spi Zob. Novak spi ."
    assert learn([*data, *["Ma zob dnes|."] * 4])("Ma Zob. Novak spi.") == "Ma Zob . / Novak spi ."


def test_a_treebank_may_detach_the_stops_of_its_abbreviations(learn):
    cut = learn(["Ona mluvi zob|. dnes|."] * 3)
    assert cut("Ona zob. Novak spi. Novak spi.") == "Ona zob . Novak spi . / Novak spi ."


def test_some_words_are_abbreviations_only_before_a_number(learn):
    cut = learn(["Viz str. 5 dole|.", "Ten str spi|.", "Ona ma str doma|."] * 3)
    assert cut("Viz Str. 12 dole.") == "Viz Str. 12 dole ."
    assert cut("Ona ma str. Novak spi.") == "Ona ma str . / Novak spi ."


@pytest.mark.parametrize(
    ("uses", "starts"),
    [
        (["Potom spi|."] * 3 + ["Spi potom|."], True),
        (["Potom spi|."] * 2 + ["Spi potom|."], False),
        (["Potom spi|."] * 3, False),
        (["Potom spi|."] * 3 + ["Spi potom|.", "Pan Potom spi|."], False),
    ],
    ids=["a starter", "too rare", "never in lower case", "also a name"],
)
def test_only_a_starter_opens_a_sentence_after_an_abbreviation(learn, uses, starts):
    cut = learn([*uses, *["Ona mluvi zob. dnes|."] * 3])
    assert cut("Ona mluvi zob. Potom spi.") == f"Ona mluvi zob. {'/ ' * starts}Potom spi ."


def test_general_rules_cut_what_the_treebank_never_shows(learn):
    assert learn(["Ona spi"])("(Ano, 3,5 e-mail!) Ne.") == "( Ano , 3,5 e-mail ! ) / Ne ."


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        ("{w}|-|{w} {w}/{w}|.", "zig - zag pro/kontra"),
        ("{w}-{w} {w}|/|{w}|.", "zig-zag pro / kontra"),
    ],
)
def test_new_words_are_cut_at_the_symbols_where_the_treebank_cuts(learn, pattern, words):
    assert learn(filled([pattern], 60))("zig-zag pro/kontra") == words


def test_the_end_of_a_text_is_learned_from_sentences_alone(learn):
    """In running prose this stop looks like an ordinal's, and those are commoner."""
    cut = learn(filled(["Am {n}. Mai und {n}. Juni und {n}. Juli sind es {n}|."], 60))
    assert cut("Am 31. Mai sind es 45.") == "Am 31. Mai sind es 45 ."


def test_the_end_of_a_sentence_in_prose_is_learned_from_the_next(learn):
    patterns = ["Dne {n}. ledna a {n}. dubna a {n}. srpna spi|."] * 3 + ["Je jich {n}|."]
    cut = learn(filled(patterns, 30))
    assert cut("Je jich 45. Dne 31. ledna spi.") == "Je jich 45 . / Dne 31. ledna spi ."


def test_words_of_a_multiword_token_stay_whole_in_tokenised_text(learn):
    cut = learn(filled(["-|{w} {w} -|{w}|.", "{w} bude-li=bude+-li {w}|."], 60))
    assert cut("-zima bude -li") == "- zima bude -li"


def test_a_treebank_without_its_raw_text_teaches_no_cuts(learn):
    """It shows only the symbols that stay on a word, and never one that is cut off."""
    cut = learn(filled(["Dne {n}. Ledna spi .", "Je jich {n} ."], 100))
    assert cut("Je jich 45. Dne spi.") == "Je jich 45 . / Dne spi ."


@pytest.mark.parametrize(
    ("patterns", "words"),
    [
        (["Ona {w}|;", "Ona {w}|! Ona {w}|."], "Ona spi ; / Ona ji ! Ona jde ."),
        (["Ona {w}|!", "Ona {w}|; Ona {w}|."], "Ona spi ; Ona ji ! / Ona jde ."),
    ],
)
def test_sentences_end_at_the_marks_where_the_treebank_ends_them(learn, patterns, words):
    assert learn(filled(patterns, 60))("Ona spi; Ona ji! Ona jde.") == words


def test_the_end_of_a_paragraph_teaches_no_break(learn):
    sentences = filled(["Kapitola {w}|, strana {n}"], 60)
    text = "Kapitola o , strana 12 Kapitola u"
    assert learn(sentences)(text) == "Kapitola o , strana 12 / Kapitola u"
    paragraphs = ([*filled(["Ona {w}|."], 2), sentence] for sentence in sentences)
    assert learn(*paragraphs)(text) == text


def test_a_light_treebank_teaches_only_where_the_others_are_small(learn):
    light = filled(["zum=zu+dem {w}|-|{w}|."], 60)
    assert learn(filled(["{w} {w} {w} {w}|."], 1100), light=light)("zum zig-zag") == "zum zig-zag"
    assert (
        learn(filled(["{w} {w} {w} {w}|."], 10), light=light)("zum zig-zag") == "zu dem zig - zag"
    )


def test_a_rule_gives_way_where_the_treebank_plainly_disagrees(learn):
    """As Maltese does, whose article keeps its hyphen."""
    cut = learn(filled(["Il-|{w} tal-|{w} jara l-|{w}|."], 60))
    assert cut("Il-ħlas tal-bank jara l-karozza.") == "Il- ħlas tal- bank jara l- karozza ."
    assert learn(filled(["Hu T{w}' u jara|."], 60))("Hu Terġa' u jara.") == "Hu Terġa' u jara ."
    assert learn(filled(["Ona {w} {n}$ spi|."], 60))("Ma 40$ doma.") == "Ma 40$ doma ."
    assert learn(filled(["Ona {w} {n}$ spi|."], 1))("Ma 40$ doma.") == "Ma 40 $ doma ."


def test_a_rule_stays_firm_where_the_treebank_is_silent(learn):
    cut = learn(filled(["{w}|-|{w} {w}|/|{w}|:|{w} {n}|{w}|."], 60))
    assert cut("@ann12 #Euro2020 https://a.org/b-c") == "@ann12 #Euro2020 https://a.org/b-c"


def test_what_is_learned_of_a_symbol_holds_for_longer_numbers(learn):
    cut = learn(filled(["Ona {n}% {w} (|{w}|)|, {w}(e)|."], 60))
    assert cut("Ma 1500% (doma), vorm(s).") == "Ma 1500% ( doma ) , vorm(s) ."


def test_a_hyphen_before_a_conjunction_may_stay_on_its_word(learn):
    cut = learn(filled(["Die {w}- en:en:CCONJ {w} en:en:CCONJ {w}|- {w} is|."], 60))
    assert cut("Die kus- en see en land- dit is.") == "Die kus- en see en land - dit is ."


def test_a_word_with_an_ending_after_a_mark_is_one_token(learn):
    cut = learn(filled(["Er {w}|: {w} {w}|."], 60))
    assert cut(read(FAULTS / "de-inclusive.txt")) == "Viele Leser:innen und Autor*innen kamen ."
    assert cut("Er sah Student_innen.") == "Er sah Student_innen ."


def test_pronouns_are_cut_from_a_verb_as_the_treebank_cuts_them(learn):
    french = ["Il {w} les {w} et dans {w}|.", "{w}|-t|-il:il:PRON {w}-{w} ?"]
    french += [f"{{w}}|-{word}:{word}:PRON {{w}} ?" for word in ("elle", "on", "vous")]
    cut = learn([*filled(french, 20), "Le rendez-vous est ici|."])
    assert cut(read(FAULTS / "fr-inversion.txt")) == (
        "Mange -t -il ici ? / Partira -t -elle demain ? / Que veux -tu ?"
    )
    assert cut("Donne-le-moi au rendez-vous.") == "Donne -le -moi au rendez-vous ."


def test_a_stored_model_does_not_read_the_packages_lists(learn, monkeypatch):
    cut = learn(["Part of the sea and land|."] * 3)
    monkeypatch.setattr(languages, "_read", None)
    tokens = Tagger.load(cut.path).tag_text("Ask Dr. Lee for a.pdf now. Go!")
    assert [(token.text, token.sentence) for token in tokens[1:6:3]] == [("Dr.", 0), ("a.pdf", 0)]
    assert tokens[-1].sentence == 1
