"""Common Crawl's WET files."""

import gzip
import json

import pytest
from support import run, stats_of, wet, write

from stream_tagger._errors import InputError

TEXTS = ["Home\nThe ferry left. It rained.", "", "WARC/1.0\r\n\r\nA café\r\nopened.\n"]


def test_each_page_is_a_record_with_its_address_and_date(tmp_path):
    records = [wet([text], info=not at) for at, text in enumerate(TEXTS)]
    path = write(tmp_path / "a.warc.wet.gz", b"".join(map(gzip.compress, records)))
    run(path, tmp_path / "out", "--workers", 2, "--chunk-bytes", 1)
    lines = gzip.decompress((tmp_path / "out/a.warc.jsonl.gz").read_bytes()).splitlines()
    first, *others = map(json.loads, lines)
    assert [record["text"] for record in (first, *others)] == TEXTS
    assert (first["url"], first["date"]) == ("https://example.org/0", "2024-02-21T01:02:03Z")
    assert first["language"] == "eng,ita" and first["tokens"][:3] == ["Home", "The", "ferry"]
    assert stats_of(tmp_path / "out")["documents"] == 3


def test_the_tags_are_those_of_json_lines(written):
    lines = "".join(json.dumps({"text": text}) + "\n" for text in TEXTS)
    ours, theirs = written("a", wet(TEXTS), "jsonl"), written("a.jsonl", lines, "jsonl")
    assert [{key: record[key] for key in theirs[0]} for record in ours] == theirs


def test_each_line_is_a_paragraph(written):
    comments = written("a.wet", wet(TEXTS[:1]), "conllu")
    assert "# url = https://example.org/0\n" in comments and comments.count("# newpar") == 2


def test_its_own_languages_choose_the_model(tmp_path):
    path = write(tmp_path / "a.wet", wet(["La nave parte presto, come al solito."]))
    done = run(path, "--models", "it,en", "--language-field", "language")
    assert json.loads(done.out)["model"] == "en"


@pytest.mark.parametrize(
    ("change", "line", "cause"),
    [
        (lambda data: data[:-9], 19, "the file ends inside this record"),
        (lambda data: data[:-100], 19, "the file ends inside this record's headers"),
        (lambda data: data.replace(b"Home\n", b"Home\r\n"), 8, "Content-Length"),
        (lambda data: data.replace(b"Content-Length: 31", b"Size: 31"), 8, "no Content-Length"),
        (lambda data: data + b"Hello\nthere\n", 29, "a record should start here"),
        (lambda data: data.replace(b"rained", b"rain\xe9d"), 17, "0xe9 is not valid UTF-8"),
    ],
)
def test_faults_name_their_line(written, change, line, cause):
    for size in (1, 1 << 20):
        with pytest.raises(InputError) as caught:
            written("a.wet", change(wet([TEXTS[0], "It is late."])), chunk_bytes=size)
        assert cause in caught.value.cause and caught.value.line == line


def test_bad_bytes_cost_one_record_at_most(written):
    data = wet(["It rained.", "Fine."]).replace(b"rained", b"rain\xe9d")
    assert [row["text"] for row in written("a.wet", data, "jsonl", on_error="skip")] == ["Fine."]
    assert written("a.wet", data, "jsonl", on_error="replace")[0]["text"] == "It rain\ufffdd."
