"""Says what a model's tags, and an analyser's, mean in each layer of a batch."""

from array import array
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property

from ..core.batch import Batch
from ..tagging.readings import Readings
from .mapped import Model
from .tagsets import BLANK, UNIVERSAL_TAGS, nearest_tag, sorted_features

_NONE = -1
_FIELDS = 4  # of a reading: its labels in the batch's tags, XPOS and FEATS, and its source
_Values = dict[str, str]  # by the model's name for the layer


class ReadingTable:
    """A model with one layer of tags searches over the batch's own labels.

    A joint one searches over its tags, followed by a label for each of the batch's.
    """

    def __init__(self, columns: Mapping[str, Sequence[str]], batch: Batch) -> None:
        """For each layer, the main one first, `columns` has every tag's value."""
        layers = list(columns)
        tag_count = len(columns[layers[0]])
        self._batch = batch
        self._is_joint = len(layers) > 1
        self._columns = columns
        others = {"xpos": (1, batch.xpos.labels), "feats": (2, batch.feats.labels)}
        self._places = {
            layers[0]: (0, batch.labels),
            **{name: others[name] for name in layers[1:]},
        }
        self._own = array("i", [_NONE]) * (_FIELDS * tag_count)
        self._own[_FIELDS - 1 :: _FIELDS] = array("i", range(tag_count))
        for layer, (place, labels) in self._places.items():
            column = self._columns[layer]
            values = list(dict.fromkeys(column))
            numbers = dict(zip(values, map(labels.add, map(str.encode, values)), strict=True))
            self._own[place::_FIELDS] = array("i", map(numbers.__getitem__, column))
        self._own_label_count = len(batch.labels)
        self._meanings: dict[bytes, tuple[_Values, int]] = {}
        self._firsts: dict[tuple[str, ...], dict[str, int]] = {}

    def readings(self, written: Collection[str]) -> Readings:
        """For the batch as it stands."""
        if not self._batch.analysis_counts.present:
            return Readings(self._own, b"", self._is_joint, written)
        of_label, of_analysis = (own[:] for own in self._of_own_analyses)
        self._add_analyses(
            range(self._own_label_count, len(self._batch.labels)), of_label, of_analysis
        )
        return Readings(of_label, of_analysis, self._is_joint, written)

    @cached_property
    def _of_own_analyses(self) -> tuple["array[int]", "array[int]"]:
        """Only the labels that the model lacks are numbered anew in each batch."""
        of_label, of_analysis = array("i", self._own if self._is_joint else ()), array("i")
        self._add_analyses(range(self._own_label_count), of_label, of_analysis)
        return of_label, of_analysis

    @cached_property
    def _values(self) -> dict[str, set[str]]:
        return {layer: set(column) for layer, column in self._columns.items()}

    def _add_analyses(
        self, labels: range, of_label: "array[int]", of_analysis: "array[int]"
    ) -> None:
        for name in map(self._batch.labels.__getitem__, labels):
            if name not in self._meanings:
                self._meanings[name] = self._meaning(name.decode())
            demands, tag = self._meanings[name]
            values = {layer: column[tag] for layer, column in self._columns.items()}
            of_analysis.extend(self._reading(demands, len(of_label) // _FIELDS))
            of_label.extend(self._reading(values | demands, tag))

    def _reading(self, values: _Values, source: int) -> list[int]:
        reading = [_NONE] * (_FIELDS - 1)
        for layer, value in values.items():
            place, labels = self._places[layer]
            reading[place] = labels.add(value.encode())
        return [*reading, source]

    def _meaning(self, name: str) -> tuple[_Values, int]:
        """The values that an analyser's tag demands, and the model's first tag with the closest."""
        demands = _demands(name, self._values)
        known = self._first_tags(tuple(demands))
        wanted = "|".join(demands.values())
        if wanted in known:
            return demands, known[wanted]
        return demands, list(known.values())[nearest_tag(wanted, list(known))]

    def _first_tags(self, layers: tuple[str, ...]) -> dict[str, int]:
        """For each combination of these layers' values, the first tag that has it."""
        if layers not in self._firsts:
            found = self._firsts[layers] = {}
            for tag, values in enumerate(zip(*map(self._columns.__getitem__, layers), strict=True)):
                found.setdefault("|".join(values), tag)
        return self._firsts[layers]


def tag_test(model: Model) -> Callable[[str], bool]:
    """Whether the model has all that an analyser's tag demands."""
    values = {layer: set(model.values_of(layer)) for layer in model.tag_layers}
    return lambda name: all(
        value in values[layer] for layer, value in _demands(name, values).items()
    )


def _demands(name: str, values: dict[str, set[str]]) -> _Values:
    """It may be a main tag, an XPOS, or FEATS with or without a main tag before them.

    `values` are those of each of the model's layers, the main one first.
    """
    main, (head, _, features) = next(iter(values)), name.partition("|")
    if len(values) == 1 or name in values[main]:
        return {main: name}
    if name in values.get("xpos", ()):
        return {"xpos": name}
    if "=" in head and "feats" in values:
        return {"feats": sorted_features(name)}
    if head in values[main] and ("=" in features or features == BLANK):
        given = {main: head, "feats": sorted_features(features)}
        return {layer: value for layer, value in given.items() if layer in values}
    is_xpos = "xpos" in values and name not in UNIVERSAL_TAGS
    return {"xpos" if is_xpos else main: name}
