"""The options of a tagging job."""

from functools import cached_property
from typing import Any

from ..._errors import StreamTaggerError, UsageError, reason, suggestion
from ..._options import option
from ...formats.common.base import CONFIDENCE, MODEL, PARAGRAPHS, PATHS, WHOLE_TOKENS
from ...formats.common.options import WritingOptions
from ...formats.registry import OUTPUT_FORMATS, ReadingOptions
from ...model.catalogue import DEFAULT_MODEL, path_of
from ...model.mapped import Model
from ...model.model_set import Models, ModelSet, choices_in
from ...model.tagsets import COLUMNS, KNOWN, LEMMA
from ...stats.tagmap import parse_mask, table_path
from ...storage.compression import CODECS
from ...storage.files import measure

TABLE_SUFFIXES = {"lexicon": "", "abbreviations": "", "tag_map": ".map", "ignore_tags": ".ignore"}


def parse_fields(text: str) -> list[str]:
    names, known = [name.strip().lower() for name in text.split(",")], [*COLUMNS, LEMMA, KNOWN]
    for name in names:
        if name not in known:
            raise UsageError(
                f"--fields takes layers such as upos,xpos,feats,lemma,known, and {name!r} is none"
                f"{suggestion(name, known)}"
            )
        if names.count(name) > 1:
            raise UsageError(f"--fields names {name} twice")
    return names


class JobOptions(WritingOptions, ReadingOptions):
    # fmt: off
    model: str = option(
        DEFAULT_MODEL, "a model's name, or a file", "model", metavar="NAME_OR_PATH")
    models: tuple[str, ...] = option(
        (), "for records in several languages: each goes to its own, as in en,it,de=my.model",
        "languages", metavar="NAMES")
    language_field: str | None = option(
        None, "that gives each record's language, as in meta.lang (default: judge by the words)",
        "languages", metavar="NAME")

    search: str = option(
        "beam", "beam is Viterbi with pruning", "tagging", choices=("beam", "exact", "greedy"))
    nbest: int = option(
        0, "keep each sentence's M best paths", "tagging", metavar="M", least=0, most=1000)
    confidence: bool = option(False, "give each tag's probability", "tagging")
    lexicon: str | None = option(
        None, "lines of form, lemma and tag, or form, tag and lemma, that limit the search",
        "tagging", metavar="FILE")
    abbreviations: str | None = option(
        None, "more of them, one a line, after which a sentence goes on", "tagging", metavar="FILE")

    output_format: str | None = option(
        None, "default: the input's own; tagged for text and tokens", "output",
        choices=OUTPUT_FORMATS)
    fields: str | None = option(
        None, "the layers to write, in this order, of upos, xpos, feats, lemma and known (1 where "
        "the gold data, a dictionary or the lexicon has the word, and 0 where its lemma is a "
        "guess)", "output", metavar="LAYERS")

    metadata: str | None = option(
        None, "a CSV or TSV whose first column names input files; the others become their "
        "documents' fields", "documents", metavar="TABLE")

    tag_map: str | None = option(
        None, "score the classes in this table, or in brown-10", "scoring", metavar="FILE")
    ignore_tags: str | None = option(
        None, "leave out tokens whose gold tag is listed here", "scoring", metavar="FILE")
    mask: str | None = option(
        None, "score only these tag positions, as in 1-2,5", "scoring", metavar="POSITIONS")
    brief_stats: bool = option(
        False, "do not count tag pairs, close calls and unknown words", "scoring")

    stats: str | None = option(None, "write the statistics here too", "statistics", metavar="PATH")
    beta: float = option(1.0, "weight of recall in each tag's F score", "statistics", least=0)

    min_accuracy: float | None = option(
        None, "on gold input, as in 0.95", "gates", parse=float, least=0, most=1)
    max_unknown_rate: float | None = option(
        None, "the share of unknown tokens", "gates", parse=float, least=0, most=1)
    max_tag_shift: float | None = option(
        None, "how far the tag distribution may move from the last good run's", "gates",
        parse=float, least=0, most=1)
    min_tokens: int | None = option(
        None, "in all, as a check that the source is there", "gates", parse=int, least=0)
    accept: bool = option(False, "approve this run even if a gate fails", "gates")

    workers: int | None = option(
        None, "default: the CPUs this process may use", "processes", parse=int, least=1, most=1024)
    start_method: str | None = option(
        None, "default: fork on Linux, else spawn", "processes", choices=("fork", "spawn"))

    force: bool = option(False, "redo every shard, replacing whatever has its name", "job")
    dry_run: bool = option(False, "say what would be done and why, and change nothing", "job")
    checkpoint_every: float = option(
        20.0, "inside a shard", "job", metavar="SECONDS", least=0)
    scheduler: str | None = option(None, "run on this Dask cluster", "job", metavar="ADDRESS")
    wait_for_workers: float = option(
        30.0, "how long a cluster may be without any", "job", metavar="SECONDS", least=0)
    task_index: int | None = option(
        None, "this task's number in an array, from 0", "job", parse=int, metavar="I", least=0)
    task_count: int | None = option(
        None, "the number of tasks in the array", "job", parse=int, least=1, most=1 << 20)
    # fmt: on

    def __post_init__(self) -> None:
        given: object = self.fields
        if isinstance(given, list | tuple):  # as a Python caller may well give them
            object.__setattr__(self, "fields", ",".join(map(str, given)))
        super().__post_init__()
        self._check_models()
        parse_mask(self.mask or "all")
        if (self.task_index is None) != (self.task_count is None):
            raise UsageError("--task-index and --task-count go together")
        if self.task_count and (self.task_index or 0) >= self.task_count:
            raise UsageError(f"--task-index counts from 0 to {self.task_count - 1}")
        if self.nbest and self.search == "greedy":
            raise UsageError("--search greedy finds one path, so it cannot serve --nbest")
        if self.fields is not None:
            object.__setattr__(self, "fields", ",".join(parse_fields(self.fields)))
        if self.nbest and self.fields and set(self.field_names) <= {LEMMA, KNOWN}:
            raise UsageError("--nbest gives paths of tags, so --fields must name some")
        levels = CODECS[self.compression or "none"].levels
        if self.level is not None and self.level not in levels:
            raise UsageError(f"--level must be from {levels[0]} to {levels[-1]}")

    def _check_models(self) -> None:
        if not choices_in(self.models):
            if self.language_field is not None:
                raise UsageError("--language-field chooses among --models, so name those")
        elif self.model != DEFAULT_MODEL:
            raise UsageError("--model names one model, and --models several; give one of them")
        elif self.lexicon:
            raise UsageError("a --lexicon is for one language, so it cannot go with --models")

    def files(self) -> list[str]:
        metadata = [self.metadata] if self.metadata else []
        return [*map(path_of, self._model_names()), *self.tables(), *metadata]

    def _model_names(self) -> list[str]:
        return [choice.model for choice in choices_in(self.models)] or [self.model]

    def model_files(self) -> list[str]:
        """Where a model may turn up that has yet to be trained or installed."""
        return [place for name in self._model_names() for place in (name, path_of(name))]

    def load_model(self) -> Models:
        if self.models:
            return ModelSet.load(choices_in(self.models), self.language_field is not None)
        return Model.load(self.model)

    def tables(self) -> list[str]:
        named = [(getattr(self, name), suffix) for name, suffix in TABLE_SUFFIXES.items()]
        return [table_path(path, suffix) for path, suffix in named if path]

    @property
    def field_names(self) -> list[str]:
        return self.fields.split(",") if self.fields else []

    @property
    def extra_fields(self) -> frozenset[str]:
        """What is asked for beside the model's layers."""
        asked = {
            CONFIDENCE: self.confidence,
            PATHS: self.nbest,
            MODEL: self.models,
            PARAGRAPHS: self.paragraphs,
            WHOLE_TOKENS: self.whole_tokens,
            KNOWN: KNOWN in self.field_names,
        }
        return frozenset(field for field, value in asked.items() if value)

    @cached_property
    def affecting_results(self) -> dict[str, Any]:
        """What a shard's output and counts depend on. A table counts by its content."""
        specs, groups = self.specs(), ("input", "tagging", "output", "scoring")
        found = {key: value for key, value in self.changed().items() if specs[key].group in groups}
        if self.language_field is not None:  # the models themselves count by their hash
            found["language_field"] = self.language_field
        for name in found.keys() & TABLE_SUFFIXES.keys():
            path = table_path(found[name], TABLE_SUFFIXES[name])
            try:
                found[name] = measure(path)[1]
            except OSError as error:
                raise StreamTaggerError(f"{path}: cannot read: {reason(error)}") from error
        return found
