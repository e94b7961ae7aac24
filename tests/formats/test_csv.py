"""CSV as spreadsheets save it, and quoted TSV."""

import csv
import io
import json
import random

import pytest
from support import FAULTS, made_up_text, outputs, run, stats_of, write

from stream_tagger._errors import InputError
from stream_tagger.formats.spreadsheets.dialect import Dialect, row_pattern

ROWS = [
    ["id", "story", "year"],
    ["007", 'She said "go", and we left; it rained.', "1,5"],
    ["8", "Two gulls\nfollowed it. They left.", ""],
]
RECORDS = [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]


def saved(rows, delimiter=",", **style):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **style).writerows(rows)
    return text.getvalue()


def parsed(text, delimiter=","):
    return list(csv.reader(io.StringIO(text.removeprefix("\ufeff")), delimiter=delimiter))


def own_fields(records):
    ours = "tokens", "tags", "offsets", "sentences"
    return [{key: value for key, value in record.items() if key not in ours} for record in records]


def test_the_text_is_tagged_and_the_other_cells_are_kept(tmp_path):
    said = run(FAULTS / "table.csv", tmp_path).err
    rows = parsed(outputs(tmp_path)["table.csv"].decode())
    assert [row[:-1] for row in rows] == parsed((FAULTS / "table.csv").read_text())
    assert [row[-1] for row in rows][::2] == [
        "tagged",
        "Two/NUM gulls/NOUN followed/VERB it/PRON ./PUNCT",
    ]
    assert stats_of(tmp_path)["documents"] == 2 and "warning" not in said


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", saved(ROWS)),
        ("a.CSV", saved(ROWS, ";")),
        ("a.csv", "\ufeff" + saved(ROWS, ";", quoting=csv.QUOTE_ALL)),
        ("a.csv", saved(ROWS, "\t").encode("utf-16")),
        ("a.csv.zst", saved(ROWS).replace("\r\n", "\r").rstrip()),
        ("a.csv", "sep=;\n" + saved(ROWS, ";")),
        ("a.csv", saved([["Ferry notes, 2020", "", ""], ["", "", ""], *ROWS])),
        ("a.csv", saved([["Ferry notes"], ["Saved", "2020-01-02"], [], *ROWS], ";")),
        ("a.csv", saved([ROWS[0], [], ROWS[1], ["", "", ""], ["  "], ROWS[2], ["", "", ""]])),
        ("a.csv", saved(ROWS[:2]) + "\ufeff" + saved(ROWS[::2])),
        ("a.csv", saved(ROWS, quoting=csv.QUOTE_ALL).replace('","', '", "')),
        ("a.csv", saved([ROWS[0], *([*row, ""] for row in ROWS[1:])])),
        ("a.csv", saved(ROWS).replace("id,story,", "id, story, ").replace('",\r', '", \r')),
        ("a.tsv", saved(ROWS, "\t")),
        ("a.tsv", saved([["Saved", "today"], [], *ROWS], "\t")),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_ways_of_saving_one_table(written, name, content):
    for size in (1, 1 << 20):
        records = written(name, content, "jsonl", chunk_bytes=size)
        assert own_fields(records) == RECORDS and len(records[1]["sentences"]) == 2
    assert written(name, content, chunk_bytes=1) == written(name, content)


def test_the_output_is_saved_as_the_input_was(written):
    given = '\ufeffNotes;;\n;;\nid;text;n\n"1";Go home.;2\n;;\n'
    assert written("a.csv", given) == (
        '\ufeffNotes;;;\n;;;\nid;text;n;tagged\n"1";Go home.;2;Go/VERB home/ADV ./PUNCT\n;;;\n'
    )


@pytest.mark.parametrize(
    ("content", "options", "tokens"),
    [
        ("1,We left early.\n2,It rained all day.\n", {}, "We left early ."),
        ("ham,We left for home\nham,It rained all day\n", {}, "We left for home"),
        (",text\n0,Hi\n", {}, "Hi"),
        ("text\nWell, yes\nNo, never\n", {}, "Well , yes"),
        ('Well yes it did\n"No, it never did"\n', {}, "Well yes it did"),
        ("n,What did you think of the ferry?\n1,It was very slow\n", {}, "It was very slow"),
        ("When,Why did you?\n2020/01/05 10:00:00 AM GMT+1,Is it not so?\n", {}, "Is it not so ?"),
        ("Who,Why did you take it?\nAnn,It was very slow\n", {}, "It was very slow"),
        ('"n","text"\n"1",7,"We left"\n"2",8,"Go"\n', {}, "We left"),
        ("who,said\nAnn Lee,It was very slow\n", {}, "It was very slow"),
        ("title,Text\nA long day at sea,Fine\n", {}, "Fine"),
        ("a,b\nWe left early.,It rained too.\n", {"text_field": "B"}, "It rained too ."),
        ("a,b\nWe left early.,It rained too.\n", {"text_column": 1}, "We left early ."),
        ("n,正文,k\n1,今天的天气很好,a\n", {}, "今天的天气很好"),
        ('id,text\n1,A 5" disk\n2,"So"\n', {}, 'A 5 " disk'),
    ],
)
def test_the_text_column_is_found(written, content, options, tokens):
    assert " ".join(written("a.csv", content, "jsonl", **options)[0]["tokens"]) == tokens


def test_a_choice_by_length_is_named(tmp_path):
    path = write(tmp_path / "a.csv", f"title,abstract\nA day at sea,{'We left at nine. ' * 5}\n")
    done = run(path)
    assert 'column 2 ("abstract")' in done.err and "We/PRON" in done.out


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ('id,text\n1,"A\nb"\n2,Go, now\n', 4, "the row has 3 columns, and the headings 2"),
        ('id,text,n\n1,"A\nb",1\n2,Go\n', 4, "the row has 2 columns, and the headings 3"),
        ('id,text\n1,Hi\n2,"Go\n3,Stay\n', 3, "a quote opens a cell in this row, and none closes"),
        ('id,text\n1,"Go\n2,"Stay"\n', 2, "closing quote of a cell 1 line further on"),
        (b'id,text\n1,"A\ncaf\xe9"\n', 3, "--encoding"),
        ("a,b\nWe left early.,It rained too.\n", 1, '1 ("a") and 2 ("b") hold text'),
        ("id,note,year\n1,x,2\n", 1, "no column plainly holds text"),
        ("a,b\n1,2\n", 1, "no column plainly holds text"),
        ("text,tagged\nHi,yes\n", 1, "--field-prefix"),
    ],
)
def test_faults_name_their_line(written, content, line, cause):
    for size in (1, 1 << 20):
        with pytest.raises(InputError) as caught:
            written("a.csv", content, chunk_bytes=size)
        assert caught.value.line == line and cause in caught.value.cause


def test_an_open_quote_does_not_fill_the_memory(written):
    content = 'id,text\n1,Hi\n2,"Go\n' + "3,Stay\n" * 100
    with pytest.raises(InputError, match="is a quote not closed") as caught:
        written("a.csv", content, chunk_bytes=10, max_line_bytes=100)
    assert caught.value.line == 3


def test_a_bad_row_is_skipped_whole(written):
    content = b'id,text\n1,"A\ncaf\xe9\n9,b"\n2,x,y\n3,"x"y\n4,Fine\n'
    assert [record["id"] for record in written("a.csv", content, "jsonl", on_error="skip")] == ["4"]


def test_a_cell_may_be_long(written):
    text = made_up_text(3200)
    [record] = written("a.csv", saved([["id", "text", "n"], [1, text, 2]]), "jsonl")
    assert len(text) > 128 << 10 and record["text"] == text


@pytest.mark.parametrize("text", ["=SUM(A1) is it", "- so it is", "+ one more", "@ann hello there"])
def test_no_added_cell_starts_a_formula(written, text):
    [_, row] = parsed(written("a.csv", saved([["id", "text"], ["=1", text]])))
    assert row[:2] == ["=1", text] and row[2].startswith("'" + text[0])
    [_, row] = parsed(written("a.jsonl", json.dumps({"text": text, "n": -5}), "csv"))
    assert row[:2] == ["'" + text, "-5"] and row[-1].startswith("'" + text[0])


def test_quotes_in_plain_tsv_stay_text(written):
    plain = 'id\ttext\n1\t"We left\n2\tearly today."\n3\t"Go home now."\n'
    assert [row["text"] for row in written("a.tsv", plain, "jsonl")] == [
        line.split("\t")[1] for line in plain.splitlines()[1:]
    ]


def test_quotes_in_vertical_text_stay_tokens(written):
    vertical = 'text\tNOUN\n"\tPUNCT\n<g/>\nwe\tPRON\nall\tDET\nleft\tVERB\n"\tPUNCT\n'
    assert written("a.tsv", vertical) == written("a.vert", vertical)


def test_quoting_that_starts_late_gets_a_warning(tmp_path):
    path = write(tmp_path / "a.tsv", "id\ttext\n" + "1\tWe left\n" * 200 + '2\t"A ""b"" c"\n')
    assert "--input-format csv" in run(path).err
    assert run(path, "--input-format", "csv").out.count('""/PUNCT') == 2


def test_other_records_become_rows(written):
    lines = '{"id": 1, "text": "Hi", "m": {"a": 1}}\n{"text": "Go", "late": true}\n'
    assert parsed(written("a.jsonl", lines, "csv", chunk_bytes=1)) == [
        ["id", "text", "m", "other_fields", "tagged"],
        ["1", "Hi", '{"a":1}', "", "Hi/INTJ"],
        ["", "Go", "", '{"late":true}', "Go/VERB"],
    ]
    assert [row[:-1] for row in parsed(written("a.csv", saved(ROWS), "tsv"), "\t")] == ROWS


def test_a_table_without_a_name():
    assert "--input-format csv" in run(stdin=saved(ROWS)).err
    assert run("--text-field", "story", stdin=saved(ROWS)).out.startswith("id,story,year,tagged\n")


@pytest.mark.parametrize("dialect", [Dialect(","), Dialect("\t"), Dialect(";", is_spaced=True)])
def test_chunks_end_where_the_csv_module_ends_rows(dialect):
    chance, pieces = random.Random(0), ['"', '"', '""', dialect.delimiter, "\n", " ", "a", "é"]
    for _ in range(3000):
        text = "".join(chance.choices(pieces, k=chance.randrange(25))) + "\n"
        rows = dialect.rows(text.splitlines(keepends=True))
        ends, at, data = [], 0, text.encode()
        while found := row_pattern(dialect).match(data, at):
            ends.append(data.count(b"\n", 0, at := found.end()))
        assert ends == [row.end for row in rows if "none closes" not in (row.fault or "")], text
