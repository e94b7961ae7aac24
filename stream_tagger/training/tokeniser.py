"""Learns a corpus's tokenisation from a treebank: where to cut, and its multiword tokens."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from ..core.batch import Batch
from ..core.characters import forms
from ..core.words import Words
from ..formats.base import SurfaceToken
from ..text.pieces import FEATURES, RULE_KEYS, Pieces
from .learner import Learner
from .learning import LearningSettings, TrainedWeights, TrainingSet
from .tables import packed_weights, quantised

_RULE_WEIGHT = 1.5  # nats of trust in the general rule, before any evidence
_EPOCHS = 10
_SETTINGS = LearningSettings(rate=0.1, damping=0.1, margin=30, tolerance=0.002, dropout=0.2)
_KEEP, _CUT = 0, 1  # the classifier's two tags
_ENDING_LENGTHS = range(2, 8)


def learn_conventions(
    sentences: list[list[SurfaceToken]], lexicon: Words, seed: int
) -> dict[str, bytes]:
    spaced = any(not token.space_after for sentence in sentences for token in sentence)
    return {
        **_gap_weights(sentences if spaced else [], lexicon, seed),
        **_multiwords(token for sentence in sentences for token in sentence),
    }


def _renderings(sentences: list[list[SurfaceToken]]) -> Iterator[list[tuple[str, bool]]]:
    """Text as users will give it: a sentence alone, as running prose, and already tokenised."""
    for sentence, following in zip(sentences, sentences[1:] + sentences[:1], strict=True):
        raw = [(token.text, token.space_after) for token in sentence]
        yield raw
        yield [*raw[:-1], (raw[-1][0], True), (following[0].text[:1], True)]
        yield [(word, True) for token in sentence for word in token.words]


def _gap_weights(
    sentences: list[list[SurfaceToken]], lexicon: Words, seed: int
) -> dict[str, bytes]:
    pieces, batch = Pieces(lexicon), Batch(Words())
    rows, answers = [np.array(RULE_KEYS, np.uint64).tobytes()], []
    for rendering in _renderings(sentences):
        text, cuts = bytearray(), set()
        for token, space_after in rendering:
            cuts.add(len(text))
            text += token.encode()
            if space_after:
                text += b" "
        batch.load(text)
        features, cut = pieces.examples(batch, len(text), cuts)
        rows.append(features)
        answers.append(cut)
    keys, numbers = np.unique(np.frombuffer(b"".join(rows), np.uint64), return_inverse=True)
    gold = np.frombuffer(b"".join(answers), np.uint8).astype(np.int32)
    numbers += 1  # feature 0 stands for none
    examples = TrainingSet(
        features=numbers[len(RULE_KEYS) :].astype(np.uint32).reshape(-1, FEATURES),
        gold=gold,
        bounds=np.arange(len(gold) + 1, dtype=np.uint32),
    )
    weights = TrainedWeights(len(keys) + 1, 2, with_transitions=False)
    for proposal in (_KEEP, _CUT):
        weights.values[numbers[proposal], proposal] = _RULE_WEIGHT
    learner = Learner(examples, weights, _SETTINGS)
    random = np.random.default_rng(seed)
    for epoch in range(_EPOCHS):
        learner.learn(random.permutation(len(gold)).astype(np.uint32), seed + epoch)
    for_cutting = quantised(weights.values[1:, _CUT] - weights.values[1:, _KEEP])
    return packed_weights("gaps", keys, np.zeros(len(keys)), for_cutting, 1)


def _lower(word: str) -> str:
    return word.lower() if word.isascii() else forms(word.encode())[1].decode()


def _multiwords(tokens: Iterable[SurfaceToken]) -> dict[str, bytes]:
    """Each token that is usually several words, and the endings that mark unseen ones."""
    readings: dict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
    for (text, words), count in Counter((t.text, tuple(t.words)) for t in tokens).items():
        if words and text.strip():
            readings[_lower(text)][tuple(map(_lower, words))] += count
    usual = {text: counts.most_common(1)[0][0] for text, counts in readings.items()}
    table, actions = Words(), {}
    for text, words in usual.items():
        if len(words) > 1:
            entry = table.add(text.encode())
            actions[entry] = table.add("\t".join(words).encode())
    for ending, cut in _endings(usual).items():
        actions[table.add(b"\t" + ending.encode())] = cut
    array = np.array([actions.get(entry, -1) for entry in range(len(table))], np.int32)
    return {**table.sections("multiwords"), "multiwords.actions": array.tobytes()}


def _endings(usual: dict[str, tuple[str, ...]]) -> dict[str, int]:
    """Endings after which nearly all different tokens lose the same number of characters."""
    cuts: dict[str, Counter[int]] = defaultdict(Counter)
    for text, words in usual.items():
        cut = len(words[1]) if len(words) == 2 and "".join(words) == text else 0
        for length in _ENDING_LENGTHS:
            ending = text[-length:]
            if length < len(text) and (length > 2 or not ending.isalpha()):
                cuts[ending][cut if cut <= length else 0] += 1
    endings = {}
    for ending, counts in cuts.items():
        cut, count = counts.most_common(1)[0]
        if cut and count >= 4 and count >= (0.9 if ending.isalpha() else 0.7) * counts.total():
            endings[ending] = cut
    return endings
