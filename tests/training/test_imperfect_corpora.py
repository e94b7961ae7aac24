"""Values that a corpus lacks, or has in a form that must not be learned as it stands."""

import pytest
from inflected import FEATS, LEMMA, XPOS, conllu, sentences, stems
from support import FAULTS, run, write

from stream_tagger import StreamTaggerError, Token, train

STEMS = stems(40)


def nouns(words, number):
    return [[[word, word, "NOUN", "_", f"Number={number}"]] for word in words]


@pytest.fixture
def number_of(tmp_path):
    """Of a word that mostly comes without FEATS. An HMM learns the guess for those as it is."""

    def number_of(word, full):
        paths = [
            write(tmp_path / "full.conllu", conllu(full)),
            write(tmp_path / "partial.conllu", conllu(nouns([word] * 10, "?"), [FEATS])),
        ]
        tagger = train(paths, tmp_path / "m", column="all", kind="hmm")
        return tagger.annotate([word])[0].feats.removeprefix("Number=")

    return number_of


REGULAR = nouns(STEMS, "Sing") + nouns([f"{stem}ters" for stem in STEMS[:10]], "Plur")


def test_a_missing_layer_is_guessed_from_the_ending(number_of):
    assert number_of("zips", REGULAR) == "Plur" and number_of("zip", REGULAR) == "Sing"


def test_a_missing_layer_is_guessed_from_the_word_before_its_ending(number_of):
    assert number_of("headquarters", REGULAR + nouns(["headquarters"], "Sing")) == "Sing"


def test_a_sentence_without_any_xpos_does_not_teach_a_blank(tmp_path):
    full = [["the", "the", "DET", "DT", "_"], ["uh", "uh", "INTJ", "_", "_"]]
    data = write(tmp_path / "a.conllu", conllu([full] * 5) + conllu([full] * 30, [XPOS]))
    tokens = train(data, tmp_path / "m", column="all").annotate(["the", "uh"])
    assert [token.xpos for token in tokens] == ["DT", "_"]


def test_the_lemma_that_treetagger_did_not_know_is_none(tmp_path):
    text = "".join(f"{stem}s\tNOUN\t{stem}\n\n" for stem in STEMS) + "zebras\tNOUN\t<unknown>\n"
    tagger = train(write(tmp_path / "a.vert", text), tmp_path / "m", column="all")
    assert tagger.annotate(["zebras"])[0].lemma == "zebra"


def test_a_control_character_in_a_lemma_is_a_space(tmp_path):
    data = [[Token("NYC", "PROPN", 0, 3, lemma="New\x1bYork\n")]]
    assert train(data, tmp_path / "m", column="all").annotate(["NYC"])[0].lemma == "New York"


def test_a_column_of_running_numbers_is_not_taken_for_lemmas(tmp_path):
    data = [rows for _ in range(100) for rows in sentences(1)]
    for number, row in enumerate(row for rows in data for row in rows):
        row[LEMMA] = f"t{number}"
    with pytest.raises(StreamTaggerError, match="the LEMMA column is nearly unique"):
        train(write(tmp_path / "a.conllu", conllu(data)), tmp_path / "m", column="all")


@pytest.mark.parametrize("column", ["upos", "all"])
def test_a_tag_map_merges_the_tags_that_are_learned(tmp_path, column):
    data = write(tmp_path / "a.conllu", conllu(sentences(20)))
    table = write(tmp_path / "map", "ADJ NOUN\n")
    tagger = train(data, tmp_path / "m", column=column, tag_map=table, epochs=1)
    assert sorted(tagger.tags) == ["ADP", "NOUN", "PUNCT", "VERB"]


@pytest.mark.parametrize("column", ["upos", "all"])
def test_a_word_without_a_tag_is_left_out_and_counted(tmp_path, column):
    said = run("train", FAULTS / "blank-upos.conllu", "--column", column, "-o", tmp_path / "m").err
    assert "left out 1 word without a tag; the first is in line 5" in said and "5 tokens" in said


def test_a_blank_xpos_is_no_tag(tmp_path):
    tagger = train(FAULTS / "blank-xpos.conllu", tmp_path / "m", column="all")
    assert tagger.annotate(["The", "tide", "turns"])[0].xpos == "DT"
