"""One worker's whole task: a chunk of bytes in, a frame of bytes and its counts out."""

import time
from array import array
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from .._errors import InputError
from ..core.batch import Batch
from ..core.characters import count_newlines
from ..core.words import Words
from ..formats.base import make_writer
from ..formats.lines import SKIPPED, Repair, Scanner
from ..formats.long_lines import text_size
from ..model.mapped import Model
from ..stats.counter import BatchCounter
from ..stats.counts import Counts
from ..stats.tagmap import TagMap
from ..storage.compression import compressor
from ..storage.source import Chunk
from ..text.tokeniser import Tokeniser
from .lexicons import nearest_tag, read_lexicon
from .options import JobOptions
from .outputs import Recipe
from .state.records import Volume

NOTES_KEPT = 20


class Outcome(NamedTuple):
    output: bytes = b""
    counts: bytes = b""  # packed
    notes: tuple[str, ...] = ()  # the first repairs
    tokens: int = 0
    seconds: float = 0.0
    failure: tuple[str, int | None] | None = None  # an InputError's cause and line
    volume: Volume | None = None  # if --on-error lets lines be skipped


class Engine:
    """Owns the reusable buffers, so it serves one thread."""

    def __init__(self, model: Model, options: JobOptions) -> None:
        self.model, self.options = model, options
        self._tags = [tag.encode() for tag in model.tags]
        self.batch = Batch(Words(self._tags))
        self._decoder = model.decoder(options.search, options.nbest, options.confidence)
        self._analyser = read_lexicon(options.lexicon) if options.lexicon else None
        self._own_labels = array("I", range(len(self._tags)))
        self._nearest: dict[bytes, int] = {}
        self._tag_map = TagMap(options.tag_map, options.ignore_tags, options.mask)
        self._steps: dict[Recipe, Callable[[Chunk], Outcome]] = {}

    @cached_property
    def tokeniser(self) -> Tokeniser:
        return self.model.tokeniser()

    @cached_property
    def _counter(self) -> BatchCounter:
        return BatchCounter(self.model.tags, self._tag_map, not self.options.brief_stats)

    def decode(self) -> None:
        """Tag the batch as it stands."""
        if self._analyser:
            self._analyser.annotate(self.batch)
        labels = self.batch.labels
        foreign = (labels[label] for label in range(len(self._tags), len(labels)))
        stand_ins = map(self._stand_in, foreign) if self.batch.has_offers else (0 for _ in foreign)
        self._decoder.tag(self.batch, self._own_labels + array("I", stand_ins))

    def _stand_in(self, label: bytes) -> int:
        if label not in self._nearest:
            self._nearest[label] = nearest_tag(label.decode(), self.model.tags)
        return self._nearest[label]

    def process(self, chunk: Chunk, recipe: Recipe) -> Outcome:
        try:
            if recipe not in self._steps:
                self._steps[recipe] = self._prepare(recipe)
            return self._steps[recipe](chunk)
        except InputError as error:
            return Outcome(failure=(error.cause, error.line))
        except MemoryError as error:
            detail = f" ({error})" if str(error) else ""
            return Outcome(
                failure=(f"out of memory in the text from here{detail}", chunk.first_line)
            )

    def _prepare(self, recipe: Recipe) -> Callable[[Chunk], Outcome]:
        options, batch, column = self.options, self.batch, self.model.column
        adds = ("lemmas",) * bool(options.lexicon) + ("paths",) * bool(options.nbest)
        adds += ("confidence", "alternatives") * options.confidence
        scanner = Scanner(
            recipe.input_format,
            options,
            column,
            self.tokeniser if recipe.output_format else None,
            lemmas=bool(options.lexicon),
            json_adds=adds if recipe.output_format == "jsonl" else None,
            in_place=recipe.output_format == recipe.input_format,
        )
        write = make_writer(recipe.output_format, recipe.input_format, options, column, scanner)
        compress = compressor(recipe.codec, options.level)

        def step(chunk: Chunk) -> Outcome:
            started = time.perf_counter()
            self._forget_foreign_labels()
            repairs = scanner.scan(batch, chunk, recipe.encoding)
            self.decode()
            output, counts = write(batch, chunk.first_line), self._counter.count(batch)
            if scanner.altered and recipe.output_format != "msgpack":
                output = bytes(output).replace(SKIPPED + b"\n", b"")
            output, tokens = compress(output), batch.token_count
            if scanner.jsonl and scanner.jsonl.annotated:
                counts.add(self._scored(scanner.jsonl.annotated))
            count_repairs(counts, repairs)
            notes = tuple(map(str, repairs[:NOTES_KEPT]))
            volume = None if options.on_error == "fail" else volume_of(chunk, repairs)
            seconds = time.perf_counter() - started
            return Outcome(output, counts.pack(), notes, tokens, seconds, volume=volume)

        return step

    def _scored(self, sentences: list[tuple[list[str], list[str]]]) -> Counts:
        """Gold tags belong to their own tokens, so those are tagged too, just as `eval` does."""
        self.batch.load(b"")
        for words, tags in sentences:
            self.batch.add_words(words, 0, tags)
        self.decode()
        return self._counter.count(self.batch).against_gold()

    def _forget_foreign_labels(self) -> None:
        """Otherwise a result could depend on which chunks this worker met before."""
        if len(self.batch.labels) > len(self._tags):
            self.batch.labels.clear()
            for tag in self._tags:
                self.batch.labels.add(tag)


def count_repairs(counts: Counts, repairs: list[Repair]) -> None:
    for repair in repairs:
        counts.increase(f"{repair.action}_lines", repair.lines)


def volume_of(chunk: Chunk, repairs: list[Repair]) -> Volume:
    skipped = [repair for repair in repairs if repair.action == "skipped"]
    return Volume(
        lines=count_newlines(chunk.data) + (chunk.data[-1:] not in b"\n"),
        size=text_size(chunk.data) if skipped else len(chunk.data),
        skipped_lines=sum(repair.lines for repair in skipped),
        skipped_size=sum(repair.size for repair in skipped),
    )
