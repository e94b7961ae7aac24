"""Learns a model's plain spelling from its words: the accents they lack, and their cases."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import astuple, dataclass
from functools import cache

from ...core.characters import script_of
from ...core.spelling import ENTRY, SECTION, Change

_LEAST_SHARE_OF_SCRIPT = 0.05  # of the letters; a few foreign names say nothing of theirs
_LEAST_SHARE_WITH_MARK = 0.03  # of the words, for a mark that stands alone to be part of spelling
_TIMES_AS_OFTEN = 10  # that another form of a letter must end words, as the final sigma does
_LAST_WITH_ACCENTS = 0x2000  # no later letter decomposes into one and an accent
_LIKE_MARKS = "\u0640\u200c\u200d"  # the tatweel, and the joiners
_SPACES = "\n\u00a0\u2007\u2009\u202f"  # that may stand inside a word
_TWINS = ["ſ", *map(chr, range(0xFF01, 0xFF5F))]  # the others are ASCII at full width


@dataclass
class _Entry:
    change: Change = Change.UNCHANGED
    plain: int = 0
    lower: int = 0
    last_lower: int = 0
    upper: int = 0


def learn_spelling(counted: Iterable[tuple[bytes, float]]) -> dict[str, bytes]:
    words: dict[str, float] = defaultdict(float)
    for spelled, count in counted:
        words[unicodedata.normalize("NFC", spelled.decode())] += count
    counts: dict[str, float] = defaultdict(float)  # of the words that have each character
    for word, count in words.items():
        for character in set(word):
            counts[character] += count
    entries: dict[str, _Entry] = defaultdict(_Entry)
    least = _LEAST_SHARE_WITH_MARK * sum(words.values())
    for mark in _optional_marks():
        if counts.get(mark, 0) < least:
            entries[mark].change = Change.OPTIONAL
    scripts = _main_scripts(counts)
    for letter, plain in _with_other_accents(counts, scripts):
        entries[letter] = _Entry(Change.ACCENTED, ord(plain))
    for twin in (twin for twin in _TWINS if twin not in counts):
        entries[twin] = _Entry(Change.TWIN, ord(unicodedata.normalize("NFKC", twin)))
    for space in _SPACES if counts.keys() & set(" " + _SPACES) else ():
        entries[space] = _Entry(Change.TWIN, ord(" "))
    _pair_cases(words, sorted(c for c in counts if script_of(c) in scripts), entries)
    table = (
        ENTRY.pack(ord(character), *astuple(entries[character])) for character in sorted(entries)
    )
    return {SECTION: b"".join(table)}


def _is_accent(mark: str) -> bool:
    """Or a vowel point. The vowel signs and viramas of Asia's scripts are never optional."""
    return 10 <= unicodedata.combining(mark) <= 36 or unicodedata.combining(mark) >= 200


@cache
def _optional_marks() -> list[str]:
    return [*filter(_is_accent, map(chr, range(0x900))), *_LIKE_MARKS]


@cache
def _accented_letters() -> dict[str, str]:
    """Each with its base and its accents."""
    parts = {c: unicodedata.normalize("NFD", c) for c in map(chr, range(_LAST_WITH_ACCENTS))}
    return {
        c: d for c, d in parts.items() if script_of(c) and d[1:] and all(map(_is_accent, d[1:]))
    }


def _main_scripts(counts: Mapping[str, float]) -> set[int]:
    scripts: dict[int, float] = defaultdict(float)
    for character, count in counts.items():
        scripts[script_of(character)] += count
    scripts.pop(0, None)
    least = _LEAST_SHARE_OF_SCRIPT * sum(scripts.values())
    return {script for script, count in scripts.items() if count > least}


def _with_other_accents(
    counts: Mapping[str, float], scripts: set[int]
) -> Iterator[tuple[str, str]]:
    """Letters with an accent that none of their script has here, and what is left of them."""
    letters = _accented_letters()
    used = {(script_of(c), accent) for c in counts for accent in letters.get(c, "")[1:]}
    for letter, parts in letters.items():
        script = script_of(letter)
        kept = [accent for accent in parts[1:] if (script, accent) in used]
        plain = unicodedata.normalize("NFC", "".join([parts[0], *kept]))
        if script in scripts and len(plain) == 1 and plain < letter:
            yield letter, plain


def _pair_cases(
    words: Mapping[str, float], characters: list[str], entries: dict[str, _Entry]
) -> None:
    """Where several small letters share a capital, as the dotted and the dotless i do."""
    smalls = defaultdict(list)
    for letter in characters:
        if letter.islower() and letter not in _TWINS and len(letter.upper()) == 1:
            smalls[letter.upper()].append(letter)
    for capital, letters in smalls.items():
        usual = capital.lower()[0]
        if len(letters) < 2 or usual not in letters:
            continue
        others = [c for c in characters if c != capital and c.isupper() and c.lower()[0] == usual]
        votes = Counter({usual: 0})
        for word in words:
            if word.startswith(capital):
                votes.update(letter for letter in letters if letter + word[1:] in words)
            elif word.startswith(tuple(others)):  # the usual letter has a capital of its own
                votes.update(letter for letter in letters if letter != usual)
        [(small, _)] = votes.most_common(1)
        if small != usual:
            entries[capital].lower = ord(small)
            entries[usual].upper = ord(others[0]) if others else 0
        ends = Counter(word[-1] for word in words if len(word) > 1)
        last = max(letters, key=ends.__getitem__)
        if ends[last] > _TIMES_AS_OFTEN * ends[small]:
            entries[capital].last_lower = ord(last)
