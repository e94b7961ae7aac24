"""Multiword tokens, by the rules and the ranking that a fresh model learns."""

import unicodedata

import pytest
from support import FAULTS, read
from treebanks import filled

from stream_tagger import Tagger

# A model gets the package's lists for a language only if it knows that language's commonest words.
ITALIAN, ENGLISH = "dice che il mare di sera|.", "part of the sea and land|."
STEMS = [first + second for first in ("ba", "co", "mi", "tri", "su") for second in "bdgmnptvz"]


def enclitics(host, clitics):
    """Each stem's host with some of the clitics, whole, and among nouns that end as they do."""
    sentences = filled(["il {w}lo:x:NOUN e la {w}ne:x:NOUN {w}si:x:ADJ {w}|."], 60)
    for at, stem in enumerate(STEMS):
        word = f"{host.format(stem)}:{stem}are:VERB"
        for after in (clitics * 2)[at % len(clitics) :][:2]:
            token = host.format(stem) + after
            words = after.replace("-", "+").strip("+")
            sentences.insert(4 * at, f"vuole {token.replace('+', '')}={word}+{words}|.")
    return sentences


@pytest.fixture(scope="module")
def romance(learn):
    return learn(enclitics("{}ar", ["lo", "ne", "si", "se+lo", "me+ne"]))


def test_a_new_host_is_split_and_a_noun_that_ends_alike_is_not(romance):
    assert romance("vuole cantarlo e il tavolo.") == "vuole cantar lo e il tavolo ."
    assert romance("vuole Cantarsi, CANTARNE.") == "vuole Cantar si , CANTAR NE ."


def test_the_halves_of_clitic_pairs_recombine(romance):
    assert romance("vuole cantarmelo e cantarsene") == "vuole cantar me lo e cantar se ne"


def test_the_packages_examples_serve_their_language_if_its_treebank_splits_such(learn, romance):
    data = [*enclitics("{}ar", ["lo", "mi"]), *[ITALIAN] * 9]
    assert learn(data).words("Dimmi dammelo") == ["Dim", "mi", "dam", "me", "lo"]
    assert learn([ITALIAN]).words("dimmi") == romance.words("dimmi") == ["dimmi"]
    assert learn([ENGLISH, "we dont=do+nt|."]).words("theyre") == ["they", "re"]
    assert learn([ENGLISH, "we dont|."]).words("theyre") == ["theyre"]


@pytest.mark.parametrize("model", ["it", "it-upos"])
def test_a_short_host_is_a_verb_only_before_its_clitic(model):
    tags = {
        token.text: token.tag
        for token in Tagger.load(model).tag_text(read(FAULTS / "it-false-verb.txt"))
    }
    assert "VERB" not in (tags["dic"], tags["dim"])


def test_words_that_do_not_spell_their_token_share_its_offsets(learn):
    tokens = learn(enclitics("{}ou", ["-se", "-lhe"])).tagger.tag_text("Cantou-se bem")
    assert [(t.text, t.start, t.end) for t in tokens[:2]] == [("Cantou", 0, 9), ("se", 0, 9)]


def test_a_clitic_may_stand_inside_its_verb(learn):
    data = enclitics("{}ou", ["-se", "-lhe"])
    for stem in STEMS[:9]:
        data += [f"{stem}ar-se-á={stem}ará:x:VERB+se {stem}arei:x:VERB|."]
    assert (
        learn(data[::2] + data[1::2])(read(FAULTS / "pt-mesoclisis.txt")) == "Direi lhe a verdade ."
    )


@pytest.mark.parametrize("letters", ["ářžíč", "ажщяр"])
def test_rules_match_beyond_ascii_in_any_case_and_normal_form(learn, letters):
    first, second, *others = letters
    hosts = [f"{a}{b}{c}{first}" for a in others for b in letters for c in others]
    clitic = second + first
    cut = learn(
        filled(["{w} {w}|."], 40) + [f"x {host}{clitic}={host}+{clitic}|." for host in hosts[1:]]
    )
    for change in str, str.upper, str.title, lambda word: unicodedata.normalize("NFD", word):
        assert len(cut.words(f"x {change(hosts[0] + clitic)}.")) == 4


@pytest.mark.parametrize("token", ["pelo", "àquele", "consigo", "daquela", "disse-lhe", "à"])
def test_no_spelling_hides_a_token_from_its_rule(token):
    spellings = [token, token.upper(), token.title(), unicodedata.normalize("NFD", token)]
    for at, letter in enumerate(token):
        for respelled in (f"&#{ord(letter)};", f"{letter}\N{SOFT HYPHEN}"):
            spellings += [token[:at] + respelled + token[at + 1 :]] * letter.isalpha()
    tagger = Tagger.load("pt")
    counts = {spelling: len(tagger.tag_text(f"Foi {spelling} casa")) for spelling in spellings * 2}
    assert counts == dict.fromkeys(spellings, 4)


def test_prefixes_are_split_from_new_words(learn):
    cut = learn(
        filled(["ال{w} ال{w} {w}|."], 40)
        + [f"{prefix}ال{stem}={prefix}+ال{stem} {stem}|." for stem in STEMS for prefix in "وب"]
    )
    assert cut(read(FAULTS / "ar-prefixes.txt")) == "سافر الوزير و السفير ب الطائرة ."


def test_the_neighbours_decide_between_two_readings(learn):
    cut = learn(filled(["Il parle des=de+les {w}|.", "Il mange des {w}|."], 60))
    assert (
        cut("Il parle des amis. Il mange des noix.")
        == "Il parle de les amis . / Il mange des noix ."
    )


def test_a_rule_mends_a_stem_only_beside_another_word(learn):
    data = [f"co{stem}osco=com+{stem}ós {stem}ós|." for stem in STEMS]
    cut = learn(data * 2)
    assert cut.words("cobadosco badosco tosco") == ["com", "badós", "badosco", "tosco"]


def test_an_abbreviation_is_not_spelled_out(learn):
    cut = learn(filled(["Es {w} z.=zu+dem B. zum=zu+dem {w} na=em+a no=em+o|."], 9))
    assert cut.words("Es gilt z. B. zum n. 5")[2:7] == ["z.", "B.", "zu", "dem", "n"]


def test_an_ending_with_an_apostrophe_is_cut_from_new_words(learn):
    data = [f"the {stem}'s={stem}+'s boat at six o'clock|." for stem in STEMS]
    assert learn(data).words("zebra's o'clock") == ["zebra", "'s", "o'clock"]


def test_a_slip_makes_no_rule(learn):
    data = [*filled(["the {w}s {w}|."], 100), "the sailors=sailor+s boat|.", "a tailor|."]
    assert learn(data).words("the tailors") == ["the", "tailors"]
