"""Learns a treebank's tokenisation: where to cut words, and where its sentences end."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ...core.batch import Batch
from ...core.words import Words
from ...formats.common.base import SurfaceToken
from ...text.common.conventions import vocabulary_of
from ...text.common.languages import language_of
from ...text.common.vocabulary import Vocabulary
from ...text.cutting import gaps
from ...text.sentences import splitter as sentences
from ...text.tokeniser import Tokeniser
from .decisions import learn_decision
from .multiwords import learn_multiwords
from .usages import learn_usages

Sentence = list[SurfaceToken]
Examples = Iterator[tuple[bytes, bytes]]


def learn_conventions(
    sample: list[Sentence], lexicon: Mapping[str, Any], known_count: int, seed: int
) -> dict[str, bytes]:
    """`lexicon` has its sections, and no others."""
    tokens = [token for sentence in sample for token in sentence]
    language = language_of(Words.mapped(lexicon, "lexicon"))
    learned = learn_multiwords(tokens, language) | learn_usages(sample)
    if all(token.space_after for token in tokens):  # the raw text is lost
        sample = []
    words = vocabulary_of({**lexicon, **learned}, known_count)
    cuts = _gap_examples(sample, words)
    learned |= learn_decision("gaps", cuts, gaps.FEATURES, gaps.RULE_KEYS, seed)
    ends = _break_examples(sample, words, Tokeniser(learned, words))
    return learned | learn_decision("breaks", ends, sentences.FEATURES, sentences.RULE_KEYS, seed)


def _renderings(sample: list[Sentence]) -> Iterator[list[tuple[str, bool]]]:
    """Text as users will give it: a sentence alone, as running prose, and already tokenised."""
    for sentence, following in zip(sample, sample[1:] + sample[:1], strict=True):
        raw = [(token.text, token.space_after) for token in sentence]
        yield raw
        yield [*raw[:-1], (raw[-1][0], True), (following[0].text[:1], True)]
        yield [(word, True) for token in sentence for word in token.words]


def _joined(parts: Iterable[tuple[str, bool]]) -> tuple[bytes, set[int]]:
    """The text of parts that may have a space after them, and the bytes at which they end."""
    text, ends = bytearray(), set()
    for part, space_after in parts:
        text += part.encode()
        ends.add(len(text))
        if space_after:
            text += b" "
    return bytes(text), ends


def _gap_examples(sample: list[Sentence], words: Vocabulary) -> Examples:
    finder, batch = gaps.Gaps(words), Batch(Words())
    for text, cuts in map(_joined, _renderings(sample)):
        batch.load(text)
        yield finder.examples(batch, cuts)


def _paragraphs(sample: list[Sentence]) -> Iterator[list[str]]:
    paragraph: list[str] = []
    for sentence in sample:
        if sentence[0].opens_paragraph:
            yield paragraph
            paragraph = []
        text, _ = _joined((token.text, token.space_after) for token in sentence)
        paragraph.append(text.decode().rstrip())
    yield paragraph


def _break_examples(sample: list[Sentence], words: Vocabulary, tokeniser: Tokeniser) -> Examples:
    splitter, batch = sentences.Splitter(words), Batch(Words())
    for paragraph in _paragraphs(sample):
        text, ends = _joined((sentence, True) for sentence in paragraph)
        batch.load(b"")
        tokeniser.add_document(batch, text, 0, False)
        yield splitter.examples(batch, ends)
