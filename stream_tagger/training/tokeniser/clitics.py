"""Learns which words take clitics, so that "portarlo" is split and "merlo" is not.

A treebank shows only a few hosts, but it shows how they are made: "portar" is the lemma "portare"
less its "e". A rule of that kind is tried on every word of its part of speech, and is kept if the
tokens that it makes are split, wherever the treebank has them.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from itertools import product, takewhile
from typing import NamedTuple

import numpy as np

from ...core.words import Words
from ...text.common.languages import Language
from ...text.multiwords import HOST_ENDING_BYTES, MOST_CLITIC_FORMS

Readings = dict[str, tuple[str, ...]]  # each token's usual words, in lower case
Clitics = tuple[str, ...]  # those after one host, each with its hyphen if it has one

_LEAST_TYPES = 2
_LEAST_SHARE = 0.9
_LEAST_SHARE_OF_TAG = 0.01
_RULE_LETTERS = 2  # that a rule matches at least, lest it apply to every word
_SHORTEST_HOST = 3
_SHORTEST_WITH_PAIR = 7
_SHORTEST_IMPERATIVE = 5
_LEAST_TYPES_OF_ENDING = 4


class Stem(NamedTuple):
    form: str
    lemma: str
    tag: str
    is_host: bool


class _Rule(NamedTuple):
    """Makes a host of a word's form or lemma, by changing its ending."""

    tag: str
    of_lemma: bool
    old: str
    new: str

    def host(self, stem: Stem) -> str:
        """Empty if the rule does not apply."""
        base = stem.lemma if self.of_lemma else stem.form
        fits = stem.tag == self.tag and base.endswith(self.old)
        return base.removesuffix(self.old) + self.new if fits else ""


def learn_clitics(usual: Readings, stems: list[Stem], language: Language) -> dict[str, bytes]:
    seen = list(_splits(usual))
    clitics = _clitics(usual, Counter(after for _, after in seen), language)
    bits = {"".join(after): 1 << at for at, after in enumerate(clitics) if after[0].isalpha()}
    seen_hosts = {host for host, after in seen if "".join(after) in bits}
    host_stems = _of_usual_tags([s for s in stems if s.is_host and s.form in seen_hosts], stems)
    taken: dict[str, int] = defaultdict(int)
    for rule in _rules(host_stems):
        hosts = {host for host in map(rule.host, stems) if len(host) >= _SHORTEST_HOST}
        allowed = sum(bits[written] for written in _borne_out(hosts, list(bits), usual))
        for host in hosts if allowed else ():
            taken[host] |= allowed
    # Two clitics in a row hardly end a word by chance, so any form of a host's kind may have them.
    pairs = bits.keys() & {"".join(after) for after in clitics if len(after) > 1}
    usual_tags = dict(Counter(stem.tag for stem in host_stems).most_common(1))
    for stem, written in product(stems, pairs):
        if stem.tag in usual_tags and stem.form and len(stem.form + written) >= _SHORTEST_WITH_PAIR:
            taken[stem.form] |= bits[written]
    for host, written in _imperatives(stems, usual_tags, language):
        taken[host] |= bits.get(written, 0)
    for ending, written in _telling_endings(list(bits), usual):
        taken[f"-{ending}"] |= bits[written]
    usual_hosts = {stem.form for stem in host_stems if stem.tag in usual_tags}
    commonest = dict(Counter(host for host, _ in seen if host in usual_hosts).most_common(1))
    short_hosts = language["hosts"] if commonest else []
    taken |= dict.fromkeys(short_hosts, sum(bits.values()))
    names = sorted(host for host, allowed in taken.items() if allowed)
    return {
        "clitics": "\n".join(map("\t".join, clitics)).encode(),
        **Words([name.encode() for name in names]).sections("hosts"),
        "hosts.short": " ".join([*commonest, *short_hosts]).encode(),
        "hosts.clitics": np.array([taken[name] for name in names], np.uint64).tobytes(),
    }


def _splits(usual: Readings) -> Iterator[tuple[str, Clitics]]:
    for text, (host, *others) in usual.items():
        if others and all(map(str.isalpha, others)):
            if text == "".join([host, *others]):
                yield host, tuple(others)
            elif text == "-".join([host, *others]):
                yield host, tuple(f"-{word}" for word in others)


def _clitics(usual: Readings, types: Counter[Clitics], language: Language) -> list[Clitics]:
    """Commonest first. A hyphen is evidence enough, so it must mostly mean a split."""

    def marks_a_split(after: Clitics) -> bool:
        written = "".join(after)
        is_split = [len(words) > 1 for text, words in usual.items() if text.endswith(written)]
        return written.isalpha() or 2 * sum(is_split) > len(is_split)

    found = [after for after, count in types.most_common() if count >= _LEAST_TYPES]
    found = list(filter(marks_a_split, found))
    if found:  # otherwise the treebank leaves clitics on their hosts
        found += [tuple(listed.split("+")) for listed in language["clitics"]]
    pairs = [after for after in (*found, *types) if len(after) == 2 and after[1:] in found]
    found += product(*map(dict.fromkeys, zip(*pairs, strict=True))) if pairs else ()
    return list({"".join(after): after for after in found}.values())[:MOST_CLITIC_FORMS]


def _imperatives(
    stems: list[Stem], tags: Collection[str], language: Language
) -> Iterator[tuple[str, str]]:
    """Treebanks have too few to teach these. "Segnala" is of "segnalare", and is no "segna la"."""
    roots = {stem.lemma[:-3] for stem in stems if stem.tag in tags}
    for tag, change in product(tags, language["imperatives"]):
        old, new = change.split(">")
        hosts = set(map(_Rule(tag, True, old, new).host, stems))
        for host, written in product(hosts, language["after imperatives"]):
            if len(host) >= _SHORTEST_IMPERATIVE and host + written[:-1] not in roots:
                yield host, written


def _of_usual_tags(host_stems: list[Stem], stems: list[Stem]) -> list[Stem]:
    """An infinitive that was tagged as a noun says nothing of other nouns."""
    hosts, words = (Counter(stem.tag for stem in group) for group in (host_stems, stems))
    return [s for s in host_stems if hosts[s.tag] >= _LEAST_SHARE_OF_TAG * words[s.tag]]


def _rules(host_stems: list[Stem]) -> list[_Rule]:
    rules = Counter[_Rule]()
    for form, lemma, tag, _ in host_stems:
        rules[_Rule(tag, False, form[-_RULE_LETTERS:], form[-_RULE_LETTERS:])] += 1
        shared = len(list(takewhile(bool, map(str.__eq__, form, lemma))))
        kept = shared if len(lemma) - shared > _RULE_LETTERS else shared - 1
        if kept > 0:
            rules[_Rule(tag, True, lemma[kept:], form[kept:])] += 1
    return [rule for rule, count in rules.items() if count >= _LEAST_TYPES]


def _borne_out(hosts: set[str], clitics: list[str], usual: Readings) -> list[str]:
    """The clitics that these hosts take, by the tokens that the treebank has."""
    split, whole = Counter[str](), Counter[str]()
    for host, written in product(hosts, clitics):
        if words := usual.get(host + written):
            (split if len(words) > 1 else whole)[written] += 1
    if _is_reliable(split.total(), whole.total()) and len(split) > 1:
        return [written for written in clitics if whole[written] <= split[written]]
    return [written for written in clitics if _is_reliable(split[written], whole[written])]


def _is_reliable(splits: int, wholes: int) -> bool:
    return splits >= max(_LEAST_TYPES, _LEAST_SHARE * (splits + wholes))


def _telling_endings(clitics: list[str], usual: Readings) -> Iterator[tuple[str, str]]:
    """The endings of hosts, such as a gerund's, with each clitic that seldom follows by chance."""
    split: dict[str, Counter[str]] = defaultdict(Counter)
    whole: dict[str, Counter[str]] = defaultdict(Counter)
    for (text, words), written in product(usual.items(), clitics):
        ending = text.removesuffix(written)[-HOST_ENDING_BYTES:]
        if text.endswith(written) and len(ending.encode()) == len(ending) == HOST_ENDING_BYTES:
            if "".join(words[1:]) == written:
                split[ending][written] += 1
            elif len(words) == 1:
                whole[ending][written] += 1
    for ending, splits in split.items():
        wholes = whole[ending]
        if splits.total() >= _LEAST_TYPES_OF_ENDING and _is_reliable(
            splits.total(), wholes.total()
        ):
            for written in clitics:
                if not wholes[written] or _is_reliable(splits[written], wholes[written]):
                    yield ending, written
