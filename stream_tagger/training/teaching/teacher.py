"""One encoder with one corpus: how long it will take, its fine-tuning, and its labeller."""

import os
import time
from functools import cached_property
from itertools import chain

import numpy as np

from ..._errors import UsageError
from ..._log import log
from ..common.options import TrainingOptions
from ..corpus.data import ShowProgress
from . import eight_bits
from .encoder import Encoder
from .examples import Examples
from .fine_tuning import FineTuning, planned_steps
from .hints import Hints
from .labelling import Labeller
from .network import Network
from .parts import TagParts
from .workspace import key_of

_WORDS_TO_SEE, _FEWEST_EPOCHS, _MOST_EPOCHS = 400_000, 2, 20
_FEW_WORDS = 5000
_MOST_UNKNOWN = 0.5  # of the words, to an encoder
_TIMED_STEPS = 3
# Beside the time to find a piece's gradients: that to learn from it, and to label it.
_LEARNING_COST, _LABELLING_COST, _COST_IN_EIGHT_BITS = 1.15, 0.33, 0.24


class Teacher:
    def __init__(
        self, encoder: Encoder, examples: Examples, options: TrainingOptions, work_folder: str
    ) -> None:
        self._encoder, self._examples, self._seed = encoder, examples, options.seed
        self._parts = TagParts(examples)
        suited = round(_WORDS_TO_SEE / len(examples.gold))
        epochs = options.teacher_epochs or min(max(suited, _FEWEST_EPOCHS), _MOST_EPOCHS)
        self._check_examples()
        plan = epochs, options.case_copies / 2, options.seed
        self._steps = planned_steps(examples, encoder.cutter, *plan)
        self.folder = os.path.join(work_folder, key_of(encoder.digest(), examples.digest(), plan))

    def seconds_to_learn(self) -> float:
        """What is left of it."""
        left = self._steps[self._fine_tuning.steps_done :]
        return _LEARNING_COST * self._seconds_a_piece * sum(window.size for window in chain(*left))

    def seconds_to_label(self, tokens: int, sample: list[list[str]]) -> float:
        pieces = sum(window.size for window in chain(*self._encoder.cutter.windows(sample)))
        is_faster = eight_bits.is_faster(self._network.device) and not self._network.uses_bfloat16
        cost = _COST_IN_EIGHT_BITS if is_faster else _LABELLING_COST
        return cost * self._seconds_a_piece * tokens * pieces / sum(map(len, sample))

    def hardware(self) -> str:
        return self._network.hardware()

    def learn(self, show_progress: ShowProgress) -> None:
        first, count = self._fine_tuning.steps_done, len(self._steps)

        def show(done: int) -> None:
            said = f"fine-tuning the teacher, step {done:,}/{count:,}"
            show_progress(said, (done - first) / (count - first))

        self._fine_tuning.run(self._steps, show)

    def labeller(self, hints: Hints, sample: list[list[str]]) -> Labeller:
        labeller = Labeller(self._network, self._encoder.cutter, self._parts, hints)
        labeller.speed_up(sample)
        return labeller

    @cached_property
    def _network(self) -> Network:
        return Network(self._encoder.network(), len(self._parts))

    @cached_property
    def _fine_tuning(self) -> FineTuning:
        examples, path = self._examples, os.path.join(self.folder, "teacher.safetensors")
        tag_parts = self._parts.of(examples.tags)
        tuning = FineTuning(
            self._network, examples, tag_parts, self._encoder.cutter, self._seed, path
        )
        if 0 < tuning.steps_done < len(self._steps):
            log.info("The teacher continues from step %s", f"{tuning.steps_done:,}")
        return tuning

    @cached_property
    def _seconds_a_piece(self) -> float:
        """To find its gradients. A first step is slow, so the fastest counts."""
        paces = []
        self._network.train()
        for windows in self._steps[:_TIMED_STEPS]:
            started = time.monotonic()
            self._fine_tuning.gradients(windows)
            self._network.finish()
            paces.append((time.monotonic() - started) / sum(window.size for window in windows))
            self._network.zero_grad()
        return float(np.min(paces))

    def _check_examples(self) -> None:
        sentences, cutter, name = self._examples.sentences, self._encoder.cutter, self._encoder.name
        if (unknown := cutter.unknown_share(sentences)) > _MOST_UNKNOWN:
            raise UsageError(
                f"--teacher {name}: it has no pieces for {unknown:.0%} of the corpus's words; name "
                "an encoder that knows this language"
            )
        if (words := len(self._examples.gold)) < _FEW_WORDS:
            log.warning(
                "the corpus has only %s words; with under %s, a teacher may do no better than "
                "a model without one",
                f"{words:,}",
                f"{_FEW_WORDS:,}",
            )
        if long := [windows for windows in cutter.windows(sentences) if len(windows) > 1]:
            log.warning(
                "%s takes %d pieces of words at once, so it reads %s of the corpus in parts; "
                'the first begins "%s"',
                name,
                cutter.most_pieces,
                f"{len(long):,} longer sentence{'s' * (len(long) > 1)}",
                " ".join(long[0][0].words[:8])[:80],
            )
