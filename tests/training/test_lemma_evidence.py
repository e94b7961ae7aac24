"""Which words of the corpus decide a lemma."""

import pytest
from inflected import conllu, stems
from support import write

from stream_tagger import train

STEMS = stems(20)


@pytest.fixture
def learn(tmp_path):
    """From words such as "went/go/VERB/Past". A word before each tells its tag."""

    def learn(words):
        def sentence(form, lemma, upos, kind="Plain"):
            cue = upos + kind
            return [[cue, "_", "X", "_", f"Cue={cue}"], [form, lemma, upos, "_", f"Kind={kind}"]]

        data = write(tmp_path / "a.conllu", conllu(sentence(*word.split("/")) for word in words))
        options = {"kind": "hmm", "unknown": "hapax", "smoothing": "none"}
        tagger = train(data, tmp_path / "m", column="all", **options)

        def lemma(form, upos, kind="Plain"):
            token = tagger.annotate([upos + kind, form])[1]
            assert (token.tag, token.feats) == (upos, f"Kind={kind}")
            return token.lemma

        return lemma

    return learn


def test_new_words_inflect_as_the_rare_ones_do(learn):
    rare = [f"{stem}ted/{stem}t/VERB" for stem in STEMS[:3]]
    others = [f"{stem}ted/{stem}te/VERB" for stem in STEMS[3:]]
    assert learn(rare + others)("zzted", "VERB") == "zzte"
    assert learn(rare + others * 30)("zzted", "VERB") == "zzt"


def test_a_tag_borrows_the_rules_of_its_part_of_speech(learn):
    words = [f"{stem}ted/{stem}t/VERB/Past" for stem in STEMS]
    lemma = learn([*words, "been/be/VERB/Part", "cat/cat/NOUN"])
    assert lemma("zzted", "VERB", "Part") == "zzt" and lemma("zzted", "NOUN") == "zzted"


@pytest.mark.parametrize(("negated", "lemma"), [(4, "nezzzy"), (16, "zzzy")])
def test_a_prefix_is_cut_only_if_most_words_lose_it(learn, negated, lemma):
    words = [f"ne{stem}/{'ne' * (at >= negated)}{stem}/ADJ" for at, stem in enumerate(STEMS)]
    assert learn(words)("nezzzy", "ADJ") == lemma


def test_a_word_seen_only_with_a_capital_has_its_lemma_in_any_case(learn):
    lemma = learn(["Went/go/VERB", "walks/walk/VERB"])
    assert lemma("went", "VERB") == lemma("WENT", "VERB") == "go"


def test_a_known_lemma_of_the_same_part_of_speech_beats_one_of_another(learn):
    words = [f"{stem}ped/{stem}p{'e' * (at < 6)}/VERB" for at, stem in enumerate(STEMS)]
    assert learn([*words, "zzp/zzp/NOUN", "zzpe/zzpe/VERB"])("zzped", "VERB") == "zzpe"
    assert learn([*words, "zzp/zzp/NOUN", "zzpe/zzpe/NOUN"])("zzped", "VERB") == "zzp"


def test_a_case_never_seen_follows_the_lemmas_of_its_part_of_speech(learn):
    lemma = learn(["cats/cat/NOUN", "dogs/dog/NOUN", "Oslo/Oslo/PROPN"])
    assert lemma("Zebras", "NOUN") == "zebra" and lemma("NATO", "PROPN") == "NATO"
