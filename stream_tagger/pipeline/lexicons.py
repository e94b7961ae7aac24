"""A morphological analyser's lexicon, and how its tags relate to a model's."""

from .._errors import StreamTaggerError
from ..core.characters import forms
from ..storage.source import table_lines
from ..tagging.analyser import Analyser


def read_lexicon(path: str) -> Analyser:
    """Each line is a form, then one or more pairs of lemma and tag."""
    analyser = Analyser()
    for number, line in table_lines(path):
        form, *pairs = line.split("\t") if "\t" in line else line.split()
        if not pairs or len(pairs) % 2 or any(tag.split() != [tag] for tag in pairs[1::2]):
            raise StreamTaggerError(f"{path}:{number}: expected a form, a lemma and a tag")
        plain = forms(form.encode())[0]
        for lemma, tag in zip(pairs[::2], pairs[1::2], strict=True):
            analyser.add(plain, lemma.encode(), tag.encode())
    return analyser


def nearest_tag(tag: str, known: list[str]) -> int:
    """The known tag to score in place of one that training never saw; early parts weigh most."""

    def parts(name: str) -> set[tuple[int, str]]:
        if "|" in tag:
            return {(5 * bool(at), part) for at, part in enumerate(name.split("|"))}
        return set(enumerate(name))

    wanted = parts(tag)

    def likeness(number: int) -> float:
        return sum(1 / (1 + at) ** 2 for at, _ in sorted(wanted & parts(known[number])))

    return max(range(len(known)), key=likeness)
