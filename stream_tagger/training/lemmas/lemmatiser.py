"""Learns what tagging/lemmatiser.pyx reads: each word's lemmas, and how to find a new word's."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from ...core.characters import forms
from ...core.words import Words
from ...tagging.lemmatiser import CASING_NUMBERS, word_case
from ..common.lexicon import Lexicon
from ..common.tables import packed_lists
from ..common.tag_features import HEAD, features_of
from ..corpus.data import Array, Corpus
from .edit_rules import Inflection, learn_rules

_LONGEST_WORD = 64  # characters; a longer word teaches no rule
_RARE = 20  # occurrences, up to which a word does
_CASING_PRIOR = 3.0  # how many words the head's casings count for
_CASES, _OTHER_CASE = 3, 2  # a word is in lower case, capitalised, or neither
_AS_WORD, _LOWER, _CAPITALISED = CASING_NUMBERS
_CASING_FOR = _LOWER, _CAPITALISED  # by its case
Key = TypeVar("Key")
_FormCounts = dict[tuple[int, int, int], float]  # by the numbers of a plain form, a tag and a lemma


class _Example(NamedTuple):
    """A word with a tag, and its commonest lemma."""

    plain: str
    lower: str
    tag: int
    lemma: str
    lower_lemma: str


def learn_lemmas(corpus: Corpus, lexicon: Lexicon) -> dict[str, bytes]:
    """The model's sections; none if the corpus has no lemmas."""
    counts = corpus.lemma_counts()
    if not counts:
        return {}
    features = features_of(corpus.tags, corpus.tag_layers)
    _, heads = np.unique([found[HEAD] for found in features], return_inverse=True)
    lemmas = Words()
    by_form: _FormCounts = defaultdict(float)
    plain_of = lexicon.plain[lexicon.number_of].tolist()
    for (word, tag, lemma), count in _commonest_first(counts):
        by_form[plain_of[word], tag, lemmas.add(lemma.encode())] += count
    lemma_heads = np.zeros(len(lemmas), np.uint32)
    for _, tag, lemma_id in by_form:
        lemma_heads[lemma_id] |= 1 << int(heads[tag]) % 32
    examples = list(_examples(by_form, lexicon, lemmas))
    return {
        **lemmas.sections("lemmas"),
        **_listed(by_form, lexicon),
        **learn_rules(
            [Inflection(e.lower, e.tag, e.lower_lemma) for e in examples], heads.tolist()
        ),
        "heads": heads.astype(np.uint16).tobytes(),
        "casings": _casings(examples, heads).tobytes(),
        "lemma_heads": lemma_heads.tobytes(),
    }


def _commonest_first(counts: dict[Key, float]) -> list[tuple[Key, float]]:
    return sorted(counts.items(), key=lambda item: -item[1])


def _listed(by_form: _FormCounts, lexicon: Lexicon) -> dict[str, bytes]:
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
    rows = rows[rows[:, 0] < len(lexicon)]
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    return packed_lists("word_lemmas", rows[:, 0], rows[:, 1:], len(lexicon))


def _examples(by_form: _FormCounts, lexicon: Lexicon, lemmas: Words) -> Iterator[_Example]:
    """New words inflect as the rare ones do."""
    done = set()
    most = max(_RARE, min(by_form.values()))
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
