"""Puts each finite verb, with its negation, object pronouns and participles, into English."""

from dataclasses import dataclass

from .words import NOMINAL, Word

# By person, from "I" to "they".
_SUBJECTS = ("I", "you", "he", "we", "you", "they")
_WAS = ("was", "were", "was", "were", "were", "were")
_HAS = ("have", "have", "has", "have", "have", "have")
_FIRST_SINGULAR, _THIRD_SINGULAR = 0, 2
_TAKE_NOT_THEMSELVES = ("can", "must", "had")


@dataclass(frozen=True)
class _VerbGroup:
    verb: Word
    person: int
    participles: list[Word]
    negated: bool

    @property
    def third_person(self) -> str:
        """Such as "is" or "had", which says both what verb it is and in what tense."""
        return self.verb.readings[0].conjugated(_THIRD_SINGULAR)

    @property
    def is_be(self) -> bool:
        return self.third_person in ("is", "was", "will be")

    @property
    def is_of_motion(self) -> bool:
        """Italian makes the perfect of such a verb with "to be", and English with "to have"."""
        return bool(self.participles) and self.participles[0].role == "motion"

    @property
    def is_passive(self) -> bool:
        return self.is_be and bool(self.participles) and self.participles[-1].role == "participle"

    def subject(self) -> str:
        if self.person != _THIRD_SINGULAR:
            return _SUBJECTS[self.person]
        if self.is_of_motion and self.participles[0].english != "been":
            return "she" if self.participles[0].italian.endswith("a") else "he"
        return "it" if self.is_be else "he"

    def english(self) -> list[str]:
        return self._compound_tense() if self.participles else self._simple_tense()

    def _simple_tense(self) -> list[str]:
        entry = self.verb.readings[0]
        words = entry.conjugated(self.person).split()
        needs_do = len(words) == 1 and not self.is_be and words[0] not in _TAKE_NOT_THEMSELVES
        if self.negated and needs_do:
            do_not = "does not" if self.person == _THIRD_SINGULAR else "do not"
            return [do_not, entry.conjugated(_FIRST_SINGULAR)]
        return self._with_negation(words)

    def _compound_tense(self) -> list[str]:
        participles = [word.english for word in self.participles]
        is_present = self.third_person in ("is", "has")
        is_past = self.third_person in ("was", "had")
        if is_present and participles == ["been"]:  # è stato: it was
            return self._with_negation([_WAS[self.person]])
        if is_past and self.is_of_motion:  # era andato: he had gone
            return self._with_negation(["had", *participles])
        if is_present and self.is_of_motion and participles[0] == "been":
            return self._with_negation([_HAS[self.person], *participles])  # sono stati spazzati
        if is_present and (self.is_of_motion or not self.is_be):  # è andato, ha fatto
            return self._simple_past(participles)
        auxiliary = self.verb.readings[0].conjugated(self.person).split()
        return self._with_negation([*auxiliary, *participles])

    def _simple_past(self, participles: list[str]) -> list[str]:
        """A participle's entry has up to three forms, as in "go, went, gone"."""
        forms = self.participles[0].readings[0].glosses
        if not self.negated:
            past = forms[-2] if len(forms) > 1 else forms[0]
            return [past, *participles[1:]]
        if len(forms) == 3:
            return ["did not", forms[0], *participles[1:]]
        return self._with_negation([_HAS[self.person], *participles])

    def _with_negation(self, words: list[str]) -> list[str]:
        if not self.negated:
            return words
        return ["cannot" if words[0] == "can" else f"{words[0]} not", *words[1:]]


class _Clause:
    """Follows the words before a verb, to tell whether it has a subject of its own."""

    def __init__(self) -> None:
        self.has_subject = False
        self._after_preposition = False

    def add(self, word: Word) -> None:
        if word.tag in (*NOMINAL, "PRON") and word.role != "object":
            if not self._after_preposition:
                self.has_subject = True
            self._after_preposition = False
        elif word.tag == "ADP":
            self._after_preposition = True
        elif word.tag == "SCONJ":
            self.has_subject = False


def with_verb_groups(words: list[Word]) -> list[Word]:
    done: list[Word] = []
    clause = _Clause()
    at = 0
    while at < len(words):
        word = words[at]
        at += 1
        if word.role != "finite":
            clause.add(word)
            done.append(word)
            continue
        objects = []
        while done and done[-1].role == "object":
            objects.append(done.pop())
        negated = bool(done) and done[-1].italian == "non"
        if negated:
            done.pop()
        rest = _rest_of_group(words[at:]) if word.tag == "AUX" else []
        at += len(rest)
        participles = [other for other in rest if other.tag != "ADV"]
        before = done if clause.has_subject else []
        person = _person(word, before, participles or words[at : at + 1])
        group = _VerbGroup(word, person, participles, negated)

        english = group.english()
        place = 1 if len(english) > 1 else 0  # "has already been", but "already went"
        english[place:place] = [other.english for other in rest if other.tag == "ADV"]
        if not clause.has_subject:
            english.insert(0, group.subject())
        done += [Word(word.italian, "VERB", " ".join(english)), *objects]
        if group.is_passive and at < len(words) and words[at].italian == "da":
            words[at].english = "by"
        clause = _Clause()
    return done


def _rest_of_group(following: list[Word]) -> list[Word]:
    """The participles after an auxiliary, with the adverbs before and among them."""
    size = 0
    for at, word in enumerate(following):
        if word.role in ("participle", "motion"):
            size = at + 1
        elif word.tag != "ADV":
            break
    return following[:size]


def _person(verb: Word, before: list[Word], after: list[Word]) -> int:
    """ "sono" is both "I am" and "they are": a subject or a plural ending decides."""
    persons = [entry.place for entry in verb.readings if entry.role == "finite"]
    if before:
        return persons[0 if any(word.italian == "io" for word in before) else -1]
    return persons[-1 if after and after[0].italian.endswith("i") else 0]
