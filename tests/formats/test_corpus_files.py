"""Files as crawls, dumps and other tools leave them."""

import gzip
import io
import json
import lzma
import tarfile
import zipfile

import pytest
from support import FAULTS, GOLD, outputs, read, run, sentences_in, stats_of, write

from stream_tagger import Tagger, train

RECORD = '{"id":1,"text":"Hi there."}\n'


def records(*words, **options):
    return list(map(json.loads, run(*words, **options).out.splitlines()))


@pytest.mark.parametrize("name", ["c4-0001.json.gz", "RC_2020-01.zst", "dump", "a.json"])
@pytest.mark.parametrize("known_as", ["a.jsonl", "a.conllu"])
def test_the_content_decides_where_the_name_says_nothing(tmp_path, name, known_as):
    text = RECORD if known_as == "a.jsonl" else read(GOLD)
    path = write(tmp_path / name, gzip.compress(text.encode()) if ".gz" in name else text)
    expected = run(write(tmp_path / known_as, text), "--confidence").out
    assert run(path, "--confidence").out == run("--confidence", stdin=text).out == expected
    done = run(path, tmp_path / "out", "--confidence")
    assert list(outputs(tmp_path / "out")) == [name] and "warning" not in done.err


def test_a_name_that_says_text_is_believed(tmp_path):
    path = write(tmp_path / "a.txt", RECORD)
    assert "looks like the jsonl format" in run(path).err
    assert records(path, "--text-field", "text")[0]["tokens"] == ["Hi", "there", "."]
    assert sentences_in(stdin='{"a": 1} is how it starts')[0].endswith("it starts")
    assert "no room for --confidence" in run("--confidence", stdin="Hi\n", status=2).err
    assert "one JSON value" in run(write(tmp_path / "a.json", f"[\n{RECORD}]")).err


def test_the_text_field_implies_json_lines():
    [record] = records(FAULTS / "comments_2020-01.zst", "--text-field", "body")
    assert record["tokens"] == ["The", "ferry", "leaves", "."]
    assert ":1: each line of JSON Lines" in run("--text-field", "a", stdin="Hi", status=1).err


def test_nested_fields():
    lines = [
        {"data": {"text": "a"}},
        {"data": {"text": "a"}, "data.text": "b"},
        {"data": None},
    ]
    found = records("--text-field", "data.text", stdin="\n".join(map(json.dumps, lines)))
    assert [record["tokens"] for record in found] == [["a"], ["b"], []]
    [record] = records("--text-field", "turns.1.a.b", stdin='{"turns": [0, {"a.b": "c"}]}')
    assert record["tokens"] == ["c"]


def test_a_null_text_is_kept_and_counted(tmp_path):
    assert "1 null text" in run(FAULTS / "null-text.jsonl", tmp_path).err
    written = read(tmp_path / "null-text.jsonl")
    empty = {name: [] for name in ("tokens", "tags", "offsets", "sentences")}
    assert json.loads(written.splitlines()[1]) == {"id": 2, "text": None, **empty}
    assert stats_of(tmp_path)["null_texts"] == 1
    assert run(stdin=written).out == written


def test_a_list_of_paragraphs():
    path = FAULTS / "paragraph-list.jsonl"
    assert "--list-items paragraphs" in run(path).err
    assert not run(path, "--list-items", "tokens").err
    assert not run(stdin='{"tokens": ["New York", "is", "big"]}').err
    [record] = records(path, "--list-items", "paragraphs")
    assert record["sentences"] == [[0, 6], [6, 12]]
    joined = "\n\n".join(record["text"])
    assert [joined[start:end] for start, end in record["offsets"]] == record["tokens"]


def test_conllu_plus(tmp_path):
    tagger = train(FAULTS / "plus.conllup", tmp_path / "m", kind="baseline")
    assert tagger.tag(["Cats", "bark"]) == ["NOUN", "VERB"]
    header = "# global.columns = MISC FORM PARSEME:MWE LEMMA UPOS\n"
    text = header + "A=b\tThe\t*\t_\t_\n_\tdogs\t1\t_\tX\n\n" * 50
    words = "--model", "en", "--chunk-bytes", 50
    expected = header + "A=b\tThe\t*\tthe\tDET\n_\tdogs\t1\tdog\tNOUN\n\n" * 50
    confident = run(*words, "--confidence", stdin=text).out
    assert run(*words, stdin=text).out == expected and "A=b|Confidence=" in confident
    assert (
        ":152: # global.columns differs"
        in run(stdin=text + "# global.columns = FORM\n", status=1).err
    )
    assert "names no UPOS" in run(stdin="# global.columns = ID FORM\n1\tHi\n", status=1).err


def test_columns_past_the_tenth_survive():
    path = FAULTS / "extra-columns.conllu"
    confident = run(path, "--confidence").out
    for before, after in zip(read(path).splitlines(), confident.splitlines(), strict=True):
        assert before.split("\t")[10:] == after.split("\t")[10:]
    assert "Confidence=" in confident and run(stdin=confident).out == run(path).out


ONTONOTES = "#begin document (a)\nbc/a 0 0 Dogs NNS (NP*) -\nbc/a 0 1 bark VBP (VP*) -\n"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.conll", read(FAULTS / "conll2009.conll")),
        ("a.conllu", read(FAULTS / "conll2009.conll")),
        ("a.vert", ONTONOTES),
        ("a.tsv", "1\tDogs\tNNS\n2\tbark\tVBP\n\n1\tDogs\tNNS\n"),
        ("a.tsv", "1\tDogs\tNNS\n1\tbark\tVBP\n2\tDogs\tNNS\n2\tbark\tVBP\n"),
        ("a.tsv", "1-1\t0-4\tDogs\tNNS\n1-2\t5-9\tbark\tVBP\n"),
        ("a.conll", "1\tDogs\tdog\tNNS\t2\n2\tbark\tbark\tVBP\t0\n"),
        ("a.vert", "0 Dogs NNS\n1 bark VBP\n"),
    ],
)
def test_numbered_rows_are_refused_with_the_options_that_read_them(tmp_path, name, text):
    words = "train", write(tmp_path / name, text), "--kind", "baseline", "-o", tmp_path / "m"
    said = run(*words, status=1).err
    run(*words, *said[said.index("--input-format") :].split())
    assert Tagger.load(tmp_path / "m").tag(["Dogs", "bark"]) == ["NNS", "VBP"]


def test_rows_with_a_sentence_keep_their_columns(tmp_path):
    path = FAULTS / "id-sentence.tsv"
    rows = [line.split("\t") for line in read(path).splitlines()]
    tagged = run(stdin="\n".join(text for _, text in rows)).out.splitlines()
    expected = ["\t".join([*row, cell]) for row, cell in zip(rows, tagged, strict=True)]
    assert run(path).out.splitlines() == expected
    assert run("--text-column", 2, stdin=read(path)).out.splitlines() == expected
    assert "looks like the tsv format" in run(stdin=read(path)).err
    assert "--text-column 2" in run(write(tmp_path / "a.vert", read(path)), status=1).err


@pytest.mark.parametrize(
    ("text", "texts"),
    [
        (
            "review\tThe dog barks loudly.\nnews\tThank you.\n",
            ["The dog barks loudly.", "Thank you."],
        ),
        ("tweet_id\ttweet_text\n7\tHi\n", ["Hi"]),
        ("a1\tGOOD MORNING.\n", ["GOOD MORNING."]),
    ],
)
def test_which_rows_are_text(tmp_path, text, texts):
    found = records(write(tmp_path / "a.tsv", text), "--output-format", "jsonl")
    assert [list(record.values())[1] for record in found] == texts


def test_sentences_in_vertical_text_get_a_hint(tmp_path):
    path = write(tmp_path / "a.vert", "a1\tgood morning\n")
    assert "--text-column 2" in run(path, "--output-format", "tagged").err
    assert run(path, "--text-column", 2).out.endswith("\tgood/ADJ morning/NOUN\n")


def test_headed_rows(tmp_path):
    text = "label\ttext\tnote\n" + "good\tWe like it. It is fine.\t\n\nbad\tNobody came to it\tx\n"
    path = write(tmp_path / "a.tsv", text)
    lines = run(path, "--chunk-bytes", 1, "--split-sentences").out.splitlines()
    assert [line.rpartition("\t")[0] for line in lines] == text.splitlines()
    assert lines[0].endswith("\ttagged") and lines[1].count("/") == 8
    first, _ = records(path, "--output-format", "jsonl", "--split-sentences")
    assert (first["label"], first["note"], len(first["sentences"])) == ("good", "", 2)
    assert records(path, "--output-format", "jsonl", "--text-field", "label")[1]["tokens"] == [
        "bad"
    ]
    two = write(tmp_path / "b.tsv", "We like it\tThey do not\n")
    assert "columns 1 and 2 hold text; choose one with --text-column" in run(two, status=1).err
    assert "a.tsv:5: the row has 2 columns" in run(write(path, text + "x\ta\nb\t\n"), status=1).err
    assert run(write(path, "id\ttext\n1\tHi\n")).out == "id\ttext\ttagged\n1\tHi\tHi/INTJ\n"
    assert ":2: the row has no column 2" in run("--text-column", 2, stdin="1\ta\n2\n", status=1).err


@pytest.mark.parametrize(("second", "warned"), [("dog", True), ("12", True), ("VERB", False)])
def test_a_column_without_tags_is_not_replaced_in_silence(tmp_path, second, warned):
    path = write(tmp_path / "a.vert", f"dogs\t{second}\n")
    assert ("--tag-column 0 keeps it" in run(path).err) == warned
    assert run(path, "--tag-column", 0).out == f"dogs\t{second}\tNOUN\n"


@pytest.mark.parametrize("words", [[], ["--split-sentences"], ["--input-format", "tokens"]])
def test_document_lines_pass_through(words):
    path = FAULTS / "wikiextractor.txt"
    given, tagged = read(path).splitlines(), run(path, *words).out
    assert [line for line in tagged.splitlines() if "doc" in line] == [given[0], given[-1]]
    assert run("--input-format", "tagged", stdin=tagged).out == tagged
    comments = run(path, *words, "--output-format", "conllu").out.splitlines()[:3]
    assert comments == ["# newdoc id = 1", "# url = https://example.org/1", "# title = Tide"]


@pytest.mark.parametrize("after", ["", " ", "\t", "\t\t "])
@pytest.mark.parametrize(
    ("name", "words"), [("sentence", []), ("u", ["--sentence-elements", "u,l"])]
)
def test_elements_that_end_sentences(tmp_path, name, words, after):
    text = read(FAULTS / "sentence-tag.vrt").replace("sentence", name).replace(">", ">" + after)
    path = write(tmp_path / "a.vrt", text)
    assert sentences_in(path, *words, "--output-format", "tagged") == ["We book", "Book it"]
    assert run(path, *words).out.count(f">{after}\n") == 4


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (read(FAULTS / "bare-comment.vert"), "Dogs bark"),
        ("# TODO\n#tag\tX\n# a note\n#\tSYM\n", "#tag #"),
        ("# newdoc\n# SYM\n1 NUM\n# SYM\n", "# 1 #"),
    ],
)
def test_comments_and_hashtags(text, expected):
    words = "--input-format", "vertical", "--output-format", "tagged"
    assert sentences_in(*words, stdin=text) == [expected]


def zipped(*names):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name in names:
            archive.writestr(name, "Hello")
    return data.getvalue()


def tarred():
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w") as archive:
        archive.add(GOLD, "a.conllu")
    return data.getvalue()


@pytest.mark.parametrize(
    ("name", "data", "kind"),
    [
        ("a.zip", zipped("a.txt"), "a zip archive"),
        ("a.docx", zipped("[Content_Types].xml", "word/document.xml"), "a Word document"),
        ("a.doc", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(99), "a Word or other"),
        ("a.tar.gz", gzip.compress(tarred()), "a tar archive"),
        ("a.txt", b"%PDF-1.7\n%\xe2\xe3\n", "a PDF document"),
        ("a.warc.gz", gzip.compress(b"WARC/1.0\r\nWARC-Type: response\r\n"), "a WARC web archive"),
        ("a.lzma", lzma.compress(b"Hello", lzma.FORMAT_ALONE), "compressed in the old .lzma"),
        ("a.br", b"\x0b\x02\x80Hello\x03", "compressed with Brotli"),
    ],
    ids=["zip", "docx", "doc", "tar", "pdf", "warc", "lzma", "brotli"],
)
def test_other_kinds_of_file_are_named(tmp_path, name, data, kind):
    said = run(write(tmp_path / name, data), "--on-error", "replace", status=1).err
    assert f"{name}: this is {kind}" in said and "encoding" not in said
