"""Thins out the labelled words that occur only as parts of a token, as "dim" does in "dimmi".

A student cannot see that such a word was cut from a token. It would learn it by heart, and give it
the same tag where it stands alone, as an abbreviation or a foreign word.
"""

import re
from pathlib import Path

import numpy as np
import zstandard

from stream_tagger.training.corpus.data import ONCE, Array
from stream_tagger.training.corpus.labels import Labels

_LETTERS = re.compile(r"[^\W\d_]+")
_FORM = re.compile(r"(?m)^\d+\t([^\t]+)")


def spare_bound_forms(labels: Labels, treebanks: list[Path], untagged: Path) -> Array:
    """For each token. Just enough stay to make each a known word, if the gold does not."""
    free: set[str] = set()
    for path in untagged.glob("*.zst"):
        with zstandard.open(path, "rt", encoding="utf-8") as file:
            free.update(_LETTERS.findall(file.read().lower()))
    lowers = [word.decode().lower() for word in labels.words]
    is_bound = np.array([word.isalpha() and word not in free for word in lowers])
    sentences = labels.sentences
    gold = {form for path in treebanks for form in _FORM.findall(path.read_text("utf-8").lower())}
    weights, so_far = sentences.token_weights, np.array([float(word in gold) for word in lowers])
    is_unwanted = np.zeros(len(weights), bool)
    for at in np.flatnonzero(is_bound[sentences.words]):
        is_unwanted[at] = so_far[sentences.words[at]] >= ONCE
        so_far[sentences.words[at]] += weights[at]
    return is_unwanted
