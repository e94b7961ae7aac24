"""Search, paths and confidence against enumeration, on random small models of every kind."""

import math
import random

import numpy as np
import pytest
from model_support import (
    MANY_TAGS,
    VOCABULARY,
    decoded,
    every_path,
    random_corpus,
    trained,
    with_thresholds,
)

from stream_tagger.tagging.lattice import WEIGHT_SCALE

KINDS = [
    *({"kind": "hmm", "order": order} for order in range(1, 6)),
    {"kind": "hmm", "direction": "backward", "smoothing": "interpolation"},
    {"kind": "hmm", "direction": "both", "emissions": "mixed"},
    {"kind": "hmm", "order": 4, "masks": "all/1-2/1", "unknown": "affix"},
    {"kind": "hmm", "order": 5, "smoothing": "none", "emissions": "frequency"},
    {"kind": "crf"},
    {"kind": "memm"},
    {"kind": "crf", "many": True},
    {"kind": "memm", "many": True},
    {"kind": "hmm", "many": True},
]


@pytest.mark.parametrize("options", KINDS, ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_search_equals_enumeration(tmp_path, options, seed):
    options, chance = dict(options), random.Random(seed)
    many = options.pop("many", False)
    model = trained(
        tmp_path, random_corpus(seed, MANY_TAGS, 300) if many else random_corpus(seed), **options
    )
    directions = {"backward": [1], "both": [0, 1]}.get(options.get("direction"), [0])
    unpruned, losses = with_thresholds(model, 100, 100), []
    for _ in range(8):
        words = chance.choices([*VOCABULARY, "zed", "Zab"], k=chance.randint(1, 2 if many else 6))
        paths = max(
            (every_path(model, words, way) for way in directions), key=lambda p: max(p.values())
        )
        ranked = sorted(paths.values(), reverse=True)
        assert paths[tuple(decoded(model, words, search="exact")["tags"])] == ranked[0]

        found = decoded(model, words, search="exact", nbest=7, confidence=True)
        best = [tuple(path["tags"]) for path in found["paths"]]
        assert [paths[tags] for tags in best] == ranked[:7] and len(set(best)) == len(best)
        assert [path["score"] for path in found["paths"]] == pytest.approx(ranked[:7], abs=1e-4)

        weights = {tags: math.exp(score - ranked[0]) for tags, score in paths.items()}
        for at, tag in enumerate(found["tags"]):
            marginal = sum(w for tags, w in weights.items() if tags[at] == tag) / sum(
                weights.values()
            )
            assert found["confidence"][at] == pytest.approx(marginal, abs=2e-4)

        assert tuple(decoded(model, words, search="greedy")["tags"]) in paths
        # The same pruning code, with thresholds that nothing here reaches, must lose nothing.
        assert paths[tuple(decoded(unpruned, words, search="beam")["tags"])] == ranked[0]
        losses.append(ranked[0] - paths[tuple(decoded(model, words, search="beam")["tags"])])
    assert sorted(losses)[-2] == 0 and max(losses) < 3, losses


@pytest.mark.parametrize("kind", ["crf", "memm"])
def test_greedy_search_takes_the_best_next_tag(tmp_path, kind):
    """These models see only the word and the tag before, so short sentences give each step."""
    model = trained(tmp_path, random_corpus(0), kind=kind, features="word")
    chance, wide = random.Random(0), with_thresholds(model, 100, 100)
    steps = np.frombuffer(model.sections["transitions"], "i2").reshape(len(model.tags) + 1, -1)
    stop = dict(zip(model.tags, steps[:-1, -1] / WEIGHT_SCALE * (kind == "crf"), strict=True))
    for _ in range(20):
        words, tags = chance.choices(VOCABULARY, k=5), ()
        for end in range(1, 6):
            paths = every_path(model, words[:end])
            scores = {tag: paths[*tags, tag] - stop[tag] for tag in model.tags}
            tags += (max(scores, key=scores.get),)
        assert tuple(decoded(wide, words, search="greedy")["tags"]) == tags


def test_greedy_search_cannot_look_ahead(tmp_path):
    model = trained(
        tmp_path, "a/X b/X\n" * 6 + "a/Y c/Z\n" * 4, kind="hmm", order=2, smoothing="none"
    )
    assert decoded(model, ["a", "c"])["tags"] == ["Y", "Z"]
    assert decoded(model, ["a", "c"], search="greedy")["tags"][0] == "X"
