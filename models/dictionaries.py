"""Turns each language's dictionary of forms into the lines that `train --dictionary` reads."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import zstandard
from english_lists import unzipped

Line = tuple[str, str, str, str]  # a form, its lemma, its UPOS and its features, between spaces

_PRESENT = "Mood=Ind Tense=Pres VerbForm=Fin"
_DEGREES = (["Degree=Pos"], ["Degree=Cmp"], ["Degree=Sup"])
# For each of LemmInflect's classes: what its lemma can be, and then each of its columns.
_ENGLISH = {
    "noun": ("NOUN", (["Number=Sing"], ["Number=Plur"])),
    "adj": ("ADJ", _DEGREES),
    "adv": ("ADV", _DEGREES),
    "verb": (
        "VERB",
        (
            ["VerbForm=Inf", "Mood=Imp VerbForm=Fin", _PRESENT],
            ["Mood=Ind Tense=Past VerbForm=Fin"],
            ["Tense=Past VerbForm=Part"],
            ["Tense=Pres VerbForm=Part", "VerbForm=Ger"],
            [f"{_PRESENT} Number=Sing Person=3"],
        ),
    ),
}
_ITALIAN_MOODS = {
    "ind": "Mood=Ind VerbForm=Fin",
    "sub": "Mood=Sub VerbForm=Fin",
    "cond": "Mood=Cnd VerbForm=Fin",
    "impr": "Mood=Imp VerbForm=Fin",
    "part": "VerbForm=Part",
    "inf": "VerbForm=Inf",
    "ger": "VerbForm=Ger",
}
_ITALIAN_TENSES = {"pres": "Pres", "past": "Past", "impf": "Imp", "fut": "Fut"}
_AGREEMENT = {
    **dict.fromkeys(("S", "SG"), "Number=Sing"),
    **dict.fromkeys(("P", "PL"), "Number=Plur"),
    "M": "Gender=Masc",
    "F": "Gender=Fem",
    **{person: f"Person={person}" for person in "123"},
}
_PORTUGUESE_CLASSES = {"N": "NOUN", "A": "ADJ", "V": "VERB", "ADV": "ADV"}
_PORTUGUESE_FEATURES = {
    **_AGREEMENT,
    "PRS": _PRESENT,
    "IMPF": "Mood=Ind Tense=Imp VerbForm=Fin",
    "PRF": "Mood=Ind Tense=Past VerbForm=Fin",
    "PQP": "Mood=Ind Tense=Pqp VerbForm=Fin",
    "FUT": "Mood=Ind Tense=Fut VerbForm=Fin",
    "SBJR": "Mood=Sub Tense=Pres VerbForm=Fin",
    "SBJP": "Mood=Sub Tense=Imp VerbForm=Fin",
    "SBJF": "Mood=Sub Tense=Fut VerbForm=Fin",
    "COND": "Mood=Cnd VerbForm=Fin",
    "IMP": "Mood=Imp VerbForm=Fin",
    "INF": "VerbForm=Inf",
    "GRD": "VerbForm=Ger",
    "PTPST": "VerbForm=Part",
    "DIM": "Degree=Dim",
    "AUG": "Degree=Aug",
    "SUPER": "Degree=Abs",
    "NEG": "Polarity=Neg",
}


def english(folder: Path) -> Iterator[Line]:
    """From LemmInflect, which omits regular participles and lists a mass noun as its plural."""
    for line in unzipped("lemminflect", "resources/infl_lu.csv.gz").splitlines():
        lemma, part, *inflected = line.split(",")
        upos, columns = _ENGLISH[part]
        if part == "verb" and not inflected[1]:
            inflected[1] = inflected[0]
        if part == "noun":
            upos = "PROPN" if lemma[:1].isupper() else upos
            inflected = ["/".join(form for form in inflected[0].split("/") if form != lemma)]
        for spellings, readings in zip([lemma, *inflected], columns, strict=True):
            for form in filter(None, spellings.split("/")):
                yield from ((form, lemma, upos, features) for features in readings)


def italian(folder: Path) -> Iterator[Line]:
    """From Morph-it!, as JSON by lemma."""

    def table(name: str) -> dict[str, Any]:
        with zstandard.open(folder / f"it-morphit-{name}.json.zst", "rb") as file:
            return dict(json.load(file))

    def agreement(letters: str) -> str:
        return " ".join(_AGREEMENT[letter] for letter in letters)

    for lemma, forms in table("words").items():
        for number, form in ("S", forms.get("S", lemma)), ("P", forms.get("P")):
            if form:
                yield form, lemma, "NOUN", agreement((forms.get("G") or "") + number)
    for lemma, forms in table("adjectives").items():
        for letters, form in {"MS": lemma, **forms}.items():
            yield form, lemma, "ADJ", agreement(letters)
    for lemma, moods in table("verbs").items():
        for mood in filter(_ITALIAN_MOODS.__contains__, moods):
            for tense, forms in moods[mood].items():
                if isinstance(forms, str):
                    yield forms, lemma, "VERB", _ITALIAN_MOODS[mood]
                    continue
                features = f"{_ITALIAN_MOODS[mood]} Tense={_ITALIAN_TENSES[tense]}"
                for letters, form in forms.items():
                    is_masculine = len(letters) == 1 and tense == "past"
                    yield (
                        form,
                        lemma,
                        "VERB",
                        f"{features} {agreement(letters + 'M' * is_masculine)}",
                    )


def portuguese(folder: Path) -> Iterator[Line]:
    """From MorphoBr's lines of a form and lemma+CLASS+FEATURES."""
    with zstandard.open(folder / "pt-morphobr.tsv.zst", "rt", encoding="utf-8") as file:
        for line in file:
            form, analysis = line.rstrip("\n").split("\t")
            lemma, part, *features = analysis.split("+")
            spelled = " ".join(_PORTUGUESE_FEATURES[feature] for feature in features)
            yield form, lemma, _PORTUGUESE_CLASSES[part], spelled


_CONVERTERS: dict[str, Callable[[Path], Iterator[Line]]] = {
    "en": english,
    "it": italian,
    "pt": portuguese,
}


def write(lines: Iterator[Line], path: Path) -> Path:
    with zstandard.open(path, "wt", encoding="utf-8") as file:
        for form, lemma, upos, features in lines:
            if form:  # a defective word lacks some
                file.write(f"{form}\t{lemma}\t{upos}\t{'|'.join(features.split()) or '_'}\n")
    return path


def dictionary_of(language: str, corpora: Path, work: Path) -> Path:
    """UniMorph's files need no converting."""
    folder = corpora / "dictionaries"
    if language not in _CONVERTERS:
        return folder / f"{language}-unimorph.tsv.zst"
    return write(_CONVERTERS[language](folder), work / f"{language}-dictionary.tsv.zst")
