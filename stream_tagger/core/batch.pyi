from array import array
from collections.abc import Iterable

from .layers import CountLayer, FlagLayer, FloatLayer, LabelLayer, SpanLayer
from .memory import Array
from .words import Words

class Batch:
    labels: Words
    faults: list[tuple[int, int, int, str]]
    token_count: int
    sentence_count: int
    input_name: str
    id_prefix: bytes
    paragraph_starts: CountLayer
    words: SpanLayer
    sources: SpanLayer
    joined: FlagLayer
    glued: FlagLayer
    gold_tags: LabelLayer
    gold_xpos: SpanLayer
    gold_feats: SpanLayer
    gold_lemmas: SpanLayer
    first_analyses: CountLayer
    analysis_counts: CountLayer
    analysis_tags: LabelLayer
    analysis_lemmas: SpanLayer
    tags: LabelLayer
    runners_up: LabelLayer
    known: FlagLayer
    xpos: LabelLayer
    feats: LabelLayer
    lemmas: LabelLayer
    attested: LabelLayer
    confidence: FloatLayer
    path_limit: int
    path_counts: CountLayer
    path_tags: LabelLayer
    path_xpos: LabelLayer
    path_feats: LabelLayer
    path_lemmas: LabelLayer
    def __init__(self, labels: Words) -> None: ...
    def load(self, data: Array) -> None: ...
    def add_words(
        self,
        words: Iterable[str],
        line: int = 0,
        tags: Iterable[str | None] | None = None,
        xpos: Iterable[str] | None = None,
        feats: Iterable[str] | None = None,
        lemmas: Iterable[str] | None = None,
    ) -> None: ...
    def add_empty_text(self, line: int) -> None: ...
    def name_sentences(self, first: int, name: bytes) -> None: ...
    def set_tags(self, labels: Array) -> None: ...
    def tag_lists(self, names: list[str]) -> list[list[str]]: ...
    def sentence_bounds(self) -> array[int]: ...
    def document_lines(self) -> list[tuple[int, int, str]]: ...
    def record_starts(self) -> list[tuple[int, int]]: ...
    def has_gold_layers(self) -> bool: ...
    def first_without_gold(self) -> int | None: ...
    def line_of(self, token: int) -> int: ...
