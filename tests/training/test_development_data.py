"""What --dev decides: the epoch that is kept, and how confident the model is."""

import random

import pytest
from inflected import conllu, pairs, stems
from support import write

from stream_tagger import train

STEMS = stems(200)


def right_in(percent, tags="XY"):
    """Two words, each of which has its own tag so many times in a hundred."""
    lines = [
        f"{word}/{tags[(at >= percent) ^ (word == 'b')]}" for at in range(100) for word in "ab"
    ]
    return pairs(lines)


@pytest.fixture
def confidence(tmp_path):
    def confidence(data, **options):
        tagger = train(data, tmp_path / "m", kind="hmm", order=1, **options)
        return tagger.annotate(["a"], confidence=True)[0].confidence

    return confidence


def test_cleaner_development_data_raises_confidence(confidence):
    assert confidence(right_in(75)) == pytest.approx(0.75, abs=0.02)
    assert confidence(right_in(75), dev=right_in(85)) == pytest.approx(0.85, abs=0.02)


def test_development_data_goes_through_the_tag_map(confidence, tmp_path):
    table = write(tmp_path / "map", "x X\ny Y\n")
    found = confidence(right_in(95, "xy"), dev=right_in(75, "xy"), tag_map=table)
    assert found == pytest.approx(0.75, abs=0.02)


def test_development_tokens_without_a_tag_are_not_counted_as_errors(confidence, tmp_path):
    tokens = [token for [token] in right_in(85)] + [("a", "_")] * 100
    text = conllu([[word, "_", "_", tag, "_"]] for word, tag in tokens)
    dev = write(tmp_path / "dev.conllu", text)
    assert confidence(right_in(95), dev=dev) == pytest.approx(0.85, abs=0.02)


def test_the_model_is_that_of_the_first_epoch_that_does_best(tmp_path):
    """Later epochs learn the other words by heart, which gains nothing on this development data."""
    chance = random.Random(0)
    data = pairs(["the/D"] * 50 + [f"{stem}/{chance.choice('ABC')}" for stem in STEMS])

    def tags(**options):
        return list(train(data, tmp_path / "m", **options).pipe([stem] for stem in STEMS))

    assert tags(epochs=5, dev=pairs(["the/D"])) == tags(epochs=1) != tags(epochs=5)


def test_the_epoch_is_chosen_by_every_layer(tmp_path):
    """The UPOS is right from the first epoch, and the FEATS must be learned by heart."""
    chance = random.Random(0)
    rows = [[stem, "_", "NOUN", "_", f"Person={chance.randrange(4)}"] for stem in STEMS]
    data = write(tmp_path / "a.conllu", conllu([row] for row in rows))

    def right(**options):
        tagger = train(data, tmp_path / "m", column="all", **options)
        return sum(tagger.annotate(row[:1])[0].feats == row[-1] for row in rows)

    assert right(epochs=8, dev=data) > right(epochs=1)
