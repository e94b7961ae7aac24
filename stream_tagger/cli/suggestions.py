"""Guesses the command that was meant, where a word was taken for an input that is not there."""

import os
import shlex
from argparse import Action
from collections.abc import Collection, Mapping
from difflib import get_close_matches

_OTHER_NAMES = {"evaluate": "eval", "evaluation": "eval", "score": "eval", "training": "train"}


def command_meant(
    words: list[str], flags: Mapping[str, Action], commands: Collection[str]
) -> str | None:
    """A message, for a command line that was run as `tag` and failed."""
    place = _first_argument(words, flags)
    if place is None or os.path.lexists(word := words[place]) or not word.isalpha():
        return None
    name, rest = (
        _closest(word.lower(), [*commands, "help", "version"]),
        words[:place] + words[place + 1 :],
    )
    if name is None:
        return None
    if name == "help":
        about = (_closest(other, commands) for other in rest[:1])
        meant = [*filter(None, about), "--help"]
    else:
        meant = ["--version"] if name == "version" else [name, *rest]
    problem = (
        f"the command {word} must come first"
        if word in commands
        else f"{word}: no such file or command"
    )
    return f"{problem}; did you mean: stream-tag {shlex.join(meant)}"


def _closest(word: str, names: Collection[str]) -> str | None:
    close = get_close_matches(_OTHER_NAMES.get(word, word), names, n=1, cutoff=0.7)
    return close[0] if close else None


def _first_argument(words: list[str], flags: Mapping[str, Action]) -> int | None:
    """The place of the first word that is neither an option nor an option's value."""
    at = 0
    while at < len(words) and words[at] != "--":
        if not words[at].startswith("-"):
            return at
        takes_value = words[at] in flags and flags[words[at]].nargs != 0
        at += 1 + takes_value
    return None
