"""Learns at which gaps between a span's pieces a treebank cuts."""

from collections.abc import Iterator

from ...core.batch import Batch
from ...core.words import Words
from ...text.common.vocabulary import Vocabulary
from ...text.cutting.gaps import FEATURES, Gaps
from ...text.cutting.rules import FIRM_RULES
from ...text.segmenting.spans import SpanFinder
from .decisions import Decision, Learned, learn_decision
from .sample import Sentence, joined

GAPS = Decision("gaps", FEATURES, FIRM_RULES, least_wrong=8, least_share_wrong=0.2)


def learn_gaps(sample: list[Sentence], finder: SpanFinder, words: Vocabulary, seed: int) -> Learned:
    return learn_decision(GAPS, _examples(sample, finder, words), seed)


def _examples(sample: list[Sentence], finder: SpanFinder, words: Vocabulary) -> Iterator[bytes]:
    gaps, batch = Gaps(words), Batch(Words())
    for text, cuts in map(joined, _renderings(sample)):
        batch.load(text)
        yield gaps.examples(batch, finder, cuts)


def _renderings(sample: list[Sentence]) -> Iterator[list[tuple[str, bool]]]:
    """Text as users will give it: a sentence alone, as running prose, and already tokenised."""
    for sentence, following in zip(sample, sample[1:] + sample[:1], strict=True):
        raw = [(token.text, token.space_after) for token in sentence]
        yield raw
        yield [*raw[:-1], (raw[-1][0], True), (following[0].text[:1], True)]
        yield [(word.form, True) for token in sentence for word in token.words]
