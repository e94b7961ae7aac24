"""Corrections that are no lemmas, lemmas and features that neighbours decide, and unseen marks."""

import inflected
import pytest
from support import FAULTS, corpus, run, write

from stream_tagger import Token, train

VERBS = [f"{stem}k" for stem in inflected.stems(40)]
PERSONS = {"I": ("Sing", 1), "we": ("Plur", 1), "you": ("Sing", 2), "they": ("Plur", 3)}


def line(number, form, lemma, feats="_", relation="dep", misc="_"):
    return f"{number}\t{form}\t{lemma}\tVERB\t_\t{feats}\t0\t{relation}\t_\t{misc}\n"


@pytest.mark.parametrize(
    ("lines", "word", "lemma"),
    [
        (line(1, "leaned", "learn", "Typo=Yes"), "leaned", "lean"),
        (line(1, "leaned", "learn", misc="SpaceAfter=No|CorrectForm=learned"), "leaned", "lean"),
        (
            line(1, "leaned", "learn", "Abbr=Yes|Typo=Yes", misc="CorrectForm=learned"),
            "leaned",
            "lean",
        ),
        (line(1, "over", "overlook") + line(2, "looked", "_", relation="goeswith"), "over", "over"),
        (
            line(1, "over", "_") + line(2, "looked", "overlook", relation="goeswith"),
            "looked",
            "look",
        ),
        (line(1, "ve", "have", "Typo=Yes", misc="CorrectForm='ve"), "ve", "have"),
        (line(1, "thx", "thank", "Abbr=Yes", misc="CorrectForm=thanks"), "thx", "thank"),
    ],
)
def test_a_correction_is_no_lemma(tmp_path, lines, word, lemma):
    regular = "".join(line(1, f"{verb}ed", verb) + "\n" for verb in VERBS)
    data = write(tmp_path / "a.conllu", regular + (lines + "\n") * 5)
    assert train(data, tmp_path / "m", column="all", epochs=1).annotate([word])[0].lemma == lemma


def test_nor_in_another_format(tmp_path):
    tokens = [Token(f"{verb}ed", "VERB", 0, 0, lemma=verb, feats="_") for verb in VERBS]
    tokens.append(Token("leaned", "VERB", 0, 0, lemma="learn", feats="Typo=Yes"))
    tagger = train([[token] for token in tokens], tmp_path / "m", column="all", epochs=1)
    assert tagger.annotate(["leaned"])[0].lemma == "lean"


def test_the_neighbours_choose_a_lemma_on_every_path_and_within_the_sentence(tmp_path):
    sentences = []
    for number, verb in enumerate(VERBS):
        for lemma, ending in [("have", "en"), *[("be", "ing")] * 3]:
            adverb = [["now", "now", "ADV", "RB", "_"]] * (number % 3 == 0)
            participle = [[verb + ending, verb, "VERB", f"V{ending}", "_"]]
            sentences.append(
                [
                    ["it", "it", "PRON", "P", "_"],
                    ["'s", lemma, "AUX", "A", "_"],
                    *adverb,
                    *participle,
                ]
            )
    train(write(tmp_path / "a.conllu", inflected.conllu(sentences)), tmp_path / "m", column="all")
    text = "it ’S _en\nit 's _ing\nit 's now _en\nit 's now _ing\n".replace("_", VERBS[0])
    for options in [], ["--nbest", 3], ["--confidence"]:
        words = "--model", tmp_path / "m", "--input-format", "tokens", "--output-format", "conllu"
        rows = inflected.rows_of(run(*words, *options, stdin=text).out)
        assert [row[1] for row in rows if row[2] == "AUX"] == ["have", "be", "have", "be"]
    cut_off, following = (
        run(*words, stdin=f"it 's\n{VERBS[0]}{ending}\n") for ending in ("en", "ing")
    )
    assert inflected.rows_of(cut_off.out)[1] == inflected.rows_of(following.out)[1]


def test_a_common_verb_takes_a_person_that_it_was_never_seen_in(tmp_path):
    def clause(subject, verb):
        feats = "Number={}|Person={}".format(*PERSONS[subject])
        return [[subject, subject, "PRON", "P", feats], [verb, verb, "VERB", "V", feats]]

    sentences = [clause(subject, verb) for verb in VERBS for subject in PERSONS]
    for at in range(0, 600, 5):
        sentences.insert(at % len(sentences), clause("I", "guess"))
    data = write(tmp_path / "a.conllu", inflected.conllu([*inflected.sentences(100), *sentences]))
    tagger = train(data, tmp_path / "m", column="all")
    for subject in PERSONS:
        assert tagger.annotate([subject, "guess"])[1].feats == clause(subject, "guess")[1][4]


@pytest.mark.parametrize("kind", ["crf", "hmm"])
def test_an_unseen_mark_is_tagged_like_a_seen_one(tmp_path, kind):
    lines = [
        f'{verb}/N -/DASH "/QUOTE {verb}s/N (/OPEN a/N )/CLOSE ,/COMMA b/N ./STOP' for verb in VERBS
    ]
    tagger = train(inflected.pairs(lines), tmp_path / "m", kind=kind)
    marks = {"—": "DASH", "«": "QUOTE", "[": "OPEN", "》": "CLOSE", "、": "COMMA", "？": "STOP"}
    assert {mark: tagger.tag(["a", mark, "b"])[1] for mark in marks} == marks


@pytest.mark.slow
def test_english(tmp_path):
    lines = [
        "fled flee",
        "freed free",
        "nodded nod",
        "stared stare",
        "froze freeze",
        "shining shine",
    ]
    entries = [*(f"{line} VERB" for line in lines), "sing sing VERB Tense=Pres|VerbForm=Fin"]
    forms = write(tmp_path / "forms.tsv", "\n".join(entries))
    data = corpus("en_ewt/train.conllu")
    tagger = train(data, tmp_path / "m", column="all", epochs=5, dictionary=forms)
    text = "".join(
        (FAULTS / f"en-{name}.txt").read_text("utf-8")
        for name in ("leaked-lemma", "stem", "contraction", "feats")
    )
    found = {token.text: token for token in tagger.tag_text(text)}
    lemmas = dict(map(str.split, lines)) | {"leaned": "lean", "'d": "have", "'s": "have"}
    lemmas |= {"mellow": "mellow", "Andrea": "Andrea"}
    assert {word: found[word].lemma for word in lemmas} == lemmas
    assert "Number=Plur|Person=3" in found["sing"].feats and "Mood=Imp" in found["Close"].feats
