"""The compiled code's numbers against short references in plain Python."""

import itertools
import math
import random
from collections import Counter
from functools import partial

import numpy as np
import pytest
from model_support import (
    VOCABULARY,
    decoded,
    every_path,
    probe,
    random_corpus,
    trained,
    with_thresholds,
)
from support import gold_sentences

from stream_tagger.core.weights import Weights
from stream_tagger.model.mapped import Model
from stream_tagger.tagging.features import FeatureExtractor, feature_keys
from stream_tagger.tagging.lattice import WEIGHT_SCALE
from stream_tagger.training.common.learner import Learner
from stream_tagger.training.common.learning import LearningSettings, TrainedWeights, TrainingSet
from stream_tagger.training.common.tables import packed_weights
from stream_tagger.training.hmm.ngrams import expectation_maximisation


def crf_score(model, words, tags):
    """Every template at every token, with no folding, caching or vector code."""
    sections, count = model.sections, len(model.tags)
    extractor = FeatureExtractor(sections, model.header["scorer"]["lists"])
    attributes = np.frombuffer(extractor.attributes([w.encode() for w in words]), "u4").reshape(
        len(words) + 1, -1
    )
    tables = [Weights(sections, name, count) for name in ("weights", "combinations")]
    numbers = [model.tags.index(tag) for tag in tags]
    steps = np.frombuffer(sections["transitions"], "i2").reshape(count + 1, -1)
    total = sum(int(steps[pair]) for pair in itertools.pairwise([count, *numbers, count]))
    for number, template in enumerate(np.frombuffer(sections["templates"], "i4").reshape(-1, 3, 2)):
        table = tables[len(set(template[:, 0])) > 1]
        for at, tag in enumerate(numbers):
            terms = [attributes[at + o if 0 <= at + o < len(words) else -1, t] for o, t in template]
            key = int.from_bytes(
                feature_keys(number, *(term.tobytes() for term in terms)), "little"
            )
            total += probe().weight(table, key, tag) if key else 0
    return total / WEIGHT_SCALE


@pytest.mark.parametrize("name", ["en-upos", "en-xpos", "it-upos"])
def test_folded_rows_equal_the_sum_of_features(name):
    model, chance = Model.load(name), random.Random(0)
    words = [word for sentence in gold_sentences() for word, _ in sentence] + [
        "Blorfing",
        "é-9",
    ] * 30
    for _ in range(6):
        sentence = chance.choices(words, k=chance.randint(1, 2 if name == "en-xpos" else 4))
        paths = every_path(model, sentence)
        for tags in chance.sample(sorted(paths), 10):
            assert paths[tags] == crf_score(model, sentence, tags)


@pytest.mark.parametrize("order", range(1, 6))
@pytest.mark.parametrize("smoothing", ["em", "interpolation", "uniform"])
def test_hmm_scores_follow_the_counts(tmp_path, order, smoothing):
    text = random_corpus(order)
    model = trained(
        tmp_path, text, kind="hmm", order=order, smoothing=smoothing, emissions="frequency"
    )
    sentences = [[token.split("/") for token in line.split()] for line in text.splitlines()]
    emitted = Counter((word, tag) for sentence in sentences for word, tag in sentence)
    uniform, *weights = model.header["learned"]["forward"].values()

    def events(tags):
        padded = ["."] * (order - 1) + [*tags, "."]
        return [tuple(padded[at : at + order]) for at in range(len(tags) + 1)]

    seen = Counter(
        e[-n:] for s in sentences for e in events([t for _, t in s]) for n in range(1, order + 1)
    )

    def transition(event):
        total, used = uniform / (len(model.tags) + 1), uniform
        for n, weight in enumerate(weights, 1):
            if history := sum(seen[(*event[-n:-1], tag)] for tag in [*model.tags, "."]):
                total, used = (
                    total + max(weight, 1e-9) * seen[event[-n:]] / history,
                    used + max(weight, 1e-9),
                )
        return total / used

    words = random.Random(order).choices(VOCABULARY, k=4)
    paths = every_path(model, words)
    choices = [[tag for tag in model.tags if emitted[word, tag]] for word in words]
    assert set(paths) == set(itertools.product(*choices))

    def prefix_score(tags):
        emissions = (emitted[pair] / seen[pair[1],] for pair in zip(words, tags, strict=False))
        return sum(map(math.log, [*emissions, *map(transition, events(tags)[:-1])]))

    def whole_score(tags):
        return prefix_score(tags) + math.log(transition(events(tags)[-1]))

    for tags, score in paths.items():
        assert score == pytest.approx(whole_score(tags), abs=0.02)

    greedy = tuple(decoded(with_thresholds(model, 100, 100), words, search="greedy")["tags"])
    for at, tags in enumerate(choices):
        best = max(prefix_score((*greedy[:at], tag)) for tag in tags)
        assert prefix_score(greedy[: at + 1]) == pytest.approx(best, abs=0.02)


@pytest.mark.parametrize("order", range(1, 6))
@pytest.mark.parametrize("smoothing", ["em", "interpolation", "uniform"])
def test_an_hmm_gives_a_distribution_over_sentences(tmp_path, order, smoothing):
    """With one word, emissions are certain, so the scores of all lengths sum to 1."""
    chance = random.Random(order)
    lines = (chance.choices(["w/A", "w/B"], [3, 1], k=chance.randint(1, 2)) for _ in range(60))
    text = "".join(" ".join(line) + "\n" for line in lines)
    model = trained(
        tmp_path, text, kind="hmm", order=order, smoothing=smoothing, emissions="frequency"
    )
    by_length = [sum(map(math.exp, every_path(model, ["w"] * n).values())) for n in range(14)]
    assert sum(by_length) == pytest.approx(1, abs=0.01)


def test_a_memm_gives_a_distribution_over_paths(tmp_path):
    paths = every_path(trained(tmp_path, random_corpus(0), kind="memm"), ["ab", "zed", "12"])
    assert sum(map(math.exp, paths.values())) == pytest.approx(1, abs=0.01)


def test_the_textbook_bigram(tmp_path):
    text = "cats/N chase/V mice/N\ndogs/N eat/V dry/J food/N\n"
    model = trained(tmp_path, text, kind="hmm", order=2, smoothing="none", emissions="frequency")
    assert math.exp(every_path(model, ["cats", "eat", "food"])["N", "V", "N"]) == pytest.approx(
        1 / 256, 0.01
    )


def test_deleted_interpolation_by_hand(tmp_path):
    # Start-A and A-B (twice each) and B-stop (three times) favour the bigram; B-B the unigram.
    model = trained(
        tmp_path, "a/A b/B\na/A b/B b/B\nb/B\n", kind="hmm", order=2, smoothing="interpolation"
    )
    assert list(model.header["learned"]["forward"].values()) == pytest.approx([0, 2 / 9, 7 / 9])


@pytest.mark.parametrize("seed", range(5))
def test_em_never_lowers_the_likelihood(seed):
    chance = np.random.default_rng(seed)
    usable = np.arange(4) <= chance.integers(0, 4, (50, 1))
    steps = list(
        expectation_maximisation(
            chance.random((50, 4)) ** 4 * usable, usable, chance.integers(1, 9, 50)
        )
    )
    likelihoods = [likelihood for _, likelihood in steps]
    assert np.diff(likelihoods).min() > -1e-9 and likelihoods[-1] > likelihoods[0]
    assert steps[-1][0].sum() == pytest.approx(1)


@pytest.mark.parametrize("chained", [True, False], ids=["crf", "memm"])
def test_gradients_equal_finite_differences(chained):
    chance, tags, rate = np.random.default_rng(0), 3, 1e-3
    features = chance.integers(1, 6, (4, 2)).astype("u4")
    gold = chance.integers(0, tags, 4).astype("i4")
    start = [chance.normal(size=(6, tags)), chance.normal(size=(tags + 1, tags + 1)) * chained]

    def loss(values, steps):
        def score(path):
            moves = itertools.pairwise([tags, *path, tags])
            return values[features, np.array(path)[:, None]].sum() + sum(
                steps[move] for move in moves
            )

        return np.logaddexp.reduce(
            list(map(score, itertools.product(range(tags), repeat=4)))
        ) - score(gold)

    weights = TrainedWeights(6, tags, with_transitions=chained)
    weights.values[:] = start[0]
    if chained:
        weights.transitions[:, :, 0] = start[1]
    examples = TrainingSet(features=features, gold=gold, bounds=np.array([0, 4], "u4"))
    plain_gradient_step = LearningSettings(rate=rate * 1e4, damping=1e8, margin=100)
    learner = Learner(examples, weights, plain_gradient_step)
    assert learner.learn(np.zeros(1, "u4"), 0) == pytest.approx(loss(*start), abs=1e-4)
    learned = [weights.values, weights.by_pair_of_tags()] if chained else [weights.values]
    for which, after in enumerate(learned):
        for cell in np.ndindex(after.shape):
            moved = [part.copy() for part in start]
            moved[which][cell] += 1e-6
            slope = (loss(*moved) - loss(*start)) / 1e-6
            assert (start[which][cell] - after[cell]) / rate == pytest.approx(slope, abs=2e-3)


def test_packed_weights_read_back():
    chance = np.random.default_rng(0)
    keys = np.repeat(chance.integers(1, 1 << 63, 2000), 3).astype("u8")
    columns, values = np.tile([0, 5, 16], 2000), chance.integers(-32000, 32000, 6000)
    table = Weights(packed_weights("w", keys, columns, values, 17), "w", 17)
    assert (
        list(map(partial(probe().weight, table), keys.tolist(), columns.tolist()))
        == values.tolist()
    )
