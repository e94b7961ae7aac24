"""Adds the user's lemmas to the base's. Where they differ, the user's are corrections."""

from collections import defaultdict

import numpy as np

from ...core.words import Words
from ..common.attested import head_names
from ..common.stored import stored_array, stored_words
from ..corpus.data import Array, Corpus
from ..dictionaries.dictionary import FittedDictionary
from ..dictionaries.entries import Entries
from ..lemmas.edit_rules import learn_rules
from ..lemmas.lemmatiser import (
    FormCounts,
    examples_in,
    form_counts,
    lemma_heads,
    listed_sections,
)
from .base import Base
from .lexicon import ExtendedLexicon

_BASE_COUNT = 1e-6  # of each of the base's pairs, which so come after any of the user's
_FEW_ENTRIES = 1000
_CASINGS = 9  # bytes for each tag


def is_of_corrections(entries: Entries) -> bool:
    """A short list is the user's word against the base's. A long one has conventions of its own."""
    return len(entries.keys) < _FEW_ENTRIES


def adapt_lemmas(
    base: Base, corpus: Corpus, lexicon: ExtendedLexicon, dictionary: FittedDictionary | None
) -> dict[str, bytes]:
    if not base.has_lemmas:
        return {}
    heads, lemmas = _heads(base, corpus), Words(stored_words(base.sections, "lemmas"))
    own = form_counts(corpus, lexicon, lemmas)
    inflections = [example.inflection for example in examples_in(own, lexicon, lemmas)]
    inflections += dictionary.inflections() if dictionary else ()
    stored = [
        (lexicon.of_base[word], tag, lemma) for word, tag, lemma in base.listed_lemmas.tolist()
    ]
    if dictionary and is_of_corrections(dictionary.entries):
        stored = _not_contradicted(stored, base, lexicon, lemmas, dictionary)
    known_heads = lemma_heads(own, heads, len(lemmas))
    stored_heads = stored_array(base.sections, "lemma_heads", np.uint32).ravel()
    known_heads[: len(stored_heads)] |= stored_heads
    nearest = base.nearest_tags(corpus.tags, corpus.tag_layers)
    return {
        **lemmas.sections("lemmas"),
        **listed_sections(_corrected(stored, own, lexicon, heads) | own, lexicon),
        **learn_rules(inflections, heads.tolist(), base.sections),
        "heads": heads.astype(np.uint16).tobytes(),
        "casings": stored_array(base.sections, "casings", np.uint8, _CASINGS)[nearest].tobytes(),
        "lemma_heads": known_heads.tobytes(),
    }


def _heads(base: Base, corpus: Corpus) -> Array:
    names = head_names(corpus.tags, corpus.tag_layers)
    stored = stored_array(base.sections, "heads", np.uint16).ravel().tolist()
    numbers = dict(zip(names, stored, strict=False))
    return np.array(
        [*stored, *(numbers.setdefault(name, len(numbers)) for name in names[len(stored) :])]
    )


def _not_contradicted(
    stored: list[tuple[int, int, int]],
    base: Base,
    lexicon: ExtendedLexicon,
    lemmas: Words,
    dictionary: FittedDictionary,
) -> list[tuple[int, int, int]]:
    """A well-known word's lemma stands, as a convention of the base's treebank. So do all of a
    word's lemmas if the dictionary has one of them, since it may just lack the other readings."""
    flags = stored_array(base.sections, "well_known", np.uint8).ravel()
    well_known = lexicon.renumbered(flags if len(flags) else np.zeros(len(base.words), np.uint8))
    lowers = lexicon.lower[[word for word, _, _ in stored]].tolist()
    words = [lexicon.words[lower].decode() for lower in lowers]
    lemmas_for = dictionary.lemma_finder(words)
    offers = [lemmas_for(word, tag) for word, (_, tag, _) in zip(words, stored, strict=True)]
    confirmed = {
        word
        for word, (_, _, lemma), offered in zip(words, stored, offers, strict=True)
        if lemmas[lemma].decode() in offered
    }
    return [
        pair
        for pair, lower, word, offered in zip(stored, lowers, words, offers, strict=True)
        if well_known[lower] or word in confirmed or not offered
    ]


def _corrected(
    stored: list[tuple[int, int, int]], own: FormCounts, lexicon: ExtendedLexicon, heads: Array
) -> FormCounts:
    """If the base has one lemma for a word with a head, the user's replaces it in every tag."""
    lower_of, head_of = lexicon.lower.tolist(), heads.tolist()
    theirs: dict[tuple[int, int], set[int]] = defaultdict(set)
    ours: dict[tuple[int, int], set[int]] = defaultdict(set)
    for found, pairs in (theirs, stored), (ours, own):
        for form, tag, lemma in pairs:
            found[lower_of[form], head_of[tag]].add(lemma)
    overruled = {key for key in ours if len(theirs[key]) == 1 and not theirs[key] & ours[key]}
    return {
        (form, tag, lemma): _BASE_COUNT
        for form, tag, lemma in stored
        if (lower_of[form], head_of[tag]) not in overruled
    }
