"""Fits dictionaries to a treebank, so that the tagger and the lemmatiser can both consult them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from ..common.attested import Attested, head_names, head_numbers
from ..lemmas.edit_rules import Inflection
from .alignment import Alignment
from .entries import Entries
from .ranking import of_commonest_forms, ranked
from .trust import bit_of, trusted_heads

_BYTES_A_FORM = 6
_MOST_TEACHING = 120_000  # entries that teach the rules


class FittedDictionary:
    """Its tags are those that it was given, and then any that it makes."""

    def __init__(
        self,
        entries: Entries,
        attested: Sequence[Attested],
        text_counts: Mapping[str, float],
        tags: Sequence[str],
        layers: Sequence[str],
        makes_tags: bool,
        most_bytes: int | None = None,
        judges: Sequence[Attested] | None = None,
    ) -> None:
        """`text_counts` has the lower-cased words of any untagged text.

        `judges` are the words that may speak against its lemmas, if not all that are attested.
        """
        counts = Counter[str]()
        counts.update(text_counts)
        for word in attested:
            counts[word.lower] += word.weight  # type: ignore[assignment]
        self._expected = ranked(entries, counts)
        self.entries = entries
        self._words = {word.lower for word in attested}

        alignment = Alignment(entries, attested, tags, layers, makes_tags)
        analyses = dict.fromkeys(reading.analysis for reading in entries.readings)
        shares = {analysis: alignment.tags_of(analysis) for analysis in analyses}
        self.tags = list(
            dict.fromkeys([*tags, *(tag for found in shares.values() for tag in found)])
        )
        numbers = {tag: number for number, tag in enumerate(self.tags)}
        self.shares = {
            analysis: {numbers[tag]: share for tag, share in found.items()}
            for analysis, found in shares.items()
        }
        names = head_names(self.tags, layers)
        self.heads = head_numbers(names)
        self.trusted = trusted_heads(
            entries,
            attested if judges is None else judges,
            self.shares,
            names,
            dict(zip(names, self.heads, strict=True)),
        )
        if most_bytes is not None:
            kept = of_commonest_forms(entries, self._expected, most_bytes // _BYTES_A_FORM)
            entries.keep(kept)
            self._expected = self._expected[kept]

    def lemma_finder(self, lowers: Sequence[str]) -> Callable[[str, int], set[str]]:
        """For one of these words and a tag: the lemmas of the entries meant for its head."""
        entries = self.entries
        found = dict(zip(lowers, entries.of_words(lowers), strict=True))
        return lambda lower, tag: {
            entries.lemmas[entries.lemma_numbers[entry]]
            for entry in found[lower]
            if self._is_meant_for(entries.reading_numbers[entry], self.heads[tag])
        }

    def _is_meant_for(self, reading: int, head: int) -> bool:
        """An entry without a UPOS holds for any, but its ending may show which its author meant."""
        analysis = self.entries.readings[reading].analysis
        heads = set() if analysis.upos else {self.heads[tag] for tag in self.shares[analysis]}
        return bool(self.trusted[reading] & bit_of(head)) and (not heads or head in heads)

    def new_forms(self, most: int) -> Iterator[tuple[str, dict[int, float]]]:
        """The commonest that the treebank lacks, each with its tags' shares in all its entries."""
        entries = self.entries
        commonest = np.argsort(-self._expected, kind="stable")[:most].tolist()
        forms = [
            form for form in dict.fromkeys(map(entries.form, commonest)) if form not in self._words
        ]
        for form, found in zip(forms, entries.of_words(forms), strict=True):
            shares: dict[int, float] = defaultdict(float)
            for reading in entries.reading_numbers[found.start : found.stop].tolist():
                for tag, share in self.shares[entries.readings[reading].analysis].items():
                    shares[tag] += share
            if shares:
                yield form, shares

    def inflections(self) -> Iterator[Inflection]:
        """The commonest entries for words that the treebank lacks, each with one of its tags."""
        entries, random = self.entries, np.random.default_rng(0)
        chosen = np.argsort(-self._expected, kind="stable")[:_MOST_TEACHING]
        for entry, luck in zip(chosen.tolist(), random.random(len(chosen)).tolist(), strict=True):
            reading, form = entries.reading_numbers[entry], entries.form(entry)
            for tag, share in self.shares[entries.readings[reading].analysis].items():
                if (luck := luck - share) < 0:
                    if form not in self._words and self.trusted[reading] & bit_of(self.heads[tag]):
                        yield Inflection(form, tag, entries.lower_lemma(entry))
                    break
