"""Parquet in bounded pieces, however its values are stored; and whose fault a failure is."""

import json
import random
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support import run, write

from stream_tagger import StreamTaggerError, tag_files
from stream_tagger._errors import InputError
from stream_tagger.formats.parquet.chunks import rows_of
from stream_tagger.formats.parquet.file.failures import complaint
from stream_tagger.formats.parquet.file.pages import BLOCK, row_sizes
from stream_tagger.formats.registry import ReadingOptions
from stream_tagger.formats.stream import ShardStream
from stream_tagger.storage.shards import find_shards

CHUNK, LARGE = 1 << 16, "x" * 50_000


def chunks_of(path):
    with ShardStream(find_shards([str(path)])[0], ReadingOptions(chunk_bytes=CHUNK)) as stream:
        yield from stream.chunks()


def tagged(path, **options):
    tag_files(path, path.parent / "out", output_format="parquet", workers=1, **options)
    return pq.read_table(path.parent / "out" / f"{path.stem}.parquet")


def json_lines(folder, records):
    lines = (json.dumps({"text": "Hi", **record}) + "\n" for record in records)
    return write(folder / "a.jsonl", "".join(lines))


PLAINLY = {"use_dictionary": False, "write_batch_size": 1, "data_page_size": CHUNK}


@pytest.mark.parametrize(
    ("column", "options"),
    [
        (lambda: pa.array([LARGE] * 300), {}),
        (lambda: pa.array(["a"] * 5000 + [LARGE] * 300), {"compression": "lz4"}),
        (lambda: pa.array(["a"] * 5000 + [LARGE] * 300), PLAINLY),
        (lambda: pa.array([LARGE] * 300), {**PLAINLY, "column_encoding": "DELTA_BYTE_ARRAY"}),
        (lambda: pa.array([LARGE] * 300, pa.string_view()), {"data_page_version": "2.0"}),
        (lambda: pa.array([LARGE] * 300, pa.binary(len(LARGE))), {}),
        (lambda: pa.array([{"a": [LARGE[:5000]] * 10}] * 300), {}),
        (lambda: pa.array([[0] * 6000] * 300), {}),
        (lambda: pa.array([[0] * 6000] * 200 + [[]] * 30_000), {}),
        (
            lambda: pa.array([[[LARGE[:500]] * 10] * 10] * 200 + [None] * 30_000),
            {"data_page_version": "2.0"},
        ),
        (lambda: pa.array([LARGE[:20_000]] * 1000).dictionary_encode(), {}),
        (lambda: pa.array([f"{n:040}" for n in range(30_000)]).dictionary_encode(), {}),
    ],
    ids=[
        *("repeated", "late", "plain", "prefixes", "view", "fixed", "nested", "numbers"),
        *("bunched", "deeper", "category", "categories"),
    ],
)
def test_little_is_held_at_once(tmp_path, column, options):
    given = pa.table({"text": column()})
    pq.write_table(given, path := tmp_path / "a.parquet", **options)
    before, held, rows, count = pa.total_allocated_bytes(), 0, 0, 0
    for chunk in chunks_of(path):
        held = max(held, pa.total_allocated_bytes() - before)
        values = rows_of(chunk).table["text"].to_pylist()
        assert len(chunk.data) < 3 * CHUNK and len(str(values)) < 3 * CHUNK
        assert values == given["text"][rows : rows + len(values)].to_pylist()
        rows, count = rows + len(values), count + 1
    assert rows == given.num_rows and count <= 300 and held < 80 * CHUNK


def test_columns_keep_their_types_though_they_are_read_in_plainer_ones(tmp_path):
    count, grades = 4000, ["low", "unused", "high"]
    many = pa.array([f"{n:080}" for n in range(count)])
    given = pa.table(
        {
            "text": pa.array(["Hi"] * count, pa.string_view()),
            "grade": pa.DictionaryArray.from_arrays([2, 0] * (count // 2), grades, ordered=True),
            "many": many.dictionary_encode(),
            "views": pa.array([[b"a"]] * count, pa.list_(pa.binary_view())),
        }
    )
    pq.write_table(given, path := tmp_path / "a.parquet")
    given, found = pq.read_table(path), tagged(path, chunk_bytes=CHUNK).select(given.column_names)
    assert found.schema == given.schema and found.to_pylist() == given.to_pylist()
    assert all(part.dictionary.to_pylist() == grades for part in found["grade"].chunks)

    ranks = pa.DictionaryArray.from_arrays(pa.array(range(count), pa.int32()), many, ordered=True)
    pq.write_table(pa.table({"text": given["text"], "rank": ranks}), path)
    [warning] = tag_files(path, tmp_path / "out", workers=1)["warnings"]
    assert '"rank" are not kept in their order' in warning
    assert not pq.read_schema(tmp_path / "out/a.parquet").field("rank").type.ordered


def test_each_row_group_may_have_its_own_few_categories(tmp_path):
    schema = pa.schema({"text": pa.dictionary(pa.int8(), pa.string())})
    with pq.ParquetWriter(path := tmp_path / "a.parquet", schema) as writer:
        for group in range(3):
            writer.write(pa.table({"text": [f"{group} {n}" for n in range(100)]}, schema))
    assert tagged(path)["text"].to_pylist() == pq.read_table(path)["text"].to_pylist()


@pytest.mark.parametrize("large", ["x" * 2_000_000, [0] * 200_000], ids=["string", "list"])
def test_one_large_row_does_not_have_all_others_read_singly(tmp_path, large):
    pq.write_table(pa.table({"text": [large] + [large[:1]] * 50_000}), path := tmp_path / "a.pq")
    batches = sum(rows_of(chunk).table["text"].num_chunks for chunk in chunks_of(path))
    assert batches < 3 * BLOCK


@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_the_longest_row_is_found_in_the_pages(tmp_path, version):
    chance = random.Random(0)
    for _ in range(5):
        lengths = [int(chance.paretovariate(1.5)) - 1 for _ in range(BLOCK * 2 + 9)]
        given = pa.table({"a": pa.array([[[1]] * length for length in lengths])})
        options = {"data_page_version": version, "data_page_size": 50, "write_batch_size": 70}
        pq.write_table(given, path := tmp_path / "a.parquet", **options)
        with open(path, "rb") as file:
            sizes = row_sizes(file, pq.read_metadata(path), 0)
        blocks = (lengths[start : start + BLOCK] for start in range(0, len(lengths), BLOCK))
        assert sizes.tolist() == [12 * max(1, *block) for block in blocks]


@pytest.mark.parametrize("chunk_bytes", [2000, 1 << 20])
def test_keys_that_vary_by_record(tmp_path, chunk_bytes):
    keys = [{f"user{number}": 1} for number in range(1200)]
    path = json_lines(tmp_path, ({"reactions": each, "lists": [each]} for each in keys))
    found = tagged(path, chunk_bytes=chunk_bytes)
    assert list(map(json.loads, found["reactions"].to_pylist())) == keys
    assert found["lists"][7].as_py() == '[{"user7":1}]'
    with pytest.raises(
        StreamTaggerError, match=r"a.jsonl:(1000|9\d\d): .* more than 1,000 columns"
    ):
        tagged(json_lines(tmp_path, keys), chunk_bytes=chunk_bytes)


def test_many_columns_that_are_mostly_null(tmp_path):
    found = tagged(json_lines(tmp_path, ({f"k{row % 999}": row} for row in range(3000))))
    assert found.num_columns == 1004 and found["k998"].drop_null().to_pylist() == [998, 1997, 2996]


@pytest.mark.parametrize("depth", [520, 5000])
def test_a_record_that_is_nested_too_deep(tmp_path, depth):
    def line(depth):
        return (
            '{"text": "NaN", "a": ' + '{"a": ' * (depth - 1) + '["NaN", NaN]' + "}" * depth + "\n"
        )

    path = write(tmp_path / "a.jsonl", line(499) + line(depth))
    with pytest.raises(StreamTaggerError, match=r"a.jsonl:2: the record is nested more than 500"):
        tagged(path)
    [stored] = tagged(path, on_error="skip")["a"].to_pylist()
    assert stored == '{"a":' * 498 + '["NaN",null]' + "}" * 498


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (pa.ArrowMemoryError("malloc of size 1024 failed"), "out of memory"),
        (
            OSError("ZSTD decompression failed: Allocation error : not enough memory"),
            "out of memory",
        ),
        (OSError(5, "Input/output error"), "cannot read: Input/output error"),
        (pa.ArrowTypeError("Extracting byte ranges not supported"), f"pyarrow {pa.__version__}"),
        (OSError("Repetition level histogram size mismatch"), "try a newer pyarrow"),
    ],
)
def test_the_file_is_not_blamed_for_everything(error, cause):
    assert cause in complaint(error) and "corrupt" not in complaint(error)


def test_a_pyarrow_that_is_too_old(tmp_path):
    older = "import pyarrow, runpy; pyarrow.__version__ = '19.0.0'; "
    older += "runpy.run_module('stream_tagger', run_name='__main__')"
    said = run("--output-format", "parquet", command=[sys.executable, "-c", older], status=2).err
    assert "needs pyarrow 19.0.1 or later, and 19.0.0 is installed" in said


def test_damage_anywhere_is_an_error_of_the_input(tmp_path):
    given = pa.table({"text": [f"{n} " * 9 for n in range(500)], "lists": [["a", "b"]] * 500})
    pq.write_table(given, path := tmp_path / "a.parquet", write_page_checksum=True)
    data, chance, causes = path.read_bytes(), random.Random(0), []
    for _ in range(150):
        at = chance.choice([chance.randrange(5, 60), chance.randrange(5, len(data))])
        write(path, data[:at] + chance.randbytes(2) + data[at + 2 :])
        try:
            list(chunks_of(path))
        except InputError as error:
            causes.append(error.cause)
    assert sum("truncated or corrupt" in cause for cause in causes) > 100
