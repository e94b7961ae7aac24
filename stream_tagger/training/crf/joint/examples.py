"""Turns training sentences into what the joint learner reads."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....tagging.evidence import CANDIDATE_LIMIT, EvidenceFinder
from ....tagging.scorers.joint import SHAPE
from ...common.tables import Table
from ...corpus.data import ONCE, Array, Sentences
from ..features.examples import NEVER_SEEN, Copies, Features, Variant, number_features
from .lone_words import LoneWords
from .templates import JointTemplates

_BLOCK = SHAPE["block"]
_BLOCKS_AT_ONCE = 1 << 16
_FIRST_TRUST = (0, 1.0, 1.5, 1.9)  # nats, for each of a dictionary's backings
_COMBINATION_FIRMNESS = 10.0
_SAMPLED_VARIANTS = 2000
_RARE = 30  # tokens, up to which a word may pass for a new one
_MOST_COMBINATIONS = 1 << 20  # in training, to bound its memory


class JointExamples:
    """Weights lie in blocks of columns. A row is where a feature's block numbers start, or 0.

    A word feature has `width` columns, and a combination only those of the context parts.
    """

    def __init__(
        self,
        copies: Copies,
        given_layers: Array,
        finder: EvidenceFinder,
        templates: JointTemplates,
        width: int,
        cutoff: int,
        lone: LoneWords,
    ) -> None:
        given_layers = np.concatenate([given_layers[copies.tokens], lone.given_layers])
        self.first_lone_sentence = len(copies.sentences)
        copies = _with_lone_words(copies, lone)
        self.bounds = copies.sentences.bounds.astype(np.uint32)
        self.variants = copies.variant_numbers.astype(np.uint32)
        self.gold = copies.sentences.tags.astype(np.int32)
        self.given_layers = given_layers.astype(np.uint8)  # a bit for each
        self.sentence_weights = copies.sentences.weights
        self.reaches = templates.reaches

        copies, self.as_new = _with_new_words(copies)

        # These have a row for each variant, then one for the boundary.
        seen = [variant.seen for variant in copies.variants]
        hidden = bytes(variant.is_alone for variant in copies.variants)
        attributes, keys, counts, candidates = finder.examine(
            copies.words, copies.classes, seen, hidden
        )
        self.candidate_counts = np.frombuffer(counts, np.uint32)
        self.candidates = np.frombuffer(candidates, np.uint16).reshape(-1, CANDIDATE_LIMIT, 2)
        weights = copies.sentences.token_weights
        tokens = np.bincount(self.variants, weights, len(seen))
        tokens = np.append(tokens, copies.sentences.weights.sum())
        word_keys = np.frombuffer(keys, np.uint64).reshape(len(tokens), -1)
        numbers, self.word_keys, word_tokens = _number_word_features(word_keys, tokens, cutoff)
        self.word_numbers = numbers[:_SAMPLED_VARIANTS].copy()
        self.word_counts = np.bincount(numbers.ravel(), minlength=len(self.word_keys))  # variants
        self._word_blocks = width // _BLOCK
        self.word_rows = numbers * np.uint32(self._word_blocks)

        columns = copies.examples(attributes).columns(templates.combinations)
        numbers, self.combination_keys, combination_tokens = number_features(
            columns, len(templates.combinations), weights, cutoff, _MOST_COMBINATIONS
        )
        self.feature_counts = word_tokens, combination_tokens
        self._first_combination = len(self.word_keys) * self._word_blocks
        self._combination_blocks = SHAPE["context_parts"] // _BLOCK
        rows = self._first_combination + numbers * self._combination_blocks
        self.combination_rows = np.where(numbers, rows, 0).astype(np.uint32)  # [token, template]
        self.block_count = (
            self._first_combination + len(self.combination_keys) * self._combination_blocks
        )

    def blocks(
        self, of_words: Table, of_combinations: Table, firmness: Array | None = None
    ) -> tuple[Array, Array]:
        """For BlockWeights to start from: the reverse of `weights`.

        `firmness` has the sum of squares for each word feature.
        """
        word_cells = of_words.rows.astype(np.int64) * self._word_blocks * _BLOCK + of_words.columns
        rows = self._first_combination + of_combinations.rows * self._combination_blocks
        cells = np.concatenate([word_cells, rows * _BLOCK + of_combinations.columns])
        places, where = np.unique(cells // _BLOCK, return_inverse=True)
        values = np.zeros((len(places), 2, _BLOCK), np.float32)
        values[where, 0, cells % _BLOCK] = np.concatenate([of_words.values, of_combinations.values])
        if firmness is not None:
            of_blocks = np.append(firmness, np.float32(_COMBINATION_FIRMNESS))
            values[:, 1] = of_blocks[np.minimum(places // self._word_blocks, len(firmness)), None]
        return places.astype(np.uint32), values

    def weights(self, index: memoryview, data: memoryview, least: float) -> tuple[Table, Table]:
        """[feature, column] for the word features and the combinations, from BlockWeights."""
        block_numbers = np.frombuffer(index, np.uint32)
        blocks = np.frombuffer(data, np.float32).reshape(-1, 2, _BLOCK)[:, 0]
        place_of = np.zeros(len(blocks), np.int64)
        place_of[block_numbers] = np.arange(len(block_numbers))

        def parts(of_words: bool) -> Iterator[Table]:
            chosen = np.flatnonzero((place_of < self._first_combination) == of_words)
            first = 0 if of_words else self._first_combination
            for numbers in np.array_split(chosen, len(chosen) // _BLOCKS_AT_ONCE + 1):
                cells = Table.of(blocks[numbers], least)
                yield _by_feature(
                    replace(cells, rows=place_of[numbers[cells.rows]] - first),
                    self._word_blocks if of_words else self._combination_blocks,
                )

        return _joined(parts(True), blocks.size), _joined(parts(False), blocks.size)


def first_trust(examples: JointExamples, backing_parts: Array) -> Table:
    """In a dictionary's tags. It is all that there will be if no word of the corpus is listed."""
    nats = np.resize(_FIRST_TRUST, len(backing_parts))[1:]
    feature = examples.word_numbers[0, 0]  # the first template's, which all words share
    return Table(
        np.full(len(nats), feature), SHAPE["own_start"] + backing_parts[1:].astype(np.int64), nats
    )


def _by_feature(cells: Table, row_blocks: int) -> Table:
    """From cells by their block's place."""
    rows, block = np.divmod(cells.rows, row_blocks)
    return Table(rows, block * _BLOCK + cells.columns, cells.values)


def _joined(parts: Iterator[Table], most: int) -> Table:
    """In small types, and without a second copy: a large treebank has tens of millions of cells."""
    rows, columns, values = (np.empty(most, type) for type in (np.int32, np.int16, np.float32))
    end = 0
    for part in parts:
        start, end = end, end + len(part.rows)
        rows[start:end], columns[start:end], values[start:end] = (
            part.rows,
            part.columns,
            part.values,
        )
    for array in (rows, columns, values):
        array.resize(end, refcheck=False)
    return Table(rows, columns, values)


def _with_lone_words(copies: Copies, lone: LoneWords) -> Copies:
    """Each as a sentence, after the others."""
    count = len(lone.words)
    numbers = len(copies.variants) + np.arange(count, dtype=np.uint32)
    sentences = Sentences(numbers, lone.tags, np.arange(count + 1), np.ones(count))
    return replace(
        copies,
        sentences=Sentences.join([copies.sentences, sentences]),
        variant_numbers=np.concatenate([copies.variant_numbers, numbers]),
        variants=[
            *copies.variants,
            *(Variant(word, 0, 0, NEVER_SEEN, True) for word in lone.words),
        ],
    )


def _with_new_words(copies: Copies) -> tuple[Copies, Array]:
    """Adds variants for rare words as if they were new, and gives each variant's such twin."""
    tokens = Counter[bytes]()
    counts = np.bincount(copies.variant_numbers, copies.sentences.token_weights)
    for variant, count in zip(copies.variants, counts.tolist(), strict=True):
        tokens[variant.text] += count
    numbers = {variant: number for number, variant in enumerate(copies.variants)}
    twins = []
    for variant in copies.variants:
        twin = (
            Variant(variant.text, 0, 0, NEVER_SEEN, variant.is_alone)
            if tokens[variant.text] <= _RARE
            else variant
        )
        twins.append(numbers.setdefault(twin, len(numbers)))
    return replace(copies, variants=list(numbers)), np.array(twins, np.uint32)


def _number_word_features(keys: Array, tokens: Array, cutoff: int) -> Features:
    """Its numbers have a row for each variant. Templates may share a feature."""
    distinct, where = np.unique(keys, return_inverse=True)
    counts = np.bincount(where.ravel(), np.repeat(tokens, keys.shape[1]))
    kept = (counts >= cutoff * ONCE) & (distinct != 0)
    numbers = np.where(kept, np.cumsum(kept), 0).astype(np.uint32)[where].reshape(keys.shape)
    return Features(numbers, np.insert(distinct[kept], 0, 0), np.insert(counts[kept], 0, 0))
