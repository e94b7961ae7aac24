"""Counts a tagged batch: what it holds, and how it compares with its gold tags."""

from array import array
from collections.abc import Iterable, Sequence

from ..core.batch import Batch
from ..model.tagsets import is_bio
from . import counting
from .counts import ERROR_WORDS, UNKNOWN_WORDS, WORDS_KEPT, Counts
from .tagmap import ScoredLabels, TagMap

START, STOP = "<s>", "</s>"
_OUTCOMES = ("wrong", "right")


class BatchCounter:
    def __init__(
        self, model_tags: list[str], tag_map: TagMap, details: bool, layers: Sequence[str] = ()
    ) -> None:
        """`layers` are the model's, if it has several to score."""
        self._details = details
        self._layers = layers
        self._has_spans = is_bio(model_tags)
        self._own_labels = ScoredLabels(tag_map, [], [], [], {}).extended(model_tags)
        self._own_neighbours = _neighbours(self._own_labels.names)
        self._unknown_words = counting.UnknownWords()

    def count(self, batch: Batch) -> Counts:
        # Labels that the model lacks are numbered anew in each batch.
        foreign = range(len(self._own_labels.names), len(batch.labels))
        labels = self._own_labels.extended([batch.labels[label].decode() for label in foreign])
        tags, unknown_tokens = counting.count_tags(batch, labels.names)
        lengths, sentences = counting.count_lengths(batch)
        counts = Counts({"totals": {"tokens": batch.token_count, "sentences": sentences}})
        counts.increase("unknown_tokens", unknown_tokens)
        if tags:
            counts.tables["tags"] = tags
        if lengths:
            counts.tables["lengths"] = lengths
        if self._details:
            self._add_details(counts, batch, labels.names)
        if batch.gold_tags.present:
            self._compare(counts, batch, labels)
        if counts.total("gold_tokens") or batch.has_gold_layers():
            self._compare_the_rest(counts, batch, labels)
        return counts

    def _add_details(self, counts: Counts, batch: Batch, names: list[str]) -> None:
        neighbours = self._own_neighbours if names is self._own_labels.names else _neighbours(names)
        for name, table in zip(("pairs", "close_calls"), neighbours.count(batch), strict=True):
            if table:
                counts.tables[name] = table
        counts.tables[UNKNOWN_WORDS] = self._unknown_words.commonest(batch, WORDS_KEPT)

    def _compare(self, counts: Counts, batch: Batch, labels: ScoredLabels) -> None:
        found = counting.Comparison(
            batch, array("i", labels.groups), bytes(labels.ignored), WORDS_KEPT
        )
        groups = list(labels.group_numbers)
        counts.put("known_confusion", _named(found.known, groups, groups))
        counts.put("unknown_confusion", _named(found.unknown, groups, groups))
        counts.put(
            ERROR_WORDS,
            (
                (f"{groups[gold]}\t{groups[given]}\t{word}", count)
                for gold, given, word, count in found.mistaken
            ),
        )
        counts.put("by_position", _by_outcome(found.by_position))
        counts.put("by_length", _by_outcome(found.by_length))
        counts.increase("gold_sentences", found.gold_sentences)
        counts.increase("right_sentences", found.right_sentences)
        cells = found.known + found.unknown
        own_groups = len(self._own_labels.group_numbers)
        counts.increase("gold_tokens", sum(count for _, _, count in cells))
        counts.increase(
            "foreign_gold", sum(count for gold, _, count in cells if gold >= own_groups)
        )

    def _compare_the_rest(self, counts: Counts, batch: Batch, labels: ScoredLabels) -> None:
        has_tags = counts.total("gold_tokens") > 0
        analysed = batch.analysis_counts.present
        if not (self._layers or (has_tags and (self._has_spans or analysed or batch.path_limit))):
            return
        from .gold import GoldBatch  # only these are worth importing numpy for

        gold = GoldBatch(batch, labels)
        if self._layers:
            gold.count_layers(counts, self._layers)
        if has_tags and self._has_spans:
            gold.count_spans(counts)
        if has_tags and analysed:
            gold.count_analyses(counts)
        if has_tags and batch.path_limit:
            gold.count_paths(counts)


def _neighbours(names: list[str]) -> counting.Neighbours:
    return counting.Neighbours([START, *names], [STOP, *names])


def _named(
    cells: Iterable[tuple[int, int, int]], firsts: Sequence[str], seconds: Sequence[str]
) -> list[tuple[str, int]]:
    return [(f"{firsts[first]}\t{seconds[second]}", count) for first, second, count in cells]


def _by_outcome(cells: Iterable[tuple[int, int, int]]) -> list[tuple[str, int]]:
    return [(f"{number}\t{_OUTCOMES[right]}", count) for number, right, count in cells]
