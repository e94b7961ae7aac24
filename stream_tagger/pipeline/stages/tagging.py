"""One model's part in a worker: it tags a batch, and counts the result."""

from collections.abc import Collection
from functools import cached_property

from ...formats.common.base import Annotated, Findings
from ...model.engine import Engine
from ...model.mapped import Model
from ...stats.counter import BatchCounter
from ...stats.counts import Counts
from ...stats.tagmap import TagMap
from ...tagging.search import SentenceTooLong
from ...text.tokeniser import Tokeniser
from ..common.options import JobOptions
from .language_check import ForeignDocuments, WordSample, sample_words


class UntaggableLine(Exception):
    def __init__(self, cause: str, line: int) -> None:
        self.cause, self.line = cause, line  # counted from 0 in its chunk


class Tagging:
    router = None

    def __init__(
        self, model: Model, options: JobOptions, abbreviations: Collection[str], tag_map: TagMap
    ) -> None:
        self._model, self._options, self._tag_map = model, options, tag_map
        lexicon = None
        if options.lexicon:
            from ..common.lexicons import read_lexicon

            lexicon = read_lexicon(options.lexicon, model)
        self.warning = lexicon.warning if lexicon else None  # of the options, for the whole job
        self._engine = Engine(
            model,
            options.search,
            options.nbest,
            options.confidence,
            lexicon.analyser if lexicon else None,
            options.newlines,
            abbreviations,
            join_hyphens=options.join_hyphens,
        )
        self.batch = self._engine.batch
        self.foreign = ForeignDocuments(model)

    @property
    def tokeniser(self) -> Tokeniser:
        return self._engine.tokeniser

    def start_chunk(self) -> None:
        self._engine.forget_foreign_labels()

    def tag(self, layers: tuple[str, ...], findings: Findings) -> None:
        self._tag(layers)

    def _tag(self, layers: tuple[str, ...]) -> None:
        try:
            self._engine.tag(layers)
        except SentenceTooLong as error:
            cause, token = error.args
            raise UntaggableLine(cause, self.batch.line_of(token)) from None

    def count(
        self, layers: tuple[str, ...], findings: Findings, checks_language: bool
    ) -> tuple[Counts, WordSample]:
        sample = sample_words(self._engine) if checks_language else WordSample()
        are_documents = findings.documents and not findings.outline  # its records
        foreign = self.foreign.count(self.batch) if checks_language and are_documents else 0
        counts = self.count_with(findings.retokenised.values(), layers)
        counts.increase("documents", findings.documents)
        counts.increase("foreign_documents", foreign)
        return counts, sample

    def count_with(self, retokenised: Collection[Annotated], layers: tuple[str, ...]) -> Counts:
        """Gold tags belong to their own tokens, so those are tagged too, just as `eval` does.

        That overwrites the batch.
        """
        counts = self._counter.count(self.batch)
        if retokenised:
            self.batch.load(b"")
            for words, gold in retokenised:
                self.batch.add_words(words, 0, **gold)
            self._tag(layers)
            counts.add(self._counter.count(self.batch).against_gold())
        return counts

    @cached_property
    def _counter(self) -> BatchCounter:
        model, details = self._model, not self._options.brief_stats
        layers = model.layers if len(model.layers) > 1 else ()
        return BatchCounter(model.tags, self._tag_map, details, layers)
