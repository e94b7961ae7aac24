"""The options of training, and which kinds of model each applies to."""

import math
from typing import Any

from ..._errors import UsageError
from ..._escaping import without_secrets_in
from ..._options import flag, option, size
from ...formats.registry import INPUT_FORMATS, ReadingOptions
from ...model.catalogue import path_of
from ...model.tagsets import ALL_LAYERS, COLUMNS
from .kinds import TRAINERS

KINDS = tuple(TRAINERS)
_FEATURES: dict[str, Any] = {"group": "crf and memm", "kinds": ("crf", "memm")}
_HMM: dict[str, Any] = {"group": "hmm", "kinds": ("hmm",)}
_BASELINE: dict[str, Any] = {"group": "baseline", "kinds": ("baseline",)}
_TEACHER: dict[str, Any] = {"group": "teacher", "kinds": ("crf", "memm")}
_LEAST_WEIGHT, _MOST_WEIGHT = 0.001, 1000
_NOT_WITH_A_BASE = ("features", "max_size", "gazetteer", "clusters")
_NEEDS = {  # option: (another option, the values of it that give the first a meaning)
    "open_tags": ("unknown", ("open",)),
    "affixes": ("unknown", ("affix",)),
    "alpha": ("unknown", ("affix",)),
    "suffix_smoothing": ("unknown", ("suffix",)),
    "suffix_length": ("unknown", ("suffix", "affix")),
    "rare_threshold": ("unknown", ("suffix", "affix")),
}


class TrainingOptions(ReadingOptions):
    # fmt: off
    kind: str = option("crf", "of model", "model", choices=KINDS)
    column: str | None = option(
        None, "of CoNLL-U to learn, and to write; all is UPOS, XPOS, FEATS and lemmas (default: "
        "upos, or xpos for other tag sets)", "model", choices=(*COLUMNS, ALL_LAYERS))
    base: str | None = option(
        None, "adapt this model, by its name or file, to the corpus", "model", metavar="MODEL",
        kinds=("crf",))
    tag_map: str | None = option(
        None, "learn the classes in this table, not the tags", "model", metavar="FILE")
    credit: str = option("", "the data's source and licence, to store", "model", metavar="TEXT")
    seed: int = option(0, "the same seed gives the same model", "model", least=0, most=2**32)

    untagged: tuple[str, ...] = option(
        (), "also learn from this text, which is read as a job would read it; repeatable",
        "more data", metavar="INPUT", kinds=("crf", "memm", "hmm"))
    untagged_format: str | None = option(
        None, "as --input-format, which is for the corpus only", "more data", choices=INPUT_FORMATS)
    dictionary: tuple[str, ...] = option(
        (), "also learn from these forms: UniMorph's lemma, form and features, or else form, "
        "lemma, and optionally UPOS and FEATS; repeatable", "more data", metavar="FILE",
        kinds=("crf", "memm"))
    weight: tuple[str, ...] = option(
        (), "count this part of the corpus X times, as in labelled/=0.2; repeatable", "more data",
        metavar="CORPUS=X")
    dev: tuple[str, ...] = option(
        (), "calibrate confidence on this corpus, and keep the epoch that does best on it",
        "more data", metavar="FILE", kinds=("crf", "memm", "hmm"))

    teacher: str | None = option(
        None, "fine-tune this Hugging Face encoder, by its name or folder, and learn from its "
        "labels for the untagged text", metavar="NAME", **_TEACHER)
    teacher_tokens: int = option(1_000_000, "how many it labels", least=1000, **_TEACHER)
    teacher_weight: float = option(
        0.3, "how much a labelled token counts beside a gold one", least=_LEAST_WEIGHT, most=1,
        **_TEACHER)
    teacher_epochs: int | None = option(
        None, "its passes over the corpus (default: 2 to 20, by the corpus's size)", parse=int,
        least=1, **_TEACHER)
    teacher_work: str | None = option(
        None, "where it and its labels are kept (default: in the user's cache folder)",
        metavar="FOLDER", **_TEACHER)

    epochs: int = option(15, "passes over the data", least=1, **_FEATURES)
    runs: int = option(1, "average this many runs' weights", least=1, **_FEATURES)
    features: str = option(
        "full", "word: only the word itself and the previous tag", choices=("full", "word"),
        **_FEATURES)
    cutoff: int = option(1, "drop features seen fewer times", least=1, **_FEATURES)
    max_size: int | None = option(
        None, "of the model, as in 12M: the weights that matter least are dropped", parse=size,
        metavar="SIZE", least=1, **_FEATURES)
    dropout: float = option(
        0.2, "the chance that a step ignores a feature", least=0, most=0.95, **_FEATURES)
    case_copies: float = option(
        0.0, "also learn this share of the sentences in lower case, and half as many in capitals",
        least=0, most=1, **_FEATURES)
    gazetteer: tuple[str, ...] = option(
        (), "a word or phrase a line; repeatable", metavar="FILE", **_FEATURES)
    clusters: tuple[str, ...] = option(
        (), "lines of word and class, or Brown clusters; repeatable", metavar="FILE", **_FEATURES)

    order: int = option(3, "3 is a trigram model", least=1, most=5, **_HMM)
    smoothing: str = option(
        "em", "of transitions", choices=("em", "interpolation", "uniform", "none"),
        **_HMM)
    heldout: tuple[str, ...] = option(
        (), "data to fit EM's weights and judge Baum-Welch on (default: every tenth sentence)",
        metavar="FILE", **_HMM)
    emissions: str = option(
        "contextual", "contextual also sees the previous tag; mixed adds P(word), fitted by EM",
        choices=("contextual", "frequency", "mixed"), **_HMM)
    unknown: str = option(
        "suffix", "how unknown words are guessed", choices=("suffix", "affix", "open", "hapax"),
        **_HMM)
    rare_threshold: int = option(25, "learn from words seen at most this often", least=1, **_HMM)
    suffix_length: int = option(6, "the longest affix", least=0, most=20, **_HMM)
    suffix_smoothing: str = option(
        "counts", "trust a suffix by its count, or with TnT's fixed theta",
        choices=("counts", "theta"), **_HMM)
    affixes: str | None = option(
        None, "for --unknown affix: lines such as -ing and un-", metavar="FILE", **_HMM)
    alpha: float = option(0.05, "for --unknown affix: added to each count", least=1e-6, **_HMM)
    open_tags: str | None = option(
        None, "for --unknown open, as in NOUN,ADJ,VERB", metavar="TAGS", **_HMM)
    case: str = option(
        "fallback", "fallback keeps case, but consults the lower-cased form of an unknown word",
        choices=("fallback", "keep", "fold"), **_HMM)
    direction: str = option(
        "forward", "of reading", choices=("forward", "backward", "both"), **_HMM)
    masks: str | None = option(
        None, "tag positions that count, for the tag and each earlier one, as in all/1-2,5/1",
        metavar="MASKS", **_HMM)

    baseline: str = option(
        "word", "each word's commonest tag, or one tag for all", choices=("word", "constant"),
        **_BASELINE)
    default_tag: str | None = option(
        None, "for unknown words, or for all (default: the commonest)", metavar="TAG", **_BASELINE)
    # fmt: on

    def __post_init__(self) -> None:
        super().__post_init__()
        self.check_given(list(self.changed()))
        if self.unknown == "open" and not self.open_tags:
            raise UsageError("--unknown open needs --open-tags, such as NOUN,ADJ,PROPN,VERB")
        if self.heldout and not self.holds_out:
            raise UsageError(
                "--heldout applies only to --smoothing em, --emissions mixed and --untagged"
            )
        if self.untagged_format and not self.untagged:
            raise UsageError("--untagged-format applies only to --untagged")
        if self.teacher is not None and not (self.teacher and self.untagged):
            raise UsageError(
                "--teacher needs an encoder's name and text for it to label, as in: "
                "--teacher FacebookAI/xlm-roberta-base --untagged my-corpus/"
            )
        self.corpus_weights()

    @property
    def holds_out(self) -> bool:
        return self.smoothing == "em" or self.emissions == "mixed" or bool(self.untagged)

    def model_files(self) -> list[str]:
        return [path_of(self.base)] if self.base else []

    def corpus_weights(self) -> list[tuple[str, float]]:
        weights = []
        for text in self.weight:
            path, _, number = text.rpartition("=")
            try:
                weight = float(number)
            except ValueError:
                weight = math.nan
            if not (path and _LEAST_WEIGHT <= weight <= _MOST_WEIGHT):
                raise UsageError(
                    f"--weight {without_secrets_in(text)}: give a corpus and a number from "
                    f"{_LEAST_WEIGHT} to {_MOST_WEIGHT}, as in labelled.conllu=0.2"
                )
            weights.append((path, weight))
        return weights

    def applies(self, name: str) -> bool:
        return not self._conflict(name)

    def without_a_teacher(self) -> "TrainingOptions":
        names = [name for name in self.specs() if name.startswith("teacher")]
        names += ["untagged", "untagged_format"] if self.base else []
        return self.replace(**{name: self.default(name) for name in names})

    def _conflict(self, name: str) -> str | None:
        if self.base and name in _NOT_WITH_A_BASE:
            return "does not apply with --base, which keeps its features and size"
        if self.base and name == "untagged" and self.teacher is None:
            return "does not apply with --base, unless a --teacher labels it"
        if name.startswith("teacher_") and self.teacher is None:
            return "applies only to --teacher"
        return None

    def check_given(self, names: list[str]) -> None:
        for name in names:
            kinds = self.specs()[name].kinds
            if kinds and self.kind not in kinds:
                raise UsageError(
                    f"{flag(name)} does not apply to --kind {self.kind}, "
                    f"only to {' and '.join(kinds)}"
                )
            if conflict := self._conflict(name):
                raise UsageError(f"{flag(name)} {conflict}")
            other, values = _NEEDS.get(name, ("kind", KINDS))
            if getattr(self, other) not in values:
                needed = " or ".join(values)
                raise UsageError(f"{flag(name)} applies only to {flag(other)} {needed}")
