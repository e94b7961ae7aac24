"""White space alone is not a word."""

import json
from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st
from support import outputs, write

from stream_tagger import Tagger, tag_files, train

TOKENS = st.lists(st.sampled_from(["We", "book", "a", "big", "qzx", "", " ", "\n\t", "\xa0"]))


def test_it_gets_no_part_of_speech_and_changes_no_neighbour():
    tagger = Tagger.load("en")

    def results(tokens):
        found = tagger.annotate(tokens, confidence=True)
        return [replace(token, start=0, end=0) for token in found]

    @settings(max_examples=60)
    @given(TOKENS)
    def check(tokens):
        found = results(tokens)
        assert [token.text for token in found] == tokens
        assert [token for token in found if token.text.strip()] == results(
            list(filter(str.strip, tokens))
        )
        for token in (token for token in found if not token.text.strip()):
            assert (token.tag, token.xpos, token.feats, token.lemma) == ("X", "_", "_", "_")
        assert list(tagger.pipe([tokens, [" "], tokens]))[2] == [token.tag for token in found]

    check()


def test_with_paths_and_a_lexicon(tmp_path):
    lists = [[" ", "We", "", "book"], [" "], ["We", "book"]]
    path = write(tmp_path / "a.jsonl", "\n".join(json.dumps({"text": each}) for each in lists))
    lexicon = write(tmp_path / "lexicon", "book\ttome\tNOUN\n")
    stats = tag_files(path, tmp_path / "out", model="en", nbest=3, lexicon=lexicon, workers=1)
    spaced, blank, plain = map(json.loads, outputs(tmp_path / "out")["a.jsonl"].splitlines())
    assert spaced["lemmas"] == ["_", "we", "_", "tome"] and stats["unknown_tokens"] == 0
    assert [path["tags"][1::2] for path in spaced["paths"]] == [p["tags"] for p in plain["paths"]]
    assert [path["tags"] for path in blank["paths"]] == [["X"]]


def test_other_tag_sets(tmp_path):
    assert Tagger.load("en-xpos").tag(["Dogs", " "]) == ["NNS", "_"]
    taught = train([[("Dogs", "N"), (" ", "SPACE")]], tmp_path / "m", kind="baseline")
    assert taught.tag(["Dogs", " ", "\t"]) == ["N", "SPACE", "_"]
