"""A model at work: the mutable half, which owns a batch and all the buffers that tag it."""

from array import array
from functools import cached_property

from ..core.batch import Batch
from ..core.words import Words
from ..tagging.analyser import Analyser
from ..text.tokeniser import Tokeniser
from .mapped import Model
from .tagsets import nearest_tag


class Engine:
    """Serves one thread."""

    def __init__(
        self,
        model: Model,
        search: str = "beam",
        nbest: int = 0,
        confidence: bool = False,
        analyser: Analyser | None = None,
    ) -> None:
        self._model = model
        self._tags = [tag.encode() for tag in model.tags]
        self.batch = Batch(Words(self._tags))
        self._decoder = model.decoder(search, nbest, confidence)
        self._analyser = analyser
        self._own_labels = array("I", range(len(self._tags)))
        self._nearest: dict[bytes, int] = {}

    @cached_property
    def tokeniser(self) -> Tokeniser:
        return self._model.tokeniser()

    def tag(self) -> None:
        """Give the batch, as it stands, its tags and whatever else was asked for."""
        if self._analyser:
            self._analyser.annotate(self.batch)
        foreign = range(len(self._tags), len(self.batch.labels))
        stand_ins = array("I", map(self._stand_in, foreign))
        self._decoder.tag(self.batch, self._own_labels + stand_ins)

    def forget_foreign_labels(self) -> None:
        """Otherwise a result could depend on which batches came before."""
        if len(self.batch.labels) > len(self._tags):
            self.batch.labels.clear()
            for tag in self._tags:
                self.batch.labels.add(tag)

    def _stand_in(self, label: int) -> int:
        """The model's tag to score in place of one that it lacks. Only an analysis needs one."""
        if not self.batch.analysis_counts.present:
            return 0
        name = self.batch.labels[label]
        if name not in self._nearest:
            self._nearest[name] = nearest_tag(name.decode(), self._model.tags)
        return self._nearest[name]
