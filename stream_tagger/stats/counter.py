"""Has the kernel count a tagged batch, and puts names to the numbers."""

from array import array

from ..core.batch import Batch
from . import counting
from .counts import UNKNOWN_WORDS, UNKNOWN_WORDS_KEPT, Counts, Tables
from .tagmap import TagMap

START, STOP = "<s>", "</s>"


def is_bio(tags: list[str]) -> bool:
    return any(tag != "O" for tag in tags) and all(
        tag == "O" or tag.startswith(("B-", "I-")) for tag in tags
    )


class BatchCounter:
    def __init__(self, model_tags: list[str], tag_map: TagMap, details: bool) -> None:
        self._kernel, self._map, self._details = counting.Counter(), tag_map, details
        self._spans = is_bio(model_tags)
        self._reachable = {tag_map(tag) for tag in model_tags}
        self._labels: list[str] = []
        self._groups: dict[str, int] = {}
        self._span_types: dict[str, int] = {}
        self._views = array("i")
        self._own_tags = len(model_tags)
        for tag in model_tags:
            self._learn(tag)
        self._own_groups, self._own_span_types = dict(self._groups), dict(self._span_types)

    def _learn(self, label: str) -> None:
        name = self._map(label)
        group = self._groups.setdefault(name, len(self._groups))
        in_span = self._spans and name.startswith(("B-", "I-"))
        self._labels.append(label)
        self._views.extend([
            ~group if self._map.ignores(label) else group,
            self._span_types.setdefault(name[2:], len(self._span_types)) if in_span else -1,
            in_span and name[0] == "B",
            name not in self._reachable,
        ])  # fmt: skip

    def count(self, batch: Batch) -> Counts:
        if len(self._labels) > self._own_tags:  # foreign labels are numbered anew in each batch
            del self._labels[self._own_tags :], self._views[4 * self._own_tags :]
            self._groups, self._span_types = dict(self._own_groups), dict(self._own_span_types)
        for label in range(self._own_tags, len(batch.labels)):
            self._learn(batch.labels[label].decode())
        tables = self._named(array("Q", self._kernel.count(batch, self._views, self._details)))
        tables.setdefault("totals", {}).update(
            tokens=batch.token_count, sentences=sum(tables.get("lengths", {}).values())
        )
        if self._details:
            tables[UNKNOWN_WORDS] = self._kernel.commonest_unknown(UNKNOWN_WORDS_KEPT)
        return Counts(tables)

    def _named(self, pairs: "array[int]") -> Tables:
        labels, groups, outcomes = self._labels, list(self._groups), ("wrong", "right")
        names = {  # for the two parts of a key; None for a plain number, () for no part
            "totals": (counting.TOTAL_NAMES, ()),
            "tags": (labels, ()),
            "pairs": ([START, *labels], [STOP, *labels]),
            "close_calls": (labels, labels),
            "lengths": (None, ()),
            "known_confusion": (groups, groups),
            "unknown_confusion": (groups, groups),
            "by_position": (None, outcomes),
            "by_length": (None, outcomes),
            "spans": (list(self._span_types), ("gold", "predicted", "right")),
        }
        tables: Tables = {}
        for key, count in zip(pairs[::2], pairs[1::2], strict=True):
            table, first = counting.TABLE_NAMES[key >> 56], key >> 28 & 0xFFFFFFF
            firsts, seconds = names[table]
            name = str(first) if firsts is None else firsts[first]
            if seconds:
                name = f"{name}\t{seconds[key & 0xFFFFFFF]}"
            tables.setdefault(table, {})[name] = count
        return tables
