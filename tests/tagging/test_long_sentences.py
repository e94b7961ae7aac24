"""A sentence too long to decode at once, and more new words than the cache holds."""

import json
import random

import pytest
from support import made_up_text, run, write

from stream_tagger import Tagger, train

WORDS = made_up_text(3000).split()


@pytest.mark.parametrize("model", ["en-upos", "en"])
def test_windows_leave_no_seams(model):
    tagger = Tagger.load(model)

    def results(words):
        tokens = tagger.annotate(words, confidence=True)
        return [(t.tag, t.feats, t.lemma, t.confidence, t.alternatives) for t in tokens]

    whole = results(WORDS)
    assert len(whole) > 3 * 8192
    for start in range(0, len(WORDS), 5000):
        before = min(start, 500)
        part = results(WORDS[start - before : start + 5500])
        assert whole[start : start + 5000] == part[before : before + 5000]


@pytest.mark.parametrize(("tokens", "paths"), [(260_000, 2), (20_000, 1000)])
def test_too_many_paths_are_refused(tmp_path, tokens, paths):
    source = write(tmp_path / "a.tokens", "Fine\n" + "dogs " * tokens)
    said = run(source, "--nbest", paths, "--output-format", "jsonl", status=1).err
    assert f"a.tokens:2: a sentence of {tokens:,} tokens is too long for --nbest {paths}" in said


def test_evictions_change_no_tag(tagger):
    sentences = [[word, f"{word}{at}", f"x{at % 977}ing"] for at, word in enumerate(WORDS * 6)]
    assert len(sentences) > 1 << 17
    forwards = list(tagger.pipe(sentences))
    assert forwards == list(Tagger.load().pipe(reversed(sentences)))[::-1]


def test_one_sentence_may_have_more_new_words_than_the_cache_takes(tmp_path):
    """Only --nbest looks a long sentence up at once."""
    corpus = write(tmp_path / "a.pos", "".join(f"{at}a/A {at}b/B\n" for at in range(20)))
    train(corpus, tmp_path / "m", kind="hmm", order=1)
    letters = random.Random(0).choices("ab", k=140_000)
    text = " ".join(f"{at}{letter}" for at, letter in enumerate(letters))
    options = "--model", tmp_path / "m", "--input-format", "tokens", "--output-format", "jsonl"
    record = json.loads(run(*options, "--nbest", 1, stdin=text).out)
    assert record["tags"] == list(map(str.upper, letters))
