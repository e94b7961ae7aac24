"""Learns where a treebank's sentences end, from its paragraphs as the earlier passes cut them."""

from collections.abc import Iterator

from ...core.batch import Batch
from ...core.words import Words
from ...text.common.vocabulary import Vocabulary
from ...text.sentences.rules import FIRM_RULES
from ...text.sentences.splitter import FEATURES, Splitter
from ...text.tokeniser import Tokeniser
from .decisions import Decision, Sentence, joined, learn_decision

SENTENCE_ENDS = Decision("breaks", FEATURES, FIRM_RULES)


def learn_sentence_ends(
    sample: list[Sentence], words: Vocabulary, tokeniser: Tokeniser, seed: int
) -> dict[str, bytes]:
    return learn_decision(SENTENCE_ENDS, _examples(sample, words, tokeniser), seed)


def _examples(sample: list[Sentence], words: Vocabulary, tokeniser: Tokeniser) -> Iterator[bytes]:
    splitter, batch = Splitter(words), Batch(Words())
    for paragraph in _paragraphs(sample):
        text, ends = joined((sentence, True) for sentence in paragraph)
        batch.load(b"")
        tokeniser.add_document(batch, text, 0, False)
        yield splitter.examples(batch, ends)


def _paragraphs(sample: list[Sentence]) -> Iterator[list[str]]:
    paragraph: list[str] = []
    for sentence in sample:
        if sentence[0].opens_paragraph:
            yield paragraph
            paragraph = []
        text, _ = joined((token.text, token.space_after) for token in sentence)
        paragraph.append(text.decode().rstrip())
    yield paragraph
