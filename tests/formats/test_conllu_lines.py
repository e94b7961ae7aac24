"""Runs of plain words are written by a loop of their own, which must agree with the general one."""

import random
import re

import pytest

PIECES = ["the", "Della", "didn't", "10 000", "<br />", "nejneobhospodařovávatelnějšími", ",", "."]
PIECES += ["x" * size for size in (16, 17, 31, 32, 33, 200)]


@pytest.mark.parametrize("model", ["en-upos", "en", "cs", "it"])
@pytest.mark.parametrize("pieces", [PIECES, PIECES[:3] + PIECES[5:]], ids=["spaced", "unspaced"])
def test_confidence_adds_to_misc_and_changes_nothing_else(written, model, pieces):
    chance = random.Random(1)
    lines = [
        "".join(
            word + chance.choice(["", " ", " ", "  "]) for word in chance.choices(pieces, k=size)
        )
        for size in (1, 1, 2, 3, 40, 150)
    ]
    text = "\n".join([*lines, "to go, " * 300]) + "\n"
    plain = written("a.txt", text, "conllu", model=model)
    general = written("a.txt", text, "conllu", model=model, confidence=True)
    assert re.sub(r"\|?Confidence=.*", "", general).replace("\t\n", "\t_\n") == plain
    assert re.findall("# text = (.*)", plain) == [
        " ".join(line.split()) for line in text.splitlines()
    ]
