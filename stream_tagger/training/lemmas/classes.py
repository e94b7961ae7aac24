"""Learns which clusters of untagged text hold lemmas, as one may hold mostly infinitives.

A rule's result that the text has, and in such a cluster, is likelier than one that nobody wrote.
"""

from collections.abc import Sequence

import numpy as np

from ...core.spelling import Spelling
from ...tagging.features import MOST_LISTS, word_key
from ..common.attested import Attested
from ..common.stored import Sections, stored_weights
from ..corpus.data import Array

_HEADS = 32  # that the table tells apart
_FOR_ANY_WORD, _FOR_A_LEMMA = (
    6,
    60,
)  # factors: of a word of the text, and of one in a cluster of lemmas
_PRIOR_WORDS = 3


def learn_lemma_classes(
    sections: Sections, clusters: int, attested: Sequence[Attested], heads: Array
) -> dict[str, bytes]:
    """`clusters` is the number of that word list. The section has it, and u8 [cluster, head]."""
    spelling = Spelling(sections)

    def clusters_of(words: list[bytes]) -> Array:
        keys = np.array(list(map(word_key, words)), np.uint64)
        return stored_weights(sections, "lists", keys, MOST_LISTS)[:, clusters].view(np.uint16)

    lemmas = {
        (spelling.forms(word.lemma.encode())[1], int(heads[word.tag]) % _HEADS)
        for word in attested
        if word.lemma
    }
    if not lemmas:
        return {}
    words = {word.lower.encode() for word in attested}
    of_words = clusters_of(list(words))
    seen = [(lemma, head) for lemma, head in lemmas if lemma in words]
    counts = np.zeros((int(of_words.max()) + 1, _HEADS))
    np.add.at(
        counts,
        (clusters_of([lemma for lemma, _ in seen]), np.array([head for _, head in seen], np.int64)),
        1,
    )
    shares = counts / (np.bincount(of_words) + _PRIOR_WORDS)[:, None]
    factors = np.rint(_FOR_ANY_WORD + shares * (_FOR_A_LEMMA - _FOR_ANY_WORD)).astype(np.uint8)
    factors[0] = 1
    return {"lemma_classes": factors.tobytes(), "lemma_classes.list": bytes([clusters])}
