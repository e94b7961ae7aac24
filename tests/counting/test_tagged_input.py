"""Tagged input is counted as it stands, or refused."""

import json

import pytest
from support import made_up_text, write

from stream_tagger import StreamTaggerError, Tagger, tag_files

ODD = 'R&D &amp; <b> "and/or" w/ 1/2 / http://example.org/a/b - = 5 % _\n'
TREEBANK = """\
# newdoc id = a
# genre = news
1-2	della	_	_	_	_	_	_	_	_
1	di	di	ADP	E	_	_	_	_	_
2	la	il	DET	RD	Gender=Fem	_	_	_	_
2.1	va	andare	VERB	V	_	_	_	_	_

1	la	la	PRON	PC	_	_	_	_	_

# newdoc id = b
# genre = tale
1	la	il	DET	RD	Gender=Fem	_	_	_	_

"""


@pytest.fixture(scope="module")
def english():
    return Tagger.load("en")


@pytest.mark.parametrize(
    ("output", "fields"),
    [
        ({}, "word,upos"),
        ({"fields": "upos,lemma"}, "word,lemma,upos"),
        ({"fields": "lemma,xpos,known,feats"}, "word,lemma,xpos,feats,known"),
        ({"output_format": "vertical", "confidence": True, "nbest": 2}, "word,lemma,upos"),
        ({"output_format": "vrt", "fields": "lemma,xpos,upos"}, "word,lemma,upos,xpos"),
        ({"output_format": "conllu", "fields": "lemma,upos,feats,known"}, "lemma,feats,known"),
        ({"output_format": "csts", "nbest": 2}, "word,lemma,xpos"),
        ({"output_format": "jsonl", "field_prefix": "pos_"}, "word,lemma,upos,xpos,feats"),
        ({"output_format": "parquet", "fields": "upos,lemma,known"}, "word,lemma,upos,known"),
        ({"output_format": "csv", "fields": "upos,lemma"}, "word,lemma,upos"),
        ({"output_format": "tsv", "compression": "gzip"}, "word,upos"),
    ],
    ids=lambda value: "-".join(map(str, value.values())) if isinstance(value, dict) else "",
)
def test_a_jobs_output_counts_as_its_input_does(tmp_path, count, english, output, fields):
    for name, text in {"a.txt": ODD + made_up_text(40), "b/c.txt.zst": "I was.\n", "d": ""}.items():
        write(tmp_path / "in" / name, text)
    tag_files(tmp_path / "in", tmp_path / "out", model=english, workers=1, **output)
    raw = count(tmp_path / "in", model=english, fields=fields)
    assert len(raw) > 100 and count(tmp_path / "out", fields=fields, chunk_bytes=1500) == raw


@pytest.mark.parametrize("output", ["conllu", "vrt", "jsonl", "parquet", "csv"])
def test_documents_and_their_fields_survive_tagging(tmp_path, count, output):
    texts = [made_up_text(3, seed) for seed in range(6)]
    years = [1890, 1901, 1890] * 2
    records = ({"year": year, "text": text} for year, text in zip(years, texts, strict=True))
    write(tmp_path / "in/a.jsonl", "".join(json.dumps(record) + "\n" for record in records))
    write(tmp_path / "in/b.txt", made_up_text(9))
    block = "<p>Dogs bark.</p>\n" * 20
    write(tmp_path / "in/c.xml", f'<a><doc year="7">{block}</doc><doc year="7">{block}</doc></a>')
    table = write(tmp_path / "about.csv", "file,year\nb.txt,1901\n")
    tag_files(tmp_path / "in", tmp_path / "out", output_format=output, metadata=table, workers=1)
    raw = count(tmp_path / "in", by="year", metadata=table, chunk_bytes=100)
    assert raw[1] == ["7", ".", "PUNCT", "40", "333333.3333", "2"]
    assert count(tmp_path / "out", by="year", chunk_bytes=100) == raw


@pytest.mark.parametrize(
    ("output", "fields"),
    [
        ({}, "word,upos"),
        ({"output_format": "csv"}, "word,upos"),
        ({"model": "en-xpos"}, "word,xpos"),
        ({"model": "en", "fields": "xpos,upos"}, "word,xpos,upos"),
    ],
)
def test_a_jobs_short_outputs_are_not_misjudged(tmp_path, count, output, fields):
    for at, text in enumerate(["http://example.org/a/b", "N/A", "1/1", "12/03/2020", ".", "Hi"]):
        write(tmp_path / f"in/{at}.txt", f"{text}\n")
    tag_files(tmp_path / "in", tmp_path / "out", workers=1, **output)
    raw = count(tmp_path / "in", model=output.get("model"), fields=fields, input_format="text")
    assert count(tmp_path / "out", fields=fields) == raw


def test_a_treebank_counts_its_words_but_no_ranges_or_empty_nodes(tmp_path, count):
    path = write(tmp_path / "it", TREEBANK)
    assert count(path, fields="word,lemma", chunk_bytes=1)[1:] == [
        ["la", "il", "2", "500000.0000", "2"],
        ["di", "di", "1", "250000.0000", "1"],
        ["la", "la", "1", "250000.0000", "1"],
    ]
    assert count(path, fields="xpos", by="genre")[-1] == ["tale", "RD", "1", "1000000.0000", "1"]


@pytest.mark.parametrize(
    ("name", "text", "options", "words"),
    [
        ("a.txt", "a/VERB dog/VERB\n", {"retag": True}, ["a DET", "dog NOUN"]),
        ("a.txt", "a/DET/a dog/X/dog\n", {"retag": True}, ["a DET", "dog NOUN"]),
        ("a.txt", "Dogs_X bark_X\n", {"separator": "_"}, ["Dogs X", "bark X"]),
        ("a.txt", "Dogs/q/X\n", {"tagged_fields": "_,upos"}, ["Dogs X"]),
        ("a.txt", "Dogs\tX\nbark\tX\n", {}, ["Dogs X", "bark X"]),
        ("a.txt", "Dogs X dog\n\nbark SYM bark\n", {}, ["Dogs X", "bark SYM"]),
        ("a.txt", "a X\na X a\n", {"fields": "word"}, ["a 3", "X 2"]),
        ("a.txt", "1/2\n", {"input_format": "tokens"}, ["1/2 NUM"]),
        ("a.vert", "a\ndog\n", {}, ["a DET", "dog NOUN"]),
        ("a.vert", "Dogs NOUN X\n", {"tag_column": 3}, ["Dogs X"]),
        ("a.conllu", "1\tHello" + "\t_" * 8 + "\n", {}, ["Hello INTJ"]),
        ("a.jsonl", '{"text":"Hi","tokens":["Hi"],"tags":["X"]}', {}, ["Hi X"]),
        ("a.jsonl", '{"text":"Hi","tokens":["Hi"],"tags":["X"]}', {"retag": True}, ["Hi INTJ"]),
        ("a.csv", "Tagged,text,note\nHi/X,Hi,\n", {}, ["Hi X"]),
        ("a.vrt", "<s> \n&lt;\tSYM \n</s> \n", {}, ["< SYM"]),
        ("a.csv", "text,tagged\nHi,Hi/X\n", {"retag": True}, ["Hi INTJ"]),
        ("a", "line,tagged\n1,Hi/X\n", {}, ["Hi X"]),
        ("a.csv", "text,tagged\nHi,yes\n", {}, ["Hi INTJ"]),
        ("a.csv", '"text",tagged\n"1","Hi",Hi/X\n', {}, ["Hi X"]),
        ("a.csv", "id,tagged\n1,Hi/X\n2,a/X b c/X\n", {"on_error": "skip"}, ["Hi X"]),
        ("a.tsv", "text\ttagged\ttagged\nHi\tHi/SYM\tHi/X\n", {}, ["Hi X"]),
        ("a.tsv", "1\tHi/X\n", {}, ["Hi X"]),
        ("a.tsv", "a long name\tHi\tHi/X\n", {}, ["Hi X"]),
        ("a.tsv", "untagged\tHi there\tHi/X there/X\n", {}, ["Hi X", "there X"]),
    ],
)
def test_what_is_tagged_and_what_stands(tmp_path, count, name, text, options, words):
    rows = count(write(tmp_path / name, text), **options)
    assert [" ".join(row[:2]) for row in rows[1:]] == words


@pytest.mark.parametrize("headings", ["", "id\ttext\tnote\n"])
@pytest.mark.parametrize("label", ["12/03/2020", "news/UK", "text/html", "N/A", "a/b/c.txt"])
def test_a_label_in_a_raw_tables_last_column_is_no_tagged_text(tmp_path, count, headings, label):
    rows = f"1\tThe dog barks.\t{label}\n2\tThe dog sleeps.\t{label}\n"
    found = count(write(tmp_path / "a.tsv", headings + rows), fields="word")
    assert [row[0] for row in found[1:]] == [".", "The", "dog", "barks", "sleeps"]


@pytest.mark.parametrize(
    ("name", "text", "fields", "complaint"),
    [
        ("a.txt", "Dogs/NOUN bark/VERB\n", "lemma", "tagged as word,upos, and has no lemma"),
        ("a.txt", "Dogs/NNS bark/VBP\n", "upos", "tagged as word,xpos, and has no upos"),
        ("a.txt", "Dogs_NOUN bark_VERB\n", "word", "give --separator '_'"),
        ("a.txt", "N/A\n", "word", "--tagged-fields.*--input-format text"),
        ("a.txt", "Dogs/NOUN\nbark/VERB loudly\n", "word", ":2: a token is not of the form"),
        ("a.csv", "id,tagged\n1,Hi/X\n2,a/X b c/X\n", "word", ":3: a token .* skip would go on"),
        ("a.vert", "Dogs\tNOUN\tVERB\n", "upos", "several of its columns look like upos"),
        ("a.conllu", "1\tHi\t_\tINTJ" + "\t_" * 6 + "\n", "lemma", "tagged, but has no lemma"),
        ("a.conllu", "1\tHi\t_\tINTJ" + "\t_" * 6 + "\n", "feats", "tagged, but has no feats"),
        ("a.jsonl", '{"tokens":["Hi"],"tags":["B-PER"]}', "upos", "tagged, but has no upos"),
        ("a.jsonl", '{"text":"Hi"}\n{"tokens":["Hi"],"tags":["X"]}', "upos", "some are not"),
        ("a.jsonl", '{"tokens":["Hi"],"tags":["X"]}\n{"tokens":["Hi"]}', "upos", "some are not"),
    ],
)
def test_refusals(tmp_path, count, name, text, fields, complaint):
    for size in (1, 1 << 20):
        with pytest.raises(StreamTaggerError, match=complaint):
            count(write(tmp_path / name, text), fields=fields, chunk_bytes=size)


def test_a_folder_that_says_less_than_its_input_gets_warnings(tmp_path, count, caplog):
    write(tmp_path / "a.jsonl", '{"text":"Hi"}\n' * 2)
    tag_files(tmp_path / "a.jsonl", tmp_path / "out", output_format="tagged", workers=1)
    (tmp_path / "out/_SUCCESS").unlink()
    assert count(tmp_path / "out", model="en")[1] == ["Hi", "INTJ", "2", "1000000.0000", "1"]
    for warning in ("has no _SUCCESS", "marks none of its input's documents", "--retag would"):
        assert warning in caplog.text


def test_an_output_whose_input_is_gone_is_counted_with_a_warning(tmp_path, count, caplog):
    gone = write(tmp_path / "in/sub/a.txt", "Hi\n")
    write(tmp_path / "in/b.txt", "Hi\n")
    tag_files(tmp_path / "in", tmp_path / "out", workers=1)
    write(tmp_path / "out/own.txt", "Hi/INTJ\n")
    before = count(tmp_path / "out")
    assert before[1][2] == "3" and not caplog.text
    gone.unlink()
    tag_files(tmp_path / "in", tmp_path / "out", workers=1)
    assert count(tmp_path / "out") == before and "sub/a.txt is from an earlier run" in caplog.text
