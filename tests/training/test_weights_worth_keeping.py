"""Which weights a size limit drops."""

import re

import numpy as np
import pytest
from inflected import pairs, stems

from stream_tagger import StreamTaggerError, train
from stream_tagger.training.common.tables import Table
from stream_tagger.training.finishing.size_limit import importance_by_row


def test_a_size_limit_keeps_the_small_weights_of_common_words(tmp_path):
    words = stems(6020)
    usual = {word: "NV"[at % 2] for at, word in enumerate(words)}
    common, rare = words[:20], words[20:]
    lines = [f"{word}/{usual[word]}" for word in rare * 2 + common * 60]
    lines += [f"{word}/{tag}" for word in common * 70 for tag in "NV"]

    def trained(size):
        return train(pairs(lines), tmp_path / "m", features="word", max_size=size)

    def share_right(words):
        return sum(tagger.tag([word]) == [usual[word]] for word in words) / len(words)

    with pytest.raises(StreamTaggerError, match="no room for weights") as refusal:
        trained(1000)
    megabytes = float(re.search(r"([\d.]+)M", str(refusal.value))[1])
    tagger = trained(int((megabytes + 0.03) * (1 << 20)))
    assert share_right(common) > 0.9 > share_right(rare)


def test_the_weights_of_a_row_that_is_stored_whole_go_together():
    weights = Table.of(np.array([[0, 0, 0], [2, 0.01, -0.5], [0.4, 0.4, 0], [0.4, 0.4, 0]]))
    found = importance_by_row(weights, np.array([1, 5, 5, 50]))
    strong, weak, common = ({*found[weights.rows == row].tolist()} for row in (1, 2, 3))
    assert len(strong) == len(weak) == len(common) == 1
    assert min(strong) > min(common) > min(weak)
