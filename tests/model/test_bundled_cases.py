"""Everyday sentences that the bundled models must get right."""

import pytest
from inflected import FORM, LEMMA, UPOS, rows_of
from support import FAULTS, run


def tagged(name):
    """The sentences, by the model that the file's name begins with."""
    words = FAULTS / f"{name}.txt", "--model", name[:2], "--split-sentences"
    return list(map(rows_of, run(*words, "--output-format", "conllu").out.strip().split("\n\n")))


@pytest.mark.parametrize(
    ("name", "column", "right"),
    [
        ("it-everyday", LEMMA, "Vieni/venire Esco/uscire andrò/andare bicchiere/bicchiere"),
        ("it-false-verb", UPOS, "dic/NOUN dim/NOUN"),
    ],
)
def test_tags_and_lemmas(name, column, right):
    found = {row[FORM]: row[column] for sentence in tagged(name) for row in sentence}
    expected = dict(pair.split("/") for pair in right.split())
    assert {form: found.get(form) for form in expected} == expected
