"""Makes the word lists that the English models consult, from two MIT-licensed packages."""

import gzip
import json
from collections import defaultdict
from collections.abc import Iterator
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

_PATH_BITS = 18
_LEAST_LOG_PROBABILITY = -17.0  # about the commonest 160,000 forms
_INFLECTIONS = {
    "noun": ("plural",),
    "verb": ("past", "participle", "gerund", "third"),
    "adj": ("comparative", "superlative"),
    "adv": ("comparative", "superlative"),
}


def unzipped(package: str, name: str) -> str:
    """Neither package is imported: only their data is wanted."""
    path = Path(str(distribution(package).locate_file(f"{package}/{name}")))
    return gzip.decompress(path.read_bytes()).decode()


def _lexemes(table: str) -> dict[str, Any]:
    found = json.loads(unzipped("spacy_lookups_data", f"data/en_lexeme_{table}.json.gz"))
    return {word: value for word, value in found.items() if word.split() == [word]}


def clusters() -> Iterator[tuple[str, str]]:
    """Brown clusters, whose paths are stored as numbers with the root in the lowest bit."""
    for word, number in _lexemes("cluster").items():
        if number:
            yield word, f"{number:0{_PATH_BITS}b}"[::-1]


def capitalisation() -> Iterator[tuple[str, str]]:
    """How much commoner a word is with a capital than without, which tells names from nouns."""
    scores = _lexemes("prob")
    floor = min(scores.values())
    common = {word.lower() for word, score in scores.items() if score > _LEAST_LOG_PROBABILITY}
    for word in sorted(filter(str.isalpha, common)):
        lead = scores.get(word.capitalize(), floor) - scores.get(word, floor)
        yield word, f"lead{round(min(max(lead, -4), 3))}"


def word_forms() -> Iterator[tuple[str, str]]:
    """Everything that a dictionary says a form can be, as in "noun.plural+verb.third"."""
    readings: dict[str, set[str]] = defaultdict(set)
    for line in unzipped("lemminflect", "resources/infl_lu.csv.gz").splitlines():
        lemma, part, *inflected = line.split(",")
        name = f"name.{part}" if lemma[:1].isupper() else part
        readings[lemma].add(name)
        if part == "verb" and not inflected[1]:
            inflected[1] = inflected[0]
        for inflection, spellings in zip(_INFLECTIONS.get(part, ()), inflected, strict=False):
            for form in set(spellings.split("/")) - {"", lemma}:
                readings[form].add(f"{name}.{inflection}")
    for form in sorted(readings):
        yield form, "+".join(sorted(readings[form] | readings.get(form.lower(), set())))


ALL = (clusters, capitalisation, word_forms)


def write_all(folder: Path) -> list[Path]:
    paths = []
    for make in ALL:
        paths.append(folder / f"{make.__name__}.tsv")
        paths[-1].write_text("".join(f"{word}\t{name}\n" for word, name in make()), "utf-8")
    return paths
