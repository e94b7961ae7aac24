"""The columns of Parquet output: one schema for a job, and no value changed to fit it."""

import json
import os
import shutil
import threading

import duckdb
import polars
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support import outputs, run, stats_of, statuses, write

from stream_tagger import StreamTaggerError, tag_files
from stream_tagger.pipeline.state import records

OURS = ["tokens", "tags", "offsets", "sentences"]
NARROW, WIDE = {"rank": 2, "topics": []}, {"rank": 2.5, "topics": ["pets"], "late": True}


def shard(path, *fields):
    return write(path, "".join(json.dumps({"text": "Hi", **each}) + "\n" for each in fields))


def table(path, **columns):
    path.parent.mkdir(exist_ok=True)
    pq.write_table(pa.table({"text": ["Hi"], **columns}), path)
    return path


def job(inputs, folder, **options):
    return tag_files(inputs, folder, **{"output_format": "parquet", "workers": 1, **options})


def own_rows(folder):
    """Which also shows that the files have one schema."""
    schemas = [pq.read_schema(path) for path in folder.glob("*.parquet")]
    assert all(schema == schemas[0] for schema in schemas)
    return pq.read_table(folder).drop_columns(["text", *OURS]).to_pylist()


def test_one_schema_whatever_the_workers_and_the_reruns(tmp_path):
    inputs, nightly = tmp_path / "in", tmp_path / "nightly"
    shard(inputs / "a.jsonl", *[NARROW] * 2000)
    write(inputs / "empty.jsonl", "")
    job(inputs, nightly)
    narrow = outputs(nightly)
    shard(inputs / "b.jsonl", *[WIDE] * 2000)
    job(inputs, nightly)
    assert set(statuses(nightly).values()) == {"tagged"}
    rows = own_rows(nightly)
    assert (rows[0], rows[-1]) == ({**NARROW, "late": None}, WIDE)
    assert duckdb.sql(f"SELECT sum(rank) FROM '{nightly}/*.parquet'").fetchall() == [(9000,)]

    words = "--output-format", "parquet", "--workers", 2
    run(*sorted(inputs.iterdir(), reverse=True), tmp_path / "clean", *words)
    assert outputs(tmp_path / "clean") == outputs(nightly)
    assert stats_of(tmp_path / "clean")["counts"] == job(inputs, nightly)["counts"]
    assert set(statuses(nightly).values()) == {"skipped"}

    for path in (inputs / "b.jsonl", nightly / "b.parquet"):
        path.unlink()
    job(inputs, nightly)
    assert outputs(nightly) == narrow


VALUES = st.recursive(
    st.sampled_from([None, False, True, 0, 2, 0.5, 2**53 + 1, 2**63, "", "a"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from("xy"), inner),
    max_leaves=3,
)


def is_same(given, stored):
    """A struct has every member in every row."""
    if isinstance(given, dict) and isinstance(stored, dict):
        return all(is_same(given.get(key), stored[key]) for key in given | stored)
    if isinstance(given, list) and isinstance(stored, list):
        return len(given) == len(stored) and all(map(is_same, given, stored))
    return given == stored and isinstance(given, bool) == isinstance(stored, bool)


def test_no_value_changes_however_the_records_are_cut_up(tmp_path):
    @settings(max_examples=40)
    @given(st.lists(VALUES, min_size=2, max_size=3))
    @example([{"score": False}, {"score": 0.5}])
    @example([[0.5], [True]])
    @example([{"x": 2}, {"y": 0.5}, "a"])
    def check(values):
        shutil.rmtree(tmp_path)
        fields = [{"m": value} for value in values]
        together = shard(tmp_path / "a.jsonl", *fields)
        apart = [shard(tmp_path / f"{at}.jsonl", each) for at, each in enumerate(fields)]
        job(together, tmp_path / "whole")
        job(together, tmp_path / "chunks", chunk_bytes=1)
        job(apart, tmp_path / "shards")
        rows = own_rows(tmp_path / "whole")
        assert own_rows(tmp_path / "chunks") == own_rows(tmp_path / "shards") == rows
        for value, row in zip(values, rows, strict=True):
            assert is_same(value, row["m"]) or row["m"] == json.dumps(value, separators=",:")

    check()


def test_parquet_inputs_are_widened_only_where_no_value_changes(tmp_path):
    inputs, folder = tmp_path / "in", tmp_path / "out"
    kind = pa.array(["x"]).dictionary_encode()
    table(inputs / "a.parquet", n=pa.array([1], pa.int32()), topics=[[]], kind=kind, none=[None])
    table(inputs / "b.parquet", n=[2**60], topics=[["pets"]], kind=["y"], none=[1.5], late=[1])
    shard(inputs / "c.jsonl", {"n": 3})
    assert not job(inputs, folder)["warnings"]
    assert [list(row.values()) for row in own_rows(folder)] == [
        [1, [], "x", None, None],
        [2**60, ["pets"], "y", 1.5, 1],
        [3, None, None, None, None],
    ]
    narrow = table(tmp_path / "narrow.parquet", n=pa.array([1], pa.int32()))
    job([narrow, shard(tmp_path / "other.jsonl", {"n": 1.5})], tmp_path / "mixed")
    assert own_rows(tmp_path / "mixed") == [{"n": 1}, {"n": 1.5}]
    table(inputs / "d.parquet", n=[0.5])
    assert job(inputs, folder)["warnings"] == [
        'the outputs cannot have one schema: column "n" is int64 in b.parquet, '
        "and double in d.parquet"
    ]


def test_a_column_of_any_type_can_be_missing_elsewhere(tmp_path):
    required = pa.struct([pa.field("a", pa.int8(), nullable=False)])
    columns = {
        "vector": pa.array([[1, 2]], pa.list_(pa.float32(), 2)),
        "required": pa.array([{"a": 1}], required),
        "map": pa.array([[("a", 1)]], pa.map_(pa.string(), pa.int8())),
        "kind": pa.array(["x"]).dictionary_encode(),
        "view": pa.array(["x"], pa.string_view()),
        "uuid": pa.array([bytes(16)], pa.uuid()),
        "uuids": pa.ListArray.from_arrays([0, 1], pa.array([bytes(16)], pa.uuid())),
    }
    inputs = [table(tmp_path / "a.parquet", **columns), write(tmp_path / "b.txt", "Hi")]
    assert not job(inputs, tmp_path / "out")["warnings"]
    [given] = pa.table(columns).to_pylist()
    assert own_rows(tmp_path / "out") == [
        {**given, "line": None},
        {**dict.fromkeys(given), "line": 1},
    ]


@pytest.mark.parametrize("nested", [False, True])
def test_polars_enums_with_other_values(tmp_path, nested):
    values = [["x"], ["q"]] if nested else ["x", "q"]
    for value in values:
        kind = polars.List(polars.Enum(value)) if nested else polars.Enum([value])
        frame = polars.DataFrame({"text": ["Hi"], "kind": polars.Series([value], dtype=kind)})
        frame.write_parquet(tmp_path / f"{values.index(value)}.parquet")
    job(tmp_path / "*.parquet", tmp_path / "out")
    assert polars.read_parquet(tmp_path / "out/*.parquet")["kind"].to_list() == values


def test_geoparquets_metadata_goes_with_its_column(tmp_path):
    duckdb.sql(f"COPY (SELECT 'Hi' AS text, 'POINT(1 2)'::GEOMETRY AS g) TO '{tmp_path}/b.parquet'")
    job([table(tmp_path / "a.parquet"), tmp_path / "b.parquet"], tmp_path / "out")
    found = duckdb.sql(f"SELECT g::VARCHAR FROM '{tmp_path}/out/*.parquet'").fetchall()
    assert found == [(None,), ("POINT (1 2)",)]


def test_outputs_that_cannot_be_redone(tmp_path):
    job(shard(tmp_path / "a.jsonl", WIDE), tmp_path / "out")
    assert not job(shard(tmp_path / "b.jsonl", NARROW), tmp_path / "out")["warnings"]
    assert len(own_rows(tmp_path / "out")) == 2
    [warning] = job(shard(tmp_path / "c.jsonl", {"new": 1}), tmp_path / "out")["warnings"]
    assert (
        'a.parquet and c.parquet have different schemas: only the second has a column "new"'
        in warning
    )

    os.mkfifo(pipe := tmp_path / "pipe.jsonl")
    threading.Thread(target=shard, args=[pipe, NARROW], daemon=True).start()
    [warning] = job([pipe, tmp_path / "a.jsonl"], tmp_path / "piped")["warnings"]
    assert 'column "rank" is double and int64' in warning


def test_merge_says_that_the_tasks_schemas_differ(tmp_path):
    inputs = [shard(tmp_path / "a.jsonl", NARROW), shard(tmp_path / "b.jsonl", WIDE)]

    def warnings_of_array():
        for index in range(2):
            job(inputs, tmp_path / "out", task_index=index, task_count=2)
        said = run("merge", tmp_path / "out").err
        assert all(warning in said for warning in stats_of(tmp_path / "out")["warnings"])
        return stats_of(tmp_path / "out")["warnings"]

    [warning] = warnings_of_array()
    assert 'column "rank" is int64 and double; run the job once without --task-index' in warning
    job(inputs, tmp_path / "out")
    assert not warnings_of_array() and len(own_rows(tmp_path / "out")) == 2


def test_an_earlier_releases_output_joins_in(tmp_path):
    inputs = [shard(tmp_path / "a.jsonl", {"rank": 1})]
    job(inputs, tmp_path / "out")
    [stored] = tmp_path.glob("out/_state/*.shard")
    fields = records.unpack(stored.read_bytes(), "")
    stored.write_bytes(records.pack({k: v for k, v in fields.items() if k != "schemas"}))
    assert job(inputs, tmp_path / "out")["per_shard"][0]["status"] == "skipped"
    fractions = shard(tmp_path / "b.jsonl", {"rank": 0.5})
    assert "--force would redo" in job([*inputs, fractions], tmp_path / "out")["warnings"][0]
    job([*inputs, shard(tmp_path / "b.jsonl", {"late": "x"})], tmp_path / "out")
    assert own_rows(tmp_path / "out") == [{"rank": 1, "late": None}, {"rank": None, "late": "x"}]


def test_two_columns_of_one_name_are_both_kept(tmp_path):
    given = pa.table([[1], ["Hi"], [2], [3]], names=["n", "text", "n", "column_3"])
    pq.write_table(given, path := tmp_path / "a.parquet")
    [warning] = job(path, tmp_path / "out")["warnings"]
    assert 'a second column is named "n"; it becomes "column_3_"' in warning
    kept = {"n": 1, "column_3_": 2, "column_3": 3}
    assert own_rows(tmp_path / "out") == [kept]
    job(path, tmp_path / "json", output_format="jsonl")
    assert json.loads(outputs(tmp_path / "json")["a.jsonl"]).items() >= kept.items()
    job(write(tmp_path / "b.tsv", "n\ttext\tn\tcolumn_3\n1\tHi\t2\t3\n"), tmp_path / "tsv")
    assert own_rows(tmp_path / "tsv") == [{name: str(value) for name, value in kept.items()}]


def test_a_name_that_would_hide_ours_in_duckdb(tmp_path):
    inputs = [
        table(tmp_path / "a.parquet", Tags=["x"]),
        shard(tmp_path / "b.jsonl", {}, {"Tags": "x"}),
    ]
    with pytest.raises(StreamTaggerError) as caught:
        job(inputs, tmp_path / "out")
    for row, place in zip(caught.value.stats["failed"], ("a.parquet:1", "b.jsonl:2"), strict=True):
        assert f'{place}: the record has its own "Tags" field' in row["error"]
    job(inputs, tmp_path / "out", field_prefix="pos_")
    query = f"SELECT tags, pos_tags FROM '{tmp_path}/out/a.parquet'"
    assert duckdb.sql(query).fetchall() == [("x", ["INTJ"])]


def test_variant_and_geometry_stay_what_they_are(tmp_path):
    duckdb.sql(
        "COPY (SELECT 'Hi' AS text, {'a': i, 'b': [1.5], 'c': 'x'}::VARIANT AS v, "
        "{'n': 1, 'at': ['POINT(1 2)'::GEOMETRY]} AS nested, 'POINT(3 4)'::GEOMETRY AS g "
        f"FROM range(50) AS r(i)) TO '{tmp_path}/a.parquet' (GEOPARQUET_VERSION 'NONE')"
    )
    job([tmp_path / "a.parquet", table(tmp_path / "b.parquet")], tmp_path / "out", chunk_bytes=1000)
    before, after = (
        duckdb.sql(
            f"SELECT typeof(v), typeof(nested), typeof(g), v::JSON, g::VARCHAR FROM '{path}'"
        )
        for path in (tmp_path / "a.parquet", tmp_path / "out/*.parquet")
    )
    assert after.fetchall()[:50] == before.fetchall() and before.fetchall()[0][0] == "VARIANT"
    [warning] = job(tmp_path / "a.parquet", tmp_path / "json", output_format="jsonl")["warnings"]
    assert "which only Parquet output keeps" in warning
