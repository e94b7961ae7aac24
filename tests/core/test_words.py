"""The table of words that a model stores."""

import pytest

from stream_tagger.core.words import Words


@pytest.mark.parametrize(("count", "halves"), [(0, True), (520, True), (639, True), (700, False)])
def test_a_shrunk_table_finds_its_words_and_no_others(count, halves):
    listed = [b"word %d" % number for number in range(count)]
    words = Words(listed)
    before = len(words.sections("a")["a.slots"])
    words.shrink()
    stored = words.sections("a")
    assert (len(stored["a.slots"]) < before) == halves
    mapped = Words.mapped(stored, "a")
    assert [mapped.index(word) for word in [*listed, b"other"]] == [*range(count), -1]
