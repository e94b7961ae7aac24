"""Parquet in and out, and the tools that read it."""

import datetime
import decimal
import json
import re
import sys

import duckdb
import msgpack
import polars
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import (
    GOLD,
    ROOT,
    evaluate,
    held,
    made_up_text,
    outputs,
    read,
    run,
    stats_of,
    statuses,
    write,
)

from stream_tagger import Tagger, tag_files, train

LINES = made_up_text(1200).splitlines()
TEXTS = [
    "Héllo 😍 dell'uomo don't.\nA title\n\nThe end",
    None,
    "",
    *(" ".join(LINES[at : at + 3]) for at in range(0, 1200, 3)),
]
OURS = ["tokens", "tags", "offsets", "sentences"]


def table_of(texts=TEXTS, type=None):
    count = len(texts)
    return pa.table(
        {
            "id": range(count),
            "text": pa.array(texts, type),
            "when": pa.array([datetime.datetime(2020, 1, 2)] * count, pa.timestamp("ms", "UTC")),
            "kind": pa.array(["a", "b"] * count)[:count].dictionary_encode(),
            "meta": [{"price": decimal.Decimal("1.5"), "raw": b"\xff", "score": float("nan")}]
            * count,
        },
        metadata={"licence": "none"},
    )


def saved(path, table, **options):
    path.parent.mkdir(exist_ok=True)
    pq.write_table(table, path, **options)
    return path


def tagged(*words, **options):
    return pq.read_table(pa.BufferReader(run(*words, **options).stdout))


def as_json_lines(texts, *words):
    lines = "".join(json.dumps({"text": text}) + "\n" for text in texts)
    return list(
        map(json.loads, run("--input-format", "jsonl", *words, stdin=lines).out.splitlines())
    )


@pytest.mark.parametrize("type", [pa.string(), pa.large_string()])
def test_every_column_and_row_is_kept_and_the_rest_is_as_in_json(tmp_path, type):
    path = saved(tmp_path / "a.parquet", table_of(type=type), row_group_size=150)
    words = "--model", "en", "--confidence"
    run(path, tmp_path / "out", *words, "--chunk-bytes", "20K")
    given, found = pq.read_table(path), pq.read_table(tmp_path / "out/a.parquet")
    own = found.select(given.column_names)
    assert own.schema == given.schema and found.schema.metadata[b"licence"] == b"none"
    assert repr(own.to_pylist()) == repr(given.to_pylist())
    assert found["lemmas"].type == found["tokens"].type == pa.list_(pa.string())
    rows = found.drop_columns(["id", "when", "kind", "meta"]).to_pylist(maps_as_pydicts="strict")
    assert rows == as_json_lines(TEXTS, *words)
    assert stats_of(tmp_path / "out")["null_texts"] == 1


def test_workers_share_a_file_and_change_no_byte(tmp_path):
    path = saved(tmp_path / "a.parquet", table_of())
    for workers in (1, 3):
        run(
            path,
            tmp_path / str(workers),
            "--workers",
            workers,
            "--chunk-bytes",
            "4K",
            "--model",
            "en",
        )
    assert len(stats_of(tmp_path / "3")["per_worker"]) == 3
    piped = run("--chunk-bytes", "4K", "--model", "en", stdin=path.read_bytes()).stdout
    assert outputs(tmp_path / "1") == outputs(tmp_path / "3") == {"a.parquet": piped}


def test_an_interrupted_file_is_hidden_and_starts_again(tmp_path):
    saved(tmp_path / "in/a.parquet", table_of(TEXTS * 2))
    saved(tmp_path / "in/b.parquet", table_of([*TEXTS, "HALT"]))
    words = tmp_path / "in", "--chunk-bytes", "8K", "--workers", 1, "--checkpoint-every", 0
    with held("HALT", tmp_path / "hold", *words, "-o", tmp_path / "out") as job:
        job.terminate()
        job.wait(60)
    assert list(outputs(tmp_path / "out")) == ["a.parquet"]
    for folder in ("out", "fresh"):
        run(*words, "-o", tmp_path / folder)
    assert statuses(tmp_path / "out") == {"a.parquet": "skipped", "b.parquet": "tagged"}
    assert outputs(tmp_path / "out") == outputs(tmp_path / "fresh")


def test_a_damaged_file_fails_only_its_shard(tmp_path):
    data = saved(tmp_path / "in/good.parquet", table_of(), compression="zstd").read_bytes()
    middle = len(data) // 3
    for name, damaged in {
        "cut": data[:-20],
        "empty": b"",
        "holed": data[:100] + bytes(middle) + data[100 + middle :],
    }.items():
        write(tmp_path / f"in/{name}.parquet", damaged)
    saved(tmp_path / "in/other.parquet", pa.table({"body": ["a"]}))
    saved(tmp_path / "in/numbers.parquet", pa.table({"text": [1]}))
    said = run(tmp_path / "in", tmp_path / "out", status=1).err
    assert list(outputs(tmp_path / "out")) == ["good.parquet"]
    assert said.count("truncated or corrupt") == 3
    assert 'no column "text" (choose one with --text-field); there are body' in said
    assert 'column "text" is of type int64' in said


def test_invalid_text_names_its_row(tmp_path):
    texts = pa.array([b"ok", b"caf\xe9"]).view(pa.string())
    path = saved(tmp_path / "a.parquet", pa.table({"text": texts}))
    assert "a.parquet:2: the text is not valid UTF-8" in run(path, status=1).err
    assert tagged(path, "--on-error", "skip")["tokens"].to_pylist() == [["ok"], []]
    assert tagged(path, "--on-error", "replace")["tokens"][1].as_py() == ["caf", "\ufffd"]


def test_lists_and_nested_columns(tmp_path):
    lists = [["New York", "is", None], None, [], ["It is big. It is old.", "It is far away"]]
    path = saved(tmp_path / "a.parquet", pa.table({"data": [{"text": item} for item in lists]}))
    found = tagged(path, "--text-field", "data.text")
    assert found["tokens"].to_pylist() == [["New York", "is", ""], [], [], lists[3]]
    assert found["offsets"][0].as_py() == [[0, 8], [9, 11], [12, 12]]
    found = tagged(path, "--text-field", "data.text", "--list-items", "paragraphs")
    assert list(map(len, found["sentences"])) == [2, 0, 0, 3]
    assert "--list-items" in run(saved(path, pa.table({"text": lists[3:]}))).err


def test_it_is_tagged_again_scored_and_learned_from(tmp_path):
    path = write(
        tmp_path / "a.parquet", run(GOLD, "--output-format", "parquet", "--confidence").stdout
    )
    again = tagged(path)
    assert again.column_names == ["line", *OURS] and again == pq.read_table(path).select(
        again.column_names
    )
    assert evaluate(path)["accuracy"] == 1
    assert train(path, tmp_path / "m", kind="baseline").tag(["The"]) == ["DET"]


def test_a_column_of_the_users_own_is_never_replaced(tmp_path):
    path = saved(tmp_path / "a.parquet", pa.table({"text": ["Hi"], "tags": [["python"]]}))
    assert '"tags" field; keep it with --field-prefix' in run(path, status=1).err
    [row] = tagged(path, "--field-prefix", "pos_").to_pylist()
    assert (row["tags"], row["pos_tags"]) == (["python"], ["INTJ"])


def test_other_outputs_keep_the_columns(tmp_path):
    path = saved(tmp_path / "a.parquet", table_of(["Hi"]))
    record = json.loads(run(path, "--output-format", "jsonl").out)
    assert record["when"] == "2020-01-02T00:00:00+00:00" and record["tags"] == ["INTJ"]
    assert record["meta"] == {"price": "1.5", "raw": "/w==", "score": None}
    assert run(path, "--output-format", "vrt").out.startswith(
        '<text id="0" when="2020-01-02T00:00:00+00:00" kind="a" meta_price="1.5" meta_score="nan">'
    )


@pytest.mark.parametrize(
    ("name", "text", "own"),
    [
        ("a.txt.zst", "Hi\n\n", [{"line": 1, "text": "Hi"}, {"line": 2, "text": ""}]),
        ("a.txt", "", []),
        ("a.vert", "Hi\n", [{"line": 1}]),
        ("a.tsv", "id\ttext\n7\tWe are here\n", [{"id": "7", "text": "We are here"}]),
        ("a.jsonl", '{"text": "\\ud800", "n": 2}\n', [{"text": "\ufffd", "n": 2}]),
    ],
)
def test_from_any_input(tmp_path, name, text, own):
    run(write(tmp_path / name, text), tmp_path / "out", "--output-format", "parquet")
    assert pq.read_table(tmp_path / "out/a.parquet").drop_columns(OURS).to_pylist() == own


def test_fields_that_change_between_chunks(tmp_path):
    records = [
        {"text": "a", "n": 1, "mixed": 1, "meta": {"a": None}, "none": {}},
        {"text": None, "n": 0.5, "mixed": "x", "meta": {"a": "b", "c": [1]}, "late": True},
    ]
    path = write(tmp_path / "a.jsonl", "\n".join(map(json.dumps, records)))
    for size in (1, 1000):
        found = tagged(path, "--output-format", "parquet", "--chunk-bytes", size)
        assert found.column_names[-4:] == OURS
        assert found.drop_columns(OURS).to_pylist() == [
            {
                **records[0],
                "mixed": "1",
                "meta": {"a": None, "c": None},
                "none": "{}",
                "late": None,
            },
            {**records[1], "none": None},
        ]


@pytest.mark.parametrize("size", [1, 1000])
@pytest.mark.parametrize(
    ("values", "stored"),
    [([2**60 + 1, 1.5], [str(2**60 + 1), "1.5"]), ([None, 1], [None, 1]), ([None], [None])],
)
def test_no_value_changes_to_fit_its_column(tmp_path, size, values, stored):
    lines = "".join(json.dumps({"text": "Hi", "n": value}) + "\n" for value in values)
    found = tagged(
        write(tmp_path / "a.jsonl", lines), "--output-format", "parquet", "--chunk-bytes", size
    )
    assert found["n"].to_pylist() == stored and found["n"].type != pa.null()


def test_sparks_timestamps(tmp_path):
    table = pa.table({"text": ["Hi"], "until": [datetime.datetime(9999, 12, 31)]})
    path = saved(tmp_path / "a.parquet", table, use_deprecated_int96_timestamps=True)
    assert tagged(path)["until"] == table["until"]


VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats(allow_nan=False, allow_infinity=False)
    | st.text("ab"),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from("xy"), inner),
    max_leaves=3,
)


def test_any_fields_make_one_file(tmp_path):
    @settings(max_examples=60)
    @given(st.lists(st.dictionaries(st.sampled_from("pq"), VALUES), min_size=1, max_size=3))
    def check(records):
        lines = "".join(json.dumps({"text": "Hi", **record}) + "\n" for record in records)
        path = write(tmp_path / "a.jsonl", lines)
        tag_files(
            path, tmp_path / "out", output_format="parquet", chunk_bytes=1, workers=1, force=True
        )
        rows = pq.read_table(tmp_path / "out/a.parquet").to_pylist()
        for record, row in zip(records, rows, strict=True):
            assert all((row[name] is None) == (value is None) for name, value in record.items())

    check()


def test_other_tools_read_the_output_folder(tmp_path, monkeypatch):
    for name in "ab":
        saved(tmp_path / f"in/{name}.parquet", table_of())
    monkeypatch.chdir(tmp_path)
    run("in", "out", "--model", "en", "--chunk-bytes", "20K")
    lemmas = [lemma for row in pq.read_table("out")["lemmas"].to_pylist() for lemma in row]
    assert len(lemmas) == stats_of(tmp_path / "out")["tokens"]
    [query] = re.findall(r"```sql\n(.*?)```", read(ROOT / "docs/parquet.md"), re.S)
    assert dict(duckdb.sql(query).fetchall())["the"] == lemmas.count("the")
    frame = polars.read_parquet("out/*.parquet")
    assert [lemma for row in frame["lemmas"].to_list() for lemma in row] == lemmas
    offsets = pq.read_table("out")["offsets"].to_pylist()
    assert frame["offsets"].to_list() == offsets
    in_duckdb = duckdb.sql("SELECT offsets FROM 'out/*.parquet'").fetchall()
    assert [list(map(list, row)) for (row,) in in_duckdb] == offsets


def test_what_cannot_be_written_is_refused_at_once(tmp_path):
    path = saved(tmp_path / "a.parquet", table_of(["Hi"]))
    assert "cannot follow each other" in run(path, GOLD, "-o", "-", status=2).err
    assert "zstd or gzip" in run(path, "--compression", "xz", status=2).err
    assert "no room for --nbest" in run(path, "--nbest", 2, status=2).err
    hidden = "import runpy, sys; sys.modules['pyarrow'] = None; "
    hidden += "runpy.run_module('stream_tagger', run_name='__main__')"
    assert '".[parquet]"' in run(path, status=2, command=[sys.executable, "-c", hidden]).err
    written = pq.read_metadata(pa.BufferReader(run(path, "--compression", "gzip").stdout))
    assert written.row_group(0).column(0).compression == "GZIP"


@pytest.mark.parametrize(
    "column",
    [
        pa.array(TEXTS),
        pa.chunked_array([TEXTS[:2], TEXTS[2:]], pa.large_string()),
        pa.array(["x", *TEXTS])[1:].dictionary_encode(),
        polars.Series(TEXTS),
        polars.Series(TEXTS, dtype=polars.Categorical),
        TEXTS,
    ],
    ids=["array", "chunked", "dictionary", "polars", "categorical", "list"],
)
def test_tag_arrow(column, monkeypatch):
    monkeypatch.setattr("stream_tagger.formats.parquet.arrow.structs._BATCH_BYTES", 10_000)
    tagger = Tagger.load("en")
    found = tagger.tag_arrow(column)
    assert isinstance(found, pa.StructArray)
    for row, tokens in zip(
        found.to_pylist(), tagger.pipe_text(t or "" for t in TEXTS), strict=True
    ):
        assert list(zip(row["tokens"], row["lemmas"], row["offsets"], strict=True)) == [
            (token.text, token.lemma, [token.start, token.end]) for token in tokens
        ]


@pytest.mark.parametrize("kind", [pa.list_, pa.large_list, pa.list_view])
def test_tag_arrow_on_tokens_and_on_nothing(tagger, kind):
    lists = pa.array([["x"], ["Dogs", "bark", "."], None], kind(pa.string()))[1:]
    assert tagger.tag_arrow(lists).field("tags").to_pylist() == [tagger.tag(lists[0].as_py()), []]
    assert len(tagger.tag_arrow(pa.chunked_array([], pa.string()))) == 0
    with pytest.raises(TypeError, match="not int64"):
        tagger.tag_arrow(pa.array([1]))


def test_the_alternatives_can_be_left_out(tmp_path):
    words = "--confidence", "--no-alternatives"
    run(*words, "--output-file", tmp_path / "a.parquet", stdin="We left.\n")
    names = pq.read_schema(tmp_path / "a.parquet").names
    assert "confidence" in names and "alternatives" not in names
    record = msgpack.unpackb(run(*words, "--output-format", "msgpack", stdin="Hi\n").stdout)
    assert "confidence" in record and "alternatives" not in record
