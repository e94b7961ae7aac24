"""Learns from a treebank how its words are used: as abbreviations, starters and so on."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from ...core.spelling import Spelling
from ...tagging.features import word_key
from ...text.common.languages import Language
from ...text.common.vocabulary import VERB_TAG, Usage
from ..common.tables import packed_weights
from .sample import Sentence, commonest_of

_WITH_STOPS = re.compile(r"(?:[^\W\d_]+\.)+")
_AFTER_HYPHENS = re.compile(r"(?:-[^\W\d_]+)+")
_BEFORE_REPORTING = re.compile(r"[,?!] ?[\"”“»«’'—–] ?$")
_LEAST_STARTS = 3
_STARTS_FOR_EACH_OTHER_USE = 4
_LEAST_ENCLITICS = 3  # different ones with a tag, for its other words to count too
_LONGEST_ENCLITIC = 5
_LEAST_REPORTS, _LEAST_SHARE_OF_REPORTS = 2, 0.1


def learn_usages(sample: list[Sentence], language: Language) -> tuple[dict[str, int], bool]:
    """Also whether the treebank cuts the full stop from an abbreviation."""
    counts = Counter(token.text for sentence in sample for token in sentence)
    attached, detached, before_numbers = Counter[str](), Counter[str](), Counter[str]()
    for sentence in sample:
        for at, (token, following) in enumerate(pairwise(sentence)):
            if not token.text.endswith(".") or not following.text[:1].isalnum():
                continue
            is_detached = token.text == "." and at > 0 and not sentence[at - 1].space_after
            word = sentence[at - 1].text + "." if is_detached else token.text
            if _WITH_STOPS.fullmatch(word) and not (len(word) == 2 and word.isupper()):
                (detached if is_detached else attached)[word] += 1
                before_numbers[word] += following.text[0].isdecimal()
    detaches_stops = detached.total() > attached.total()
    tags = commonest_of(Counter((t.text.lower(), t.words[0].upos) for s in sample for t in s))
    usages: dict[str, int] = {
        **{word: Usage.CONJUNCTION for word, tag in tags.items() if tag == "CCONJ"},
        **dict.fromkeys(_reporting_verbs(sample, counts), Usage.REPORTING),
        **dict.fromkeys(_enclitics(sample, tags, language), Usage.ENCLITIC),
        **_starters(sample, counts),
    }
    for word, count in (detached if detaches_stops else attached).items():
        without_stop = counts[word[:-1]] - detached[word] * detaches_stops
        if without_stop < count:
            usages[word] = Usage.ABBREVIATION
        elif before_numbers[word] == count:
            usages[word] = Usage.BEFORE_NUMBER
    return usages, detaches_stops


def _starters(sample: list[Sentence], counts: Counter[str]) -> dict[str, Usage]:
    starts = Counter(sentence[0].text for sentence in sample)
    return {
        word: Usage.STARTER
        for word, count in starts.items()
        if word.isalpha()
        and word.istitle()
        and counts[word.lower()]
        and count >= max(_LEAST_STARTS, _STARTS_FOR_EACH_OTHER_USE * (counts[word] - count))
    }


def _reporting_verbs(sample: list[Sentence], counts: Counter[str]) -> list[str]:
    """Those that often follow the end of a quotation."""
    reports = Counter(
        token.text
        for sentence in sample
        for at, token in enumerate(sentence)
        if at > 1 and token.words[0].upos == "VERB" and token.text.islower()
        if _BEFORE_REPORTING.search(sentence[at - 2].text + sentence[at - 1].text)
    )
    return [
        word
        for word, count in reports.items()
        if count >= max(_LEAST_REPORTS, _LEAST_SHARE_OF_REPORTS * counts[word])
    ]


def _enclitics(sample: list[Sentence], usual_tags: dict[str, str], language: Language) -> set[str]:
    """Those that the treebank cuts off with their hyphen, as "-il"; and others of their kind."""
    tags = {
        token.text.lower(): token.words[0].upos
        for sentence in sample
        for before, token in pairwise(sentence)
        if not before.space_after and before.text[-1].isalpha()
        if _AFTER_HYPHENS.fullmatch(token.text)
    }
    usual = [
        tag for tag, count in Counter(tags.values()).most_common(1) if count >= _LEAST_ENCLITICS
    ]
    if not usual:
        return set()
    found = {*tags, *language["enclitics"]}
    if usual == ["PRON"]:
        found |= {
            f"-{word}"
            for word, tag in usual_tags.items()
            if tag == "PRON" and word.isalpha() and len(word) <= _LONGEST_ENCLITIC
        }
    links = {word.rpartition("-")[0] for word in tags}  # as the "-t" of "-t-il"
    return found | {link + word for link in links for word in found if word.count("-") == 1}


def learn_usual_tags(sample: list[Sentence], spelling: Spelling) -> dict[str, bytes]:
    """A token that was seen once has none, so that training too meets words without."""
    tagged, counts = Counter[tuple[str, str]](), Counter[str]()
    seen = Counter((token.text, token.words[0].upos) for sentence in sample for token in sentence)
    for (text, tag), count in seen.items():
        lower = spelling.forms(text.encode())[1].decode()
        tagged[lower, tag] += count
        counts[lower] += count
    usual = {word: tag for word, tag in commonest_of(tagged).items() if counts[word] > 1}
    keys = np.array([word_key(word.encode()) for word in usual], np.uint64)
    tags = list(usual.values())
    numbers = VERB_TAG + 1 + np.unique(tags, return_inverse=True)[1]
    numbers[np.isin(tags, ["VERB", "AUX"])] = VERB_TAG
    return packed_weights("usual_tags", keys, np.zeros(len(keys)), numbers, 1)
