"""What --teacher does without PyTorch: it refuses wrong options, and chooses sentences."""

import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import GOLD, run, write

from stream_tagger.model.mapped import Model
from stream_tagger.training.common.options import TrainingOptions
from stream_tagger.training.teaching.choosing import _best_of_each, chosen_sentences
from stream_tagger.training.teaching.text import in_sentences, read_text

WITHOUT_PYTORCH = """
import sys
sys.modules["torch"] = None
from stream_tagger.cli.main import main
sys.exit(main())
"""


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--teacher", "x"], "and text for it to label"),
        (["--teacher-tokens", 5000], "applies only to --teacher"),
        (["--teacher", "x", "--untagged", GOLD, "--kind", "hmm"], "does not apply to --kind hmm"),
        (["--teacher", "x", "--untagged", GOLD], 'pip install ".[teacher]"'),
    ],
)
def test_refusals(tmp_path, words, message):
    command = [sys.executable, "-c", WITHOUT_PYTORCH]
    said = run("train", GOLD, *words, "-o", tmp_path / "m", command=command, status=2).err
    assert message in said and not (tmp_path / "m").exists()


def test_sentences_with_new_words_are_preferred_and_none_is_repeated(tmp_path):
    model = Model.load("en-upos")
    known = [f"We have {number} books and they have {number + 1} ." for number in range(10, 999)]
    new = [
        sentence.replace("books", f"blorf{chr(97 + at % 20)}").replace("they", "zibbet")
        for at, sentence in enumerate(known)
    ]
    path = write(tmp_path / "a.txt", "\n".join(known * 2 + new))
    options = in_sentences(TrainingOptions(untagged=(str(path),)))
    text = read_text(options, model.tokeniser("break"), lambda said, done: None)
    sentences = list(map(" ".join, text.spelled()))
    assert len(set(sentences)) == len(sentences) and set(known) <= set(sentences)
    chosen = text.where(chosen_sentences(text, model, 5000, seed=0))
    assert 4900 < len(chosen.sentences.words) <= 5000
    assert np.mean([" ".join(words) in known for words in chosen.spelled()]) < 0.25


@given(st.lists(st.integers(1, 40), min_size=1, max_size=5), st.integers(0, 99), st.randoms())
def test_each_file_gives_its_best_and_an_equal_share_or_all_that_it_has(sizes, tokens, chance):
    sources = np.repeat(np.arange(len(sizes)), sizes)
    ranks = np.array(chance.sample(range(len(sources)), len(sources)))
    chosen = _best_of_each(ranks, np.ones(len(ranks), int), sources, tokens)
    counts = np.bincount(sources, chosen)
    assert chosen.sum() == min(tokens, len(ranks))
    for source, size in enumerate(sizes):
        assert counts[source] == size or counts[source] >= counts.max() - 1
        is_own = sources == source
        assert ranks[is_own & ~chosen].max(initial=-1) < ranks[is_own & chosen].min(initial=999)
