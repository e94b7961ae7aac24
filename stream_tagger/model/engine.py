"""A model at work: the mutable half, which owns a batch and all the buffers that tag it."""

from collections.abc import Collection
from functools import cached_property, partial

from ..core.batch import Batch
from ..core.spelling import Spelling
from ..core.words import Words
from ..tagging.analyser import Analyser
from ..tagging.annotating.annotator import Annotator
from ..tagging.blanks import Blanks
from ..text.tokeniser import Tokeniser
from .mapped import Model
from .readings import ReadingTable
from .tagsets import BATCH_LAYERS, BLANK, OTHER


class Engine:
    """Serves one thread."""

    def __init__(
        self,
        model: Model,
        search: str = "beam",
        nbest: int = 0,
        confidence: bool = False,
        analyser: Analyser | None = None,
        newlines: str = "auto",
        abbreviations: Collection[str] = (),
        temperature: float | None = None,
        join_hyphens: bool = False,
    ) -> None:
        self._tags = [tag.encode() for tag in model.tags]
        self.batch = Batch(Words(self._tags))
        self._decoder = model.decoder(search, nbest, confidence, temperature)
        self._analyser = analyser
        forms = analyser.forms if analyser else None
        self._new_tokeniser = partial(model.tokeniser, newlines, abbreviations, join_hyphens, forms)
        self._table = ReadingTable(model.columns, self.batch)
        self.lexicon = Words.mapped(model.gold_words.sections, "lexicon")
        self.spelling = Spelling(model.sections)
        self._annotator = Annotator(self.batch, model.lemmatiser(), *model.gold_words)
        no_word = OTHER if model.column.startswith("upos") else BLANK
        self._blanks = Blanks(self.batch, self.lexicon, no_word.encode())
        self._tag_names = list(model.tags)

    @cached_property
    def tokeniser(self) -> Tokeniser:
        return self._new_tokeniser()

    @property
    def tag_names(self) -> list[str]:
        """For each of the batch's labels."""
        labels, own = self.batch.labels, self._tag_names
        if len(labels) == len(own):
            return own
        return own + [labels[label].decode() for label in range(len(own), len(labels))]

    def tag(self, written: Collection[str] = BATCH_LAYERS) -> None:
        """Give the batch, as it stands, its tags, these layers, and whatever else was asked for.

        If it has gold to score them against, it gets all the layers that there are.
        """
        batch = self.batch
        if self._analyser:
            self._analyser.annotate(batch)
        readings = self._table.readings(written)
        everything = batch.has_gold_layers()
        has_blanks = self._blanks.take_out()
        self._decoder.tag(batch, readings)
        self._annotator.annotate(readings, everything)
        if has_blanks:
            self._blanks.put_back()

    def forget_foreign_labels(self) -> None:
        """Otherwise a result could depend on which batches came before."""
        if len(self.batch.labels) > len(self._tags):
            self.batch.labels.clear()
            for tag in self._tags:
                self.batch.labels.add(tag)
