"""What the server gives the page to draw."""

import shlex

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT

from stream_tagger import Tagger, train
from stream_tagger.apps.tag_meanings import meanings_of
from stream_tagger.apps.web import create_app

PIECES = ["della", "dammelo", "can't", "dá-lo", "Abych", "שלהם", "我们", "😀", "1-2", "#", "_", "."]
GAPS = [" ", "\n", "\n\n", "\r", "\t", "\x1c", "\x85", "\xa0", "\xad", "\u2028", "\ufeff", "\ud800"]


@pytest.fixture(scope="module")
def client():
    taggers = {name: Tagger.load(name) for name in ("en", "it", "pt", "cs")}
    taggers["hmm"] = Tagger.load(ROOT / "tests/release-1/hmm.model")
    return create_app(taggers, 10_000, None).test_client()


@settings(max_examples=30)
@given(
    model=st.sampled_from(["en", "it", "pt", "cs"]),
    text=st.lists(st.sampled_from(PIECES + GAPS), max_size=20).map("".join),
)
def test_the_download_is_what_is_drawn(client, model, text):
    request = {"model": model, "text": text}
    answer = client.post("/page.json", json=request).json
    tokens = [token for sentence in answer["sentences"] for token in sentence]
    words = [word for token in tokens for word in token["words"]]
    assert words == client.post("/api/tag", json=request).json["tokens"]
    assert answer["download"] == client.post("/api/conllu", json=request).text
    rows = [line.split("\t") for line in answer["download"].split("\n") if line[:1].isdigit()]
    assert [row[1:6] for row in rows if row[0].isdigit()] == [
        [word[name] or "_" for name in ("text", "lemma", "tag", "xpos", "feats")] for word in words
    ]
    wholes = [token["text"] for token in tokens if len(token["words"]) > 1]
    assert wholes == [row[1] for row in rows if "-" in row[0]]


def test_a_command_names_a_model_or_its_file_but_no_folder(client):
    commands = client.get("/api/models").json["commands"]
    assert [shlex.split(commands[name])[3] for name in ("it", "hmm")] == ["it", "hmm.model"]


@pytest.mark.parametrize("name", ["en", "en-upos", "en-xpos"])
def test_every_english_tag_is_explained(name):
    model = Tagger.load(name)._model
    layers = set(model.tag_layers) - {"feats"}
    assert set(meanings_of(model)) == {tag for layer in layers for tag in model.values_of(layer)}


def test_another_tag_set_is_not_taken_for_penns():
    model = Tagger.load("it")._model
    assert {"CC", "DT"} < set(model.values_of("xpos"))
    assert set(meanings_of(model)) == set(model.tags)


@pytest.mark.parametrize(
    ("tags", "explained"),
    [
        ("DT NN NNS VBD VBZ JJ RB IN CC . OWN", "DT NN NNS VBD VBZ JJ RB IN CC ."),
        ("DT NN VB JJ AB PP", ""),
        ("NOUN|Number=Sing VERB OWN", "NOUN|Number=Sing VERB"),
    ],
)
def test_a_users_model(tmp_path, tags, explained):
    sentence = [(f"word{at}", tag) for at, tag in enumerate(tags.split())]
    tagger = train([sentence] * 2, tmp_path / "my.model", kind="baseline")
    assert set(meanings_of(tagger._model)) == set(explained.split())
