"""A frequency list, as pandas reads it."""

import json

import pytest
from support import write

from stream_tagger import count_files

pytestmark = pytest.mark.libraries


def test_pandas_reads_every_word_as_it_was(tmp_path):
    import pandas

    words = ["NA", "null", 'a"b', "c\td", "e\nf", "#", "\\"]
    record = json.dumps({"tokens": words, "tags": ["X"] * len(words)})
    count_files(write(tmp_path / "a.jsonl", record), tmp_path / "list.tsv", fields="word")
    frame = pandas.read_csv(tmp_path / "list.tsv", sep="\t", keep_default_na=False)
    assert frame["word"].tolist() == sorted(words)
