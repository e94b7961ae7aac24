"""The joint scorer against references in plain Python."""

import itertools
import math
import os
import random
from collections import defaultdict

import numpy as np
import pytest
from inflected import FORM, sentences
from model_support import decoded, every_path, probe
from support import gold_sentences, made_up_text, outputs, run, stats_of, write

from stream_tagger.core.weights import Weights
from stream_tagger.model.mapped import Model
from stream_tagger.tagging.evidence import CANDIDATE_LIMIT, EvidenceFinder
from stream_tagger.tagging.features import FeatureExtractor, feature_keys

NEIGHBOURS, CONTEXT = (-2, -1, 1, 2), 64


class Reference:
    """Adds up a model's stored weights, with no folding, cache or vector code."""

    def __init__(self, model):
        self.model, self.settings = model, model.header["scorer"]
        extractor = FeatureExtractor(model.sections, self.settings["lists"])
        self.finder = EvidenceFinder(model.sections, extractor, len(model.joint_tags))
        self.rows = Weights(model.sections, "rows", 2)
        self.combinations = Weights(model.sections, "weights", 1)

    def array(self, name, kind, width=1):
        return np.frombuffer(self.model.sections[name], kind).reshape(-1, width).astype(int)

    def row(self, key):
        """A word feature's weights, at 64 to the nat."""
        low, high = (probe().weight(self.rows, key, column) & 0xFFFF for column in (0, 1))
        number, width = high << 16 | low, self.settings["columns"]
        dense, starts = self.array("dense_rows", "i1", width), self.array("rows.starts", "u4")[:, 0]
        if 0 < number <= len(dense):
            return dense[number - 1]
        weights, cells = np.zeros(width, int), np.frombuffer(self.model.sections["rows"], "i2")
        if number + 1 < len(starts):
            for cell in cells[starts[number] : starts[number + 1]].tolist():
                weights[cell % 1024] += 2 * (cell >> 10)
        return weights

    def candidates(self, words):
        """For each token, each tag's score in nats."""
        found = self.finder.examine([word.encode() for word in words])
        attributes, keys, counts = (
            np.frombuffer(data, kind).reshape(len(words) + 1, -1)
            for data, kind in zip(found, ("u4", "u8", "u4"), strict=False)
        )
        listed = np.frombuffer(found[3], "u2").reshape(-1, CANDIDATE_LIMIT, 2)
        sums = [sum(self.row(key) for key in row.tolist() if key) for row in keys]
        own_parts, context_parts = (
            self.array("own_parts", "u2", 16),
            self.array("context_parts", "u1", 8),
        )
        backings = self.array("backing_parts", "u2")[:, 0]
        combination_rows = self.array("combination_rows", "i1", CONTEXT)
        for at in range(len(words)):
            place = {o: at + o if 0 <= at + o < len(words) else -1 for o in range(-2, 3)}
            context = np.zeros(CONTEXT, int)  # at 32 to the nat
            for side, offset in enumerate(NEIGHBOURS):
                row = sums[place[offset]][side * CONTEXT : (side + 1) * CONTEXT]
                context += np.clip((row + 1) // 2, -127, 127)
            for number, terms in enumerate(self.array("templates", "i4", 6).reshape(-1, 3, 2)):
                values = (attributes[place[offset], which].tobytes() for offset, which in terms)
                key = int.from_bytes(feature_keys(number, *values), "little")
                row = probe().weight(self.combinations, key, 0) & 0xFFFF
                context += combination_rows[row if row < len(combination_rows) else 0]
            own = sums[at][len(NEIGHBOURS) * CONTEXT :]
            yield {
                tag: (own[grades % 256] + own[backings[grades >> 8]] + own[own_parts[tag]].sum())
                / 64
                + context[context_parts[tag]].sum() / 32
                for tag, grades in listed[at, : counts[at, 0]].tolist()
            }

    def paths(self, words):
        boundary, states = self.settings["states"], self.array("states", "u2")[:, 0].tolist()
        steps, columns = self.array("transitions", "i2", boundary + 1), list(self.candidates(words))
        found = {}
        for tags in itertools.product(*columns):
            moves = itertools.pairwise([boundary, *(states[tag] for tag in tags), boundary])
            score = sum(column[tag] for column, tag in zip(columns, tags, strict=True))
            names = tuple(self.model.joint_tags[tag] for tag in tags)
            found[names] = score + sum(steps[move] for move in moves) / 128
        return found


def some_sentences(name, layered):
    """The model, and short sentences of common, rare and new words."""
    chance = random.Random(name)
    if name == "en":
        words = [word for sentence in gold_sentences() for word, _ in sentence] + [
            "Blorfing",
            "é-9",
        ] * 20
        longest = ["the", "of", "can", ",", "."]
    else:
        words = [row[FORM] for seed in (0, 1) for rows in sentences(20, seed) for row in rows]
        longest = ["ku", ".", words[0], "na", "vu"]
    model = Model.load(name if name == "en" else layered.model)
    return model, [longest, *(chance.choices(words, k=chance.randint(1, 2)) for _ in range(6))]


@pytest.mark.parametrize("name", ["en", "made up"])
def test_scores_equal_the_reference(name, layered):
    model, cases = some_sentences(name, layered)
    reference = Reference(model)
    for words in cases:
        assert every_path(model, words) == reference.paths(words)


@pytest.mark.parametrize("name", ["en", "made up"])
def test_paths_and_confidence_equal_enumeration(name, layered):
    model, cases = some_sentences(name, layered)
    for words in cases:
        paths = every_path(model, words)
        ranked = sorted(paths.values(), reverse=True)
        found = decoded(model, words, search="exact", nbest=5, confidence=True)
        layers = (
            zip(path["tags"], path["xpos"], path["feats"], strict=True) for path in found["paths"]
        )
        assert [paths[tuple(map("\t".join, path))] for path in layers] == ranked[:5]

        best_by_upos, marginals = defaultdict(lambda: -math.inf), defaultdict(float)
        for tags, score in paths.items():
            upos = tuple(tag.split("\t")[0] for tag in tags)
            best_by_upos[upos] = max(best_by_upos[upos], score)
            for at, tag in enumerate(upos):
                marginals[at, tag] += math.exp((score - ranked[0]) / model.temperature)
        total = sum(math.exp((score - ranked[0]) / model.temperature) for score in ranked)
        wanted = [marginals[place] / total for place in enumerate(found["tags"])]
        assert found["confidence"] == pytest.approx(wanted, abs=2e-4)

        found = decoded(model, words, written=["tags"], search="exact", nbest=5)
        scores = [best_by_upos[tuple(path["tags"])] for path in found["paths"]]
        assert scores == sorted(best_by_upos.values(), reverse=True)[:5]
        assert len({tuple(path["tags"]) for path in found["paths"]}) == len(scores)


def test_portable_code_weighs_many_candidates_alike():
    """To the Czech model these words are new, and most have dozens."""
    words, text = ("--model", "cs", "--output-format", "conllu", "--confidence"), made_up_text(300)
    portable = os.environ | {"STREAM_TAGGER_PORTABLE": "1"}
    assert run(*words, stdin=text, env=portable).out == run(*words, stdin=text).out


def test_output_is_the_same_for_any_workers_and_processor(tmp_path):
    source = write(tmp_path / "a.txt", made_up_text(6000))
    words = source, "--model", "en", "--output-format", "conllu", "--chunk-bytes", "20K", "-o"
    run(*words, tmp_path / "one", "--workers", 1)
    run(*words, tmp_path / "three", "--workers", 3)
    run(*words, tmp_path / "portable", env=os.environ | {"STREAM_TAGGER_PORTABLE": "1"})
    for other in ("three", "portable"):
        assert outputs(tmp_path / other) == outputs(tmp_path / "one")
        assert stats_of(tmp_path / other)["counts"] == stats_of(tmp_path / "one")["counts"]
