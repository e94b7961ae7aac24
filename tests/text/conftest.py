from itertools import groupby

import pytest
from support import write
from treebanks import treebank

from stream_tagger import train


class Learned:
    """A function from raw text to its words, with " / " between sentences."""

    def __init__(self, tagger, path):
        self.tagger, self.path = tagger, path

    def __call__(self, text, **options):
        sentences = groupby(self.tagger.tag_text(text, **options), lambda token: token.sentence)
        return " / ".join(" ".join(token.text for token in tokens) for _, tokens in sentences)

    def words(self, text):
        return [token.text for token in self.tagger.tag_text(text)]

    def lemmas(self, text):
        return [token.lemma for token in self.tagger.tag_text(text)]


@pytest.fixture(scope="session")
def learn(tmp_path_factory):
    """Trains a fresh model on paragraphs in the notation of treebanks.py."""

    def learn(*paragraphs, light=(), lemmas=False):
        folder = tmp_path_factory.mktemp("learned")
        text = "".join("# newpar\n" + treebank(sentences) for sentences in paragraphs)
        paths, weight = [write(folder / "a.conllu", text)], ()
        if light:
            paths.append(write(folder / "light.conllu", treebank(light)))
            weight = f"{paths[1]}=0.5"
        options = {"column": "all"} if lemmas else {"kind": "baseline"}
        return Learned(train(paths, folder / "m", weight=weight, **options), folder / "m")

    return learn
