"""Finds the rules that make a treebank's multiword tokens of their stems."""

import re
import sys
import zlib
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from ...text.multiwords.readings import Side

Reading = tuple[str, ...]  # a token's words, in the plain spelling and in lower case

_LEAST_SHARE = 0.01  # of the tokens that a rule matches, that must take it
_LEAST_INFIXES = 2
_MOST_MENDED = 2  # letters at a stem's end
_LONGEST_TAIL = 5
_LISTED = 1  # the family of the rules for whole tokens that are too rare to have their own
_OFTEN = 5
_AROUND_CLITICS = re.compile(r"(-.+)-(\w+)")


class Rule(NamedTuple):
    side: int
    matched: str
    replacement: str  # with a tab between words; a suffix's starts with what mends the stem
    family: int  # rules of one family share their weights


class Analysis(NamedTuple):
    stem: str
    rules: tuple[Rule, ...]  # none if the token does not hold its stem


def _rule(side: Side, matched: str, replacement: str, family: str = "") -> Rule:
    name = family or f"{side:d}{matched}\t{replacement}"
    return Rule(int(side), matched, replacement, zlib.crc32(name.encode()) | 2)


def analysed(readings: Collection[tuple[str, Reading]]) -> dict[tuple[str, Reading], Analysis]:
    """The stem is the word that the fewest multiword tokens have, and of those the longest."""
    counts = Counter(word for _, words in readings for word in set(words))
    return {
        (token, words): _analysis(
            token,
            words,
            min(range(len(words)), key=lambda at: (counts[words[at]], -len(words[at]))),
        )
        for token, words in readings
    }


def _analysis(token: str, words: Reading, at: int) -> Analysis:
    stem, before, after = words[at], words[:at], words[at + 1 :]
    for mended in range(min(_MOST_MENDED + 1, len(stem))):
        core = stem[: len(stem) - mended]
        expected = len("".join(before))
        starts = [start for start in range(len(token)) if token.startswith(core, start)]
        for start in sorted(starts, key=lambda start: abs(start - expected)):
            prefix, suffix = token[:start], token[start + len(core) :]
            ending = "\t".join([stem[len(core) :], *after])
            if bool(prefix) == bool(before) and bool(suffix) == bool(ending):
                rules = [_rule(Side.PREFIX, prefix, "\t".join([*before, ""]))] if prefix else []
                return Analysis(stem, (*rules, *_suffix_rules(suffix, ending)))
    return _around_clitics(token, words, stem)


def _suffix_rules(suffix: str, ending: str) -> list[Rule]:
    """A clitic may stand inside its word: "far-se-á" is "fará" and "se"."""
    parts = _AROUND_CLITICS.fullmatch(suffix)
    is_infix = parts is not None and ending.startswith(parts[2] + "\t")
    return [_rule(Side.SUFFIX, suffix, ending, "infix" if is_infix else "")] if suffix else []


def _around_clitics(token: str, words: Reading, stem: str) -> Analysis:
    """Where the rest of the stem after them is too long to count as mended."""
    core, _, rest = token.partition("-")
    if stem != words[0] or stem != core + rest.rpartition("-")[2] or "-" not in rest:
        return Analysis(stem, ())
    ending = "\t".join([stem[len(core) :], *words[1:]])
    return Analysis(stem, tuple(_suffix_rules(f"-{rest}", ending)))


def rules_of(
    counts: Mapping[tuple[str, Reading], int],
    analyses: Mapping[tuple[str, Reading], Analysis],
    known: Collection[str],
) -> list[Rule]:
    """Those that any token may take, and one for each reading that those do not give."""
    seen = Counter(rule for reading in counts for rule in analyses[reading].rules)
    tokens = sorted({*known, *(token for token, _ in counts)})
    from_edge = {Side.PREFIX: tokens, Side.SUFFIX: sorted(token[::-1] for token in tokens)}
    general = {
        rule
        for rule, count in seen.items()
        if count >= _LEAST_SHARE * _matches(rule, from_edge[Side(rule.side)])
    }
    general.update(
        _infixes(seen, [(token, analyses[token, words]) for token, words in counts], known)
    )
    listed = []
    for (token, words), count in counts.items():
        rules = analyses[token, words].rules
        if not (rules and general.issuperset(rules)):
            rule = _rule(Side.TOKEN, token, "\t".join(words))
            listed.append(rule if count >= _OFTEN else rule._replace(family=_LISTED))
    return sorted([*general, *listed])


def _matches(rule: Rule, tokens: list[str]) -> int:
    """These are in order, and spelled from the rule's edge."""
    edge = rule.matched if rule.side == Side.PREFIX else rule.matched[::-1]
    return bisect_left(tokens, edge + chr(sys.maxunicode)) - bisect_left(tokens, edge)


def _infixes(
    seen: Counter[Rule], analyses: list[tuple[str, Analysis]], known: Collection[str]
) -> Iterator[Rule]:
    """Any clitics that follow a hyphen, before any ending that the hosts of infixes are seen with."""
    family = _rule(Side.SUFFIX, "", "", "infix").family
    cores = {
        token.removesuffix(rule.matched)
        for token, analysis in analyses
        for rule in analysis.rules
        if rule.family == family
    }
    if len(cores) < _LEAST_INFIXES:
        return
    tails = {
        word[-size:]
        for word in known
        for size in range(1, _LONGEST_TAIL + 1)
        if word[:-size] in cores and word[-size:].isalpha()
    }
    for rule in seen:
        if rule.side == Side.SUFFIX and rule.matched == rule.replacement.replace("\t", "-"):
            for tail in tails:
                yield Rule(rule.side, f"{rule.matched}-{tail}", tail + rule.replacement, family)
