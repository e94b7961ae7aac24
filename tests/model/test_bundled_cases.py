"""Everyday sentences that the bundled models must get right."""

import pytest
from inflected import FEATS, FORM, LEMMA, UPOS, rows_of
from support import FAULTS, run


def tagged(name):
    """The sentences, by the model that the file's name begins with."""
    words = FAULTS / f"{name}.txt", "--model", name[:2], "--split-sentences"
    return list(map(rows_of, run(*words, "--output-format", "conllu").out.strip().split("\n\n")))


@pytest.mark.parametrize(
    ("name", "column", "right"),
    [
        ("en-leaked-lemma", LEMMA, "Andrea/Andrea leaned/lean mellow/mellow"),
        ("en-stem", LEMMA, "fled/flee freed/free nodded/nod stared/stare froze/freeze"),
        ("en-stem", LEMMA, "shining/shine"),
        ("en-contraction", LEMMA, "'d/have 's/have"),
        ("en-feats", FEATS, "sing/Mood=Ind|Number=Plur|Person=3|Tense=Pres|VerbForm=Fin"),
        ("en-feats", FEATS, "Close/Mood=Imp|VerbForm=Fin"),
        ("en-long-s", LEMMA, "loſt/lose ſaid/say"),
        ("cs-everyday", UPOS, "Jsi/AUX"),
        ("cs-everyday", LEMMA, "Jsi/být Mám/mít Vím/vědět šel/jít psem/pes"),
        ("pt-everyday", UPOS, "Tu/PRON estás/AUX"),
        ("pt-everyday", LEMMA, "estás/estar estive/estar"),
        ("pt-dash-tag", UPOS, "—/PUNCT"),
        ("pt-mesoclisis", UPOS, "Direi/VERB lhe/PRON"),
        ("pt-mesoclisis", LEMMA, "Direi/dizer"),
        ("it-everyday", LEMMA, "Vieni/venire Esco/uscire andrò/andare bicchiere/bicchiere"),
        ("it-false-verb", UPOS, "dic/NOUN dim/NOUN"),
    ],
)
def test_tags_and_lemmas(name, column, right):
    found = {row[FORM]: row[column] for sentence in tagged(name) for row in sentence}
    expected = dict(pair.split("/") for pair in right.split())
    assert {form: found.get(form) for form in expected} == expected
