"""Each format, in and out."""

import io
import json
import os
import re
import sys

import conllu
import msgpack
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from model_support import convert
from support import GOLD, evaluate, run, write

from stream_tagger.model.mapped import Model
from stream_tagger.pipeline.common.options import JobOptions
from stream_tagger.pipeline.stages.worker import Worker

CONLLU = """# newdoc id = x
# text = Don't  leave New York
1-2\tDon't\t_\t_\t_\t_\t_\t_\t_\t_
1\tDo\tdo\t{}\tVB\tMood=Imp\t3\taux\t3:aux\t_
2\tn't\tnot\t{}\tRB\t_\t3\tadvmod\t_\tSpacesAfter=\\s\\s
3\tleave\tleave\t{}\tVB\t_\t0\troot\t_\t_
3.1\tgo\tgo\tX\t_\t_\t_\t_\t3:conj\t_
4\tNew York\tNew York\t{}\tNNP\t_\t3\tobj\t_\t_

"""
TAGS = "AUX", "PART", "VERB", "PROPN"


def tool(name):
    return [os.path.join(os.path.dirname(sys.executable), name)]


def test_conllu_changes_in_one_column_only(tmp_path):
    path = write(tmp_path / "a.conllu", CONLLU.format("AUX", "_", "X", "_"))
    assert run(path).out == CONLLU.format(*TAGS)
    assert (evaluate(path)["gold_tokens"], evaluate(path)["accuracy"]) == (2, 0.5)


@pytest.mark.parametrize(
    ("language", "text"),
    [("en", "We don't know,  Bob.\n\nIt's $5!\n"), ("it", "Parla della casa (dell'uomo).\n")],
)
def test_conllu_from_raw_text_is_valid(tmp_path, language, text):
    written = run("--model", f"{language}-upos", "--output-format", "conllu", stdin=text).out
    sentences = conllu.parse(written)
    assert [s.metadata["text"].split() for s in sentences] == [
        s.split() for s in text.split("\n") if s
    ]
    assert any(isinstance(token["id"], tuple) for token in sentences[0])
    path = write(tmp_path / "a.conllu", written)
    run("--lang", language, "--level", 1, path, command=tool("udvalidate"))
    run(
        "--lang",
        language,
        "--level",
        2,
        write(path, with_trees(written)),
        command=tool("udvalidate"),
    )


def with_trees(text):
    """The UD tools insist on a tree, so every word hangs from the first."""
    text = re.sub(r"(?m)^(1(\t[^\t]*){5})\t_\t_", r"\1\t0\troot", text)
    return re.sub(r"(?m)^(\d+(\t[^\t]*){5})\t_\t_", r"\1\t1\tdep", text)


def test_udeval_agrees(tmp_path):
    gold = write(tmp_path / "gold.conllu", with_trees(GOLD.read_text()))
    table = run(
        "-v", gold, write(tmp_path / "given.conllu", run(gold).out), command=tool("udeval")
    ).out
    assert re.search(r"UPOS +\| +([\d.]+)", table)[1] == f"{100 * evaluate(gold)['accuracy']:.2f}"


@pytest.mark.parametrize(
    ("options", "text", "tagged"),
    [
        ("vertical", "%% TnT\nThe\ndog\n\n", "%% TnT\nThe\tDET\ndog\tNOUN\n\n"),
        (
            "vertical",
            '<doc id="1">\n<s>\nThe\tX\tthe\n</s>\n',
            '<doc id="1">\n<s>\nThe\tDET\tthe\n</s>\n',
        ),
        (
            "vertical",
            "-DOCSTART- -X- O\n\nThe DT B-NP\ndog NN I-NP\n",
            "-DOCSTART- -X- O\n\nThe DET B-NP\ndog NOUN I-NP\n",
        ),
        (
            "vertical --word-column 2 --tag-column 0",
            "1\tThe\n2\tdog\n",
            "1\tThe\tDET\n2\tdog\tNOUN\n",
        ),
        ("vertical --tabs-only", "in\nNew York\n", "in\tADP\nNew York\tPROPN\n"),
        ("tagged", "\n\tAdd/vb 1/2/cd cup/nn\n", "\nAdd/VERB 1/2/NUM cup/NOUN\n"),
        ("tagged --separator _", "The_X dog_X\n", "The_DET dog_NOUN\n"),
        ("tokens --output-format vertical", "The dog\n", "The\tDET\ndog\tNOUN\n\n"),
        ("text --output-format csts", "A & B.\n", None),
    ],
)
def test_columns_and_lines(options, text, tagged):
    written = run("--input-format", *options.split(), stdin=text).out
    if tagged:
        assert written == tagged
    else:
        assert re.sub("<MDt>.*", "", written) == '<s id="1">\n<f>A\n<d>&amp;\n<f>B\n<D>\n<d>.\n'


def test_jsonl_keeps_other_fields():
    lines = '{"id": 1e400, "body": "Hé left. We too."}\n{"body": ["A", "dog"], "n": 1.10}\n'
    lines += '{"body": ""}\n'
    done = run("--input-format", "jsonl", "--text-field", "body", stdin=lines)
    for before, after in zip(lines.splitlines(), done.out.splitlines(), strict=True):
        assert after.startswith(before[:-1])
    first, second, third = map(json.loads, done.out.splitlines())
    assert [first["body"][a:b] for a, b in first["offsets"]] == first["tokens"]
    assert (first["sentences"], second["tags"], third["tags"]) == (
        [[0, 3], [3, 6]],
        ["DET", "NOUN"],
        [],
    )
    again = run("--input-format", "jsonl", "--text-field", "body", stdin=done.out).out
    assert again.replace(" ", "") == done.out.replace(" ", "")


def test_msgpack_holds_what_jsonl_does():
    words = GOLD, "--confidence", "--nbest", 2, "--output-format"
    records = list(msgpack.Unpacker(io.BytesIO(run(*words, "msgpack").stdout)))
    assert records == list(map(json.loads, run(*words, "jsonl").out.splitlines()))
    assert len(records) == 30 and all(len(record["paths"]) == 2 for record in records)


@pytest.mark.parametrize(
    ("format", "pattern"),
    [
        ("vertical", r'<paths scores="\S+ \S+"/>\nThe\tDET\t[01]\.\d{4}\t\w+\n'),
        ("conllu", r"# path_scores = \S+ \S+\n1\tThe.*\tConfidence=[01]\.\d{4}\|NBest=DET,\w+\n"),
        ("csts", r'<f>The<MDt src="n1" w="[01]\.\d{4}" score="\S+">DET<MDt src="n2" score="\S+">'),
    ],
)
def test_paths_and_confidence_in_columns(format, pattern):
    assert re.search(
        pattern, run("--nbest", 2, "--confidence", "--output-format", format, stdin="The dog").out
    )


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        ("a.conllu", "# c\n1\tHi\t_\n", ":2: a CoNLL-U line needs 10 columns"),
        ("a.tagged", "a/X\nb/X c\n", ":2: a token is not of the form word/TAG"),
        ("a.vert", "in\nNew York\n", ":2: the lines of this sentence differ"),
        ("a.jsonl", '{"text": "a"}\n{"text": \n', ":2: invalid JSON"),
        ("a.jsonl", "[\n", ":1: each line of JSON Lines must be one object"),
        ("a.jsonl", '{"body": "a"}\n', ':1: no field "text"'),
        ("a.jsonl", '{"text": "a", "tags": ["news"]}\n', ':1: the record has its own "tags"'),
        ("a.csts", "<s>\nword\n", ":2: a CSTS line starts with an element"),
    ],
)
def test_malformed_lines(tmp_path, name, text, complaint):
    path = write(tmp_path / name, text)
    assert name + complaint in run(path, status=1).err
    assert "skipped" in run(path, "--on-error", "skip").err


@pytest.mark.parametrize("text", ["The,DET\ndog,NOUN\n", "The;DT\n;\n.;.\n"])
def test_a_spreadsheet_export_is_not_taken_for_words(tmp_path, text):
    assert "a.tsv:1: commas or semicolons" in run(write(tmp_path / "a.tsv", text), status=1).err


def test_a_format_under_another_name_is_pointed_out(tmp_path):
    path = write(tmp_path / "a.txt", GOLD.read_text())
    assert "looks like the conllu format" in run(path).err
    assert evaluate(path)["accuracy"] == evaluate(GOLD)["accuracy"]


def test_another_tag_set_is_pointed_out():
    assert "another tag set" in run("eval", "-", stdin="The/at dog/nn barks/vbz ./.\n").err


@pytest.fixture(scope="module")
def worker():
    return Worker(Model.load("en-upos"), JobOptions())


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("formats")


AWKWARD = st.sampled_from([*'/\\"<>&#_', "<s>", "%%", "1/2", "&amp;", "é", "dog"])
SPACES = st.sampled_from([*" \t\n\r\x0b\x00\u2028", ""])


def records(worker, path):
    return [json.loads(line) for line in convert(worker, path, "jsonl").split(b"\n")[:-1]]


def through(worker, scratch, sentences, format):
    source = write(scratch / "a.jsonl", "".join(json.dumps({"text": s}) + "\n" for s in sentences))
    return records(worker, source), records(
        worker, write(scratch / f"b.{format}", convert(worker, source, format))
    )


def sentences_of(pieces):
    words = st.lists(pieces, min_size=1, max_size=3).map("".join)
    return st.lists(st.lists(words, min_size=1, max_size=5), min_size=1, max_size=4)


@pytest.mark.parametrize("format", ["tagged", "vertical", "conllu", "csts", "jsonl"])
@given(sentences=sentences_of(AWKWARD))
def test_formats_round_trip(worker, scratch, format, sentences):
    before, after = through(worker, scratch, sentences, format)
    assert [record["tokens"] for record in after] == sentences
    assert [record["tags"] for record in after] == [record["tags"] for record in before]


@pytest.mark.parametrize("format", ["tagged", "vertical", "conllu", "csts", "jsonl"])
@given(sentences=sentences_of(AWKWARD | SPACES))
def test_no_token_breaks_a_line_or_a_column(worker, scratch, format, sentences):
    _, after = through(worker, scratch, sentences, format)
    assert [len(record["tokens"]) for record in after] == list(map(len, sentences))


@pytest.mark.parametrize("format", ["tagged", "vertical", "conllu", "csts", "jsonl"])
@given(size=st.integers(1, 3000))
def test_any_chunk_size_gives_the_same_output(worker, scratch, format, size):
    path = write(scratch / f"c.{format}", convert(worker, GOLD, format))
    for output in (format, "msgpack"):
        assert convert(worker, path, output, chunk_bytes=size) == convert(worker, path, output)


PROSE = st.sampled_from([
    "Nobody", "answered.", "Mr.", "it", "ended!", '"', " ", " ", "\n", "\n", "\t", ".\n", "etc.\n",
    "...", ")", "U.S.", " .\n", "? \n", "3", "。\n", "я", "\u00a0", "\ufeff",
])  # fmt: skip


@settings(max_examples=600)
@given(text=st.lists(PROSE, max_size=40).map("".join), size=st.integers(1, 60))
def test_any_chunk_size_splits_prose_alike(worker, scratch, text, size):
    worker = Worker(worker.model, JobOptions(split_sentences=True))
    path = write(scratch / "prose.txt", text)
    whole = convert(worker, path, "conllu", split_sentences=True)
    assert convert(worker, path, "conllu", split_sentences=True, chunk_bytes=size) == whole
