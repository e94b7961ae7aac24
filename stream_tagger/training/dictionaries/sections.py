"""Lays out what tagging/dictionary.pyx reads, by itself or on top of a model's own dictionary."""

import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...core.words import Words
from ...tagging.dictionary import SECTION, Backing
from ..common.stored import StoredLists, stored_array, stored_words
from ..corpus.data import Array
from .dictionary import FittedDictionary
from .entries import Edit, starts_of

_LIKELY_SHARE = 0.15  # of an analysis's words
_ENTRY, _EDIT, _TRAITS = 3, 5, 3  # u32 in each


def dictionary_sections(fitted: FittedDictionary, base: Mapping[str, Any]) -> dict[str, bytes]:
    """A form that the base's dictionary has keeps those entries, after the new ones."""
    entries = fitted.entries
    tags = StoredLists(base, "dictionary.tags", np.uint16, 2)
    lists = StoredLists(base, SECTION, np.uint32, _ENTRY, keyed=True)
    strings = Words([b"", *stored_words(base, "dictionary.strings")])
    edits = {
        tuple(edit): number
        for number, edit in enumerate(
            stored_array(base, "dictionary.edits", np.uint32, _EDIT).tolist()
        )
    }
    backed: dict[tuple[tuple[int, int], ...], int] = {}
    rows = np.zeros((len(entries.readings), _ENTRY), np.uint32)
    used = np.unique(entries.reading_numbers).tolist()
    for number in used:
        analysis, edit = entries.readings[number]
        pairs = tuple(map(_backed, fitted.shares[analysis].items()))
        if pairs not in backed:
            backed[pairs] = tags.append(np.array(pairs, np.uint16))
        edit_number = edits.setdefault(_spelled(edit, strings), len(edits))
        rows[number] = backed[pairs], edit_number, fitted.trusted[number]

    firsts = np.flatnonzero(starts_of(entries.keys))
    keys, ends = entries.keys[firsts], np.append(firsts[1:], len(entries.keys))
    earlier = lists.numbers_for(keys)
    samples, where = _distinct_lists(rows, entries.reading_numbers, firsts, earlier)
    traits = stored_array(base, "dictionary.traits", np.uint32, _TRAITS).tolist() or [[0] * _TRAITS]
    endings = [strings[edit[3]] for edit in edits]
    numbers = []
    for form in samples.tolist():
        own = rows[entries.reading_numbers[firsts[form] : ends[form]]].tolist()
        items = list(dict.fromkeys(map(tuple, own + lists[earlier[form]].tolist())))
        numbers.append(lists.append(np.array(items, np.uint32)))
        traits.append(_traits(items, tags, fitted.heads, endings))
    lists.add_keys(keys, np.array(numbers, np.uint32)[where])
    return {
        **lists.sections(),
        **tags.sections(),
        **strings.sections("dictionary.strings"),
        "dictionary.edits": np.array(list(edits), np.uint32).tobytes(),
        "dictionary.traits": np.array(traits, np.uint32).tobytes(),
        "dictionary.heads": np.array(fitted.heads, np.uint16).tobytes(),
    }


def tags_by_trait(sections: Mapping[str, Any]) -> dict[int, list[int]]:
    """For each first trait of a stored dictionary's forms, the tags that it stands for."""
    tags = StoredLists(sections, "dictionary.tags", np.uint16, 2)
    lists = StoredLists(sections, SECTION, np.uint32, _ENTRY)
    traits = stored_array(sections, "dictionary.traits", np.uint32, _TRAITS)[:, 0].tolist()
    numbers = {trait: number for number, trait in enumerate(traits) if number}
    return {trait: _likeliest(lists[number].tolist(), tags) for trait, number in numbers.items()}


def _likeliest(items: Sequence[Sequence[int]], tags: StoredLists) -> list[int]:
    return sorted({tag for item in items for tag in tags[item[0]][:1, 0].tolist()})


def _backed(tag_and_share: tuple[int, float]) -> tuple[int, int]:
    tag, share = tag_and_share
    return tag, Backing.LIKELY if share >= _LIKELY_SHARE else Backing.POSSIBLE


def _spelled(edit: Edit, strings: Words) -> tuple[int, ...]:
    texts = (*edit.prefix, *edit.suffix)
    return (*(strings.add(text.encode()) for text in texts), int(edit.is_capitalised))


def _distinct_lists(
    rows: Array, readings: Array, firsts: Array, earlier: Array
) -> tuple[Array, Array]:
    """A form for each different list of entries, and which of those each form has."""
    _, alike = np.unique(rows, axis=0, return_inverse=True)
    random = np.random.default_rng(0).integers(1 << 64, size=len(rows) + 1, dtype=np.uint64)
    hashes = random[alike.ravel()][readings]
    hashes[firsts] *= random[-1]  # the first is the commonest lemma, so its place matters
    sums = np.add.reduceat(hashes, firsts) + earlier.astype(np.uint64)
    del hashes
    _, samples, where = np.unique(sums, return_index=True, return_inverse=True)
    return samples, where


def _traits(
    items: list[tuple[int, ...]], tags: StoredLists, heads: list[int], endings: list[bytes]
) -> list[int]:
    """Each analysis's likeliest tag; their heads; and those with what the first lemma ends in."""
    likeliest = _likeliest(items, tags)
    of_heads = sorted({heads[tag] for tag in likeliest})
    values = likeliest, of_heads, (of_heads, endings[items[0][1]])
    return [zlib.crc32(repr(value).encode()) | 4 for value in values]
