"""A folder of texts and a table about them; a dataset's folder; and what says how it was tagged."""

import csv
import io
import json

import conllu
import msgpack
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support import GOLD, outputs, read, run, stats_of, statuses, write

from stream_tagger import StreamTaggerError, __version__, tag_files
from stream_tagger.model.mapped import Model
from stream_tagger.storage.shards import find_shards

TABLE = 'file,author,year\na.txt,"Lee, Ann",1890\nb.txt,Bo,\n'
FIELDS = {"author": "Lee, Ann", "year": "1890"}


@pytest.fixture
def corpus(tmp_path):
    write(tmp_path / "in/a.txt", "We left.\nIt rained.\n")
    write(tmp_path / "in/old/b.txt.zst", "Go home.\n")
    return tmp_path


def tagged(folder, table=TABLE, format="jsonl", **options):
    path = write(folder / "table.csv", table)
    options = {"output_format": format, "workers": 1, **options}
    return tag_files(folder / "in", folder / "out", metadata=path, **options)


def first_record(path):
    return json.loads(read(path).splitlines()[0])


def test_a_changed_row_redoes_its_file_and_strays_are_named(corpus):
    table = write(corpus / "in/about.csv", TABLE + "gone.txt,Cy,1900\n")
    write(corpus / "in/c.txt", "Hello.\n")
    words = corpus / "in", corpus / "out", "--metadata", table, "--output-format", "vrt"
    said = run(*words).err
    assert "has no row for 1 file: " in said and "in/c.txt" in said
    assert "has no input file for 1 row: gone.txt (line 4)" in said
    assert read(corpus / "out/a.vrt").startswith('<text id="a.txt" author="Lee, Ann" year="1890">')
    assert read(corpus / "out/c.vrt").startswith('<text id="c.txt">')
    write(table, TABLE.replace("Bo,", "Bo,1901").replace("file", "name"))
    assert "(--metadata changed)" in run(*words, "--dry-run").out
    run(*words)
    assert statuses(corpus / "out") == {
        "a.vrt": "skipped",
        "c.vrt": "skipped",
        "old/b.vrt.zst": "tagged",
    }
    assert 'year="1901"' in read(corpus / "out/old/b.vrt.zst")


@pytest.mark.parametrize(
    ("format", "first"),
    [
        ("jsonl", lambda data: json.loads(data.splitlines()[0])),
        ("msgpack", lambda data: next(msgpack.Unpacker(io.BytesIO(data)))),
        ("parquet", lambda data: pq.read_table(io.BytesIO(data)).to_pylist()[0]),
        ("csv", lambda data: next(csv.DictReader(io.StringIO(data.decode())))),
        ("tsv", lambda data: next(csv.DictReader(io.StringIO(data.decode()), delimiter="\t"))),
        (
            "conllu",
            lambda data: conllu.parse(data.decode())[0].metadata,
        ),
    ],
)
@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.txt", "We left.\n"),
        ("a.jsonl", '{"text": "We left."}\n'),
        ("a.csv", "text\nWe left.\n"),
        ("a.tsv", "id\ttext\n1\tWe left.\n"),
        ("a.xml", "<p>We left.</p>"),
        ("a.conllu", GOLD.read_text()),
        ("a.parquet", None),
    ],
    ids=lambda value: str(value)[:9],
)
def test_the_fields_reach_every_format(tmp_path, name, content, format, first):
    path = write(tmp_path / "in" / name, content or "")
    if content is None:
        pq.write_table(pa.table({"text": ["We left."]}), path)
    tagged(tmp_path, TABLE.replace("a.txt", "a"), format)
    [data] = outputs(tmp_path / "out").values()
    assert first(data).items() >= FIELDS.items()


@pytest.mark.parametrize(
    "table",
    [
        "\ufeffname;author;year;\r\n./OLD\\B.TXT ; Bo;;\r\n;;;\r\n",
        "Our texts,,\n,,\nfile,author,year\nin/old/b.txt.zst,Bo\n",
        'file\tauthor\tyear\nb\tBo\t\na\t"Sea" Lee\t1\n',
        "file, author, year\nb.txt, Bo, \nb.txt, Bo, \n",
    ],
)
def test_ways_of_writing_the_table(corpus, table):
    tagged(corpus, table)
    record = first_record(corpus / "out/old/b.jsonl.zst")
    assert list(record.items())[:4] == [
        ("file", "old/b.txt.zst"),
        ("author", "Bo"),
        ("year", ""),
        ("line", 1),
    ]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (TABLE + "a.txt,Cy,1900\n", r"table.csv:4: .*a.txt already has a row, on line 2"),
        (TABLE + "c.txt,Lee, Cy,1900\n", "table.csv:4: the row has 4 columns"),
        (TABLE + 'c.txt,"Cy\n', "table.csv:4: a quote opens a cell"),
        (TABLE, r"table.csv:3: b.txt names both .*new/b.txt and .*old/b.txt.zst"),
        ("a.txt\nb.txt\n", "table.csv:1: expected headings"),
        (b"file,author\na.txt,Jos\xe9\n", "table.csv:2: this is not UTF-8"),
    ],
)
def test_a_doubtful_table_is_refused_before_anything_is_written(corpus, table, message):
    write(corpus / "in/new/b.txt", "Hi\n")
    with pytest.raises(StreamTaggerError, match=message):
        tagged(corpus, table)
    assert not outputs(corpus / "out")


def test_a_namesake_in_another_folder_does_not_take_a_files_row(corpus):
    write(corpus / "in/old/a.txt", "Hi\n")
    [warning] = tagged(corpus)["warnings"]
    assert "has no row for 1 file" in warning and warning.endswith("old/a.txt")


def test_no_field_hides_another(tmp_path):
    write(tmp_path / "in/a.jsonl", '{"year": 5, "text": "Hi"}\n')
    [warning] = tagged(tmp_path, "file,Year,tags\na,1890,sea\n")["warnings"]
    assert 'written as "file_tags"' in warning
    record = first_record(tmp_path / "out/a.jsonl")
    assert [record[key] for key in ("year", "file_Year", "file_tags", "tags")] == [
        5,
        "1890",
        "sea",
        ["INTJ"],
    ]


def test_a_file_without_a_row_has_the_same_columns(corpus):
    tagged(corpus, "file,author\na.txt,Ann\n", "parquet")
    assert pq.read_table(corpus / "out")["author"].to_pylist() == ["Ann", "Ann", None]


def test_an_output_without_room_for_the_fields_gets_a_warning(corpus):
    [warning] = tagged(corpus, format=None)["warnings"]
    assert warning.startswith("the tagged format has no room for the fields of --metadata")


def test_a_datasets_side_files_are_passed_over_and_named_once(tmp_path):
    side = "README.md", "dataset_infos.json", "data/_committed_71", "data/_started_71"
    for name in side:
        write(tmp_path / "in" / name, "{}\n")
    pq.write_table(pa.table({"text": ["We left."]}), tmp_path / "in/data/train.parquet")
    said = run(tmp_path / "in", tmp_path / "out").err
    assert [said.count(name) for name in side] == [1] * len(side)
    assert (
        len(find_shards(map(str, (tmp_path / "in/data").iterdir()))) == 1
    )  # as a shell gives them
    assert pq.read_table(tmp_path / "out")["tokens"].to_pylist() == [["We", "left", "."]]


@pytest.mark.parametrize(
    ("names", "readme", "is_read"),
    [
        (["guide.md", "a.csv"], "---\n", True),
        (["a.txt"], "Hello\n", True),
        ([], "---\n", True),
        (["a.txt"], "---\n", False),
        (["data/a.jsonl.zst"], "Hello\n", False),
    ],
)
def test_a_readme_among_other_text_is_part_of_the_corpus(tmp_path, names, readme, is_read):
    for name in (*names, "README.md"):
        write(tmp_path / name, readme)
    assert ("README.md" in [shard.name for shard in find_shards([str(tmp_path)])]) == is_read
    assert len(find_shards([str(tmp_path / "README.md")])) == 1


def test_statistics_report_and_parquet_say_what_tagged_the_text(corpus):
    lexicon = write(corpus / "terms.tsv", "left\tleave\tVERB\n")
    tagged(corpus, format="parquet", lexicon=lexicon)
    hash = Model.load("en-upos").hash
    expected = {
        "version": __version__,
        "models": [{"name": "en-upos", "hash": hash}],
        "tables": {"lexicon": "terms.tsv", "metadata": "table.csv"},
    }
    assert stats_of(corpus / "out")["provenance"] == expected
    assert (
        json.loads(pq.read_metadata(corpus / "out/a.parquet").metadata[b"stream_tagger"])
        == expected
    )
    run("report", corpus / "out/_stats.json", "-o", corpus / "page.html")
    page = read(corpus / "page.html")
    assert all(text in page for text in (f"stream-tagger {__version__}", hash[:12], "terms.tsv"))
