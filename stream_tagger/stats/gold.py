"""Scores layers, spans, an analyser and the best paths against gold tags, a whole batch at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.batch import Batch
from ..core.layers import LabelLayer, SpanLayer
from ..core.words import Words
from ..model.tagsets import BLANK, LEMMA
from . import layers
from .counts import Counts
from .tagmap import ScoredLabels

Array = NDArray[Any]
_OUTSIDE = -1
_ABSENT, _BLANK = 0, 1  # numbers of a layer's strings


class GoldBatch:
    """Arrays have an item for each token, unless their names say otherwise."""

    def __init__(self, batch: Batch, labels: ScoredLabels) -> None:
        self._batch = batch
        self._group_names = list(labels.group_numbers)
        group_of_label = np.array(labels.groups, np.int32)
        label_is_ignored = np.array(labels.ignored)
        # An ignored label, when it is proposed, equals no gold tag and no other group's label.
        self._proposal_of_label = np.where(label_is_ignored, -1 - group_of_label, group_of_label)
        gold_labels = np.asarray(batch.gold_tags.numbers() or [-1] * batch.token_count)
        self._has_gold = gold_labels >= 0
        self._scored = self._has_gold & ~label_is_ignored[gold_labels]
        self._wanted = group_of_label[gold_labels]
        self._given = group_of_label[np.asarray(batch.tags.numbers())]
        lengths = np.diff(batch.sentence_bounds())
        self._sentence = np.repeat(np.arange(len(lengths)), lengths)

    def count_layers(self, counts: Counts, names: Sequence[str]) -> None:
        """`names` are the model's layers. A token counts if any of them has gold, "_" aside."""
        batch = self._batch
        # [layer, token]: 0 without gold, else 1 + the number of its outcome.
        outcomes = np.zeros((len(names), batch.token_count), np.int64)
        outcomes[0] = self._has_gold * (1 + (self._wanted == self._given))
        others = {
            "xpos": (batch.gold_xpos, batch.xpos),
            "feats": (batch.gold_feats, batch.feats),
            LEMMA: (batch.gold_lemmas, batch.lemmas),
        }
        for row, name in zip(outcomes[1:], names[1:], strict=True):
            gold, given = others[name]
            if gold.present and given.present:
                row[:] = _outcomes(name, gold, given)
        counted = ((outcomes == 1) | (outcomes == 2)).any(axis=0) & (self._scored | ~self._has_gold)
        base = len(layers.OUTCOMES) + 1
        codes = base ** np.arange(len(names)) @ outcomes * 2 + batch.known.numbers()
        _, firsts, totals = np.unique(codes[counted], return_index=True, return_counts=True)
        cells = []
        for token, total in zip(np.flatnonzero(counted)[firsts], totals.tolist(), strict=True):
            found = zip(names, outcomes[:, token].tolist(), strict=True)
            named = {name: layers.OUTCOMES[outcome - 1] for name, outcome in found if outcome}
            cells.append((layers.key_of(bool(codes[token] % 2), named), total))
        counts.put(layers.TABLE, cells)

    def count_spans(self, counts: Counts) -> None:
        """As conlleval does: a span is right if its start, its end and its type are."""
        names = self._group_names
        types = sorted({name[2:] for name in names if name.startswith(("B-", "I-"))})
        type_of_group = np.array(
            [types.index(name[2:]) if name.startswith(("B-", "I-")) else _OUTSIDE for name in names]
        )
        group_opens = np.array([name.startswith("B-") for name in names])
        sentence_is_scored = np.bincount(self._sentence, self._scored) > 0
        counted = self._has_gold & sentence_is_scored[self._sentence]
        opens_sentence = np.diff(self._sentence, prepend=-1) != 0

        def spans(groups: Array) -> tuple[Array, Array]:
            """At the token where a span starts, its type and its end; elsewhere _OUTSIDE."""
            span_types = np.where(counted, type_of_group[groups], _OUTSIDE)
            changes = np.diff(span_types, prepend=_OUTSIDE) != 0
            breaks = opens_sentence | group_opens[groups] | changes
            starts = np.flatnonzero(breaks)
            ends = np.full(len(groups), _OUTSIDE)
            ends[starts] = np.append(starts[1:], len(groups))
            return np.where(breaks, span_types, _OUTSIDE), ends

        gold_types, gold_ends = spans(self._wanted)
        given_types, given_ends = spans(self._given)
        right_types = gold_types[(gold_types == given_types) & (gold_ends == given_ends)]
        found = {"gold": gold_types, "predicted": given_types, "right": right_types}
        cells = []
        for role, span_types in found.items():
            by_type = np.bincount(span_types[span_types != _OUTSIDE]).tolist()
            cells += [(f"{types[number]}\t{role}", count) for number, count in enumerate(by_type)]
        counts.put("spans", cells)

    def count_analyses(self, counts: Counts) -> None:
        batch, scored = self._batch, self._scored
        sizes = np.asarray(batch.analysis_counts.numbers(), np.int64)
        # A row for each analysis of each token.
        token = np.repeat(np.arange(len(sizes)), sizes)
        rank = np.arange(len(token)) - (np.cumsum(sizes) - sizes)[token]
        analysis = np.asarray(batch.first_analyses.numbers())[token] + rank
        proposal = self._proposal_of_label[np.asarray(batch.analysis_tags.numbers())[analysis]]
        has_right_analysis = np.zeros(len(sizes), bool)
        has_right_analysis[token[proposal == self._wanted[token]]] = True
        has_right_analysis &= scored
        is_right = self._given == self._wanted
        counts.increase("analysed", int(scored.sum()))
        counts.increase("offers", int(sizes[scored].sum()))
        counts.increase("gold_offered", int(has_right_analysis.sum()))
        counts.increase("right_when_offered", int((has_right_analysis & is_right).sum()))
        if batch.gold_lemmas.present and batch.lemmas.present:
            lemmas = _strings()
            wanted = np.asarray(batch.gold_lemmas.ids(lemmas))
            given = np.asarray(batch.lemmas.ids(lemmas))
            has_lemma = scored & (wanted > _BLANK)
            counts.increase("lemmas", int(has_lemma.sum()))
            counts.increase("right_lemmas", int((has_lemma & (wanted == given)).sum()))

    def count_paths(self, counts: Counts) -> None:
        """Each different tag that a token's paths propose counts once."""
        batch, scored = self._batch, self._scored
        labels = np.asarray(batch.path_tags.numbers()).reshape(-1, batch.path_limit)[scored]
        proposals = np.sort(self._proposal_of_label[labels])  # [scored token, rank]
        different = len(proposals) + np.count_nonzero(np.diff(proposals))
        is_proposed = (proposals == self._wanted[scored, None]).any(axis=1)
        counts.increase("proposed", int(different))
        counts.increase("proposed_right", int(is_proposed.sum()))


def _strings() -> Words:
    return Words([b"", BLANK.encode()])


def _outcomes(name: str, gold: SpanLayer, given: LabelLayer) -> Array:
    strings = _strings()
    wanted, found = np.asarray(gold.ids(strings)), np.asarray(given.ids(strings))
    is_blank = wanted == _BLANK
    if name == "feats":
        scored = [layers.scored_features(strings[at].decode()) for at in range(len(strings))]
        _, classes = np.unique(np.array(scored, object), return_inverse=True)
        is_right = classes[wanted] == classes[found]
    else:  # any lemma will do where the gold one is blank
        is_right = (wanted == found) | (is_blank & (name == LEMMA))
    return np.asarray((wanted != _ABSENT) * (1 + is_right + 2 * is_blank))
