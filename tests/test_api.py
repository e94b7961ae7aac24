"""The public Python API."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from itertools import islice, repeat

import conllu
import inflected
import pytest
from support import GOLD, gold_sentences, made_up_text, run, stats_of, tags_of, write

import stream_tagger
from stream_tagger import StreamTaggerError, Tagger, Token, tag_files, train

SENTENCES = [line.split() for line in made_up_text(3000).splitlines()]


def test_the_public_names():
    assert dir(stream_tagger) == [
        "StreamTaggerError",
        "Tagger",
        "Token",
        "count_files",
        "install",
        "tag_files",
        "train",
    ]


def test_every_way_agrees_with_the_command(tagger):
    lines = run("--input-format", "tokens", stdin=made_up_text(3000)).out.splitlines()
    assert (
        list(tagger.pipe(SENTENCES))
        == list(map(tagger.tag, SENTENCES))
        == list(map(tags_of, lines))
    )


def test_empty_things(tagger):
    assert (
        tagger.tag([])
        == tagger.tag_text("")
        == tagger.tag_text(" \n")
        == list(tagger.pipe([]))
        == []
    )
    assert list(map(len, tagger.pipe([[], ["", "a b"], []]))) == [0, 2, 0]


def test_pipe_text_agrees_with_tag_text(tagger):
    texts = ["", *made_up_text(2000).splitlines(), "One. Two.\n\nThree"]
    assert list(tagger.pipe_text(texts)) == list(map(tagger.tag_text, texts))
    with pytest.raises(TypeError, match="tag_text"):
        tagger.pipe_text("Dogs bark")
    with pytest.raises(ValueError, match="auto, break, space"):
        tagger.pipe_text([], newlines="never")


def test_pipe_is_lazy(tagger):
    assert next(tagger.pipe_text(repeat("Hello")))[0].tag == "INTJ"
    assert list(islice(tagger.pipe(repeat(["Hello"])), 2)) == [["INTJ"]] * 2


@pytest.mark.parametrize(
    "misuse",
    [
        lambda tagger: tagger.tag("Dogs bark"),
        lambda tagger: tagger.pipe("Dogs bark"),
        lambda tagger: list(tagger.pipe(["Dogs bark"])),
        lambda tagger: tagger.tag(["Dogs", 3]),
        lambda tagger: tagger.tag_text(["Dogs"]),
    ],
)
def test_wrong_types(tagger, misuse):
    with pytest.raises(TypeError, match="token"):
        misuse(tagger)
    assert tagger.tag(["Hello"]) == ["INTJ"]


def test_threads_share_a_tagger(tagger):
    with ThreadPoolExecutor(8) as threads:
        results = list(threads.map(lambda _: list(tagger.pipe(SENTENCES)), range(16)))
    assert results == [list(tagger.pipe(SENTENCES))] * 16


def test_a_pickle_refers_to_the_file(tmp_path):
    data = pickle.dumps(train(GOLD, tmp_path / "m", kind="hmm"))
    assert len(data) < 1000 and pickle.loads(data).tag(["The", "ferry"]) == ["DET", "NOUN"]
    train(GOLD, tmp_path / "m", kind="baseline")
    with pytest.raises(StreamTaggerError, match="replaced"):
        pickle.loads(data)


def test_tag_files(tmp_path):
    stats = tag_files([GOLD], tmp_path / "out", workers=2, output_format="jsonl")
    assert stats == stats_of(tmp_path / "out") and stats["accuracy"] > 0.9
    with pytest.raises(StreamTaggerError, match=r"bad.txt:1") as caught:
        tag_files([GOLD, write(tmp_path / "bad.txt", b"\xff")], tmp_path / "out")
    assert caught.value.stats["shards"] == 1
    with pytest.raises(ValueError, match="did you mean workers"):
        tag_files(GOLD, tmp_path / "out", worker=2)


def test_a_missing_model():
    with pytest.raises(StreamTaggerError, match="did you mean en-upos"):
        Tagger.load("en_upos")


def test_every_layer_of_a_token(tagger):
    english = Tagger.load("en")
    dogs, barked, stop = english.tag_text("Dogs barked.")
    assert (dogs.tag, dogs.xpos, dogs.feats, dogs.lemma) == ("NOUN", "NNS", "Number=Plur", "dog")
    assert (barked.lemma, stop.feats) == ("bark", "_")
    assert english.annotate(["Dogs", "barked", "."]) == english.tag_text("Dogs barked .")
    assert english.tag(["Dogs", "barked"]) == ["NOUN", "VERB"] and len(english.tags) == 17
    assert english.annotate(["Dogs"], confidence=True)[0].confidence > 0.5
    assert english.annotate([]) == english.tag_text("") == []
    assert pickle.loads(pickle.dumps(dogs)) == dogs
    [plain] = tagger.annotate(["Dogs"])
    assert (plain.tag, plain.xpos, plain.feats, plain.lemma) == ("NOUN", None, None, None)
    with pytest.raises(TypeError, match="tag_text"):
        english.annotate("Dogs barked")


def test_tag_files_takes_a_tagger(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    train(GOLD, "m", kind="baseline", baseline="constant", default_tag="NOUN")
    tagger, source = Tagger.load("m"), write(tmp_path / "in/a.txt", made_up_text(200))
    monkeypatch.chdir(source.parent)
    stats = tag_files(
        source, "../out", model=tagger, workers=2, chunk_bytes=2000, start_method="spawn"
    )
    assert list(stats["tag_counts"]) == ["NOUN"]
    with pytest.raises(ValueError, match="is an input"):
        tag_files(source, "../out", model=tagger, stats="../m")


def test_train_takes_pairs(tmp_path):
    sentences = gold_sentences()
    lines = "".join("".join(f"{word}\t{tag}\n" for word, tag in s) + "\n" for s in sentences)
    from_file = train(write(tmp_path / "a.vert", lines), tmp_path / "a")
    in_memory = train(iter(sentences), tmp_path / "b")
    assert list(in_memory.pipe(SENTENCES)) == list(from_file.pipe(SENTENCES))
    train(sentences[:15], tmp_path / "c", dev=sentences[15:])
    assert json.loads(run("info", tmp_path / "c", "--json").out)["temperature"] != 1


@pytest.mark.parametrize("kind", ["conllu", "tokens"])
def test_train_takes_every_layer(tmp_path, kind):
    sentences = conllu.parse(inflected.conllu(inflected.sentences(200)))
    if kind == "tokens":
        sentences = [
            [
                Token(form, upos, 0, 0, lemma=lemma, xpos=xpos, feats=feats)
                for form, lemma, upos, xpos, feats in rows
            ]
            for rows in inflected.sentences(200)
        ]
    tagger = train(sentences, tmp_path / "m", column="all")
    [rows] = inflected.sentences(1)
    tokens = tagger.annotate([row[0] for row in rows])
    assert [[t.text, t.lemma, t.tag, t.xpos, t.feats] for t in tokens] == rows


@pytest.mark.parametrize(
    ("second", "error"),
    [
        ([("a", "two words")], StreamTaggerError),
        ([("a", "X"), ("b", None)], StreamTaggerError),
        (["Dogs", "bark"], TypeError),
        ([("a", 1)], TypeError),
        ("Dogs bark", TypeError),
    ],
)
def test_a_bad_sentence_is_named(tmp_path, second, error):
    with pytest.raises(error, match=r"^sentences:2: "):
        train([[("a", "X")], second], tmp_path / "m")
    assert not list(tmp_path.iterdir())


def test_a_treebank_in_memory_is_as_good_as_its_file(tmp_path):
    sentences = conllu.parse(GOLD.read_text("utf-8"))
    train(GOLD, tmp_path / "a")
    train(sentences, tmp_path / "b")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    sentences[2][1]["upos"] = "two words"
    with pytest.raises(StreamTaggerError, match=r"^sentences:3: "):
        train(sentences, tmp_path / "c")
    with pytest.raises(StreamTaggerError, match=r"^the corpus is empty"):
        train([], tmp_path / "c")
