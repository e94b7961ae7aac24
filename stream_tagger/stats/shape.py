"""The shape of the statistics, as their JSON has it; docs/statistics.md explains the keys."""

from typing import Any, Literal, NotRequired, TypedDict, cast

Table = dict[str, int]
Confusion = dict[str, Table]
Scores = dict[str, float]  # precision, recall and the like, by name
ShardStatus = Literal["tagged", "resumed", "skipped", "failed"]


class LayerScores(TypedDict):
    accuracy: float
    known_accuracy: float | None
    unknown_accuracy: float | None
    gold_tokens: int


class SpanScores(TypedDict):
    gold: int
    predicted: int
    precision: float
    recall: float
    f1: float
    by_type: NotRequired[dict[str, "SpanScores"]]


class UnknownWords(TypedDict):
    approximate: bool
    counts: Table


class AgainstGold(TypedDict):
    """All are None without gold tags."""

    known_accuracy: float | None
    unknown_accuracy: float | None
    confusion: Confusion | None
    accuracy_interval: list[float] | None
    sentence_accuracy: float | None
    beta: float | None
    macro: Scores | None
    per_tag: dict[str, Scores] | None
    known_confusion: Confusion | None
    unknown_confusion: Confusion | None
    errors_by_position: dict[str, Table] | None
    errors_by_length: dict[str, Table] | None
    error_words: dict[str, Confusion] | None
    spans: SpanScores | None
    analyser: dict[str, float | None] | None
    nbest: Scores | None


class TextFigures(AgainstGold):
    """Of all the text, or of one language's."""

    documents: int  # records, if the input has such
    sentences: int
    tokens: int
    unknown_tokens: int
    accuracy: float | None
    unknown_rate: float | None
    gold_tokens: int
    tag_counts: Table
    layers: dict[str, LayerScores] | None
    tag_pairs: Confusion
    close_calls: Confusion
    sentence_lengths: Table
    unknown_words: UnknownWords


class Figures(TextFigures):
    """All that follows from counts."""

    version: int
    shards: int
    languages: dict[str, TextFigures]  # empty, with one model
    foreign_documents: int
    untagged_documents: int
    untagged_languages: Table
    null_texts: int
    repairs: Table
    warnings: list[str]
    counts: dict[str, Table]


class TagScores(TypedDict):
    """Those of the figures that are there whenever the accuracy is."""

    accuracy: float
    accuracy_interval: list[float]
    beta: float
    macro: Scores
    per_tag: dict[str, Scores]
    confusion: Confusion


def tag_scores_in(figures: TextFigures) -> TagScores | None:
    return None if figures["accuracy"] is None else cast(TagScores, figures)


class ModelFacts(TypedDict):
    name: str
    kind: str | None  # None for another tagger, as is the hash
    hash: str | None


class Provenance(TypedDict):
    version: str  # of the package
    models: list[dict[str, str]]  # each one's name and hash
    tables: dict[str, str]  # the name of each file, by its option, such as "lexicon"


class Run(TypedDict):
    started: str
    seconds: float
    tokens: int
    tokens_per_second: int


class ShardFigures(TypedDict):
    sentences: int
    tokens: int
    unknown_tokens: int
    accuracy: float | None
    gold_tokens: NotRequired[int]  # the first release stored none


class ShardRow(ShardFigures):
    shard: str
    source: str
    output: str | None
    status: ShardStatus
    bytes: int
    seconds: float
    content: NotRequired[str]  # the first release stored neither of these two
    record: NotRequired[str | None]
    repairs: NotRequired[list[str]]
    languages: NotRequired[dict[str, ShardFigures]]


class FailedShard(TypedDict):
    shard: str
    error: str


class WorkerRow(TypedDict):
    worker: str
    chunks: int
    tokens: int
    seconds: float


class Task(TypedDict):
    """One of an array's."""

    index: int
    count: int
    listing: str  # a hash of all the array's inputs
    min_tokens: NotRequired[int | None]  # a limit on the whole array, which `merge` judges


class RunFacts(TypedDict):
    model: ModelFacts
    models: dict[str, ModelFacts]  # by language; empty, with one model
    options: dict[str, Any]
    provenance: Provenance | None  # None in what an earlier release stored
    failed: list[FailedShard]
    empty_shards: list[str]
    run: Run
    per_shard: list[ShardRow]
    per_worker: list[WorkerRow]
    task: NotRequired[Task]


class Summary(Figures, RunFacts):
    """Of a run that has yet to be judged."""


class Verdict(TypedDict):
    gate: str
    limit: float
    value: float | None
    passed: bool
    on: NotRequired[Literal["all", "new"]]  # which shards; the first release had none
    allowance: NotRequired[float]  # likewise
    language: NotRequired[str]  # that it is about, in a job with several models
    shards: NotRequired[list[str]]  # to blame, if it failed
    accepted: NotRequired[bool]


class Statistics(Summary):
    gates: list[Verdict]
