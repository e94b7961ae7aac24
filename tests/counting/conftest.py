import csv
from collections import Counter, defaultdict

import pytest

from stream_tagger import count_files


@pytest.fixture
def count(tmp_path):
    """Gives the rows of a list, heading first, as the csv module reads them."""

    def rows(paths, **options):
        count_files(paths, tmp_path / "list.tsv", **{"workers": 1, **options})
        with open(tmp_path / "list.tsv", newline="", encoding="utf-8") as file:
            return list(csv.reader(file, delimiter="\t", strict=True))

    return rows


@pytest.fixture
def expected():
    """The rows without their heading, from each document's value of --by and its tokens."""

    def rows(documents, by=False):
        counts, spread, sizes = Counter(), defaultdict(set), Counter()
        for number, (value, tokens) in enumerate(documents):
            group = (value,) if by else ()
            for token in tokens:
                counts[group, tuple(token)] += 1
                spread[group, tuple(token)].add(number)
                sizes[group] += 1
        order = sorted(counts, key=lambda key: (key[0] == ("",), key[0], -counts[key], key[1]))
        return [
            [
                *key[0],
                *key[1],
                str(counts[key]),
                "{}.{:04}".format(*divmod(int(1e10 * counts[key] / sizes[key[0]] + 0.5), 10_000)),
                str(len(spread[key])),
            ]
            for key in order
        ]

    return rows
