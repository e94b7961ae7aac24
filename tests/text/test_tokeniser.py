"""Raw text into sentences and words."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import GOLD, gold_sentences, run, sentences_in, words_of

from stream_tagger import Tagger, train


@pytest.mark.parametrize(
    "marked",
    [
        "I do|n't think she|'ll go|, and they ca|n't|.",
        "(|See Mr. Smith|'s note|, e.g. page 3|.|)",
        "It costs $|1,200.50 or 5|% at 10:30|.",
        "Go to https://example.com/a?b=1&c=2|, or write to jo.ann@example.org|.",
        "A well|-|known e-mail :) arrived|...",
        "Great|👍🏽|👨‍👩‍👧|🇮🇹|!",
        "“|We|’re in the U.S. now|,|” he said|.",
    ],
)
def test_english_conventions(tagger, marked):
    for _ in range(2):  # the second time, the cuts are remembered
        tokens = tagger.tag_text(marked.replace("|", ""))
        assert [token.text for token in tokens] == marked.replace("|", " ").split()


def test_a_word_of_any_two_byte_letters_is_whole_and_a_sign_parts_one(tagger):
    letters = [c for c in map(chr, [*range(0xC0, 0x2B0), *range(0x400, 0x482)]) if c.isalpha()]
    words = [f"{'b' * (at % 16)}{letter}b" for at, letter in enumerate(letters)]
    tokens = tagger.tag_text(" ".join(f"{word}, {word}" for word in words) + " ab×de, ab÷de")
    wanted = [token for word in words for token in (word, ",", word)]
    assert [token.text for token in tokens] == [*wanted, "ab", "×", "de", ",", "ab", "÷", "de"]


def test_remembered_cuts_are_those_that_are_decided_afresh():
    """So many spans, of up to 40 bytes, that most of the memo's sets overflow."""
    chance = random.Random(0)
    marks = ["-", ".", "/", "'s", ")", "!", ":", "x" * 12]
    spans = [f"{at}".join(chance.choices(marks, k=3)) for at in range(300_000)]
    lines = [" ".join(spans[at : at + 50]) for at in range(0, len(spans), 50)]
    lines += chance.sample(lines[:200], 200) * 3
    text = "\n".join(lines) + "\n"
    found = run("--workers", 1, stdin=text).out.splitlines()
    assert len(set(zip(lines, found, strict=True))) == len(set(lines))
    assert found[-1000:] == run(stdin="\n".join(lines[-1000:])).out.splitlines()


def test_words_of_two_sizes_with_one_hash_are_remembered_apart():
    first, second = "abcda-~", "abcd\u0184$u"
    tagger = Tagger.load("en")
    for word in first, second:
        assert "".join(token.text for token in tagger.tag_text(word)) == word
    alone = [Tagger.load("en").annotate([word])[0] for word in (first, second)]
    together = [tagger.annotate([word])[0] for word in (first, second)]
    assert [(each.tag, each.lemma) for each in together] == [
        (each.tag, each.lemma) for each in alone
    ]


def test_italian_contractions_share_their_offsets():
    tokens = Tagger.load("it-upos").tag_text("Della casa dell'uomo")
    assert [(token.text, token.start, token.end) for token in tokens] == [
        ("Di", 0, 5),
        ("la", 0, 5),
        ("casa", 6, 10),
        ("di", 11, 16),
        ("l'", 11, 16),
        ("uomo", 16, 20),
    ]


def test_multiword_tokens_come_from_the_training_data(tmp_path):
    rows = [("1-2", "zum", "_"), ("1", "zu", "ADP"), ("2", "dem", "DET"), ("3", "Zug", "NOUN")]
    lines = "".join(f"{at}\t{form}\t_\t{tag}" + "\t_" * 6 + "\n" for at, form, tag in rows)
    (tmp_path / "de.conllu").write_text(lines + "\n")
    tokens = train(tmp_path / "de.conllu", tmp_path / "m").tag_text("zum Zug")
    assert [(token.text, token.tag) for token in tokens] == [row[1:] for row in rows[1:]]


def test_tokenised_text_stays_as_it_is():
    sentences = [[word for word, _ in sentence] for sentence in gold_sentences(path=GOLD)]
    tagged = run(stdin="\n".join(map(" ".join, sentences))).out
    assert list(map(words_of, tagged.splitlines())) == sentences


def test_hard_wrapped_prose():
    text = 'A title\n\nDr. Lee came at 5 p.m. and\nsat down. "Why?" she\nasked. Nobody knew!\n'
    lines = run("--split-sentences", stdin=text).out.splitlines()
    assert [" ".join(words_of(line)) for line in lines] == [
        "A title",
        "Dr. Lee came at 5 p.m. and sat down .",
        '" Why ? " she asked .',
        "Nobody knew !",
    ]


PIECES = st.sampled_from(
    ["don't", "Mr.", " ", "\n", "\n\n", ".", "’s", "e\u0301", "a@b.c", "://", "cannot"]
)


@given(st.lists(PIECES | st.text(st.characters(codec="utf-8"), max_size=4)).map("".join))
def test_offsets_rebuild_the_input(tagger, text):
    end = 0
    for token in tagger.tag_text(text):
        assert token.text == text[token.start : token.end] != ""
        assert token.start >= end and not text[end : token.start].replace("\u200b", "").strip()
        end = token.end
    assert not text[end:].replace("\u200b", "").strip()


def test_the_line_after_an_enormous_one_is_cut_as_usual():
    """The passes give up their buffers after such a block."""
    enormous, following = sentences_in(stdin="go, " * 600_000 + "\nDon't stop.\n")
    assert enormous.split() == ["go", ","] * 600_000 and following == "Do n't stop ."
