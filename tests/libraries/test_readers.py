"""Other libraries read our output, by the lines that the manual gives; and we read theirs."""

import io
import json
import re
import sys

import pytest
from support import ROOT, run, write

pytestmark = pytest.mark.libraries
TEXTS = ["We left.", "It rained."]


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    root = tmp_path_factory.mktemp("job")
    for number, text in enumerate(TEXTS):
        record = {"id": str(number), "text": text}
        write(root / "in" / ("a.jsonl", "more/b.jsonl")[number], json.dumps(record))
    words = "--output-format", "parquet", "--confidence", "--no-alternatives"
    run("in", "out", *words, cwd=root)
    return root


def after_the_example(library, job, expression):
    page = (ROOT / "docs/libraries.md").read_text("utf-8")
    [example] = re.findall(rf"```python\n(from {library}\b.*?)```", page, re.S)
    script = f"{example}\nimport json; print(json.dumps({expression}))"
    return json.loads(run("-c", script, command=[sys.executable], cwd=job).out)


def test_datasets(job, monkeypatch):
    monkeypatch.setenv("HF_HOME", str(job / "cache"))
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    rows = after_the_example("datasets", job, "list(corpus)")
    assert [row["text"] for row in rows] == TEXTS and len(rows[0]["confidence"]) == 3


def test_datatrove(job):
    found = after_the_example("datatrove", job, "[(d.text, d.metadata['tags']) for d in reader()]")
    assert found == [[text, ["PRON", "VERB", "PUNCT"]] for text in TEXTS]


def test_wet_as_warcio_writes_it(tmp_path):
    from warcio.warcwriter import WARCWriter

    with open(tmp_path / "a.warc.wet.gz", "wb") as file:
        writer = WARCWriter(file, gzip=True)
        writer.write_record(writer.create_warcinfo_record("a.warc.wet.gz", {"isPartOf": "a crawl"}))
        for text in TEXTS:
            payload = io.BytesIO(text.encode())
            writer.write_record(
                writer.create_warc_record("http://a.example/", "conversion", payload)
            )
    records = list(map(json.loads, run(tmp_path / "a.warc.wet.gz").out.splitlines()))
    assert [(row["url"], row["text"]) for row in records] == [
        ("http://a.example/", t) for t in TEXTS
    ]
