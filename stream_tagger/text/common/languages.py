"""The lists that ship with the package for a few languages, and which of them a model is for.

Training copies them into the model. A file in data/ has words under these headings, and a word in
lower case stands for any case.

    commonest         a model whose commonest words include all these is for the language
    titles            abbreviations that never end a sentence
    abbreviations     the others, which end one only before a starter
    before numbers    abbreviations there, and ordinary words elsewhere
    starters          words that have a capital almost only at the start of a sentence
    reporting verbs   which follow a quotation and its speaker's name, in the same sentence
    elisions          words that start with an apostrophe
    extensions        of file names and domains
    affixes           that a treebank may well leave joined by their hyphen
    enclitics         words with a hyphen in front, if the treebank cuts off some of them
    multiword tokens  with + between their words, if the treebank splits some that end alike;
                      one without a + only looks like such a token
"""

import os
from collections import defaultdict
from functools import cache

from ...core.words import Words
from .vocabulary import Usage

Language = defaultdict[str, list[str]]  # the words under each heading

_AMONG_THE_COMMONEST = 200
_USAGES = {
    "extensions": Usage.EXTENSION,
    "affixes": Usage.AFFIX,
    "elisions": Usage.ELISION,
    "reporting verbs": Usage.REPORTING,
    "starters": Usage.STARTER,
    "before numbers": Usage.BEFORE_NUMBER,
    "abbreviations": Usage.ABBREVIATION,
    "titles": Usage.TITLE,
}


@cache
def _read(name: str) -> Language:
    found: Language = defaultdict(list)
    with open(
        os.path.join(os.path.dirname(__file__), f"data/{name}.txt"), encoding="utf-8"
    ) as file:
        heading = ""
        for line in file:
            if line.startswith("["):
                heading = line.strip("[]\n")
            elif not line.startswith("#"):
                found[heading] += line.split()
    return found


def language_of(lexicon: Words) -> Language:
    """Empty if it is none of ours."""
    for language in map(_read, _read("common")["languages"]):
        ranks = [lexicon.index(word.encode()) for word in language["commonest"]]
        if all(0 <= rank < _AMONG_THE_COMMONEST for rank in ranks):
            return language
    return defaultdict(list)


def listed_usages(language: Language) -> dict[str, int]:
    usages: dict[str, int] = {}
    for lists in (_read("common"), language):
        for heading, usage in _USAGES.items():
            for word in lists[heading]:
                usages[word] = usage
                if usage != Usage.STARTER and not word.islower():
                    usages[word.upper()] = usage
    return usages


def listed_stops() -> str:
    return "".join(chr(int(number, 16)) for number in _read("common")["stops"])
