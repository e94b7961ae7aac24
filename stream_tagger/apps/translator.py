"""Glosses Italian in English: tag, look up, then reorder by a few general rules."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from .. import Tagger, Token
from .glossary import Entry, Glossary, key_of

_SUBJECTS = ("I", "you", "he", "we", "you", "they")
_WAS = ("was", "were", "was", "were", "were", "were")
_HAS = ("have", "have", "has", "have", "have", "have")
_NOMINAL = ("NOUN", "PROPN")
_BEFORE_A_NOUN = ("DET", "NUM", "ADJ")
_ON_THEIR_OWN = {"my": "mine", "your": "yours", "her": "hers", "our": "ours", "their": "theirs"}
_VOWELS = ("a", "e", "i", "o", "un", "ug", "um", "hour", "honest")


@dataclass
class Word:
    italian: str
    tag: str
    english: str
    readings: tuple[Entry, ...] = ()
    # Only punctuation has these. It keeps its place, so the spacing survives any reordering.
    touches_previous: bool = False
    touches_next: bool = False

    @property
    def role(self) -> str:
        return self.readings[0].role if self.readings else ""


class Translator:
    def __init__(self, tagger: Tagger, glossary: Glossary) -> None:
        self._tagger, self._glossary = tagger, glossary

    def translate(self, text: str) -> str:
        sentences = groupby(self._tagger.tag_text(text), lambda token: token.sentence)
        return " ".join(self._sentence(list(tokens)) for _, tokens in sentences)

    def _sentence(self, tokens: list[Token]) -> str:
        words = list(self._looked_up(tokens))
        _reorder_adjectives(words)
        words = _with_verb_groups(words)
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
                word = Word(keys[at], token.tag, "*" * (not plain) + token.text)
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
            if next(following, None) not in (*_NOMINAL, "NUM", "ADJ"):  # è il mio
                words[at].english = _ON_THEIR_OWN.get(words[at].english, words[at].english)
            del words[at - 1]


def _make_genitives(words: list[Word], persons: set[str]) -> None:
    """ "the X of PERSON" becomes "PERSON's X"."""
    for at in range(len(words) - 2, 0, -1):
        if at + 1 >= len(words) or words[at].italian != "di" or words[at - 1].tag not in _NOMINAL:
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


def _with_verb_groups(words: list[Word]) -> list[Word]:
    """Each finite verb, with its negation, object pronouns and participles, in English order."""
    done: list[Word] = []
    at, has_subject, after_preposition = 0, False, False
    while at < len(words):
        word, at = words[at], at + 1
        if word.role != "finite":
            if word.tag in (*_NOMINAL, "PRON") and word.role != "object":
                has_subject, after_preposition = has_subject or not after_preposition, False
            after_preposition |= word.tag == "ADP"
            has_subject &= word.tag != "SCONJ"
            done.append(word)
            continue
        objects: list[Word] = []
        while done and done[-1].role == "object":
            objects.append(done.pop())
        negated = bool(done) and done[-1].italian == "non"
        del done[len(done) - negated :]
        adverbs, participles, at = _rest_of_group(words, at)
        person = _person(word, done if has_subject else [], participles or words[at : at + 1])
        verbs = _tensed(word, person, participles, negated)
        place = 1 if len(verbs) > 1 else 0  # "has already been", but "already went"
        verbs[place:place] = adverbs
        if not has_subject:
            verbs.insert(0, _subject(word, person, participles))
        done += [Word(word.italian, "VERB", " ".join(verbs)), *objects]
        has_subject = after_preposition = False
        passive = _is_be(word) and participles and participles[-1].role == "participle"
        if passive and at < len(words) and words[at].italian == "da":
            words[at].english = "by"
    return done


def _rest_of_group(words: list[Word], at: int) -> tuple[list[str], list[Word], int]:
    """The adverbs and participles that follow an auxiliary, and where they end."""
    end = at
    if words[at - 1].tag == "AUX":
        for ahead in range(at, len(words)):
            if words[ahead].role in ("participle", "motion"):
                end = ahead + 1
            elif words[ahead].tag != "ADV":
                break
    group = words[at:end]
    return [w.english for w in group if w.tag == "ADV"], [w for w in group if w.tag != "ADV"], end


def _person(verb: Word, before: list[Word], after: list[Word]) -> int:
    """ "sono" is both "I am" and "they are": a subject or a plural ending decides."""
    persons = [entry.place for entry in verb.readings if entry.role == "finite"]
    if before:
        return persons[0 if any(word.italian == "io" for word in before) else -1]
    return persons[-1 if after and after[0].italian.endswith("i") else 0]


def _subject(verb: Word, person: int, participles: list[Word]) -> str:
    if person != 2:
        return _SUBJECTS[person]
    if participles and participles[0].role == "motion" and participles[0].english != "been":
        return "she" if participles[0].italian.endswith("a") else "he"
    return "it" if _is_be(verb) else "he"


def _is_be(verb: Word) -> bool:
    return verb.readings[0].conjugated(2) in ("is", "was", "will be")


def _tensed(verb: Word, person: int, participles: list[Word], negated: bool) -> list[str]:
    entry = verb.readings[0]
    first, *others = entry.conjugated(person).split()
    past, rest = entry.conjugated(2) in ("was", "had"), [word.english for word in participles]
    present = entry.conjugated(2) in ("is", "has")
    if rest == ["been"] and present:  # è stato
        first, rest = _WAS[person], []
    elif (
        participles
        and participles[0].role == "motion"
        and (past or (present and rest[0] == "been"))
    ):
        first = "had" if past else _HAS[person]  # era andato, sono stati spazzati
    elif participles and present and (participles[0].role == "motion" or not _is_be(verb)):
        forms = participles[0].readings[0].glosses  # ha fatto, è andato
        if len(forms) == 3 or not negated:
            return (
                ["did not", forms[0], *rest[1:]] if negated else [forms[-2 % len(forms)], *rest[1:]]
            )
        first = _HAS[person]
    elif negated and not (participles or others or _is_be(verb) or first in ("can", "must", "had")):
        return ["does not" if person == 2 else "do not", entry.conjugated(0)]
    return [("cannot" if first == "can" else f"{first} not") if negated else first, *others, *rest]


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
