"""The field `known`, which says where a lemma is no guess."""

import json
import pickle

import msgpack
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support import outputs, run, stats_of, write

from stream_tagger import StreamTaggerError, Tagger, Token, tag_files

TEXT = "The zorbs ran.\n"
FLAGS = [1, 0, 1, 1]
FIELDS = "upos,known"


@pytest.fixture
def tagged(tmp_path_factory):
    """A function from an input's name and content to its output's bytes."""

    def tagged(name, content, fields=FIELDS, **options):
        folder = tmp_path_factory.mktemp("known")
        tag_files(
            write(folder / name, content), folder / "out", fields=fields, workers=1, **options
        )
        [output] = outputs(folder / "out").values()
        return output

    return tagged


def table_of(data):
    return pq.read_table(pa.BufferReader(data))


def test_the_command_writes_it_in_its_place(tmp_path):
    lexicon = write(tmp_path / "lexicon", "zorbs\tzorb\tNOUN\n")
    words = "--model", "en", "--fields", "known,lemma", "--lexicon", lexicon
    assert run(*words, stdin="Zorbs blicked").out == "Zorbs/1/zorb blicked/0/blick\n"


@pytest.mark.parametrize("model", ["en-upos", "en"])
@pytest.mark.parametrize(
    ("format", "part"),
    [
        ("tagged", b"The/DET/1 zorbs/NOUN/0 ran/"),
        ("tsv", b"1\tThe/DET/1 zorbs/NOUN/0 ran/"),
        ("vertical", b"The\tDET\t1\nzorbs\tNOUN\t0\n"),
        ("vrt", b"The\tDET\t1\nzorbs\tNOUN\t0\n"),
        ("conllu", b"\tKnown=0\n3\tran\t_\tVERB\t_\t_\t_\t_\t_\tSpaceAfter=No|Known=1\n"),
        ("jsonl", b'"PUNCT"],"known":[1,0,1,1],'),
        ("msgpack", msgpack.packb("known") + msgpack.packb(FLAGS)),
    ],
)
def test_each_format_has_it_only_when_asked(tagged, model, format, part):
    assert part in tagged("a.txt", TEXT, model=model, output_format=format)
    plain = tagged("a.txt", TEXT, None, model=model, output_format=format)
    assert part not in plain and b"known" not in plain.lower()


def test_parquet_has_small_integers_and_is_tagged_again(tagged):
    first = tagged("a.txt", TEXT, output_format="parquet")
    assert table_of(first)["known"].to_pylist() == [FLAGS]
    assert table_of(first)["known"].type.value_type == pa.int8()
    assert table_of(tagged("a.parquet", first)) == table_of(first)
    assert "known" not in table_of(tagged("a.parquet", first, None)).column_names
    assert json.loads(tagged("a.parquet", first, output_format="jsonl"))["known"] == FLAGS


def test_what_has_no_room_refuses(tagged):
    with pytest.raises(StreamTaggerError, match="csts format has no room for --fields"):
        tagged("a.txt", TEXT, output_format="csts")
    with pytest.raises(StreamTaggerError, match="--nbest gives paths of tags"):
        tagged("a.txt", TEXT, "lemma,known", model="en", nbest=2)
    with pytest.raises(StreamTaggerError, match="names no MISC"):
        tagged("a.conllup", "# global.columns = ID FORM UPOS\n1\tThe\t_\n\n")


def test_it_is_of_the_best_path_and_no_part_of_the_others(tagged):
    rich = {"fields": "known,upos", "model": "en", "nbest": 2, "confidence": True}
    record = msgpack.unpackb(tagged("a.txt", TEXT, output_format="msgpack", **rich))
    assert record["known"] == FLAGS and list(record["paths"][1]) == ["sentence", "score", "tags"]
    row = tagged("a.txt", TEXT, output_format="vertical", **rich).split(b"\n")[1].split(b"\t")
    assert row[:3] == [b"The", b"1", b"DET"] and row[4].isalpha()
    misc = tagged("a.txt", TEXT, output_format="conllu", **rich).split(b"\n")[3].split(b"\t")[9]
    assert [item.split(b"=")[0] for item in misc.split(b"|")] == [b"Known", b"Confidence", b"NBest"]


def test_blanks_and_the_inputs_own_analyses_are_no_guesses(tagged):
    record = json.dumps({"tokens": ["", "zorbs", " ", "the", "zorbs"]})
    assert json.loads(tagged("a.jsonl", record))["known"] == [1, 0, 1, 1, 0]
    csts = "<s>\n<f>zorbs<MMl>zorb<MMt>NOUN\n<f>glims\n"
    assert json.loads(tagged("a.csts", csts, output_format="jsonl"))["known"] == [1, 0]


def test_each_of_several_models_speaks_of_its_own_records(tmp_path):
    records = [{"lang": lang, "tokens": ["the", "zorbs", "perché"]} for lang in ("it", "xx", "en")]
    path = write(tmp_path / "a.jsonl", "\n".join(map(json.dumps, records)))
    stats = tag_files(
        path, tmp_path / "out", models=["en-upos", "it"], language_field="lang", fields=FIELDS
    )
    written = outputs(tmp_path / "out")["a.jsonl"].splitlines()
    assert [json.loads(line)["known"][1:] for line in written] == [[0, 1], [0, 0], [0, 0]]
    assert json.loads(written[2])["known"][0] == 1 and "has no known" not in str(stats["warnings"])


def test_a_job_file_asks_for_it_and_the_statistics_stay(tmp_path):
    path = write(tmp_path / "a.txt", "THE Zorbs RAN\n")
    job = 'inputs = ["a.txt"]\noutput = "out"\nfields = ["upos", "known"]\n'
    run("run", write(tmp_path / "job.toml", job), cwd=tmp_path)
    assert outputs(tmp_path / "out")["a.txt"].count(b"/1") == 2
    assert stats_of(tmp_path / "out")["counts"] == tag_files(path, tmp_path / "plain")["counts"]


@pytest.mark.parametrize("name", ["a.conllu", "a.jsonl"])
@pytest.mark.parametrize("fields", [FIELDS, "known"])
def test_a_second_tagging_replaces_or_removes_it(tagged, name, fields):
    plain = tagged("a.jsonl", json.dumps({"text": TEXT}), None, output_format=name[2:])
    first = tagged(name, plain, fields)
    assert first.lower().count(b"known") == (1 if name == "a.jsonl" else 4)
    assert tagged(name, first.replace(b"Known=0", b"Known=1"), fields) == first
    assert tagged(name, first, None) == plain


def test_the_users_namesakes_stay(tagged):
    row = "1\tHello\t_\tINTJ\t_\t_\t_\t_\t_\tKnown=10|A=b\n\n"
    assert tagged("a.conllu", row, None).decode() == row
    assert tagged("a.conllu", row).decode() == row.replace("Known=10|A=b", "A=b|Known=1")
    gold = {"tokens": ["Hello"], "tags": ["INTJ"], "known": [0]}
    assert json.loads(tagged("a.jsonl", json.dumps(gold), None)) == gold
    for record in ({"text": "Hello", "known": [0]}, gold | {"known": "yes"}):
        with pytest.raises(StreamTaggerError, match='its own "known" field'):
            tagged("a.jsonl", json.dumps(record))


@pytest.mark.parametrize("fields", ["known", "known,upos"])
def test_it_displaces_no_tag_in_vertical_text(tagged, fields):
    assert tagged("a.vert", "The\tDET\n", fields) == b"The\tDET\t1\n"


def test_tagged_text_with_it_is_not_misread(tagged):
    with pytest.raises(StreamTaggerError, match=r"a\.tagged:1: each token has several fields"):
        tagged("a.tagged", tagged("a.txt", TEXT))
    assert tagged("a.tagged", "1/1/NUM cup/NOUN\n", None).startswith(b"1/1/NUM cup/")


@pytest.mark.parametrize("model", ["en-upos", "en"])
def test_tokens_have_it(model):
    tagger = Tagger.load(model)
    [piped] = tagger.pipe_text([TEXT], confidence=True)
    for tokens in (tagger.tag_text(TEXT), piped, tagger.annotate(["THE", "zorbs", "ran", "."])):
        assert [repr(token.known) for token in tokens] == ["True", "False", "True", "True"]
    assert "known" not in tagger.tag_arrow([TEXT]).type.names
    assert pickle.loads(pickle.dumps(piped[0])).known is True


def test_a_token_of_an_earlier_release_is_not_known():
    token = Token.__new__(Token)
    token.__setstate__(["a", "DET", 0, 1, 0, None, {}])
    assert token.known is False and token.lemma is None
