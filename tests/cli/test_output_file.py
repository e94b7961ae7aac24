"""Inputs to one named file."""

import gzip
import json
import signal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support import GOLD, held, made_up_text, read, run, write

TEXT = "The dog slept.\n"
TAGGED = "The/DET dog/NOUN slept/VERB ./PUNCT\n"


@pytest.mark.parametrize(
    ("name", "format"),
    [
        ("a.conllu", "conllu"),
        ("a.jsonl.zst", "jsonl"),
        ("deep/er/a.VERT", "vertical"),
        ("a.vrt", "vrt"),
        ("a.txt", "tagged"),
        ("a", "tagged"),
    ],
)
def test_the_name_gives_the_format(tmp_path, name, format):
    source = write(tmp_path / "in.txt.zst", made_up_text(300))
    run(source, "--output-file", name, "--chunk-bytes", 2000, "--workers", 2, cwd=tmp_path)
    assert read(tmp_path / name) == run(source, "--output-format", format).out
    assert {path.name for path in tmp_path.iterdir()} == {source.name, name.split("/")[0]}


def test_compression_parquet_and_standard_input(tmp_path):
    run("--output-file", tmp_path / "a.txt.gz", stdin=TEXT)
    assert gzip.decompress((tmp_path / "a.txt.gz").read_bytes()).decode() == TAGGED
    run("--output-file", tmp_path / "a.parquet", stdin=TEXT)
    assert pq.read_table(tmp_path / "a.parquet")["tags"].to_pylist()[0][:2] == ["DET", "NOUN"]
    run("--output-file", tmp_path / "a.txt", "--output-format", "jsonl", stdin=TEXT)
    assert json.loads(read(tmp_path / "a.txt"))["tags"][0] == "DET"
    assert run("--output-file", "-", stdin=TEXT).out == TAGGED


def test_a_file_named_as_its_input_keeps_its_markup(tmp_path):
    source = write(tmp_path / "in.vrt", '<corpus a="1">\n<s>\nHello\n</s>\n</corpus>\n')
    run(source, "--output-file", tmp_path / "out.vrt")
    assert read(tmp_path / "out.vrt") == read(source).replace("Hello", "Hello\tINTJ")


def test_a_failure_leaves_the_older_file(tmp_path):
    source = write(tmp_path / "in/a.txt", made_up_text(300).encode() + b"\xff")
    target = write(tmp_path / "out/a.txt", "older")
    done = run(source, "--output-file", target, "--chunk-bytes", 2000, status=1)
    assert "a.txt:301" in done.err and "Tagged" not in done.err
    assert list(target.parent.iterdir()) == [target] and read(target) == "older"


def test_a_failed_gate_leaves_the_older_file(tmp_path):
    target = write(tmp_path / "a.txt", "older")
    run("--output-file", target, "--min-tokens", 9, stdin=TEXT, status=3)
    assert list(tmp_path.iterdir()) == [target] and read(target) == "older"
    run("--output-file", target, "--min-tokens", 9, "--accept", stdin=TEXT)
    assert read(target) == TAGGED


def test_a_link_and_permissions_stay(tmp_path):
    write(tmp_path / "real", "older").chmod(0o600)
    (tmp_path / "link").symlink_to("real")
    run("--output-file", tmp_path / "link", stdin=TEXT)
    assert read(tmp_path / "real") == TAGGED and (tmp_path / "real").stat().st_mode & 0o777 == 0o600


def test_a_name_that_gives_no_format_gets_a_warning(tmp_path):
    assert "names no format" in run("--output-file", tmp_path / "a.json", stdin=TEXT).err
    assert "warning" not in run("--output-file", tmp_path / "a.txt.zst", stdin=TEXT).err


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_an_interruption_leaves_the_older_file(tmp_path, number):
    source = write(tmp_path / "a.txt", made_up_text(300) + "Halt here\n")
    target = write(tmp_path / "out/a.txt", "older")
    words = source, "--output-file", target, "--chunk-bytes", 2000, "--workers", 1
    with held("Halt here", tmp_path / "hold", *words) as process:
        assert read(target) == "older" and len(list(target.parent.iterdir())) == 2
        process.send_signal(number)
        process.wait(60)
    assert read(target) == "older"
    if number == signal.SIGKILL:
        run(*words)
    assert list(target.parent.iterdir()) == [target]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("a.txt -o out --output-file c", "give one of them"),
        ("a.txt --output-file a.txt", "would destroy it"),
        ("a.txt --output-file c --stats c", "choose another name"),
        ("a.txt --output-file c/", "names no file"),
        ("a.txt --output-file c.zst --compression gzip", "named for zstd"),
        ("a.txt --output-file c.parquet.gz", "compresses itself"),
        ("a.txt --output-file c.pos --confidence", "no room for --confidence"),
        ("a.txt --output-file c --dry-run", "needs an output folder"),
        ("a.txt c.conllu", "--output-file"),
    ],
)
def test_refusals(tmp_path, words, said):
    inputs = {write(tmp_path / name, TEXT) for name in ("a.txt", "b.txt")}
    assert said in run(*words.split(), cwd=tmp_path, status=2).err
    assert set(tmp_path.iterdir()) == inputs and set(map(read, inputs)) == {TEXT}


def test_a_folder_with_a_files_name_is_still_made(tmp_path):
    assert "--output-file" in run(GOLD, "-o", tmp_path / "out.conllu").err
    assert (tmp_path / "out.conllu/gold.conllu").is_file()
    assert "--output-file" not in run(GOLD, "-o", f"{tmp_path}/out.conllu/").err


def test_a_job_files_next_step_reads_it(tmp_path):
    write(tmp_path / "a.txt", TEXT)
    steps = (
        '[[step]]\ninputs = ["a.txt"]\noutput-file = "a.conllu"\n'
        '[[step]]\ninputs = ["a.conllu"]\noutput-file = "b.pos"\n'
    )
    job = write(tmp_path / "job.toml", steps)
    assert run("run", job, "--dry-run").out.split() == ["tag", "a.txt", "tag", "a.conllu"]
    assert not (tmp_path / "a.conllu").exists()
    run("run", job)
    assert read(tmp_path / "b.pos") == TAGGED


@pytest.mark.parametrize("name", ["all.vrt", "all.conllu", "all.jsonl"])
def test_many_inputs_keep_their_order(tmp_path, name):
    texts = {"b.txt": "Go.\n", "empty.txt": "", "a.txt.zst": "We left.\n\nIt rained.\n" * 50}
    paths = [write(tmp_path / "in" / name, text) for name, text in texts.items()]
    run(*paths, "--output-file", tmp_path / f"{name}.zst", "--workers", 2, "--chunk-bytes", 50)
    text = read(tmp_path / f"{name}.zst")
    assert text == run(*paths, "-o", "-", "--output-format", name[4:]).out
    assert text.index("Go") < text.index("We") and ("3-a.txt.zst" in text) == (name != "all.jsonl")


def test_many_inputs_make_one_parquet_file(tmp_path):
    write(tmp_path / "in/a.jsonl", '{"text": "Go.", "n": 1}\n')
    write(tmp_path / "in/b.csv", "who,text\nAnn,We left.\n")
    pq.write_table(pa.table({"text": ["Hi"], "n": [2.5]}), tmp_path / "in/c.parquet")
    run(tmp_path / "in", "--output-file", tmp_path / "all.parquet")
    table = pq.read_table(tmp_path / "all.parquet").to_pydict()
    assert (table["n"], table["who"]) == ([1, None, 2.5], [None, "Ann", None])
    assert table["tokens"] == [["Go", "."], ["We", "left", "."], ["Hi"]]


@pytest.mark.parametrize(("suffix", "between"), [("csv", ","), ("tsv", "\t")])
def test_many_tables_share_their_headings(tmp_path, suffix, between):
    for number in "12":
        write(tmp_path / f"in/{number}.{suffix}", f"id,text\n{number},Hi\n".replace(",", between))
    words = tmp_path / "in", "--output-file", tmp_path / f"all.{suffix}"
    run(*words)
    expected = "id,text,tagged\n1,Hi,Hi/INTJ\n2,Hi,Hi/INTJ\n".replace(",", between)
    write(tmp_path / f"in/3.{suffix}", "text,id\nHi,3\n".replace(",", between))
    assert f"3.{suffix}:1: its columns" in run(*words, status=1).err
    assert read(tmp_path / f"all.{suffix}") == expected


def test_inputs_whose_outputs_differ_need_a_format(tmp_path):
    paths = write(tmp_path / "a.txt", "Hi\n"), write(tmp_path / "b.jsonl", '{"text": "Hi"}\n')
    assert "--output-format" in run(*paths, "--output-file", tmp_path / "all", status=2).err


def test_a_documents_own_id_survives_its_prefix(tmp_path):
    paths = [write(tmp_path / f"{name}.jsonl", '{"id": "x", "text": "Hi"}') for name in "ab"]
    run(*paths, "--output-file", tmp_path / "all.conllu")
    assert "\n# newdoc id = 2-x\n# id = x\n" in read(tmp_path / "all.conllu")
