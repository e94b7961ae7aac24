"""Learns to rank the readings of a token, by a softmax over those that the rules give."""

import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

import msgpack
import numpy as np

from ...core.weights import Weights
from ...formats.common.base import SurfaceToken, SurfaceWord
from ...tagging.features import word_key
from ...text.common.languages import Language
from ...text.common.vocabulary import Vocabulary
from ...text.guessing.word_lists import MOST_WORDS, multiword_sections
from ...text.multiwords.readings import (
    EVIDENCE_COLUMNS,
    FEATURES,
    HABIT_KEYS,
    NEW_WHOLE_KEY,
    Evidence,
    Habit,
    Readings,
    reading_key,
)
from ..common.tables import packed_weights, quantised
from ..corpus.data import bounds_of
from .multiword_rules import Analysis, Reading, analysed, rules_of
from .ranking import Candidates, RankingSettings, fitted
from .sample import Sentence, folds_of

_SETTINGS = RankingSettings(epochs=8, rate=0.15, damping=0.1, dropout=0.2, cost=0.5)
_TRUST = {Habit.SOMETIMES: 2.0, Habit.MOSTLY: 3.0, Habit.ALWAYS: 4.0}  # nats, before any evidence
# Where few kinds of token are split, other genres have more that only look so, such as "portale".
_CAUTION, _SHARE_WITHOUT_CAUTION = 1.25, 0.15  # nats, for a new token whole
_LEAST_WEIGHT = 0.02
_MOST_LETTERS_MORE = 2
_TAGS = 32  # that a cell of evidence has room for
_EVIDENCE = "readings.evidence"

_Examples = tuple[bytes, bytes, bytes]  # as Readings gives them


class _Use(NamedTuple):
    """A token as the treebank once or often has it."""

    token: str
    words: Reading
    lemmas: tuple[str, ...]
    tags: tuple[int, ...]


def learn_multiwords(
    sample: list[Sentence], words: Vocabulary, language: Language, seed: int
) -> dict[str, bytes]:
    """Each fold is read with the others' rules and counts, as a new text will be."""
    if all(len(token.words) == 1 for sentence in sample for token in sentence):
        return {}
    lower = cache(lambda word: words.spelling.forms(word.encode())[1].decode())
    tags = Counter(word.upos for s in sample for token in s for word in token.words).most_common()
    numbers = {tag: min(number, _TAGS - 1) for number, (tag, _) in enumerate(tags, 1)}
    folds = [[token for sentence in fold for token in sentence] for fold in folds_of(sample)]
    for at, token in enumerate(_listed(sample, language)):
        folds[at % len(folds)].append(token)
    uses = [[_use_of(token, lower, numbers) for token in fold] for fold in folds]
    counts = Counter(use for fold in uses for use in fold)
    analyses = analysed({(use.token, use.words) for use in counts if len(use.words) > 1})
    examples = []
    for tokens, fold in zip(folds, uses, strict=True):
        others = _Counted(counts - Counter(fold), analyses)
        evidence = Weights(others.evidence(), _EVIDENCE, EVIDENCE_COLUMNS)
        examples.append(
            Readings(words, others.rules, evidence).examples(
                [token.text.encode() for token in tokens],
                ["\t".join(use.words).encode() for use in fold],
            )
        )
    everything = _Counted(counts, analyses)
    caution = _CAUTION * max(1 - len(analyses) / len(counts) / _SHARE_WITHOUT_CAUTION, 0)
    return {
        "readings.rules": msgpack.packb(everything.rules),
        **everything.evidence(),
        **_weights(examples, caution, seed),
        **multiword_sections(_ranked_multiwords(counts)),
    }


def _ranked_multiwords(counts: Counter[_Use]) -> list[tuple[int, bytes]]:
    tokens = Counter[str]()
    for use, count in counts.items():
        tokens[use.token] += count
    multiwords = {use.token for use in counts if len(use.words) > 1}
    ranked = enumerate(token for token, _ in tokens.most_common(MOST_WORDS))
    return [(rank, token.encode()) for rank, token in ranked if token in multiwords]


def _use_of(token: SurfaceToken, lower: Callable[[str], str], numbers: Mapping[str, int]) -> _Use:
    """An abbreviation is left as it is, though a treebank may spell out "z." as "zu dem"."""
    text, forms = lower(token.text), tuple(lower(word.form) for word in token.words)
    is_abbreviation = text.endswith(".") and "".join(forms) != text
    if len(forms) == 1 or is_abbreviation or any(part.split() != [part] for part in (text, *forms)):
        forms = (text,)
    words = token.words[: len(forms)]
    lemmas = tuple(lower(word.lemma) for word in words)
    return _Use(text, forms, lemmas, tuple(numbers.get(word.upos, 0) for word in words))


def _listed(sample: list[Sentence], language: Language) -> Iterator[SurfaceToken]:
    """The package's examples, where the treebank splits such a last word from others."""
    tokens = [token for sentence in sample for token in sentence]
    last_words = {
        token.words[-1].form.lower()
        for token in tokens
        if len(token.words) > 1 and "".join(word.form for word in token.words) == token.text
    }
    seen = {token.text.lower() for token in tokens}
    listed = [entry.split("+") for entry in language["multiword tokens"]]
    for forms in listed if last_words & {forms[-1] for forms in listed} else ():
        if "".join(forms) not in seen:
            words = tuple(SurfaceWord(form, form, "", "", "") for form in forms)
            yield SurfaceToken("".join(forms), words, space_after=True, opens_paragraph=False)


def _grade(count: int) -> int:
    """1, 2, 3 to 5, 6 to 15, and more."""
    return (count > 0) + (count > 1) + (count > 2) + (count > 5) + (count > 15)


@cache
def _hash(text: str) -> int:
    return word_key(text.encode())


class _Counted:
    """What some of the treebank says of tokens, words and stems."""

    def __init__(
        self, uses: Counter[_Use], analyses: Mapping[tuple[str, Reading], Analysis]
    ) -> None:
        self._whole, self._words, self._stems = Counter[str](), Counter[str](), Counter[str]()
        self._split, self._tagged = Counter[tuple[str, Reading]](), Counter[tuple[str, int]]()
        self._lemmas = Counter[tuple[str, int]]()
        for (token, words, lemmas, tags), count in uses.items():
            if len(words) == 1:
                self._whole[token] += count
            else:
                self._split[token, words] += count
                self._stems[analyses[token, words].stem] += count
            for word, lemma, tag in zip(words, lemmas, tags, strict=True):
                self._words[word] += count
                self._tagged[word, tag] += count
                self._lemmas[lemma, tag] += count
        self.rules = rules_of(self._split, analyses, self._words)

    def evidence(self) -> dict[str, bytes]:
        multiwords = Counter[str]()
        for (token, _), count in self._split.items():
            multiwords[token] += count
        tags = {word: tag for (word, tag), _ in reversed(self._tagged.most_common())}
        graded = {
            Evidence.AS_WORD: self._words,
            Evidence.AS_STEM: self._stems,
            Evidence.AS_WHOLE_TOKEN: self._whole,
            Evidence.AS_MULTIWORD: multiwords,
        }
        cells = [
            (_hash(word), column, _grade(count))
            for column, counts in graded.items()
            for word, count in counts.items()
        ]
        cells += [(_hash(word), Evidence.TAG, tag) for word, tag in tags.items()]
        cells += [(_hash(start), Evidence.LONGER_WORD, v) for start, v in self._starts().items()]
        cells += [(key, Evidence.HABIT, habit) for key, habit in self._habits(multiwords)]
        keys, columns, values = np.array(cells, np.uint64).reshape(-1, 3).T
        return packed_weights(_EVIDENCE, keys, columns, values.astype(np.int16), EVIDENCE_COLUMNS)

    def _starts(self) -> dict[str, int]:
        """Of words that are a little longer: the tag and the rest of the nearest, a lemma first."""
        starts: dict[str, int] = {}
        ranked = [*self._lemmas.most_common(), *self._tagged.most_common()]
        for size in range(1, _MOST_LETTERS_MORE + 1):
            for (word, tag), _ in ranked:
                if len(word) > size + 1 and word[:-size] not in starts:
                    starts[word[:-size]] = tag + _TAGS * (zlib.crc32(word[-size:].encode()) % 1000)
        return starts

    def _habits(self, multiwords: Counter[str]) -> Iterator[tuple[int, int]]:
        """Of each reading of the tokens that are ever split."""
        whole = [((token, (token,)), self._whole[token]) for token in multiwords]
        for (token, words), count in (*self._split.items(), *whole):
            total = multiwords[token] + self._whole[token]
            habit = Habit.SOMETIMES + (2 * count > total) + (count == total)
            if count:
                key = reading_key(_hash(token), _hash("\t".join(words)))
                yield key, habit + Habit.HABITS * _grade(count)


def _weights(examples: list[_Examples], caution: float, seed: int) -> dict[str, bytes]:
    features, rights, counts = map(b"".join, zip(*examples, strict=True))
    keys, sizes = np.frombuffer(features, np.uint64), np.frombuffer(counts, np.uint32)
    trusted = np.array([HABIT_KEYS[habit] for habit in _TRUST], np.uint64)
    distinct, numbers = np.unique(np.append(trusted, keys), return_inverse=True)
    initial = np.zeros(len(distinct))
    initial[numbers[: len(trusted)]] = list(_TRUST.values())
    candidates = Candidates(
        features=numbers[len(trusted) :].astype(np.uint32),
        feature_bounds=np.arange(0, len(keys) + 1, FEATURES, dtype=np.uint32),
        candidate_bounds=bounds_of(sizes).astype(np.uint32),
        is_right=np.frombuffer(rights, np.uint8),
    )
    weights = fitted(candidates, initial, _SETTINGS, seed)
    weights[distinct == NEW_WHOLE_KEY] += caution
    kept = np.abs(weights) >= _LEAST_WEIGHT
    return packed_weights(
        "readings", distinct[kept], np.zeros(kept.sum()), quantised(weights[kept]), 1
    )
