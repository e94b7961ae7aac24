"""A lexicon's order of columns, and its tags that the model lacks."""

import json

import pytest
from support import outputs, run, write

from stream_tagger import StreamTaggerError, tag_files


def tagged(folder, lexicon, **options):
    options |= {"lexicon": write(folder / "lexicon", lexicon), "output_format": "jsonl"}
    stats = tag_files(write(folder / "a.txt", "She has dogs"), folder / "out", workers=1, **options)
    return json.loads(outputs(folder / "out")["a.jsonl"]), stats["warnings"]


@pytest.mark.parametrize(
    "lexicon",
    [
        "has\town\tAUX\nX\tX\tNOUN\n",
        "has\tAUX\town\nX\tNOUN\tX\n",
        "has AUX own\n",
        "has \t own\t AUX\n",
        "has\tAUX\town\nNYC\tPROPN\tNew York\n",
        "has\tAUX|Mood=Ind|Number=Sing|Person=3|Tense=Pres|VerbForm=Fin\town\n",
    ],
)
def test_either_order(tmp_path, lexicon):
    record, warnings = tagged(tmp_path, lexicon, model="en")
    assert [record[layer][1] for layer in ("tags", "xpos", "lemmas")] == ["AUX", "VBZ", "own"]
    assert not warnings


@pytest.mark.parametrize(("tag", "lemma"), [("vhz", "have"), ("VHZ", "own")])
def test_the_order_shows_even_if_the_model_has_none_of_the_tags(tmp_path, tag, lemma):
    record, [warning] = tagged(tmp_path, f"has\t{tag}\t{lemma}\n")
    assert (record["tags"][1], record["lemmas"][1]) == (tag, lemma) and f"{tag} (line 1)" in warning


def test_a_tag_with_a_space_is_refused_by_its_line(tmp_path):
    with pytest.raises(StreamTaggerError, match="lexicon:2: expected a form"):
        tagged(tmp_path, "has\thave\tAUX\ndogs\tdog\tNO UN\n")


def test_tags_that_the_model_lacks_are_named_once(tmp_path):
    lexicon = write(tmp_path / "lexicon", "a\ta\tDET\nran\trun\tVREB\nsat\tsit\tVREB\n")
    for number in range(70):
        write(tmp_path / f"in/{number}.txt", "We ran")
    said = run(tmp_path / "in", tmp_path / "out", "--lexicon", lexicon, "--workers", 2).err
    assert said.count("VREB") == 1 and "as they stand: VREB (line 2)\n" in said
