"""Finds the tags that each analysis of a dictionary stands for, from the words that both have."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from itertools import islice

from ..common.attested import Attested
from ..common.tag_features import HEAD, features_of
from ..lemmas.edit_rules import Rule, rules_between
from .analogy import Analogies
from .entries import Analysis, Entries

Shares = dict[str, float]  # by tag, the largest first
_LEAST_SHARE, _MOST_TAGS = 0.03, 10
_LEAST_SHARE_OF_A_NEW_TAG = 0.15
_BORROWED_WORDS = 2.0  # that the tags of like analyses count for, beside an analysis's own words
_LEAST_TO_LEND = 1.0  # words
_CONFLICT = 2  # what a feature with another value costs, where one that agrees gains 1


class Alignment:
    def __init__(
        self,
        entries: Entries,
        attested: Sequence[Attested],
        tags: Sequence[str],
        layers: Sequence[str],
        makes_tags: bool,
    ) -> None:
        """With `makes_tags`, an analysis may stand for a tag that is not among these."""
        self._features = dict(zip(tags, features_of(tags, layers), strict=True))
        self._analogies = Analogies(tags, layers) if "feats" in layers[1:] else None
        self._makes_tags = makes_tags
        self._agreement = cache(self._agreement_of)
        self._words_by_tag = Counter(tags[word.tag] for word in attested)
        self._counts: dict[Analysis, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        words = [word for word in attested if word.is_full] or attested
        self._words, self._tags = words, tags
        for word, found in zip(
            words, entries.of_words([word.lower for word in words]), strict=True
        ):
            analyses = self._meant(entries, found, word, tags[word.tag])
            for analysis in analyses:
                for level in {analysis, analysis.as_described}:
                    self._counts[level][tags[word.tag]] += 1 / len(analyses)
        self._lenders: dict[object, list[Analysis]] = defaultdict(list)
        for analysis, counts in self._counts.items():
            if analysis.ending is None and sum(counts.values()) >= _LEAST_TO_LEND:
                self._lenders[_paradigm(analysis)].append(analysis)
        self._agreeing = cache(self._tags_that_agree)
        self._smoothed = cache(self._smoothed_shares)

    def tags_of(self, analysis: Analysis) -> Shares:
        return {
            tag: share
            for tag, share in islice(self._smoothed(analysis).items(), _MOST_TAGS)
            if share >= (_LEAST_SHARE if tag in self._features else _LEAST_SHARE_OF_A_NEW_TAG)
        }

    def _smoothed_shares(self, analysis: Analysis) -> Shares:
        if analysis != analysis.as_described:
            others = self._smoothed(analysis.as_described)
        else:
            others = self._with_its_ending(analysis) or self._borrowed(analysis)
            others = others or self._agreeing(analysis._replace(ending=None))
        borrowed = ((tag, _BORROWED_WORDS * share) for tag, share in others.items())
        return _shares([*self._counts.get(analysis, {}).items(), *borrowed])

    def _with_its_ending(self, analysis: Analysis) -> Shares:
        """For one without features: the tags of the treebank's words that change as it does."""
        tags = self._by_ending.get(analysis.ending, []) if analysis.ending else []
        return _shares((tag, 1) for tag in tags if analysis.upos in ("", self._features[tag][HEAD]))

    @cached_property
    def _by_ending(self) -> dict[Rule, list[str]]:
        found = defaultdict(list)
        for word in filter(lambda word: word.lemma, self._words):
            found[rules_between(word.lower, word.lemma.lower())[1]].append(self._tags[word.tag])
        return found

    def _meant(self, entries: Entries, found: range, word: Attested, tag: str) -> list[Analysis]:
        """Of the word's entries, those with its lemma that fit its tag best."""
        scores = {}
        for entry in found:
            analysis = entries.readings[entries.reading_numbers[entry]].analysis
            lemma = entries.lemmas[entries.lemma_numbers[entry]]
            has_lemma = lemma.lower() == word.lemma.lower()
            if has_lemma or not word.lemma or analysis.upos == word.head:
                scores[analysis] = has_lemma, self._agreement(analysis, tag)
        return [analysis for analysis in scores if scores[analysis] == max(scores.values())]

    def _agreement_of(self, analysis: Analysis, tag: str) -> tuple[bool, int]:
        agreeing, conflicting = self._compared(analysis, tag)
        return analysis.upos == self._features[tag][HEAD], agreeing - _CONFLICT * conflicting

    def _compared(self, analysis: Analysis, tag: str) -> tuple[int, int]:
        """How many of its features the tag has too, and how many with another value."""
        theirs = self._features[tag]
        alike = [
            not set(value.split(",")).isdisjoint(theirs[name].split(","))
            for name, value in analysis.features
            if name in theirs
        ]
        return sum(alike), len(alike) - sum(alike)

    def _borrowed(self, analysis: Analysis) -> Shares:
        """The tags of the nearest analyses, changed in the features in which those differ."""
        offers = []
        for lender in self._lenders.get(_paradigm(analysis), ()) if self._analogies else ():
            if wanted := sorted(analysis.features - lender.features):
                offers.append(self._offer(self._counts[lender], wanted))
        nearest = min((distance for distance, _ in offers), default=(0, 0))
        if nearest[0] and analysis in self._counts:
            return {}
        return _shares(item for distance, tags in offers if distance == nearest for item in tags)

    def _offer(
        self, counts: dict[str, float], wanted: list[tuple[str, str]]
    ) -> tuple[tuple[int, int], list[tuple[str, float]]]:
        """How many changes fail, and how many there are; and the tags with the fewest failures."""
        assert self._analogies
        by_failures = defaultdict(list)
        for tag, share in islice(_shares(counts.items()).items(), _MOST_TAGS):
            failures = 0
            for name, value in wanted:
                changed = self._analogies.changed(tag, name, value)
                failures += changed is None
                tag = changed or tag
            if share >= _LEAST_SHARE and (self._makes_tags or tag in self._features):
                by_failures[failures].append((tag, share))
        fewest = min(by_failures, default=len(wanted) + 1)
        return (fewest, len(wanted)), by_failures[fewest]

    def _tags_that_agree(self, analysis: Analysis) -> Shares:
        """By their names alone, for an analysis about which the treebank says little."""
        scores = {
            tag: self._agreement(analysis, tag)[1]
            for tag, features in self._features.items()
            if features[HEAD] == analysis.upos
        }
        best = max(scores.values(), default=0)
        return _shares((tag, self._words_by_tag[tag] + 1) for tag in scores if scores[tag] == best)


def _paradigm(analysis: Analysis) -> object:
    return analysis.upos, analysis.is_capitalised, frozenset(name for name, _ in analysis.features)


def _shares(counts: Iterable[tuple[str, float]]) -> Shares:
    sums: Shares = defaultdict(float)
    for tag, count in counts:
        sums[tag] += count
    total = sum(sums.values())
    return {tag: sums[tag] / total for tag in sorted(sums, key=lambda tag: (-sums[tag], tag))}
