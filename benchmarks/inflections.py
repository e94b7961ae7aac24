"""English words in short frames: LemmInflect's inflections, and verbs beside their subjects."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from pathlib import Path

from stream_tagger import Tagger

Line = tuple[str, str, str, str]  # as models/dictionaries.py gives them
_FRAMES = {
    ("NOUN", "Number=Plur"): "The _ are here .",
    ("VERB", "Mood=Ind Tense=Past VerbForm=Fin"): "They _ it yesterday .",
    ("VERB", "Tense=Past VerbForm=Part"): "They have _ it .",
    ("VERB", "Tense=Pres VerbForm=Part"): "They are _ it .",
    ("VERB", "Mood=Ind Tense=Pres VerbForm=Fin Number=Sing Person=3"): "She _ it every day .",
    ("ADJ", "Degree=Cmp"): "This one is _ than that .",
    ("ADJ", "Degree=Sup"): "It is the _ one of all .",
}
_SUBJECTS = {
    "I": "Sing|Person=1",
    "We": "Plur|Person=1",
    "You": "Person=2",
    "They": "Plur|Person=3",
}
_ENDINGS = ("s", "es", "d", "ed", "ing", "r", "er", "st", "est")


def _is_regular(form: str, lemma: str) -> bool:
    stems = lemma, lemma[:-1], lemma[:-1] + "i", lemma + lemma[-1]
    return any(form == stem + ending for stem in stems for ending in _ENDINGS)


def lemma_scores(model: Path | str, lines: Iterable[Line], only: Collection[str] = ()) -> list[str]:
    """Per cent right of all, the regular and the irregular. Any lemma of a form is right."""
    cases: dict[tuple[str, str], set[str]] = defaultdict(set)
    for form, lemma, upos, features in lines:
        if (upos, features) in _FRAMES and " " not in form:
            cases[form, _FRAMES[upos, features]].add(lemma)
    tagger, results = Tagger.load(model), defaultdict(list)
    for (form, frame), lemmas in cases.items():
        if not only or any(lemma in only for lemma in lemmas):
            token = tagger.annotate(frame.replace("_", form).split())[frame.split().index("_")]
            results[any(_is_regular(form, lemma) for lemma in lemmas)].append(token.lemma in lemmas)
    groups = results[True] + results[False], results[True], results[False]
    return [f"{100 * sum(group) / len(group):.2f} ({len(group):,})" for group in groups]


def agreement_score(model: Path | str, lines: Iterable[Line]) -> str:
    """Per cent of all verbs, after each of four pronouns, that get its person and number."""
    tagger = Tagger.load(model)
    verbs = {
        lemma
        for _, lemma, upos, _ in lines
        if upos == "VERB" and lemma.islower() and " " not in lemma
    }
    results = [
        features in tagger.annotate([subject, verb, "it", "."])[1].feats
        for verb in verbs
        for subject, features in _SUBJECTS.items()
    ]
    return f"{100 * sum(results) / len(results):.1f}"
