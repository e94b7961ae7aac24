"""The fields of a record: where its text is, which hold gold, and which ours may replace."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ..._errors import InputError
from ...core.batch import Batch
from ...model.tagsets import BATCH_LAYERS, FEATS, KNOWN, TAGS, WRITABLE_LAYERS, XPOS
from .base import CONFIDENCE, MODEL, Findings, Record, Setup

ADDED = (
    "tokens",
    *WRITABLE_LAYERS,
    "offsets",
    "sentences",
    "confidence",
    "alternatives",
    "paths",
    MODEL,
)
BETWEEN_PARAGRAPHS = "\n\n"
EVERY_ITEM = "*"  # as a step of a path
MISSING: Any = object()
LISTS_SEEN = 20  # of a chunk, for whether they hold tokens
NOT_TOKENS = (
    "its lists seem to hold paragraphs, and each is read as one token; "
    "give --list-items paragraphs, or --list-items tokens if that is right"
)
_ITEM_TYPES: dict[str, set[type]] = {"confidence": {int, float}, "alternatives": {dict}}


def value_at(record: Any, path: str) -> Any:
    """A key that is spelled so wins over nested ones. MISSING if there is none; None below null."""
    if isinstance(record, list):
        step, _, rest = path.partition(".")
        if step == EVERY_ITEM:
            return _as_paragraphs([value_at(item, rest) if rest else item for item in record])
        record = {str(at): item for at, item in enumerate(record)}
    if not isinstance(record, dict):
        return None if record is None else MISSING
    if path in record:
        return record[path]
    for at in reversed([at for at, letter in enumerate(path) if letter == "."]):
        if (
            path[:at] in record
            and (found := value_at(record[path[:at]], path[at + 1 :])) is not MISSING
        ):
            return found
    return MISSING


def _as_paragraphs(items: list[Any]) -> Any:
    """One text. An item without any is an empty paragraph, as it is in Parquet."""
    if items and all(item is MISSING for item in items):
        return MISSING
    texts = ["" if item is None or item is MISSING else item for item in items]
    texts = [_as_paragraphs(text) if isinstance(text, list) else text for text in texts]
    return BETWEEN_PARAGRAPHS.join(texts) if is_strings(texts) else {}  # which is no text


def distinct_names(headings: Sequence[str]) -> list[str]:
    """A heading serves only the first column that has it. Any other is named by its number."""
    names, given = [], set(headings)
    unused = given - {""}
    for number, name in enumerate(headings, 1):
        if name not in unused:
            name = f"column_{number}"
            while name in given:
                name += "_"
        unused.discard(name)
        names.append(name)
    return names


def is_strings(value: object) -> bool:
    return isinstance(value, list) and set(map(type, value)) <= {str}


def are_paragraphs(items: list[str]) -> bool:
    """A token may hold a space, but most do not hold several."""
    return 2 * sum(item.count(" ") > 1 for item in items) > len(items)


class RecordFields:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._prefix = setup.options.field_prefix
        self.tokens, self._model = self._prefix + "tokens", self._prefix + MODEL
        self._known = self._prefix + KNOWN
        self.ours = {self._prefix + name for name in ADDED}
        self._layer_keys = [(name, self._prefix + name) for name in BATCH_LAYERS]
        self._always_written = {"tokens", *setup.fields}
        if CONFIDENCE in setup.fields and not setup.writing.no_alternatives:
            self._always_written.add("alternatives")

    def text_field(self, names: Any) -> str:
        """Among a record's or a table's own."""
        return self._setup.options.text_field or ("text" if "text" in names else self.tokens)

    def no_text(self, kind: str) -> str:
        return (
            f'no {kind} "{self._setup.options.text_field or "text"}" (choose one with --text-field)'
        )

    def layers(self, record: Record, tokens: Any) -> dict[str, list[str]]:
        """Those that have a string for each token."""
        if tokens is None:
            return {}
        found = {name: record[key] for name, key in self._layer_keys if key in record}
        return {
            name: values
            for name, values in found.items()
            if is_strings(values) and is_strings(tokens) and len(values) == len(tokens)
        }

    def gold(self, layers: dict[str, Any]) -> dict[str, Any]:
        setup = self._setup
        if setup.column == XPOS and XPOS in layers and (setup.gold or TAGS not in layers):
            layers = {**layers, TAGS: layers[XPOS]}
        return {name: layers[name] for name in (TAGS, *setup.gold) if name in layers}

    def replaced(self, record: Record, field: str, with_offsets: bool) -> set[str]:
        """What any earlier tagging added. Raises ValueError if one of the user's is in the way."""
        present = self.ours & record.keys()
        if not present:
            return present
        value = value_at(record, field)
        is_split = isinstance(value, list) and self._setup.options.list_items != "paragraphs"
        tokens: Any = value if is_split else record.get(self.tokens)
        layers = self.layers(record, tokens)
        has_flags = _are_flags(record.get(self._known), tokens)
        is_tagged = TAGS in layers or (
            (bool(layers) or has_flags) and self._has_our_offsets(record, tokens)
        )
        written = {*self._always_written, *(("offsets", "sentences") if with_offsets else ())}
        replaced = present & {self._prefix + name for name in written}
        has_our_model = is_tagged and self._has_our_model(record, tokens)
        by_shape = {self._model: has_our_model, self._known: is_tagged and has_flags}
        for name in sorted(replaced):
            is_ours = by_shape.get(name, is_tagged)
            if not (is_ours or (name == field == self.tokens and not isinstance(value, str))):
                raise ValueError(
                    f'the record has its own "{name}" field; keep it with --field-prefix pos_'
                )
        for name in present if is_tagged else ():
            if _is_earlier_result(name.removeprefix(self._prefix), record[name], len(tokens)):
                replaced.add(name)
        # Beside gold tokens, which have no offsets, such a list may well be the user's.
        if is_tagged and has_flags and self._prefix + "offsets" in record:
            replaced.add(self._known)
        return replaced | {self._model} if has_our_model else replaced

    def _has_our_model(self, record: Record, tokens: list[str]) -> bool:
        """Many corpora have a "model" of their own. Only ours stands among our fields."""
        follows_tokens = self._model in record and (self.tokens, self._model) in pairwise(record)
        return follows_tokens and self._has_our_offsets(record, tokens)

    def _has_our_offsets(self, record: Record, tokens: list[str]) -> bool:
        """Without tags, only these show that a record's layers are not the user's own."""
        offsets = record.get(self._prefix + "offsets")
        return (
            isinstance(offsets, list)
            and len(offsets) == len(tokens)
            and self._prefix + "sentences" in record
        )


def own_records(
    batch: Batch, first_line: int, findings: Findings, fields: RecordFields
) -> list[Record]:
    """With their file's fields, for an output in another format than theirs."""
    kept = []
    for (_, line), record in zip(batch.record_starts(), findings.records(), strict=True):
        field = findings.text_field if findings.text_field in record else fields.text_field(record)
        try:
            replaced = fields.replaced(record, field, with_offsets=True)
        except ValueError as error:
            raise InputError(str(error), first_line + line) from None
        own = {name: value for name, value in record.items() if name not in replaced}
        kept.append(own | findings.file_fields_beside(own, fields.ours))
    return kept


def _are_flags(value: object, tokens: object) -> bool:
    """Whether it has a 0 or a 1 for each token."""
    return (
        isinstance(value, list)
        and isinstance(tokens, list)
        and len(value) == len(tokens)
        and set(map(type, value)) <= {int}
        and set(value) <= {0, 1}
    )


def _is_earlier_result(name: str, value: Any, token_count: int) -> bool:
    """Whether a tagged record's field is one that we added, and not the user's namesake."""
    if not isinstance(value, list):
        return False
    if name == "paths":
        return all(isinstance(path, dict) and path.keys() & {TAGS, XPOS, FEATS} for path in value)
    kinds = _ITEM_TYPES.get(name)
    return kinds is not None and len(value) == token_count and set(map(type, value)) <= kinds
