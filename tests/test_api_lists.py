"""A Tagger with a lexicon and abbreviations."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import outputs, run, write

from stream_tagger import StreamTaggerError, Tagger, tag_files

TEXT = "Ask Zorb. Smith about T-cell zorbs"
WORDS = ["Ask", "Zorb.", "Smith", "about", "T-cell", "zorbs"]
LEXICON = "T-cell\tlymphocyte\tNOUN\nzorbs\tzorb\tGIZMO\n"


@pytest.fixture(params=["file", "list"])
def listed(tmp_path, monkeypatch, request):
    """Loaded by relative paths, from a folder that is then left."""
    write(tmp_path / "lexicon", LEXICON)
    write(tmp_path / "short", "Zorb.\n")
    with monkeypatch.context() as patch:
        patch.chdir(tmp_path)
        abbreviations = "short" if request.param == "file" else ["Zorb."]
        return Tagger.load(lexicon="lexicon", abbreviations=abbreviations)


def test_every_method_has_them(listed, tagger):
    tokens = listed.tag_text(TEXT)
    tags = [token.tag for token in tokens]
    assert [token.text for token in tokens] == WORDS and not tokens[-1].sentence
    assert tagger.tag_text(TEXT)[-1].sentence == 1
    assert [(token.tag, token.lemma, token.known) for token in tokens[3:]] == [
        ("ADP", None, True),
        ("NOUN", "lymphocyte", True),
        ("GIZMO", "zorb", True),
    ]
    assert listed.annotate(WORDS) == tokens == next(listed.pipe_text([TEXT]))
    assert listed.tag(WORDS) == tags and listed.tag(["", "zorbs"]) == ["X", "GIZMO"]
    assert list(listed.pipe([WORDS, ["zorbs", " "]])) == [tags, ["GIZMO", "X"]]
    [row] = listed.tag_arrow([TEXT]).to_pylist()
    assert (row["tokens"], row["tags"], row["lemmas"][-1]) == (WORDS, tags, "zorb")


def test_a_pickle_and_the_repr_have_them(listed):
    for copy in (pickle.loads(pickle.dumps(listed)), eval(repr(listed))):
        assert copy.tag_text(TEXT) == listed.tag_text(TEXT) and repr(copy) == repr(listed)


def test_threads_share_them(listed):
    texts = [f"{TEXT} and Zorbs{number} " * 200 for number in range(8)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(listed.tag_text, texts)) == list(map(listed.tag_text, texts))


def test_a_job_has_them_unless_it_is_given_others(listed, tmp_path):
    path, out = write(tmp_path / "a.txt", TEXT), tmp_path / "out"
    options = {"model": listed, "split_sentences": True, "workers": 1}
    tag_files(path, out, **options)
    pairs = (f"{token.text}/{token.tag}" for token in listed.tag_text(TEXT))
    assert outputs(out)["a.txt"].decode() == " ".join(pairs) + "\n"
    assert tag_files(path, out, **options)["per_shard"][0]["status"] == "skipped"
    tag_files(path, out, **options, lexicon=write(tmp_path / "other", "zorbs\tzorb\tVERB\n"))
    assert outputs(out)["a.txt"].endswith(b"cell/NOUN zorbs/VERB\n")
    with pytest.raises(ValueError, match="several models have no lexicon"):
        tag_files(path, out, models=[listed, "it"])


@pytest.mark.parametrize("name", ["lexicon", "abbreviations"])
def test_a_bad_file_fails_at_once_as_in_the_command(tmp_path, name):
    path = write(tmp_path / "bad", "\ntwo words\n")
    with pytest.raises(StreamTaggerError, match="bad:2: expected") as raised:
        Tagger.load(**{name: path})
    assert str(raised.value) in run(f"--{name}", path, stdin="a", status=1).err


def test_a_bad_list_fails_and_foreign_tags_are_named(tmp_path, caplog):
    with pytest.raises(ValueError, match="has 'two words': expected one abbreviation"):
        Tagger.load(abbreviations=["Prof.", "two words"])
    with pytest.raises(TypeError, match="must be a str"):
        Tagger.load(abbreviations=[b"Prof."])
    Tagger.load(lexicon=write(tmp_path / "lexicon", LEXICON))
    assert "GIZMO (line 2)" in caplog.text
