"""Makes each tag of a large set a set of parts, so that tags share weights through them."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from ....model.tagsets import is_bio, split_joint
from ....tagging.evidence import BACKING_COUNT
from ....tagging.scorers.joint import SHAPE
from ...common.tables import Table
from ...common.tag_features import AGREEMENT, HEAD, Features, features_of
from ...corpus.data import Array

_SUPPORT_GRADES = SHAPE["support_grades"]
_FIRST_TAG_PART = _SUPPORT_GRADES + BACKING_COUNT - 1
_JOINED_PARTS = (AGREEMENT, (HEAD, "Case"), ("Gender", "Number"), ("Case", "Number"))
# Each is a table of transitions between the values of these features; one more has whole tags.
_FACTORS = (
    (HEAD,),
    (HEAD, "Case"),
    (HEAD, "Gender", "Number"),
    (HEAD, "VerbForm"),
    AGREEMENT,
    ("Gender", "Number"),
    ("Gender", "Animacy"),
    ("Case",),
    ("Number",),
    ("xpos",),
    ("family",),
)
_LEAST_FOR_A_PART, _LEAST_FOR_TRANSITIONS = 30, 10  # tokens of a whole tag
_MOST_PARTS = 512
_NEW_WORD_DOUBT = 0.3  # tokens
_MOST_WHOLE_STATES, _MOST_STATES = 511, 1023  # bounds the table of transitions to 2 MB


class Parts:
    """Arrays have a row for each tag, unless they say otherwise."""

    def __init__(self, tags: Sequence[str], layers: Sequence[str], word_tags: Table) -> None:
        """`word_tags` counts the tokens of each word with each tag."""
        features = features_of(tags, layers)
        counts = np.bincount(word_tags.columns, word_tags.values, len(tags))
        self._describe(tags, features)
        parts = _commonest_parts(features, counts)
        self.own = _slots(parts, len(tags), SHAPE["own_slots"], _FIRST_TAG_PART)
        self.of_backings = np.array([0, *range(_SUPPORT_GRADES, _FIRST_TAG_PART)], np.uint16)
        telling = _most_in_doubt(parts, word_tags)[: SHAPE["context_parts"] - 1]
        self.context = _slots(telling, len(tags), SHAPE["context_slots"], 1).astype(np.uint8)
        self.own_count = max(int(self.own.max()) + 1, _FIRST_TAG_PART)

        least = 0 if is_bio(list(tags)) else _LEAST_FOR_TRANSITIONS
        self.states, values = _states(features, counts, least)
        self._set_factors(values)

    def _describe(self, tags: Sequence[str], features: list[Features]) -> None:
        self.heads = _numbered([[found[HEAD]] for found in features]).ravel().astype(np.uint16)
        self.layer_values = _numbered(list(map(split_joint, tags)))  # [tag, layer]

    def _set_factors(self, values: Array) -> None:
        """[state, factor], the boundary last. A cell is a source's plus a target's."""
        sizes = values.max(axis=0) + 1
        self.target_cells = values.astype(np.uint32)
        self.source_cells = (np.cumsum(sizes**2) - sizes**2 + values * sizes).astype(np.uint32)
        self.cell_count = int((sizes**2).sum())

    def sections(self) -> dict[str, bytes]:
        return {
            "backing_parts": self.of_backings.tobytes(),
            "own_parts": self.own.tobytes(),
            "context_parts": self.context.tobytes(),
            "states": self.states.tobytes(),
        }

    def transitions(self, cells: Array) -> Array:
        """[previous state, state], from the factors' weights."""
        factors = zip(self.source_cells.T, self.target_cells.T, strict=True)
        return np.asarray(sum(cells[source[:, None] + target] for source, target in factors))


def _commonest_parts(features: list[Features], counts: Array) -> list[Array]:
    """Each part as the tags that have it, so that no two are alike. Common heads come first.

    Where there are too many, a plain feature goes before a commoner combination of them.
    """
    tags_of: dict[Hashable, list[int]] = defaultdict(list)
    for tag, found in enumerate(features):
        for item in found.items():
            tags_of[item].append(tag)
        for names in _JOINED_PARTS:
            if sum(name in found for name in names) > 1:
                tags_of[names, tuple(map(found.get, names))].append(tag)
        if counts[tag] >= _LEAST_FOR_A_PART:
            tags_of[tag].append(tag)
    parts = sorted(
        dict.fromkeys(map(tuple, tags_of.values())), key=lambda tags: -counts[list(tags)].sum()
    )
    items = {item for found in features for item in found.items()}
    heads = {tuple(tags_of[item]) for item in items if item[0] == HEAD}
    plain = {tuple(tags_of[item]) for item in items if item[0] != "xpos"}
    common_heads = [tags for tags in parts if tags in heads][: _MOST_PARTS // 4]
    common_plain = [tags for tags in parts if tags in plain][: _MOST_PARTS // 2]
    chosen = set(
        list(dict.fromkeys([*common_heads, *common_plain, *parts]))[: _MOST_PARTS - _FIRST_TAG_PART]
    )
    return [np.array(tags) for tags in dict.fromkeys([*common_heads, *parts]) if tags in chosen]


def _most_in_doubt(parts: list[Array], word_tags: Table) -> list[Array]:
    """First those that context must most often decide: a word comes both with and without them.

    Each word also counts a little for the parts that it has, since new words are in doubt too.
    """
    totals = word_tags.row_totals()

    def doubt(tags: Array) -> float:
        with_part = word_tags.where(np.isin(word_tags.columns, tags)).row_totals(len(totals))
        return float(np.minimum(with_part, totals - with_part + _NEW_WORD_DOUBT).sum())

    return sorted(parts, key=doubt, reverse=True)


def _slots(parts: list[Array], tag_count: int, width: int, first: int) -> Array:
    """[tag, slot]: the first parts that it has, numbered from `first`. 0 fills the rest."""
    slots, used = np.zeros((tag_count, width), np.uint16), np.zeros(tag_count, np.int64)
    for number, tags in enumerate(parts, first):
        with_room = tags[used[tags] < width]
        slots[with_room, used[with_room]] = number
        used[with_room] += 1
    return slots


def _states(features: list[Features], counts: Array, least: int) -> tuple[Array, Array]:
    """Each tag's state, commonest first; and [state, factor] its values, the boundary last.

    Tags that no factor tells apart share a state. If that leaves too many, the rarest keep only
    their head, or at worst nothing.
    """
    ranked = np.argsort(-counts, kind="stable").tolist()
    whole = {tag for tag in ranked[:_MOST_WHOLE_STATES] if counts[tag] >= least}
    has_few_xpos = len({found.get("xpos") for found in features}) <= _MOST_WHOLE_STATES // 4

    def values(found: Features, tag: int | None = None) -> tuple[Hashable, ...]:
        found = found if has_few_xpos else {**found, "xpos": ""}
        return (*(tuple(map(found.get, names)) for names in _FACTORS), tag)

    heads = [values({HEAD: found[HEAD]}) for found in features]
    room_for_heads = min(len(set(heads)), _MOST_STATES // 8) + 1
    numbers: dict[tuple[Hashable, ...], int] = {}
    states = np.zeros(len(features), np.uint16)
    for tag in ranked:
        state = values(features[tag], tag if tag in whole else None)
        if state not in numbers and len(numbers) >= _MOST_STATES - room_for_heads:
            state = heads[tag]
        if state not in numbers and len(numbers) >= _MOST_STATES - 1:
            state = values({})
        states[tag] = numbers.setdefault(state, len(numbers))
    table = _numbered([*numbers, ("boundary",) * (len(_FACTORS) + 1)]).astype(np.int64)
    telling = np.unique(table, axis=1)  # without Case, for one, some factors are alike
    return states, np.ascontiguousarray(telling)


def factors_of(features: list[Features]) -> Array:
    """[state, factor] for states with these features and the boundary. One is the whole state."""
    rows = [[tuple(map(found.get, names)) for names in _FACTORS[:-2]] for found in features]
    table = _numbered([*rows, ["boundary"] * len(rows[0])]).astype(np.int64)
    return np.ascontiguousarray(np.column_stack([np.unique(table, axis=1), np.arange(len(table))]))


def _numbered(rows: Sequence[Sequence[Hashable]]) -> Array:
    """Each column's values, numbered in the order that they come."""
    columns = []
    for column in zip(*rows, strict=True):
        numbers: dict[Hashable, int] = {}
        columns.append([numbers.setdefault(value, len(numbers)) for value in column])
    return np.ascontiguousarray(np.array(columns, np.uint32).T)
