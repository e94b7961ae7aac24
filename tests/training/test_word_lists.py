"""What gazetteers, cluster files and untagged text say of words that the corpus lacks."""

import random

import pytest
from inflected import MANY_TAGS, pairs, stems
from support import write

from stream_tagger import train

STEMS = stems(240)
FIRST, SECOND = STEMS[:120], STEMS[120:]
NEW = 20  # of each class's words, which training does not see


@pytest.fixture
def accuracy(tmp_path):
    """On new words, whose spelling says nothing of their class, and which stand alone."""

    def accuracy(*classes, others=(), **options):
        lines = [f"{word}/C{at}" for at, words in enumerate(classes) for word in words[:-NEW]]
        tagger = train(pairs([*lines, *others]), tmp_path / "m", **options)
        right = [tagger.tag([w]) == [f"C{at}"] for at, ws in enumerate(classes) for w in ws[-NEW:]]
        return sum(right) / len(right)

    return accuracy


@pytest.fixture
def listed(tmp_path):
    return lambda lines, name="list.txt": write(tmp_path / name, "\n".join(lines) + "\n")


def test_without_a_list_these_classes_cannot_be_learned(accuracy):
    assert accuracy(FIRST, SECOND) < 0.75


def test_a_gazetteer_says_where_in_an_entry_a_word_stands(accuracy, listed):
    alone, first, inside = STEMS[:80], STEMS[80:160], STEMS[160:]
    entries = [*alone, *map(" ".join, zip(first, inside, strict=True))]
    assert accuracy(alone, first, inside, gazetteer=listed(entries)) > 0.8


def test_gazetteers_are_told_apart(accuracy, listed):
    assert accuracy(FIRST, SECOND, gazetteer=[listed(FIRST, "a"), listed(SECOND, "b")]) > 0.8


def test_a_gazetteer_ignores_case(accuracy, listed):
    assert accuracy(FIRST, SECOND, gazetteer=listed(map(str.title, FIRST))) > 0.8


def test_a_gazetteer_serves_a_large_tag_set(accuracy, listed):
    assert accuracy(FIRST, SECOND, others=MANY_TAGS, gazetteer=listed(FIRST)) > 0.8


def test_brown_clusters_that_start_alike_share_what_is_learned(accuracy, listed):
    lines = [f"{int(word in FIRST):08b}{at:08b}\t{word}\t1" for at, word in enumerate(STEMS)]
    assert accuracy(FIRST, SECOND, clusters=listed(lines)) > 0.8


def test_other_forms_of_a_stem_in_untagged_text_tell_its_class(accuracy, listed):
    """Each word comes just once, so that clusters can tell nothing."""
    forms = [f"{stem}x" for stem in FIRST] + [f"{stem}z" for stem in SECOND]
    text = listed(f"the {word} ." for word in forms + [f"{stem}y" for stem in STEMS])
    classes = ([f"{stem}y" for stem in group] for group in (FIRST, SECOND))
    assert accuracy(*classes, untagged=text) > 0.8


def test_untagged_text_is_clustered_whatever_its_case(accuracy, listed):
    lines = [f"THE {word.upper()} ." for word in FIRST] + [
        f"TO {word.upper()} ." for word in SECOND
    ]
    assert accuracy(FIRST, SECOND, untagged=listed(lines * 5)) > 0.8


def test_rare_neighbours_in_untagged_text_count_by_their_endings(accuracy, listed):
    rare = iter(stems(10 * len(STEMS), seed=1))
    lines = [f"{next(rare)}{'ly' if word in FIRST else 'er'} {word}" for word in STEMS * 10]
    random.Random(0).shuffle(lines)
    assert accuracy(FIRST, SECOND, untagged=listed(lines)) > 0.8
