"""The different sentences of the untagged text, of which a teacher labels some."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._errors import UsageError
from ..._log import log
from ...text.tokeniser import Tokeniser
from ..common.options import TrainingOptions
from ..corpus.data import UNTAGGED, Array, Sentences, ShowProgress, bounds_of
from ..untagged.text import read_untagged

_LEAST_BYTES, _BYTES_A_LABEL = 100 << 20, 40  # of text to choose from: 8 M tokens or more
_LONGEST = 120  # tokens; a longer sentence is probably several, whose ends were not found
_LEAST_TOKENS, _FEW_TOKENS = 10_000, 100_000


@dataclass(frozen=True)
class Text:
    sentences: Sentences
    words: list[bytes]
    sources: Array  # for each sentence, the name of its file

    def where(self, chosen: Array) -> "Text":
        return Text(self.sentences.where(chosen), self.words, self.sources[chosen])

    def spelled(self, first: int = 0, end: int | None = None) -> list[list[str]]:
        """The words of these sentences."""
        bounds = self.sentences.bounds[first : None if end is None else end + 1]
        tokens = self._strings[self.sentences.words[bounds[0] : bounds[-1]]]
        return [words.tolist() for words in np.split(tokens, bounds[1:-1] - bounds[0])]

    def stretches(self, tokens: int) -> list[tuple[int, int]]:
        """The first and the end of runs of sentences, each of about so many tokens."""
        _, firsts = np.unique(self.sentences.bounds[:-1] // tokens, return_index=True)
        return list(zip(firsts.tolist(), [*firsts[1:].tolist(), len(self.sentences)], strict=True))

    def sample(self, tokens: int) -> "Text":
        stride = max(len(self.sentences.words) // tokens, 1)
        return self.where(np.arange(len(self.sentences)) % stride == 0)

    def digest(self) -> bytes:
        found = hashlib.sha256(ascii(self.words).encode())
        for array in (self.sentences.words, self.sentences.bounds, self.source_numbers()):
            found.update(array.astype(np.int64).tobytes())
        return found.digest()

    def source_numbers(self) -> Array:
        return np.cumsum(np.append(False, self.sources[1:] != self.sources[:-1]))

    @cached_property
    def _strings(self) -> Array:
        return np.array([word.decode() for word in self.words], object)


def read_text(options: TrainingOptions, tokeniser: Tokeniser, show_progress: ShowProgress) -> Text:
    most_bytes = max(_LEAST_BYTES, _BYTES_A_LABEL * options.teacher_tokens)
    read = read_untagged(options, tokeniser, most_bytes, show_progress)
    lengths = [_shortened(of_a_passage) for _, of_a_passage in read.passages]
    tokens = np.concatenate([tokens for tokens, _ in read.passages])
    bounds = bounds_of(np.concatenate(lengths))
    sentences = Sentences(
        tokens, np.full(len(tokens), UNTAGGED, np.int32), bounds, np.ones(len(bounds) - 1)
    )
    sources = np.repeat(np.array(read.sources, object), list(map(len, lengths)))
    text = Text(sentences, [read.words[word] for word in range(len(read.words))], sources)
    text = text.where(_are_first(sentences))
    _check_size(len(text.sentences.words), options.untagged)
    return text


def in_sentences(options: TrainingOptions) -> TrainingOptions:
    """A line of text is often a paragraph, and a model learns best from sentences."""
    if options.split_sentences:
        return options
    return options.replace(split_sentences=True, newlines="break")


def _shortened(lengths: Array) -> Array:
    """Each that is too long, as several of about one length."""
    counts = -(-lengths // _LONGEST)
    places = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.asarray((np.repeat(lengths, counts) + places) // np.repeat(counts, counts))


def _are_first(sentences: Sentences) -> Array:
    """Of the sentences with the same words."""
    random = np.random.default_rng(0)
    of_words = random.integers(1 << 64, size=sentences.words.max() + 1, dtype=np.uint64)
    of_places = random.integers(1 << 64, size=_LONGEST, dtype=np.uint64)
    places = np.arange(len(sentences.words)) - np.repeat(sentences.bounds[:-1], sentences.lengths)
    hashes = np.add.reduceat(of_words[sentences.words] * of_places[places], sentences.bounds[:-1])
    return np.isin(np.arange(len(hashes)), np.unique(hashes, return_index=True)[1])


def _check_size(tokens: int, paths: Sequence[str]) -> None:
    said = f"{', '.join(paths[:3])}: has only {tokens:,} tokens, without its repeated sentences"
    if tokens < _LEAST_TOKENS:
        raise UsageError(
            f"{said}; --teacher needs at least {_LEAST_TOKENS:,} to label, and does best with "
            "a million"
        )
    if tokens < _FEW_TOKENS:
        log.warning("%s, so a teacher will gain little; it does best with a million", said)
