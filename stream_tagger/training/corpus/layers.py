"""Reads every layer of a corpus, and makes joint tags of them, whichever layers each file has."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._errors import StreamTaggerError
from ..._log import log
from ...core.batch import Batch
from ...core.layers import LabelLayer, SpanLayer
from ...core.words import Words
from ...formats.common.base import OTHER_LAYERS, UNCORRECTED, Format
from ...formats.registry import ReadingOptions
from ...model.tagsets import (
    BATCH_LAYERS,
    BLANK,
    TAG_LAYERS,
    UNIVERSAL_TAGS,
    joint_tag,
    sorted_features,
    split_joint,
)
from ...storage.shards import Shard
from .columns import MOST_TAGS, BadToken, checked_tag, refuse_unique, too_many
from .completion import completed
from .data import UNTAGGED, Array, Corpus, LemmaCounts, Sentences

_NO_LEMMA = ("", BLANK, "<unknown>")  # the last is TreeTagger's
_TYPO = "Typo=Yes"
_LONG_WITHOUT_FEATURES = 500  # tokens in a row
_NEARLY_ALL = 0.9
_CONTROLS = re.compile(r"[\x00-\x1f]")


class Labelling(NamedTuple):
    """What the data says of a token; "" for a layer that it does not give."""

    upos: str
    xpos: str
    feats: str
    lemma: str


class LayeredCorpus(Corpus):
    """`read_shard` gives each token its labelling's number, and `read` its joint tag's."""

    gold = OTHER_LAYERS

    def __init__(self, reading: ReadingOptions, tag_map: str | None = None) -> None:
        super().__init__(reading, None, tag_map)
        self.tag_layers: Sequence[str] = ()
        # Words with joint tags, from which a missing layer is guessed too.
        self.tagged_elsewhere: Callable[[], list[tuple[str, str]]] = list
        self.labellings: list[Labelling] = []
        self._labelling_numbers: dict[Labelling, int] = {}
        self._values: dict[str, set[str]] = {layer: set() for layer in TAG_LAYERS}
        self._given_layers: list[Array] = []
        self._lemma_counts: LemmaCounts = defaultdict(float)
        self._token_lemmas: list[Array] = []
        self._lemma_numbers = {"": 0}
        self._format_is_treebank = False

    def header(self) -> dict[str, Any]:
        return {"tags": self.tags, "column": self.tag_layers[0], "layers": list(self.tag_layers)}

    def given_layers(self) -> Array:
        labelled = np.full(self.labelled_count, (1 << len(self.tag_layers)) - 1, np.uint8)
        return np.concatenate([*self._given_layers, labelled])

    def lemma_counts(self) -> LemmaCounts:
        return self._lemma_counts

    def token_lemmas(self) -> tuple[Array, list[str]]:
        labelled = np.zeros(self.labelled_count, np.int32)
        return np.concatenate([*self._token_lemmas, labelled]), list(self._lemma_numbers)

    def spelled(self, tags: Array) -> dict[str, list[str]]:
        used, where = np.unique(tags, return_inverse=True)
        rows = [self.labellings[number] for number in used.tolist()]
        if any(row.lemma for row in rows):
            rows = [row._replace(lemma=row.lemma or BLANK) for row in rows]
        columns = np.array(rows, object).reshape(-1, len(BATCH_LAYERS))[where].T.tolist()
        return dict(zip(BATCH_LAYERS, columns, strict=True))

    def read(self, paths: Sequence[str]) -> Iterator[Sentences]:
        """All at once, since a token's missing layers are guessed from the other tokens."""
        self.gold = OTHER_LAYERS | {UNCORRECTED}
        sentences = Sentences.join(super().read(paths))
        kinds, where = np.unique(sentences.words << 32 | sentences.tags, return_inverse=True)
        counts = np.bincount(where, sentences.token_weights)
        words = (kinds >> 32).tolist()
        labellings = [self.labellings[number] for number in (kinds & 0xFFFFFFFF).tolist()]
        has_layers = bool(self.tag_layers)
        self.tag_layers = self.tag_layers or [
            layer for layer in TAG_LAYERS if any(getattr(found, layer) for found in labellings)
        ]
        rows = [tuple(getattr(found, layer) for layer in self.tag_layers) for found in labellings]
        spellings = [self.words[word].decode().lower() for word in words]
        others = self.tagged_elsewhere() if not all(map(all, rows)) else []
        full_rows = completed(
            [*spellings, *(word for word, _ in others)],
            [*rows, *(tuple(split_joint(tag)) for _, tag in others)],
            [*counts.tolist(), *[1.0] * len(others)],
        )
        tags = self._number_joint_tags(full_rows[: len(rows)], counts, paths)
        masks = [sum(1 << at for at, value in enumerate(row) if value) for row in rows]
        self._given_layers.append(np.array(masks, np.uint8)[where])
        for word, tag, found, count in zip(words, tags, labellings, counts.tolist(), strict=True):
            if found.lemma:
                self._lemma_counts[word, tag, found.lemma] += count
        numbers = self._lemma_numbers
        lemmas = [numbers.setdefault(found.lemma, len(numbers)) for found in labellings]
        self._token_lemmas.append(np.array(lemmas, np.int32)[where])
        if not (self._lemma_counts or self.has_treebank or has_layers):
            log.warning(
                "no lemmas were found; in vertical text, --lemma-column says where they are"
            )
        yield replace(sentences, tags=np.array(tags)[where])

    def _number_joint_tags(
        self, rows: list[tuple[str, ...]], counts: Array, paths: Sequence[str]
    ) -> list[int]:
        """Commonest first."""
        names, totals = list(map(joint_tag, rows)), Counter[str]()
        for name, count in zip(names, counts.tolist(), strict=True):
            totals[name] += count
        for name, _ in totals.most_common():
            self._tag_numbers.setdefault(name, len(self._tag_numbers))
        if len(self._tag_numbers) > MOST_TAGS:
            together = " + ".join(layer.upper() for layer in self.tag_layers)
            raise StreamTaggerError(f"{', '.join(paths[:3])}: {too_many(together)}")
        return [self._tag_numbers[name] for name in names]

    def _check_columns(self, where: str) -> None:
        for layer, values in self._values.items():
            refuse_unique(where, self._name_of(layer), values, self.token_count)
        lemmas = {found.lemma for found in self.labellings}
        if len(lemmas) > 2 * len(self.words):
            refuse_unique(where, "the LEMMA column", lemmas, self.token_count)

    def _name_of(self, layer: str) -> str:
        return (
            f"the {layer.upper()} column"
            if self.has_treebank or layer != "upos"
            else "the column of tags"
        )

    def read_shard(self, shard: Shard) -> Iterator[Sentences]:
        sentences = Sentences.join(super().read_shard(shard))
        used, where = np.unique(sentences.tags, return_inverse=True)
        found = [self.labellings[number] for number in used.tolist()]
        found = _without_gaps(found, np.bincount(where, minlength=len(found)).tolist())
        if all(item.feats in ("", BLANK) for item in found):
            found = [item._replace(feats="") for item in found]
        _warn_of_joined_files(shard, np.array([item.feats != BLANK for item in found], bool)[where])
        main_tags = {item.upos for item in found}
        if not (self._format_is_treebank or any(item.xpos or item.feats for item in found)) and (
            2 * len(main_tags & UNIVERSAL_TAGS) < len(main_tags)
        ):
            found = [item._replace(upos="", xpos=item.upos) for item in found]
        yield replace(sentences, tags=np.array(list(map(self._number, found)), np.int64)[where])

    def _number(self, labelling: Labelling) -> int:
        if labelling not in self._labelling_numbers:
            self._labelling_numbers[labelling] = len(self.labellings)
            self.labellings.append(labelling)
        return self._labelling_numbers[labelling]

    def _number_tags(self, batch: Batch, words: Array, format: Format) -> Array:
        self._format_is_treebank = format.is_treebank
        strings = Words([b"", BLANK.encode()])  # numbers 0 and 1
        layers: list[LabelLayer | SpanLayer] = [
            batch.gold_tags,
            batch.gold_xpos,
            batch.gold_feats,
            batch.gold_lemmas,
        ]
        columns = np.zeros((len(layers), len(words)), np.int64)
        for column, layer in zip(columns, layers, strict=True):
            column[:] = layer.ids(strings) if layer.present else 0
        # A sentence with no XPOS at all lacks the layer; for a "_" among others, see _without_gaps.
        lengths = np.diff(batch.sentence_bounds())
        sentence = np.repeat(np.arange(len(lengths)), lengths)
        columns[1] *= np.bincount(sentence, columns[1] > 1, len(lengths))[sentence] > 0
        _, firsts, where = np.unique(columns, axis=1, return_index=True, return_inverse=True)
        numbers = np.zeros(len(firsts), np.int64)
        for kind in np.argsort(firsts).tolist():
            token = int(firsts[kind])
            values = (strings[number].decode() for number in columns[:, token].tolist())
            raw = Labelling(*values)
            is_tagged = raw.upos or raw.xpos not in ("", BLANK)
            numbers[kind] = self._number(self._cleaned(raw, token)) if is_tagged else UNTAGGED
        return numbers[where.ravel()]

    def _cleaned(self, raw: Labelling, token: int) -> Labelling:
        lemma = _CONTROLS.sub(" ", raw.lemma).strip()
        if _TYPO in raw.feats and UNCORRECTED in self.gold and not self._format_is_treebank:
            lemma = ""  # a treebank's reader has seen to it, knowing the correction
        found = Labelling(
            upos=raw.upos and self._map(raw.upos),
            xpos=raw.xpos,
            feats=raw.feats and sorted_features(raw.feats),
            lemma="" if lemma in _NO_LEMMA else lemma,
        )
        for layer, values in self._values.items():
            if (value := getattr(found, layer)) and value not in values:
                values.add(checked_tag(value, token))
                if len(values) > MOST_TAGS:
                    raise BadToken(token, too_many(self._name_of(layer)))
        return found


def _without_gaps(found: list[Labelling], counts: list[int]) -> list[Labelling]:
    """An XPOS of "_" was left out, unless nearly all the words with that UPOS have it."""
    words, blanks = Counter[str](), Counter[str]()
    for item, count in zip(found, counts, strict=True):
        words[item.upos] += count * bool(item.xpos)
        blanks[item.upos] += count * (item.xpos == BLANK)
    gapped = {upos for upos in words if blanks[upos] < _NEARLY_ALL * words[upos]}
    return [
        item._replace(xpos="") if item.xpos == BLANK and item.upos in gapped else item
        for item in found
    ]


def _warn_of_joined_files(shard: Shard, has_features: Array) -> None:
    """Where features are common, a long stretch without any was probably never given them."""
    longest = (
        int(np.diff(np.flatnonzero(has_features), prepend=-1, append=len(has_features)).max()) - 1
    )
    if longest >= _LONG_WITHOUT_FEATURES and 4 * has_features.sum() > len(has_features) - longest:
        log.warning(
            "%s: %s words in a row have no FEATS, and will teach that they have none; if they were "
            "never annotated, put them in a file of their own",
            shard.label,
            f"{longest:,}",
        )
