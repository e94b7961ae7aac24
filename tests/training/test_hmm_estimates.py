"""What a hidden Markov model makes of its counts, and of the options that say how."""

import json
import random

import pytest
from inflected import pairs, stems
from support import run, write

from stream_tagger import train

STEMS = stems(200)


@pytest.fixture
def learn(tmp_path):
    return lambda lines, **options: train(pairs(lines), tmp_path / "m", kind="hmm", **options)


def test_contextual_emissions_see_the_previous_tag(learn):
    """Either tag follows either, and either word has either, equally often."""
    lines = ["a/A saw/N", "a/A cut/V", "b/B saw/V", "b/B cut/N"] * 25
    sentences = [[first, second] for first in "ab" for second in ("saw", "cut")]
    assert [tags[1] for tags in learn(lines).pipe(sentences)] == ["N", "V", "V", "N"]
    plain = learn(lines, emissions="frequency")
    assert [tags[1] for tags in plain.pipe(sentences)] != ["N", "V", "V", "N"]


def test_a_rare_word_may_have_the_tags_of_its_suffix(learn):
    lines = [f"is/A {stem}ing/V" for stem in STEMS[:50]]
    lines += ["the/D zoting/N", *["the/D ceiling/N"] * 50]
    tagger = learn(lines)
    assert tagger.tag(["is", "zoting"])[1] == "V" and tagger.tag(["is", "ceiling"])[1] == "N"
    assert learn(lines, emissions="frequency").tag(["is", "zoting"])[1] == "N"


def test_mixed_emissions_let_a_known_word_take_a_new_tag(learn):
    lines = [f"the/D {stem}/N" for stem in STEMS] + [f"to/T {stem}/V" for stem in STEMS[1:]]
    assert learn(lines, emissions="mixed").tag(["to", STEMS[0]])[1] == "V"
    assert learn(lines, emissions="frequency").tag(["to", STEMS[0]])[1] == "N"


@pytest.mark.parametrize(
    ("options", "tag"), [({}, "A"), ({"rare_threshold": 4}, "B"), ({"unknown": "hapax"}, "B")]
)
def test_only_rare_words_teach_the_guesser(learn, options, tag):
    lines = [f"{stem}x/A" for stem in STEMS[:20]] * 5 + [f"{stem}x/B" for stem in STEMS[20:25]]
    assert learn(lines, **options).tag(["zzx"]) == [tag]


def test_each_word_counts_once_for_its_suffix(learn):
    lines = ["onyx/A"] * 20 + [f"{stem}x/B" for stem in STEMS[:5]]
    assert learn(lines).tag(["zzx"]) == ["B"]
    assert learn(lines, suffix_smoothing="theta").tag(["zzx"]) == ["A"]


def test_a_new_word_falls_back_on_its_forms_with_capitals(learn):
    lines = ["Oslo/P", *(f"{stem}/N" for stem in STEMS[:20])]
    assert learn(lines).tag(["oslo"]) == learn(lines).tag(["OSLO"]) == ["P"]
    assert learn(lines, case="keep").tag(["oslo"]) == ["N"]


def test_held_out_sentences_are_learned_in_the_end(learn):
    lines = [f"{stem}/N" for stem in STEMS[:20]] + ["go/V"]
    assert learn(lines).tag(["run"]) == ["N"]
    assert learn(lines, heldout=pairs(["run/V"])).tag(["run"]) == ["V"]


def test_trigrams_that_are_mere_chance_get_little_weight(learn, tmp_path):
    chance = random.Random(0)
    learn([" ".join(f"{c}/{c}" for c in chance.choices("ABCDEFGHIJKL", k=8)) for _ in range(200)])
    weights = json.loads(run("info", "--json", tmp_path / "m").out)["learned"]["forward"]
    assert weights["3-gram"] < weights["uniform"] + weights["1-gram"]


def test_a_list_of_affixes_leaves_out_the_others(learn, tmp_path):
    lines = [f"{stem}ing/V" for stem in STEMS[:20]] + [f"{stem}ous/J" for stem in STEMS[:20]]
    lines += [f"{stem}/N" for stem in STEMS[:60]]
    words, listed = [["zoting"], ["zotous"]], write(tmp_path / "affixes", "-ing\n")
    assert list(learn(lines, unknown="affix").pipe(words)) == [["V"], ["J"]]
    assert list(learn(lines, unknown="affix", affixes=listed).pipe(words)) == [["V"], ["N"]]
