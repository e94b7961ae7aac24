"""What ships with the package about a few languages, and which of them a model is for.

A file in data/ has words under these headings. A word in lower case stands for any case.

    commonest       a model whose commonest words include all these is for the language
    titles          abbreviations that never end a sentence
    abbreviations   the others, which end one only before a starter
    before numbers  abbreviations there, and ordinary words elsewhere
    starters        words that have a capital almost only at the start of a sentence
    elisions        words that start with an apostrophe
    extensions      of file names and domains
    affixes         that a treebank may well leave joined by their hyphen
    contractions    typed without their apostrophe, for training to add if its data splits any
    clitics, hosts  for training to add to those that its data shows
    imperatives     likewise: changes to a lemma's ending, which make hosts for the clitics that
                    are under `after imperatives`
"""

import os
from collections import defaultdict
from functools import cache

from ...core.words import Words
from .vocabulary import Usage

Language = defaultdict[str, list[str]]  # the words under each heading

LANGUAGES = ("en", "it", "pt", "cs")
_AMONG_THE_COMMONEST = 200
_USAGES = {
    "extensions": Usage.EXTENSION,
    "affixes": Usage.AFFIX,
    "elisions": Usage.ELISION,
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
    for language in map(_read, LANGUAGES):
        ranks = [lexicon.index(word.encode()) for word in language["commonest"]]
        if all(0 <= rank < _AMONG_THE_COMMONEST for rank in ranks):
            return language
    return defaultdict(list)


def listed_usages(lexicon: Words) -> dict[str, int]:
    usages: dict[str, int] = {}
    for lists in (_read("names"), language_of(lexicon)):
        for heading, usage in _USAGES.items():
            for word in lists[heading]:
                usages[word] = usage
                if usage != Usage.STARTER and not word.islower():
                    usages[word.upper()] = usage
    return usages
