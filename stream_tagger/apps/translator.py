"""Glosses Italian in English: tag, look up, then reorder by a few general rules."""

from collections.abc import Iterator
from itertools import groupby

from .. import Tagger, Token
from .glossary import Glossary, key_of
from .verbs import with_verb_groups
from .words import NOMINAL, Word

_BEFORE_A_NOUN = ("DET", "NUM", "ADJ")
_ON_THEIR_OWN = {"my": "mine", "your": "yours", "her": "hers", "our": "ours", "their": "theirs"}
_VOWELS = ("a", "e", "i", "o", "un", "ug", "um", "hour", "honest")


class Translator:
    def __init__(self, tagger: Tagger, glossary: Glossary) -> None:
        self._tagger, self._glossary = tagger, glossary

    def translate(self, text: str) -> str:
        sentences = groupby(self._tagger.tag_text(text), lambda token: token.sentence)
        return " ".join(self._sentence(list(tokens)) for _, tokens in sentences)

    def _sentence(self, tokens: list[Token]) -> str:
        words = list(self._looked_up(tokens))
        _reorder_adjectives(words)
        words = with_verb_groups(words)
        _make_genitives(words, self._glossary.persons)
        return _written(words, tokens[0].text[:1].isupper() or tokens[0].tag == "PUNCT")

    def _looked_up(self, tokens: list[Token]) -> Iterator[Word]:
        keys, at = tuple(key_of(token.text) for token in tokens), 0
        while at < len(tokens):
            token = tokens[at]
            sizes = range(min(self._glossary.longest, len(keys) - at), 0, -1)
            matches = ((n, self._glossary.readings(keys[at : at + n], token.tag)) for n in sizes)
            size, found = next((match for match in matches if match[1]), (1, []))
            is_name = token.tag == "PROPN" and token.text[:1].isupper()
            if found and not (is_name and at and size == 1 and found[0].tag != "PROPN"):
                word = Word(
                    " ".join(keys[at : at + size]), found[0].tag, found[0].english, (*found,)
                )
                if at and token.text[:1].isupper():
                    word.english = _capitalised(word.english)
            else:
                plain = is_name or not any(map(str.isalpha, token.text))
                word = Word(keys[at], token.tag, token.text if plain else f"*{token.text}")
            if size == 1 and not any(map(str.isalnum, token.text)):
                word.tag = "PUNCT"  # whatever the tagger took it for
                word.touches_previous = at > 0 and tokens[at - 1].end == token.start
                word.touches_next = at + 1 < len(tokens) and tokens[at + 1].start == token.end
            yield word
            at += size


def _reorder_adjectives(words: list[Word]) -> None:
    """Adjectives, with their adverbs, go before the noun; a possessive replaces its article."""
    at = 0
    while at < len(words):
        end = at + 1
        if words[at].tag == "NOUN":
            for ahead in range(at + 1, len(words)):
                if words[ahead].tag == "ADJ":
                    end = ahead + 1
                elif words[ahead].tag != "ADV" and not (
                    words[ahead].tag == "CCONJ" and end > at + 1
                ):
                    break
        words[at:end] = [*words[at + 1 : end], words[at]]
        at = end
    for at in range(len(words) - 1, 0, -1):
        if words[at].role == "possessive" and words[at - 1].english.lower() == "the":
            following = (word.tag for word in words[at + 1 :] if word.tag != "ADV")
            if next(following, None) not in (*NOMINAL, "NUM", "ADJ"):  # è il mio
                words[at].english = _ON_THEIR_OWN.get(words[at].english, words[at].english)
            del words[at - 1]


def _make_genitives(words: list[Word], persons: set[str]) -> None:
    """ "the X of PERSON" becomes "PERSON's X"."""
    for at in range(len(words) - 2, 0, -1):
        if at + 1 >= len(words) or words[at].italian != "di" or words[at - 1].tag not in NOMINAL:
            continue
        start, head = at - 1, at + 1
        while start and words[start - 1].tag in _BEFORE_A_NOUN:
            start -= 1
        while head < len(words) - 1 and words[head].tag in _BEFORE_A_NOUN:
            head += 1
        is_owner = words[head].italian in persons
        if is_owner and words[start].english.lower() == "the":
            words[head].english += "'" if words[head].english.endswith("s") else "'s"
            words[head].tag = "DET"
            words[start : head + 1] = [*words[at + 1 : head + 1], *words[start + 1 : at]]


def _capitalised(text: str) -> str:
    at = next((at for at, letter in enumerate(text) if letter.isalnum()), 0)
    return text[:at] + text[at : at + 1].upper() + text[at + 1 :]


def _written(words: list[Word], capital: bool) -> str:
    text = ""
    for word, following in zip(words, [*words[1:], None], strict=True):
        text += word.english
        if word.english == "a" and following and following.english.lower().startswith(_VOWELS):
            text += "n"
        if following and not (word.touches_next or following.touches_previous):
            text += " "
    return _capitalised(text) if capital else text
