"""Frequency lists of raw text, against a Counter over the tagged output."""

import gzip
import json
import random

import duckdb
import pytest
from support import COMMAND, made_up_text, read, run, write

from stream_tagger import StreamTaggerError, Tagger, count_files, tag_files


def as_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def test_any_workers_and_chunks_give_the_exact_list(tmp_path, count, expected):
    chance, documents = random.Random(0), []
    for name in ("a.txt.zst", "b.txt"):
        text = ""
        for number in range(12):
            year = chance.choice(["1890", "1901", ""]) if number else ""
            text += (f'<doc year="{year}">\n' if year else "<doc>\n") if number else ""
            text += made_up_text(chance.choice([0, 1, 5, 40]), seed=number)
        write(tmp_path / "in" / name, text)
    write(tmp_path / "in/empty.txt", "")
    tag_files(tmp_path / "in", tmp_path / "out", model="en", output_format="jsonl", workers=1)
    for name in ("a.jsonl.zst", "b.jsonl"):
        documents.append(("", []))
        for record in map(json.loads, read(tmp_path / "out" / name).splitlines()):
            if record["text"].startswith("<doc"):
                documents.append((record["text"][11:15], []))
            documents[-1][1].extend(zip(record["lemmas"], record["tags"], strict=True))
    options = {"model": Tagger.load("en"), "fields": ["lemma", "upos"]}
    for size in (1, 1 << 20):
        whole = count(tmp_path / "in", chunk_bytes=size, **options)
        assert whole == [
            ["lemma", "upos", "count", "per_million", "documents"],
            *expected(documents),
        ]
        by_year = count(tmp_path / "in", chunk_bytes=size, by="year", **options)
        assert by_year[1:] == expected(documents, by=True)
    assert count(tmp_path / "out", chunk_bytes=700, by="year", fields="lemma,upos") == by_year
    for method in ("fork", "spawn"):
        words = "--model", "en", "--fields", "lemma,upos", "--by", "year", "--chunk-bytes", 300
        done = run("count", tmp_path / "in", *words, "--workers", 2, "--start-method", method)
        assert done.stdout == (tmp_path / "list.tsv").read_bytes()
        assert 'tokens are in documents without "year"' in done.err


def test_odd_values_are_kept_apart_in_order_and_load(tmp_path, count, expected):
    chance = random.Random(1)
    parts = ["a", "b", "\t", "\n", '"', "\r\n", " ", "é", "😀", "NA", "#", "\\", "'", "x" * 7]
    words = ["".join(chance.choices(parts, k=chance.randint(1, 5))) for _ in range(3000)]
    records = []
    for _ in range(60):
        tokens, lemmas = chance.choices(words, k=100), chance.choices(parts, k=100)
        group = chance.choice(['a"b', "c\td"])
        records.append({"g": group, "tokens": tokens, "tags": ["X"] * 100, "lemmas": lemmas})
    path = write(tmp_path / "odd.jsonl", as_lines(records))
    documents = [(it["g"], zip(it["tokens"], it["lemmas"], strict=True)) for it in records]
    rows = count(path, fields="word,lemma", by="g", chunk_bytes=9000)[1:]
    assert rows == expected(documents, by=True)
    values = [row[:3] for row in rows]
    table = f"""read_csv('{tmp_path}/list.tsv', quote = '"', escape = '"', all_varchar = true)"""
    assert list(map(list, duckdb.sql(f"SELECT g, word, lemma FROM {table}").fetchall())) == values


def test_keys_of_many_values_stay_exact(tmp_path, count, expected):
    """Their numbers are too large to be the digits of one integer."""
    chance, records = random.Random(2), []
    for number in range(100):
        rows = [[f"{chance.randrange(9000):0{size}}" for size in (12, 1, 13, 1)] for _ in range(80)]
        columns = map(list, zip(*chance.choices(rows, k=120), strict=True))
        layers = dict(zip(("tokens", "lemmas", "xpos", "feats"), columns, strict=True))
        records.append({"id": f"d{number}", "tags": ["X"] * 120, **layers})
    names = "tokens", "lemmas", "xpos", "feats", "tags"
    documents = [(it["id"], zip(*map(it.get, names), strict=True)) for it in records]
    path = write(tmp_path / "a.jsonl", as_lines(records))
    rows = count(path, fields="word,lemma,xpos,feats,upos", by="id")
    assert rows[1:] == expected(documents, by=True)


def test_what_by_can_name(tmp_path, count):
    records = [
        {"body": "Dogs bark.", "meta": {"year": 1890.0}, "count": 10},
        {"body": "I cani abbaiano nella casa di sera.", "meta": {"year": 1890}, "count": 9},
        {"body": "Dogs", "meta": None},
    ]
    path = write(tmp_path / "in/a.jsonl", as_lines(records))
    table = write(tmp_path / "in/about.csv", "file,genre\na,tale\n")

    def groups(by, **options):
        rows = count(tmp_path / "in", text_field="body", metadata=table, by=by, **options)
        return list(dict.fromkeys(row[0] for row in rows))

    assert groups("meta.year") == ["meta.year", "1890", ""]
    assert groups("count") == ["by_count", "9", "10", ""]
    assert groups("genre") == ["genre", "tale"]
    assert groups("file") == ["file", path.name]
    assert groups("model", models="en,it")[:3] == ["model", "en", "it"]
    with pytest.raises(StreamTaggerError, match='no document has a field "genr"; did you mean'):
        groups("genr")


def test_the_lexicon_and_sentences_are_as_in_tagging(tmp_path, count):
    text = write(tmp_path / "a.txt", b"The T-\ncells grew. Zorbs ran.\n\nbad \xff\n")
    lexicon = write(tmp_path / "terms.tsv", "Zorbs\tzorbus\tNOUN\n")
    options = {"split_sentences": True, "lexicon": lexicon, "on_error": "skip"}
    rows = [row[:3] for row in count(text, model="en", fields="word,lemma,known", **options)]
    assert ["Zorbs", "zorbus", "1"] in rows and "bad" not in [row[0] for row in rows]


def test_no_list_is_written_after_a_failure(tmp_path):
    write(tmp_path / "in/a.txt", "Dogs bark.\n")
    bad = write(tmp_path / "in/b.txt", b"Fine\n\xff\n")
    done = run("count", tmp_path / "in", status=1)
    assert not done.out and "b.txt:2: " in done.err
    older = write(tmp_path / "lists/older.tsv", "older")
    with pytest.raises(StreamTaggerError, match=r"b\.txt:2: "):
        count_files(tmp_path / "in", older, workers=1)
    bad.unlink()
    with pytest.raises(StreamTaggerError, match="more than 2 rows; raise --max-entries"):
        count_files(tmp_path / "in", older, max_entries=2)
    with pytest.raises(StreamTaggerError, match="the model en-upos has no lemma"):
        count_files(tmp_path / "in", older, fields="lemma")
    with pytest.raises(StreamTaggerError, match="is an input, and writing there would destroy it"):
        count_files(tmp_path / "in", tmp_path / "in/a.txt")
    assert [path.read_text() for path in older.parent.iterdir()] == ["older"]


def test_a_pipe_at_each_end():
    text = "".join(f"w{number}/NOUN w0/NOUN\n" for number in range(30_000))
    done = run(
        command=["bash", "-o", "pipefail", "-c", '"$@" count | head -2', "-", *COMMAND], stdin=text
    )
    assert done.out.splitlines()[1] == "w0\tNOUN\t30001\t500016.6667\t1"


def test_a_job_file_tags_and_counts(tmp_path):
    write(tmp_path / "in/a.txt", "Dogs bark.\n")
    steps = (
        '[[step]]\ninputs = ["in"]\noutput = "out"\n'
        '[[step]]\ncommand = "count"\ninputs = ["out"]\nfields = "upos"\noutput = "tags.tsv.gz"\n'
    )
    run("run", write(tmp_path / "job.toml", steps))
    lines = gzip.decompress((tmp_path / "tags.tsv.gz").read_bytes()).decode().splitlines()
    assert lines[1:] == [f"{tag}\t1\t333333.3333\t1" for tag in ("NOUN", "PUNCT", "VERB")]


def test_a_file_named_count_is_still_tagged(tmp_path):
    write(tmp_path / "count", "Hello\n")
    run("count", "out", cwd=tmp_path)
    assert (tmp_path / "out/count").read_text() == "Hello/INTJ\n"
    assert run("count", "out", "--fields", "word", cwd=tmp_path).out.startswith("word\tcount")


def test_a_name_that_promises_another_format_gets_a_warning(tmp_path, caplog):
    path = write(tmp_path / "a.txt", "Hi/INTJ\n")
    for name, warns in {"a.tsv": False, "a.freq": False, "a.CSV": True, "a.json.gz": True}.items():
        count_files(path, tmp_path / name, workers=1)
        assert (f"{name} is written as TSV" in caplog.text) == warns
