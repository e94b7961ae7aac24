"""What UniMorph's labels are in Universal Dependencies, as far as the two schemes correspond.

It is only a first guess: a treebank's own words show what a label means in that treebank.
"""

import re

Features = frozenset[tuple[str, str]]  # names and values

_CLASSES = {
    **{name: name for name in ("ADJ", "ADP", "ADV", "AUX", "DET", "INTJ", "NUM", "PART", "PROPN")},
    **dict.fromkeys(("V", "V.PTCP", "V.CVB", "V.MSDR"), "VERB"),
    "N": "NOUN",
    "PRO": "PRON",
    "ART": "DET",
    "CONJ": "CCONJ",
    "COMP": "SCONJ",
    "CLF": "NOUN",
}
_VALUES = {
    "Animacy": "ANIM=Anim INAN=Inan HUM=Hum NHUM=Nhum",
    "Aspect": "IPFV=Imp PFV=Perf PROG=Prog HAB=Hab ITER=Iter PROSP=Prosp",
    "Case": "NOM=Nom ACC=Acc GEN=Gen DAT=Dat INS=Ins VOC=Voc LOC=Loc ESS=Ess ABL=Abl ERG=Erg "
    "ABS=Abs COM=Com PRT=Par TRANS=Tra PRIV=Abe TERM=Ter BEN=Ben IN+ESS=Ine IN+ABL=Ela IN+ALL=Ill "
    "AT+ESS=Ade AT+ABL=Abl AT+ALL=All ON+ESS=Sup ON+ABL=Del ON+ALL=Sub",
    "Definite": "DEF=Def INDF=Ind",
    "Degree": "CMPR=Cmp SPRL=Sup",
    "Gender": "MASC=Masc FEM=Fem NEUT=Neut",
    "Mood": "IND=Ind SBJV=Sub IMP=Imp COND=Cnd OPT=Opt POT=Pot QUOT=Qot",
    "Number": "SG=Sing PL=Plur DU=Dual",
    "Person": "1=1 2=2 3=3",
    "Polarity": "POS=Pos NEG=Neg",
    "Tense": "PRS=Pres PST=Past FUT=Fut",
    "VerbForm": "NFIN=Inf FIN=Fin V.PTCP=Part V.CVB=Conv V.MSDR=Vnoun",
    "Voice": "ACT=Act PASS=Pass MID=Mid",
}
_FEATURES = {
    label: (name, value)
    for name, pairs in _VALUES.items()
    for label, value in (pair.split("=") for pair in pairs.split())
}


def labels_in(text: str) -> list[str]:
    """Later editions nest some, as in N;NOM(PL)."""
    return [label for label in re.split(r"[;(),]", text) if label]


def has_class(text: str) -> bool:
    return any(label in _CLASSES for label in labels_in(text))


def is_description(text: str) -> bool:
    return any(label in _CLASSES or label in _FEATURES for label in labels_in(text))


def universal(text: str) -> tuple[str, Features]:
    """The UPOS, or "", and the features. A label with no counterpart is a name without a value."""
    labels = labels_in(text)
    upos = next((_CLASSES[label] for label in labels if label in _CLASSES), "")
    return upos, frozenset(
        _FEATURES.get(label, (label, ""))
        for label in labels
        if label in _FEATURES or label not in _CLASSES
    )
