"""Words, sentences and every layer from raw text, with a model trained on each treebank."""

from collections.abc import Iterator
from pathlib import Path

from stream_tagger import train

from .corpora import corpus
from .measure import print_table
from .raw_text import scores

_RELEASES = "ud-2.5", "ud"  # a folder for each treebank, as a release has
_OTHERS = "zh", "he", "en_ewt", "it_partut", "pt_bosque", "cs"
_COLUMNS = "Words", "Sentences", "UPOS", "UFeats", "Lemmas"


def _rows(scratch: Path) -> Iterator[list[str]]:
    folders = [folder for release in _RELEASES for folder in sorted(corpus(release).iterdir())]
    for folder in (*folders, *map(corpus, _OTHERS)):
        [data], [gold] = folder.glob("*train.conllu"), folder.glob("*test.conllu")
        train(data, scratch / "model", column="all")
        found = scores(scratch / "model", gold, as_paragraphs=True)
        yield [folder.name.removeprefix("UD_"), *(f"{found[name]:.2f}" for name in _COLUMNS)]


def run(scratch: Path, cache: Path, tokens: int, rounds: int) -> None:
    print_table("From running text, F1", ["Treebank", *_COLUMNS], _rows(scratch))
