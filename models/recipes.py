"""What each bundled model is made of, and what its card says."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

_LICENCE = "This model is under CC BY-SA 4.0, and NOTICE has the full credits."
_ENGLISH = (
    "UD_English-EWT (Silveira, Dozat, Manning, Schuster, de Marneffe, Schneider and others); "
    "UD_English-GUM (Zeldes, Peng and the students of Georgetown University); text from Wikipedia, "
    "MASC, Common Voice and others, model-labelled by a fine-tuned roberta-base; word lists "
    f"and forms from spacy-lookups-data and LemmInflect. {_LICENCE}"
)
_UNTAGGED = (
    "text from ELTeC, Common Voice and NTREX, model-labelled by a fine-tuned xlm-roberta-base "
    f"(Conneau and others). {_LICENCE}"
)
_THE_REST = "The rest was labelled by a model, some of whose errors it has learned."
_CZECH = (
    "UD_Czech-PUD (Kettnerová, Hajič, Zeman and others); UD_Czech-CAC (Hladká, Zeman); "
    f"UD_Czech-CLTT (Hladká, Zeman, Popel); forms from UniMorph, after Wiktionary; {_UNTAGGED}"
)
_ITALIAN = (
    "UD_Italian-MarkIT (Paccosi, Palmero Aprosio, Tonelli); UD_Italian-ParlaMint (Alzetta, Sartor, "
    "Montemagni, Venturi); UD_Italian-TWITTIRO (Cignarella, Bosco, Sanguinetti); UD_Italian-PUD "
    "(Uszkoreit, Petrov, Zeman, Simi and others); forms from Morph-it! (Zanchetta, Baroni); "
    f"{_UNTAGGED}"
)
_PORTUGUESE = (
    "UD_Portuguese-Bosque (Rademaker, Freitas, de Souza, Bick and others); forms from MorphoBr "
    f"(de Alencar, Rademaker, Cuconato); {_UNTAGGED}"
)

_INFORMAL = ("masc", "commonvoice", "taskmaster4-dialogues", "rust-blog", "onestop-news")


@dataclass(frozen=True)
class Teaching:
    language: str  # of the untagged text and the dictionary
    encoder: str = "FacebookAI/xlm-roberta-base"
    tokens: int = 1_000_000
    epochs: int | None = None
    weight: float = 0.3  # of a labelled token, beside a gold one
    weights: dict[str, float] = field(default_factory=dict)  # in place of that, by a file's name
    swap_weight: float = 0  # of the sentences that verb_swaps.py makes
    settled: dict[str, str] = field(default_factory=dict)  # a word's tag, if treebanks disagree


@dataclass(frozen=True)
class Treebank:
    folder: str
    without: tuple[str, ...] = ()  # the layers whose conventions differ from the others'
    start: int = 0  # of the sentences that are used
    end: int | None = None
    weight: float = 1


@dataclass(frozen=True, kw_only=True)
class Recipe:
    language: str
    teaching: Teaching | None
    untagged: str | None = None  # the folder to induce word classes from. English has word lists
    dictionary: str | None = None  # its language
    treebanks: tuple[Treebank, ...]
    dev: tuple[str, ...]  # the folders to calibrate on
    test: str
    data: str
    note: str
    credit: str
    lemma: Callable[[str, str, str], str] | None = None  # given a form, its lemma and its UPOS
    tokenises_as_the_first: bool = False  # of the treebanks, where the others cut differently
    margin: float | None = None  # for pruning, in nats, in place of the trainer's
    options: dict[str, Any] = field(default_factory=dict)


_ENGLISH_TEACHING = Teaching(
    "en",
    "FacebookAI/roberta-base",
    tokens=4_500_000,
    epochs=1,
    # Heavier labels would make more words known, which take the room of weights.
    weight=0.13,
    weights=dict.fromkeys(_INFORMAL, 0.36),
    swap_weight=0.2,
)
_SECOND_TOKENISER = 270_000  # bytes that a model sheds when it is given EWT's tokeniser alone


def _english(max_size: int, **options: Any) -> Recipe:
    return Recipe(
        language="English",
        teaching=_ENGLISH_TEACHING,
        treebanks=(Treebank("en_ewt"), Treebank("en_gum", ("feats",))),
        dev=("en_ewt", "en_gum"),
        test="en_ewt",
        data="EWT, GUM, model-labelled text",
        note=f"Its gold is 332,000 words of web text and ten other genres. {_THE_REST}",
        credit=_ENGLISH,
        tokenises_as_the_first=True,
        options={
            "epochs": 12,
            "runs": 4,
            "case_copies": 0.1,
            "max_size": max_size + _SECOND_TOKENISER,
            **options,
        },
    )


_DECIDED = {"conti": "conto", "rami": "ramo", "sorti": "sorte", "principi": "principio"}
_DECIDED |= {word: word for word in ("presidentessa", "principessa")}


def _italian_lemma(form: str, lemma: str, upos: str) -> str:
    """As ParlaMint has them. MarkIT keeps the d of "ad", and PUD makes adverbs adjectives."""
    if "|" in lemma[1:]:  # MarkIT left a few undecided
        return _DECIDED.get(form.lower(), lemma.partition("|")[0])
    if form.lower() in ("ad", "ed", "od"):
        return form[0].lower()
    return form.lower() if upos == "ADV" and form.endswith("mente") else lemma


def _italian(margin: float | None = None, **options: Any) -> Recipe:
    return Recipe(
        language="Italian",
        teaching=Teaching("it"),
        untagged="it",
        dictionary="it",
        treebanks=(
            Treebank("it_morph", ("feats",), end=1292),  # MarkIT, which often leaves them out
            Treebank("it_morph", start=1292, end=1993, weight=2),  # ParlaMint
            # TWITTIRO. A tweet is often several sentences, so it must not teach where they end.
            Treebank("it_morph", start=1993, weight=0.5),
            Treebank("it_open", ("xpos", "feats"), end=1000, weight=0.6),  # PUD
        ),
        lemma=_italian_lemma,
        dev=("it_partut",),
        test="it_partut",
        data="4 treebanks, model-labelled text",
        note="Its gold is small and mixed: 114,000 words of essays, debates, tweets and news, "
        f"whose conventions differ in places. {_THE_REST} "
        "One trained on a full treebank will be better.",
        credit=_ITALIAN,
        margin=margin,
        options={"runs": 3, "case_copies": 0.1, **options},
    )


_ALL = "všechen všechna všechno všechnu všechny všichni vše všeho všemu všem vším všech všemi vší"
_AS_IN_CAC = dict.fromkeys(_ALL.split(), "PRON") | dict.fromkeys(
    ("proto", "tedy", "snad", "vůbec"), "ADV"
)

_16_MB, _18_MB, _20_MB = (megabytes * 10**6 - 4096 for megabytes in (16, 18, 20))  # less the card

RECIPES = {
    "en-upos": _english(_16_MB),
    "en-xpos": _english(_16_MB, column="xpos"),
    "en": replace(
        _english(_20_MB, column="all"),
        # It learns from swaps more readily. "--" is as in EWT.
        teaching=replace(_ENGLISH_TEACHING, swap_weight=0.1, settled={"--": ","}),
        lemma=lambda form, lemma, upos: form if form == "--" else lemma,
        dictionary="en",
        margin=5.5,
    ),
    "cs": Recipe(
        language="Czech",
        teaching=Teaching("cs", tokens=1_500_000, settled=_AS_IN_CAC),
        untagged="cs",
        dictionary="cs",
        treebanks=(Treebank("cs"), Treebank("cs_more", ("feats",), weight=0.5)),
        dev=("cs_poetry",),
        test="cs",
        data="3 treebanks, model-labelled text",
        note="Its gold is small and narrow: 66,000 words, over half of them laws on accounting, "
        f"and only 30,000 with features. {_THE_REST} "
        "One trained on a full treebank will be better, above all in its features.",
        credit=_CZECH,
        options={"column": "all", "runs": 3, "case_copies": 0.1, "max_size": _18_MB},
    ),
    "it": _italian(column="all", dropout=0.45, max_size=_16_MB),
    "it-upos": _italian(margin=1.5, max_size=6_400_000 - 4096),
    "pt": Recipe(
        language="Portuguese",
        # Its treebank is large, and the novels have old spellings.
        teaching=Teaching("pt", weight=0.065, weights={"ntrex-news": 0.4, "commonvoice": 0.13}),
        untagged="pt",
        dictionary="pt",
        treebanks=(Treebank("pt_bosque"),),
        dev=("pt_bosque",),
        test="pt_bosque",
        data="Bosque, model-labelled text",
        note=f"Its gold is narrow: 172,000 words of newspapers. {_THE_REST}",
        credit=_PORTUGUESE,
        options={"column": "all", "runs": 3, "case_copies": 0.1, "max_size": _16_MB},
    ),
}
