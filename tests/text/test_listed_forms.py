"""A lexicon's forms are never cut, and cut nothing else."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import evaluate, outputs, run, write
from treebanks import CLITICS, HAN, filled, raw_text, treebank, unspaced, words_of

from stream_tagger import Tagger, tag_files

FORMS = [
    *("T-cell", "B-cell", "IL-2", "IL-4", "to-morrow", "C++", "and/or", "approx.", "µg/mL", "10mg"),
    *("o'er-hasty", "cannot", "della", "portarlo", "New York", "New York Times", "I can"),
    *("mail server", "cell", "mail", "do", "don", "can", "'s", "3.5", "."),
]


def lexicon_of(folder, forms):
    return write(folder / "lexicon", "".join(f"{form}\tlemma\tX\n" for form in forms))


def words(tagger, text):
    return "|".join(token.text for token in tagger.tag_text(text))


@pytest.fixture(scope="module")
def lexicon(tmp_path_factory):
    return lexicon_of(tmp_path_factory.mktemp("listed"), FORMS)


@pytest.fixture(scope="module")
def english(lexicon):
    return Tagger.load(lexicon=lexicon)


@pytest.fixture(scope="module")
def fresh(learn):
    return learn(filled(["{w} {w}|-|{w} {w}|, {w}|."], 40) + CLITICS * 5).path


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('a (T-cell), "IL-2." So', 'a|(|T-cell|)|,|"|IL-2|.|"|So'),
        ("T-cell's and T\u2011cell\u2019s", "T-cell|'s|and|T\u2011cell|\u2019s"),
        ("T-cell/B-cell or IL-2/IL-4/x", "T-cell|/|B-cell|or|IL-2|/|IL-4|/|x"),
        ("To-morrow or TO-MORROW", "To-morrow|or|TO-MORROW"),
        ("too o\u2019er-hasty", "too|o\u2019er-hasty"),
        ("(C++), and/or C++.", "(|C++|)|,|and/or|C++|."),
        ("approx. 5 µg/mL or 10mg", "approx.|5|µg/mL|or|10mg"),
        ("We cannot, Cannot", "We|cannot|,|Cannot"),
        ("New York's New York Times", "New York|'s|New York Times"),
        ("in New\u00a0York and New \r\nYork", "in|New\u00a0York|and|New \r\nYork"),
        ("to-mor\u00adrow", "to-mor\u00adrow"),
    ],
)
def test_a_form_is_one_word_and_gets_its_entry(english, text, expected):
    tokens = english.tag_text(text, newlines="space")
    assert "|".join(token.text for token in tokens) == expected
    assert all(text[token.start : token.end] == token.text for token in tokens)
    assert all(token.lemma == "lemma" for token in tokens if len(token.text) > 3)


@pytest.mark.parametrize(
    "text",
    [
        "a cellar, an e-mail server, e-mail",
        "I don't, I can't, it's John's",
        "the T-cells, AT-cell, IL-23 and IL-2.5 or 3.5.1, approx...",
        'see http://example.org/T-cell/x or <a href="T-cell">ann@T-cell.org',
        "New Yorker, New\n\nYork",
    ],
)
def test_other_words_are_cut_as_ever(tagger, english, text):
    assert words(english, text) == words(tagger, text)


def test_multiword_tokens_stay_whole_in_old_and_new_models(lexicon, fresh):
    for model, text, plain, kept in [
        ("it", "Della casa del re", "Di|la|casa|di|il|re", "Della|casa|di|il|re"),
        (fresh, "portarlo e amarlo", "portar|lo|e|amar|lo", "portarlo|e|amar|lo"),
        (fresh, "(to-morrow),", "(|to|-|morrow|)|,", "(|to-morrow|)|,"),
    ]:
        assert words(Tagger.load(model), text) == plain
        assert words(Tagger.load(model, lexicon=lexicon), text) == kept


def test_forms_in_a_script_without_spaces(learn, tmp_path):
    model = learn(unspaced(HAN, 300, seed=0))
    sentence = next(
        sentence
        for sentence in unspaced(HAN, 300, seed=0)
        if model.words(raw_text(sentence)) == (gold := words_of(sentence))
        and len(gold) > 4
        and len(gold[2]) > 1
    )
    first, second, third, *rest = words_of(sentence)

    def cut(form):
        tagger = Tagger.load(model.path, lexicon=lexicon_of(tmp_path, [form]))
        return words(tagger, raw_text(sentence)).split("|")

    assert cut(second + third) == [first, second + third, *rest]
    assert cut(third[0]) == cut(second + third[0]) == words_of(sentence)
    # The model has never seen these letters, and may cut them anywhere.
    tagger = Tagger.load(model.path, lexicon=lexicon_of(tmp_path, ["龘靐齉爨"]))
    assert "龘靐齉爨" in words(tagger, f"{first}龘靐齉爨{third}").split("|")


@given(
    st.lists(st.sampled_from([*FORMS, *" \n-/.,'()<>é\u00ad", "n't", "&amp;", "x"]), max_size=12)
)
def test_no_character_is_lost_or_doubled(english, pieces):
    text = "".join(pieces)
    spans = dict.fromkeys((token.start, token.end) for token in english.tag_text(text))
    assert "".join("".join(text[start:end] for start, end in spans).split()) == "".join(
        text.split()
    )


def test_a_filter_keeps_ranges_valid(lexicon):
    options = "--lexicon", lexicon, "--split-sentences", "--output-format", "conllu"
    out = run(*options, stdin="We saw the T-cell's use in New\nYork's labs.").out
    forms = [line.split("\t")[1] for line in out.splitlines() if "\t" in line]
    assert "|".join(forms[3:10]) == "T-cell's|T-cell|'s|use|in|New York|'s"
    assert "# text = We saw the T-cell's use in New York's labs.\n" in out


def test_a_job_does_not_depend_on_workers_or_chunks(lexicon, tmp_path):
    path = write(tmp_path / "a.txt", "A T-cell/B-cell in New York.\nWe cannot.\nNew\nYork\n" * 200)
    options = {"lexicon": lexicon, "output_format": "jsonl"}
    tag_files(path, tmp_path / "one", workers=1, **options)
    tag_files(path, tmp_path / "two", workers=2, chunk_bytes=500, **options)
    assert outputs(tmp_path / "one") == outputs(tmp_path / "two")
    first = json.loads(outputs(tmp_path / "one")["a.jsonl"].splitlines()[0])
    assert first["tokens"] == ["A", "T-cell", "/", "B-cell", "in", "New York", "."]


def test_eval_reads_raw_text_with_them(lexicon, tmp_path):
    gold = write(tmp_path / "a.conllu", treebank(["We cannot see a T-cell in New~York|."]))
    assert evaluate(gold, "--raw-text", "--lexicon", lexicon)["words"]["f1"] == 1
