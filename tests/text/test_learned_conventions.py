"""What the tokeniser learns from a treebank, as freshly trained models show it."""

from itertools import groupby

import pytest
from support import write
from treebanks import CLITICS, filled, treebank

from stream_tagger import train

# A model gets the package's lists for a language only if it knows that language's commonest words.
ITALIAN, PORTUGUESE, ENGLISH = "dice che il mare di sera|.", "diz que não de noite|.", "the of and"


@pytest.fixture
def learn(tmp_path):
    """Gives a function from raw text to its words, with " / " between sentences."""

    def learn(*paragraphs, light=()):
        text = "".join("# newpar\n" + treebank(sentences) for sentences in paragraphs)
        paths, weight = [write(tmp_path / "a.conllu", text)], ()
        if light:
            paths.append(write(tmp_path / "light.conllu", treebank(light)))
            weight = f"{paths[1]}=0.5"
        tagger = train(paths, tmp_path / "m", kind="baseline", weight=weight)

        def cut(text):
            sentences = groupby(tagger.tag_text(text), lambda token: token.sentence)
            return " / ".join(" ".join(token.text for token in tokens) for _, tokens in sentences)

        return cut

    return learn


def verbs(lemmas):
    """In a form that takes no clitic, so that only their lemmas can make hosts."""
    return " ".join(f"{lemma[:-2]}va:{lemma}:VERB" for lemma in lemmas.split())


def test_italian_imperatives_are_made_from_lemmas(learn):
    data = [*CLITICS, verbs("prendere aiutare guardare")]
    cut = learn([*data, ITALIAN])
    assert cut("prendilo aiutami guardatelo") == "prendi lo aiuta mi guardate lo"
    assert cut("portale portati amalo") == "portale portati amalo"
    assert learn(data)("prendilo guardatelo") == "prendilo guardatelo"


def test_a_form_of_another_verb_is_no_imperative(learn):
    data = [*CLITICS, ITALIAN, verbs("segnare")]
    assert learn(data)("segnala") == "segna la"
    assert learn([*data, verbs("segnalare")])("segnala segnami") == "segnala segna mi"


def test_short_hosts_are_added_where_italian_clitics_are_split(learn):
    assert learn([*CLITICS, ITALIAN])("Dammi dimmelo gommi") == "Dam mi dim me lo gommi"
    assert learn([ITALIAN])("dammi dillo") == learn(CLITICS)("dammi dillo") == "dammi dillo"


def test_the_listed_clitics_join_those_of_the_treebank(learn):
    assert learn([*CLITICS, PORTUGUESE])("abriu-lhe") == "abriu lhe"
    assert learn([PORTUGUESE])("abriu-lhe") == learn(CLITICS)("abriu-lhe") == "abriu-lhe"


def test_a_telling_ending_marks_a_host_that_was_never_seen(learn):
    gerunds = [f"{stem}ndolo={stem}ndo+lo" for stem in ("porta", "ama", "vede", "dice")]
    cut = learn(gerunds)
    assert cut("scrivendolo") == "scrivendo lo"
    assert cut("mondolo Mirandolo scrivettolo") == "mondolo Mirandolo scrivettolo"
    assert learn(gerunds[:3])("scrivendolo") == "scrivendolo"
    assert learn([*gerunds, "il girandolo e il tarandolo"])("scrivendolo") == "scrivendolo"


def test_two_clitics_may_follow_any_form_of_a_verb(learn):
    assert learn(CLITICS)("cantasene cantane maresene") == "canta se ne cantane maresene"


def test_the_halves_of_clitic_pairs_recombine(learn):
    assert learn([*CLITICS, "portarmelo=portar:portare:VERB+me+lo"])("amarmene") == "amar me ne"
    assert learn(CLITICS)("amarmene") == "amarmene"


def test_a_clitic_that_often_ends_a_whole_word_is_left_on_new_hosts(learn):
    whole = [verbs("spare compare appare scompare"), "sparsi comparsi apparsi scomparsi"]
    assert learn(CLITICS)("cantarsi") == "cantar si"
    assert learn([*CLITICS, *whole])("cantarsi cantarlo") == "cantarsi cantar lo"


def test_a_hyphen_marks_a_clitic_only_if_it_mostly_does(learn):
    assert learn([*CLITICS, "ba-se"])("abriu-se") == "abriu se"
    assert learn([*CLITICS, "ba-se co-se ma-se"])("abriu-se") == "abriu-se"


def test_one_contraction_without_its_apostrophe_brings_the_others(learn):
    assert learn([ENGLISH, "we dont=do+nt"])("isnt theyre pint") == "is nt they re pint"
    assert learn([ENGLISH, "we dont"])("isnt") == learn(["we dont=do+nt"])("isnt") == "isnt"


def test_a_missing_apostrophe_is_a_slip_unless_it_is_common(learn):
    slip = "the sailors=sailor+s boat"
    assert learn([slip] * 2)("sailors") == "sailors"
    assert learn([slip] * 3)("sailors") == "sailor s"
    assert learn(["hes=he+s here"])("hes") == "he s"


def possessives(count):
    return [f"{word}'s={word}+'s" for word in filled(["{w}"], count)]


def test_an_ending_with_an_apostrophe_is_cut_from_new_words(learn):
    assert learn(possessives(8))("zebra's o'clock") == "zebra 's o'clock"
    assert learn(possessives(3))("zebra's") == "zebra's"


def test_a_longer_ending_overrules_a_shorter(learn):
    cut = learn([*possessives(20), "1960's 1970's 1980's 1990's"])
    assert cut("1950's zebra's") == "1950's zebra 's"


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
    assert learn(*([sentence] for sentence in sentences))(text) == text


def test_a_light_treebank_teaches_only_where_the_others_are_small(learn):
    light = filled(["zum=zu+dem {w}|-|{w}|."], 60)
    assert learn(filled(["{w} {w} {w} {w}|."], 1100), light=light)("zum zig-zag") == "zum zig-zag"
    assert (
        learn(filled(["{w} {w} {w} {w}|."], 10), light=light)("zum zig-zag") == "zu dem zig - zag"
    )
