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

_LEAST_SHARES = {0: 0.05, 1: 0.5, 2: 0.5}  # of the tokens, by the stem's letters in their edge
_LEAST_INFIXES = 2
_MOST_RECOMBINED = 16
_MOST_MENDED = 2  # letters at a stem's end
_LONGEST_TAIL = 5
_LISTED = 1  # the family of the rules for whole tokens that are too rare to have their own
_OFTEN = 5
_AROUND_CLITICS = re.compile(r"(-.+)-(\w+)")
_PAIR = re.compile(r"\t([^\t]+)\t([^\t]+)")


class Rule(NamedTuple):
    side: int
    matched: str
    replacement: str  # with a tab between words; a suffix's starts with what mends the stem
    family: int  # rules of one family share their weights


class Analysis(NamedTuple):
    stem: str
    rules: tuple[Rule, ...]  # none if the token does not hold its stem


def _family(name: str) -> int:
    return zlib.crc32(name.encode()) | 2


def _rule(side: Side, matched: str, replacement: str, family: str = "") -> Rule:
    name = family or f"{side:d}{matched}\t{replacement}"
    return Rule(int(side), matched, replacement, _family(name))


def analysed(readings: Collection[tuple[str, Reading]]) -> dict[tuple[str, Reading], Analysis]:
    """The stem is the word that the fewest multiword tokens have, and of those the longest.

    A word that starts with a mark, such as "'re", is a clitic however rare it is.
    """
    counts = Counter(word for _, words in readings for word in set(words))

    def stem_among(words: Reading) -> int:
        return words.index(min(words, key=lambda w: (not w[0].isalnum(), counts[w], -len(w))))

    return {(token, words): _analysis(token, words, stem_among(words)) for token, words in readings}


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
    family = "infix" if parts is not None and ending.startswith(parts[2] + "\t") else ""
    if (pair := _PAIR.fullmatch(ending)) and "".join(pair.groups()) == suffix:
        family = "pair"
    return [_rule(Side.SUFFIX, suffix, ending, family)] if suffix else []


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
    by_token = [(token, analyses[token, words]) for token, words in counts]
    general = _general_rules(by_token, known)
    general |= {*_recombined(general), *_infixes(seen, by_token, known)}
    listed = []
    for (token, words), count in counts.items():
        rules = analyses[token, words].rules
        if not (rules and general.issuperset(rules)):
            rule = _rule(Side.TOKEN, token, "\t".join(words))
            listed.append(rule if count >= _OFTEN else rule._replace(family=_LISTED))
    return sorted([*general, *listed])


def _general_rules(analyses: list[tuple[str, Analysis]], known: Collection[str]) -> set[Rule]:
    """Those that many of the tokens with their edge take, or most with a longer edge."""
    tokens = sorted({*known, *(token for token, _ in analyses)})
    from_edge = {Side.PREFIX: tokens, Side.SUFFIX: sorted(token[::-1] for token in tokens)}
    takers = Counter[tuple[Rule, int, str]]()
    for token, analysis in analyses:
        for rule in analysis.rules:
            spelled = token if rule.side == Side.PREFIX else token[::-1]
            for letters in _LEAST_SHARES:
                takers[rule, letters, spelled[: len(rule.matched) + letters]] += 1
    return {
        rule
        for (rule, letters, edge), count in takers.items()
        if count >= _LEAST_SHARES[letters] * _starting(edge, from_edge[Side(rule.side)])
        if count > 1 or not letters
    }


def _starting(edge: str, tokens: list[str]) -> int:
    """How many of these, which are in order, start so."""
    return bisect_left(tokens, edge + chr(sys.maxunicode)) - bisect_left(tokens, edge)


def _recombined(rules: Collection[Rule]) -> set[Rule]:
    """Two clitics in a row: any that is often first, with any that is often second."""
    pairs = [rule.replacement.split() for rule in sorted(rules) if rule.family == _family("pair")]
    firsts, seconds = (Counter(pair[at] for pair in pairs) for at in (0, 1))
    return {
        _rule(Side.SUFFIX, first + second, f"\t{first}\t{second}", "pair")
        for first, _ in firsts.most_common(_MOST_RECOMBINED)
        for second, _ in seconds.most_common(_MOST_RECOMBINED)
    }


def _infixes(
    seen: Counter[Rule], analyses: list[tuple[str, Analysis]], known: Collection[str]
) -> Iterator[Rule]:
    """Any clitics that follow a hyphen, before any ending that the hosts of infixes have."""
    family = _family("infix")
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
