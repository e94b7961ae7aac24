"""Classes a word by another form of its stem in untagged text, which hints at its paradigm.

Czech *hradu* and *ženu* end alike, but one alternates with *hrad* and the other with *žena*. A
word's class is its ending, with that of the commonest other word that shares its longest stem.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator

from ..common.templates import ListKind
from ..common.wordlists import WordList
from .text import UntaggedText

_MOST_WORDS = 200_000
_SHORTEST_STEM, _LONGEST_ENDING = 3, 3  # characters
_LEAST_WORDS = 20  # with an alternation, for it to be more than chance


def find_alternations(text: UntaggedText) -> WordList:
    words = text.lower_cased.words[:_MOST_WORDS]
    with_stem: dict[str, list[str]] = defaultdict(list)  # the commonest two
    for word in words:
        for stem in _stems(word):
            if len(with_stem[stem]) < 2:
                with_stem[stem].append(word)
    alternations = {}
    for word in words:
        for stem in _stems(word):
            if others := [other for other in with_stem[stem] if other != word]:
                alternations[word.encode()] = f"{word[len(stem) :]} {others[0][len(stem) :]}"
                break
    sizes = Counter(alternations.values())
    classes = {
        word: (name, name, name)
        for word, name in alternations.items()
        if sizes[name] >= _LEAST_WORDS
    }
    return WordList(ListKind.ALTERNATIONS, dict(classes))


def _stems(word: str) -> Iterator[str]:
    """Longest first."""
    shortest = max(len(word) - _LONGEST_ENDING, _SHORTEST_STEM)
    return (word[:length] for length in range(len(word), shortest - 1, -1))
