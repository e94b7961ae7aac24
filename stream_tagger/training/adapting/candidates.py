"""Adds the user's words to what tagging/evidence.pyx reads: their tags, guesses and stems."""

import numpy as np

from ...tagging.evidence import CANDIDATE_LIMIT, GUESS_TABLES, stems_of
from ...tagging.features import FeatureExtractor
from ..common.stored import StoredLists, stored_array, stored_numbers
from ..common.tables import Table, packed_lists
from ..corpus.data import Array, Sentences
from ..crf.features.examples import Seen
from ..crf.features.word_classes import LOWER, WordClasses
from ..crf.joint.candidates import SeenTags, guess_keys, likely_counts, packed_stems, supports_of
from .base import Base
from .lexicon import ExtendedLexicon

_WELL_KNOWN_COUNT = 300  # taken for such a word of the base
_SHORTEST_SUFFIX = 2  # whose guesses a new word adds to
_MOST_GUESSES = 28


class ExtendedSeenTags(SeenTags):
    """The base's tags of a word keep their order and their grades, and the user's others follow."""

    def __init__(self, base: Base, lexicon: ExtendedLexicon, classes: WordClasses) -> None:
        self._classes = classes
        self._stored = StoredLists(base.sections, "seen", np.uint16, 2)
        self._base_numbers = lexicon.renumbered(np.arange(1, len(base.words) + 1)) - 1
        well_known = stored_array(base.sections, "well_known", np.uint8).ravel()
        self._well_known = lexicon.renumbered(well_known).astype(bool)

    def of(self, lowers: Array, passages: Array | None = None) -> list[Seen]:
        counts = self._classes.counts(LOWER, lowers, passages).best(CANDIDATE_LIMIT)
        starts = np.searchsorted(counts.rows, np.arange(len(lowers) + 1)).tolist()
        found = []
        for row, (lower, number) in enumerate(zip(lowers, self._base_numbers[lowers], strict=True)):
            pairs = self._stored[number] if number >= 0 else self._stored.items[:0]
            is_well_known = bool(self._well_known[lower])
            if starts[row] < starts[row + 1]:
                own = counts.where(np.arange(starts[row], starts[row + 1]))
                pairs = _merged(pairs, own, is_well_known)
            found.append((pairs.tobytes(), is_well_known))
        return found


def _merged(pairs: Array, own: Table, is_well_known: bool) -> Array:
    total = max(likely_counts(pairs[:, 1]).sum(), _WELL_KNOWN_COUNT * is_well_known)
    # A tag that the user gives is no slip, however common the word is.
    shares = np.maximum(own.values / (total + own.values.sum()), 0.01)
    supports = dict(pairs.tolist())
    for tag, support in zip(
        own.columns.tolist(), supports_of(shares, own.values).tolist(), strict=True
    ):
        supports[tag] = max(supports.get(tag, 0), support)
    items = list(supports.items())
    surplus = len(items) - CANDIDATE_LIMIT
    if surplus > 0:
        unused = [item for item in items if item[0] not in own.columns]
        items = [item for item in items if item not in unused[-surplus:]]
    return np.array(items, np.uint16)


def guess_sections(
    base: Base, sentences: Sentences, lexicon: ExtendedLexicon, extractor: FeatureExtractor
) -> dict[str, bytes]:
    """A word that is new to the base gives its tag to the guesses for its suffixes."""
    guesses = StoredLists(base.sections, "guesses", np.uint16, keyed=True)
    is_old = lexicon.renumbered(np.ones(len(base.words), bool))
    pairs = Table.summed(sentences.words, sentences.tags, sentences.token_weights)
    pairs = pairs.where(~is_old[lexicon.lower[pairs.rows]])
    words = [lexicon.words[word] for word in pairs.rows.tolist()]
    attributes = np.frombuffer(extractor.attributes(words), np.uint32).reshape(len(words) + 1, -1)
    changed: dict[int, list[int]] = {}
    for kind, longest in GUESS_TABLES:
        in_force = np.zeros(len(words), np.uint32)  # the list of the longest suffix so far
        for length in range(longest + 1):
            keys = guess_keys(attributes, np.arange(len(words)), kind, length)
            numbers = guesses.numbers_for(keys)
            in_force = np.where(numbers, numbers, in_force)
            for key, number, tag in zip(
                keys.tolist(), in_force.tolist(), pairs.columns.tolist(), strict=True
            ):
                listed = changed.get(key) or guesses[number].ravel().tolist()
                if key and length >= _SHORTEST_SUFFIX and tag not in listed:
                    changed[key] = [tag, *listed][:_MOST_GUESSES]
    added = [guesses.append(np.array(tags)) for tags in changed.values()]
    guesses.add_keys(np.array(list(changed), np.uint64), np.array(added, np.uint32))
    return guesses.sections()


def stem_sections(base: Base, sentences: Sentences, lexicon: ExtendedLexicon) -> dict[str, bytes]:
    """The base's two words for each stem, by their new numbers; the user's fill any gap."""
    keys = np.unique(np.array([key for word in base.words for key in stems_of(word)], np.uint64))
    numbers = np.append(0, lexicon.of_base + 1)
    stored = stored_numbers(base.sections, "stems", keys, 2)
    pairs = numbers[np.where(stored < len(numbers), stored, 0)].tolist()
    words = {key: list(filter(None, pair)) for key, pair in zip(keys.tolist(), pairs, strict=True)}
    for word in np.unique(lexicon.lower[sentences.words]).tolist():
        for key in stems_of(lexicon.words[word]) if word < len(lexicon) else ():
            if word + 1 not in words.setdefault(key, []):
                words[key].append(word + 1)
    return packed_stems(words)


def twin_sections(base: Base, tag_count: int) -> dict[str, bytes]:
    """A new tag has none."""
    twins = StoredLists(base.sections, "twins", np.uint16)
    return packed_lists("twins", twins.rows, twins.items, tag_count) if len(twins.items) else {}
