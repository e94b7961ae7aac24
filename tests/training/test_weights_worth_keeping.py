"""Which weights a size limit drops."""

import re

import pytest
from inflected import pairs, stems

from stream_tagger import StreamTaggerError, train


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
