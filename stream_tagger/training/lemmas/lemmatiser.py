"""Learns what lemmatiser.pyx reads: each word's lemmas, and how to find a new word's."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from ...core.characters import forms
from ...core.words import Words
from ...tagging.annotating.lemmatiser import CASING_NUMBERS, Lemmatiser, word_case
from ..common.attested import heads_of
from ..common.lexicon import Lexicon
from ..common.tables import packed_lists
from ..corpus.data import Array, Corpus
from .edit_rules import Inflection, learn_rules

_LONGEST_WORD = 64  # characters; a longer word teaches no rule
_RARE = 20  # occurrences, up to which a word does
_FEW = 5  # occurrences
_CASING_PRIOR = 3.0  # how many words the head's casings count for
_CASES, _OTHER_CASE = 3, 2  # a word is in lower case, capitalised, or neither
_AS_WORD, _LOWER, _CAPITALISED = CASING_NUMBERS
_CASING_FOR = _LOWER, _CAPITALISED  # by its case
Key = TypeVar("Key")
FormCounts = dict[tuple[int, int, int], float]  # by the numbers of a plain form, a tag and a lemma


class _Example(NamedTuple):
    """A word with a tag, and its commonest lemma."""

    plain: str
    lower: str
    tag: int
    lemma: str
    lower_lemma: str

    @property
    def inflection(self) -> Inflection:
        return Inflection(self.lower, self.tag, self.lower_lemma)


class Reference(Protocol):
    """A dictionary."""

    def inflections(self) -> Iterable[Inflection]: ...
    def lemma_finder(self, lowers: Sequence[str]) -> Callable[[str, int], set[str]]: ...


def learn_lemmas(
    corpus: Corpus, lexicon: Lexicon, dictionary: Reference | None = None
) -> dict[str, bytes]:
    """The model's sections; none if there are no lemmas to learn."""
    if not (corpus.lemma_counts() or (dictionary and "layers" in corpus.header())):
        return {}
    heads = heads_of(corpus)
    lemmas = Words()
    by_form = form_counts(corpus, lexicon, lemmas)
    odd = _odd_pairs(by_form, lexicon, lemmas, dictionary) if dictionary else {}
    usual = {key: count for key, count in by_form.items() if key not in odd} or by_form
    examples = list(examples_in(usual, lexicon, lemmas))
    inflections = [example.inflection for example in examples]
    inflections += dictionary.inflections() if dictionary else ()
    lemmas.shrink()
    sections = {
        **lemmas.sections("lemmas"),
        **listed_sections(usual, lexicon),
        **learn_rules(inflections, heads.tolist(), {}),
        "heads": heads.astype(np.uint16).tobytes(),
        "casings": _casings(examples, heads).tobytes(),
        "lemma_heads": lemma_heads(usual, heads, len(lemmas)).tobytes(),
    }
    if odd:  # one stands unless the rules, which it has not taught, agree with the dictionary
        rules = Lemmatiser(lexicon.sections | sections, len(heads))
        for (form, tag, lemma), offered in odd.items():
            if rules.lemma_of(lexicon.words[form], tag).decode() not in offered:
                usual[form, tag, lemma] = by_form[form, tag, lemma]
        sections |= listed_sections(usual, lexicon)
    return sections


def form_counts(corpus: Corpus, lexicon: Lexicon, lemmas: Words) -> FormCounts:
    """Adds the corpus's lemmas to `lemmas`."""
    by_form: FormCounts = defaultdict(float)
    plain_of = lexicon.plain[lexicon.number_of].tolist()
    for (word, tag, lemma), count in _commonest_first(corpus.lemma_counts()):
        by_form[plain_of[word], tag, lemmas.add(lemma.encode())] += count
    return by_form


def lemma_heads(by_form: FormCounts, heads: Array, lemma_count: int) -> Array:
    found = np.zeros(lemma_count, np.uint32)
    for _, tag, lemma in by_form:
        found[lemma] |= 1 << int(heads[tag]) % 32
    return found


def _odd_pairs(
    by_form: FormCounts, lexicon: Lexicon, lemmas: Words, dictionary: Reference
) -> dict[tuple[int, int, int], set[str]]:
    """Those for which the dictionary has other lemmas, with these.

    A pair is odd if it was seen once; or a few times, if no other word has its lemma.
    """
    lower_of = lexicon.lower.tolist()
    totals: dict[tuple[int, int], float] = defaultdict(float)
    for (form, _, lemma), count in by_form.items():
        totals[lower_of[form], lemma] += count
    forms_of = Counter(lemma for _, lemma in totals)
    single = [
        (form, tag, lemma)
        for form, tag, lemma in by_form
        if totals[lower_of[form], lemma] <= (_FEW if forms_of[lemma] == 1 else 1)
    ]
    words = [lexicon.words[lower_of[form]].decode() for form, _, _ in single]
    lemmas_for = dictionary.lemma_finder(words)
    offers = ((key, lemmas_for(word, key[1])) for key, word in zip(single, words, strict=True))
    return {key: found for key, found in offers if found and lemmas[key[2]].decode() not in found}


def _commonest_first(counts: dict[Key, float]) -> list[tuple[Key, float]]:
    return sorted(counts.items(), key=lambda item: -item[1])


def listed_sections(by_form: FormCounts, lexicon: Lexicon) -> dict[str, bytes]:
    """A lower-cased form's own lemmas come before those of its other forms."""
    lower_of = lexicon.lower.tolist()
    ranked = [key for key, _ in _commonest_first(by_form)]
    commonest: dict[tuple[int, int], int] = {}
    for form, tag, lemma in [
        *ranked,
        *((lower_of[form], tag, lemma) for form, tag, lemma in ranked),
    ]:
        commonest.setdefault((form, tag), lemma)
    rows = np.array([(form, lemma, tag) for (form, tag), lemma in commonest.items()], np.uint32)
    rows = rows.reshape(-1, 3)
    rows = rows[rows[:, 0] < len(lexicon)]
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    return packed_lists("word_lemmas", rows[:, 0], rows[:, 1:], len(lexicon))


def examples_in(by_form: FormCounts, lexicon: Lexicon, lemmas: Words) -> Iterator[_Example]:
    """New words inflect as the rare ones do."""
    done = set()
    most = max(_RARE, min(by_form.values(), default=0))
    for (form, tag, lemma), count in _commonest_first(by_form):
        plain = lexicon.words[form].decode()
        if (form, tag) not in done and count <= most and 0 < len(plain) <= _LONGEST_WORD:
            plain_lemma = forms(lemmas[lemma])[0]  # it may have vowel signs that no word has
            lower_lemma = lexicon.spelling.in_lower_case(plain_lemma)
            lower = lexicon.words[lexicon.lower[form]].decode()
            yield _Example(plain, lower, tag, plain_lemma.decode(), lower_lemma.decode())
        done.add((form, tag))


def _casings(examples: list[_Example], heads: Array) -> Array:
    """u8 [tag, word's case, casing]: shares of lemmas as the word, lower-cased and capitalised."""
    counts = np.zeros((len(heads), _CASES, _CASES))
    lower_lemmas = np.zeros((heads.max() + 1, 2))  # [head, whether it is in lower case]
    for plain, lower, tag, lemma, lower_lemma in examples:
        case = word_case(plain.encode(), lower.encode())
        lemma_case = word_case(lemma.encode(), lower_lemma.encode())
        casing = _AS_WORD if lemma_case in (case, _OTHER_CASE) else _CASING_FOR[lemma_case]
        counts[tag, case, casing] += 1
        lower_lemmas[heads[tag], int(lemma == lower_lemma)] += 1
    by_head = np.zeros((heads.max() + 1, _CASES, _CASES))
    np.add.at(by_head, heads, counts)
    # Without evidence a word keeps its case, unless its head's lemmas are mostly in lower case.
    usual = np.where(lower_lemmas.argmax(axis=1), _LOWER, _AS_WORD)
    by_head[np.arange(len(by_head)), :, usual] += 0.5
    counts += _CASING_PRIOR * (by_head / by_head.sum(axis=2, keepdims=True))[heads]
    return np.asarray(np.rint(255 * counts / counts.sum(axis=2, keepdims=True)), np.uint8)
