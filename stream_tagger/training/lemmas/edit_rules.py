"""Learns how new words become lemmas: which prefix a tag replaces, and the suffixes' votes."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.words import Words
from ...tagging.annotating.lemmatiser import LONGEST_VOTING_SUFFIX, vote_key
from ..common.stored import Sections, StoredLists, stored_array, stored_words
from ..corpus.data import Array

_COMPOUND_MARKS = "#|+_~="
_LONGEST_CUT_PREFIX, _LONGEST_ADDED_PREFIX = 6, 3
_SURE_START = 3  # characters; a word that shares so many with its lemma has no prefix
_LEAST_GAIN_FROM_A_PREFIX = 2  # more characters kept than without one
_LEAST_FOR_A_USUAL_PREFIX = 4  # words
_MOST_RULES, _MOST_VOTES = 65_535, 6  # in all, and for one suffix
_VOTE_SCALE = 60_000
_HEAD_SHARE = 0.5  # what the votes of words that share only the tag's head count for
_ABSTENTIONS = 1.0  # imagined words that cast no vote, so that a rare suffix counts for less


class Rule(NamedTuple):
    """For one end of a word."""

    cut: str
    add: str


class Inflection(NamedTuple):
    """All in lower case."""

    word: str
    tag: int
    lemma: str


class _Voter(NamedTuple):
    word: str
    rule: Rule
    unmarked: Rule  # as if the lemma did not mark where a compound's parts meet


NO_CHANGE = Rule("", "")


def learn_rules(
    inflections: list[Inflection], heads: list[int], base: Sections
) -> dict[str, bytes]:
    """`heads` has each tag's. `base` has the sections of any model that the rules are added to."""
    prefixes: list[list[tuple[str, Rule]]] = [[] for _ in heads]
    voters: dict[tuple[bool, int], dict[_Voter, None]] = defaultdict(dict)
    for word, tag, lemma in inflections:
        unmarked = "".join(
            letter for letter in lemma if letter in word or letter not in _COMPOUND_MARKS
        )
        prefix, suffix = rules_between(word, unmarked)
        if len(prefix.cut + suffix.cut) == len(word):  # such as "went" and "go"
            continue
        prefixes[tag].append((word, prefix))
        marked = suffix if unmarked == lemma else rules_between(word, lemma)[1]
        for context in (False, tag), (True, heads[tag]):
            voters[context][_Voter(word, marked, suffix)] = None
    edits = Words([b"", *stored_words(base, "edits")])
    return {
        **_prefix_sections(prefixes, heads, edits, base),
        **_vote_sections({context: list(group) for context, group in voters.items()}, edits, base),
        **edits.sections("edits"),
    }


def rules_between(word: str, lemma: str) -> tuple[Rule, Rule]:
    """For the prefix and the suffix. They keep the longest stretch near the start of both."""

    def shared(start: int, lemma_start: int) -> int:
        pairs = zip(word[start:], lemma[lemma_start:], strict=False)
        longest = min(len(word) - start, len(lemma) - lemma_start)
        return next((at for at, (ours, theirs) in enumerate(pairs) if ours != theirs), longest)

    start, lemma_start, size = 0, 0, shared(0, 0)
    if size < _SURE_START:
        least = size + _LEAST_GAIN_FROM_A_PREFIX
        for cut in range(min(_LONGEST_CUT_PREFIX, len(word) - least) + 1):
            for added in range(min(_LONGEST_ADDED_PREFIX, len(lemma) - least) + 1):
                if (found := shared(cut, added)) >= least:
                    start, lemma_start, size, least = cut, added, found, found + 1
    return Rule(word[:start], lemma[:lemma_start]), Rule(
        word[start + size :], lemma[lemma_start + size :]
    )


def _numbered(rules: list[Rule], edits: Words) -> Array:
    numbers = [[edits.add(edit.encode()) for edit in rule] for rule in rules]
    return np.array(numbers, np.uint32)


def _prefix_sections(
    prefixes: list[list[tuple[str, Rule]]], heads: list[int], edits: Words, base: Sections
) -> dict[str, bytes]:
    """A tag has a rule if most of its words with that prefix follow it, or one that cuts more."""
    lists = StoredLists(base, "prefix_rules", np.uint32, 2)
    removable: dict[int, Counter[str]] = defaultdict(Counter)  # by head
    for tag in range(len(lists), len(prefixes)):
        counts = Counter(rule for _, rule in prefixes[tag] if rule != NO_CHANGE)
        rules = []
        for rule in sorted(counts, key=lambda rule: -len(rule.cut)):
            rivals = sum(
                word.startswith(rule.cut) and len(other.cut) <= len(rule.cut)
                for word, other in prefixes[tag]
            )
            if 2 * counts[rule] > rivals and (counts[rule] > 1 or (rule.cut and not rule.add)):
                rules.append(rule)
                removable[heads[tag]][rule.cut] += 0 if rule.add else counts[rule]
        lists.append(_numbered(rules, edits))
    stored = stored_array(base, "usual_prefixes", np.uint32).ravel().tolist()
    usual = dict(zip(heads, stored, strict=False))
    for head, found in removable.items():
        ((prefix, count),) = found.most_common(1)
        if count >= _LEAST_FOR_A_USUAL_PREFIX:
            usual.setdefault(head, edits.add(prefix.encode()))
    by_tag = np.array([usual.get(head, 0) for head in heads], np.uint32)
    return {**lists.sections(), "usual_prefixes": by_tag.tobytes()}


def _vote_sections(
    voters: dict[tuple[bool, int], list[_Voter]], edits: Words, base: Sections
) -> dict[str, bytes]:
    """A suffix for which the base has votes keeps just those."""
    stored = stored_array(base, "rules", np.uint32, 2).tolist()
    rules = [Rule(edits[cut].decode(), edits[add].decode()) for cut, add in stored] or [NO_CHANGE]
    used = Counter(rule for group in voters.values() for voter in group for rule in voter[1:])
    rules = list(dict.fromkeys([*rules, *dict(used.most_common())]))[:_MOST_RULES]
    numbers = {rule: number for number, rule in enumerate(rules)}
    ballots = {}
    for (by_head, context), group in voters.items():
        scale = _VOTE_SCALE * (_HEAD_SHARE if by_head else 1)
        for suffix, shares in _ballots(group, 0):
            ballots[vote_key(by_head, context, suffix.encode())] = [
                (numbers.get(rule, 0), max(round(scale * share), 1)) for rule, share in shares
            ]
    votes = StoredLists(base, "votes", np.uint16, 2, keyed=True)
    keys = np.array(list(ballots), np.uint64)
    keys = keys[votes.numbers_for(keys) == 0]
    added = [votes.append(np.array(ballots[key])) for key in keys.tolist()]
    votes.add_keys(keys, np.array(added, np.uint32))
    return {"rules": _numbered(rules, edits).tobytes(), **votes.sections()}


def _ballots(voters: list[_Voter], length: int) -> Iterator[tuple[str, list[tuple[Rule, float]]]]:
    """The rules' shares for these words' suffix, and for longer ones until all agree."""
    votes = Counter(
        voter.rule if len(voter.rule.cut) <= length else voter.unmarked for voter in voters
    )
    word, total = voters[0].word, len(voters) + _ABSTENTIONS
    shares = [(rule, count / total) for rule, count in votes.most_common(_MOST_VOTES)]
    yield word[len(word) - length :], shares
    all_agree = len(votes) == 1 and all(len(voter.rule.cut) <= length for voter in voters)
    if all_agree or length == LONGEST_VOTING_SUFFIX:
        return
    longer: dict[str, list[_Voter]] = defaultdict(list)
    for voter in voters:
        if len(voter.word) > length:
            longer[voter.word[-length - 1]].append(voter)
    for group in longer.values():
        yield from _ballots(group, length + 1)
