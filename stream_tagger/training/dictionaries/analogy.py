"""Makes joint tags that a treebank lacks, as its minimal pairs of tags suggest.

If it has the first person in both numbers and the second in the plural, they show how to spell the
second person singular, in FEATS and in a positional XPOS.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence

from ...model.tagsets import BLANK, joint_tag, sorted_features, split_joint

_Change = tuple[tuple[int, str, str], ...]  # to an XPOS: places, and their old and new letters
_Values = dict[str, str]  # by layer


class Analogies:
    def __init__(self, tags: Sequence[str], layers: Sequence[str]) -> None:
        """`layers` must have FEATS, and the tags come commonest first."""
        self._layers = layers
        self._by_features: dict[tuple[str, str], str] = {}
        alike: dict[tuple[str, ...], list[tuple[str, str]]] = defaultdict(list)
        for tag in tags:
            values = self._values(tag)
            self._by_features.setdefault((values[layers[0]], values["feats"]), tag)
            features = _features(values)
            for name, value in features.items():
                others = (f"{key}={features[key]}" for key in features if key != name)
                alike[name, values[layers[0]], *others].append((value, values.get("xpos", "")))
        self._changes: dict[tuple[str, str, str], Counter[_Change]] = defaultdict(Counter)
        for (name, *_), group in alike.items():
            for old, old_xpos in group:
                for new, new_xpos in group:
                    if old != new and len(old_xpos) == len(new_xpos):
                        self._changes[name, old, new][_change(old_xpos, new_xpos)] += 1

    def changed(self, tag: str, name: str, value: str) -> str | None:
        """The tag with this value, if it has that feature; None if no pair shows how."""
        values = self._values(tag)
        features = _features(values)
        if features.get(name, value) == value:
            return tag
        changes = self._changes.get((name, features[name], value))
        features[name] = value
        values["feats"] = sorted_features("|".join(map("=".join, features.items())))
        if known := self._by_features.get((values[self._layers[0]], values["feats"])):
            return known
        letters = list(values.get("xpos", ""))
        for change, _ in changes.most_common(1) if changes else ():
            if all(letters[at : at + 1] == [old] for at, old, _ in change):
                for at, _, new in change:
                    letters[at] = new
                values["xpos"] = "".join(letters)
                return joint_tag(values[layer] for layer in self._layers)
        return None

    def _values(self, tag: str) -> _Values:
        return dict(zip(self._layers, split_joint(tag), strict=True))


def _features(values: _Values) -> dict[str, str]:
    items = (item.partition("=") for item in values["feats"].split("|") if item != BLANK)
    return {name: value for name, _, value in items}


def _change(old: str, new: str) -> _Change:
    return tuple(
        (at, *pair) for at, pair in enumerate(zip(old, new, strict=True)) if len({*pair}) > 1
    )
