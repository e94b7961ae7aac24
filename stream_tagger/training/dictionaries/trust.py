"""Finds for which heads an entry's lemma holds. Where conventions differ, the treebank wins."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from ...model.tagsets import UNIVERSAL_TAGS
from ..common.attested import Attested
from ..corpus.data import Array
from .entries import Analysis, Entries, Reading

# Lemmas by a group of entries, the bit of a head, and whether the treebank has them too.
_Verdicts = Counter[tuple[Hashable, int, bool]]
_ALL_HEADS = 0xFFFFFFFF
_LEAST_SHARE = 0.1  # of an analysis's words, for a head other than its own
_LEAST_DISAGREEING = 2  # lemmas


def bit_of(head: int) -> int:
    return 1 << head % 32


def trusted_heads(
    entries: Entries,
    attested: Sequence[Attested],
    tag_shares: Mapping[Analysis, Mapping[int, float]],
    head_names: Sequence[str],
    head_numbers: Mapping[str, int],
) -> Array:
    """For each reading, a bit for each head. `head_names` has each tag's."""
    possible = {
        analysis: _possible_heads(analysis, shares, head_names, head_numbers)
        for analysis, shares in tag_shares.items()
    }
    masks = [possible[reading.analysis] for reading in entries.readings]
    verdicts = _verdicts(entries, attested, masks, head_numbers)
    bits = {bit_of(head) for head in head_numbers.values()}
    for number, reading in enumerate(entries.readings):
        own = _own_heads(reading.analysis, head_numbers)
        masks[number] = sum(
            bit
            for bit in bits
            if masks[number] & bit and _holds(reading, bit, bool(own & bit), verdicts)
        ) | (masks[number] & ~sum(bits))
    return np.array(masks, np.uint32)


def _holds(reading: Reading, bit: int, is_own: bool, verdicts: _Verdicts) -> bool:
    """For the entry's own head unless the treebank disagrees, and for another only if it agrees."""
    for group in _groups(reading):
        agreeing, disagreeing = verdicts[group, bit, True], verdicts[group, bit, False]
        if agreeing or disagreeing >= _LEAST_DISAGREEING:
            return agreeing >= disagreeing or disagreeing < _LEAST_DISAGREEING
    return is_own


def _own_heads(analysis: Analysis, heads: Mapping[str, int]) -> int:
    """Any, if it names no UPOS or the treebank's tags are of another set."""
    names = {"VERB", "AUX"} if analysis.upos in ("VERB", "AUX") else {analysis.upos}
    if not analysis.upos or heads.keys().isdisjoint(UNIVERSAL_TAGS):
        return _ALL_HEADS
    return sum({bit_of(heads[name]) for name in names if name in heads})


def _possible_heads(
    analysis: Analysis,
    tag_shares: Mapping[int, float],
    head_names: Sequence[str],
    heads: Mapping[str, int],
) -> int:
    shares: dict[str, float] = defaultdict(float)
    for tag, share in tag_shares.items():
        shares[head_names[tag]] += share
    others = {bit_of(heads[name]) for name in shares if shares[name] >= _LEAST_SHARE}
    return _own_heads(analysis, heads) | sum(others)


def _groups(reading: Reading) -> tuple[Hashable, Hashable]:
    """Those whose words speak for it: the narrower, and failing that the wider."""
    return reading, (reading.analysis.as_described, reading.edit.keeps_the_letters)


def _verdicts(
    entries: Entries, attested: Sequence[Attested], masks: list[int], heads: Mapping[str, int]
) -> _Verdicts:
    words = list({(word.lower, word.head, word.lemma) for word in attested if word.lemma})
    cases: set[tuple[Hashable, int, bool, str]] = set()
    for (_, head, lemma), found in zip(words, entries.of_words([w[0] for w in words]), strict=True):
        bit = bit_of(heads[head])
        offered = [
            (entries.readings[number], entries.lemmas[entries.lemma_numbers[entry]])
            for entry in found
            if masks[number := entries.reading_numbers[entry]] & bit
        ]
        agreeing = [reading for reading, theirs in offered if theirs == lemma]
        for reading in agreeing or [reading for reading, _ in offered]:
            cases.update((group, bit, bool(agreeing), lemma) for group in _groups(reading))
    return Counter((group, bit, agrees) for group, bit, agrees, _ in cases)
