"""Fine-tunes a network on the examples. After a kill it takes the same steps as without one."""

import os
import time
from collections.abc import Callable
from itertools import chain
from typing import Any

import numpy as np
import torch
from safetensors import SafetensorError
from safetensors.torch import load_file, save_file
from torch import Tensor

from ..corpus.data import Array
from .examples import Examples
from .network import Network
from .parts import layer_values
from .pieces import Cutter, Window, grouped
from .workspace import reading, writing

_BATCH = 512  # pieces
_ENCODER_RATE, _WIDTH_FOR_THE_RATE, _HEAD_RATE = 8e-5, 768, 1e-3
_WARM_UP = 0.08  # of the steps
_SAVING_SHARE, _MOST_BETWEEN_SAVES = 0.02, 300  # of the time; seconds
_STEP = "steps done"


def planned_steps(
    examples: Examples, cutter: Cutter, epochs: int, lowered_share: float, seed: int
) -> list[list[Window]]:
    """Weights say how often a sentence is drawn, so that light data takes little time."""
    random = np.random.default_rng(seed)
    as_written = cutter.windows(examples.sentences)
    lowered = cutter.windows([[word.lower() for word in words] for words in examples.sentences])
    lengths = list(map(len, examples.sentences))
    draws = examples.weights / np.average(examples.weights, weights=lengths)
    phases, steps = random.random(len(draws)), []
    for epoch in range(epochs):
        counts = np.floor(phases + (epoch + 1) * draws) - np.floor(phases + epoch * draws)
        drawn = random.permutation(np.repeat(np.arange(len(draws)), counts.astype(np.int64)))
        windows = chain.from_iterable(
            (lowered if random.random() < lowered_share else as_written)[at] for at in drawn
        )
        groups = grouped(list(windows), _BATCH)
        steps += [groups[at] for at in random.permutation(len(groups))]
    return steps


class FineTuning:
    def __init__(
        self,
        network: Network,
        examples: Examples,
        tag_parts: Array,
        cutter: Cutter,
        seed: int,
        path: str,
    ) -> None:
        """The file at `path` keeps the work so far, and at the end the weights alone."""
        self._network, self._examples, self._cutter, self._seed = network, examples, cutter, seed
        self._tag_parts = network.tensor(tag_parts)
        self._values = network.tensor(layer_values(examples.tags))
        self._weights = network.trained_weights()
        groups = [
            [each for name, each in self._weights.items() if name.startswith("encoder.") == inner]
            for inner in (True, False)
        ]
        self._optimiser = torch.optim.AdamW([{"params": group} for group in groups], fused=True)
        width = network.encoder.config.hidden_size
        self._rates = _ENCODER_RATE * _WIDTH_FOR_THE_RATE / width, _HEAD_RATE
        self._path, self.steps_done = path, 0
        if os.path.exists(path):
            with reading(path):
                self._resume()

    def run(self, steps: list[list[Window]], on_step: Callable[[int], None]) -> None:
        self._network.train()
        next_save = 0.0
        while self.steps_done < len(steps):
            self._step(steps[self.steps_done], (self.steps_done + 0.5) / len(steps))
            self.steps_done += 1
            if self.steps_done == len(steps):
                self._optimiser.state.clear()
            if self.steps_done == len(steps) or time.monotonic() > next_save:
                started = time.monotonic()
                self._save()
                ended = time.monotonic()
                next_save = ended + min((ended - started) / _SAVING_SHARE, _MOST_BETWEEN_SAVES)
            on_step(self.steps_done)

    def gradients(self, windows: list[Window]) -> None:
        batch = self._cutter.batch(windows)
        scores = self._network(batch, self._tag_parts)
        gold = self._network.tensor(self._examples.gold[batch.tokens])
        given = self._network.tensor(self._examples.given_layers[batch.tokens])
        agreements = [
            (values[gold, None] == values) | (given[:, None] >> layer & 1 == 0)
            for layer, values in enumerate(self._values)
        ]
        # The first layer counts twice: it is the one that most people use.
        loss = _loss(scores, agreements[0]) + _loss(scores, torch.stack(agreements).all(0))
        (loss / _BATCH).backward()

    def _step(self, windows: list[Window], done: float) -> None:
        torch.manual_seed(self._seed << 24 | self.steps_done)
        for group, rate in zip(self._optimiser.param_groups, self._rates, strict=True):
            group["lr"] = rate * min(done / _WARM_UP, (1 - done) / (1 - _WARM_UP))
        self.gradients(windows)
        torch.nn.utils.clip_grad_norm_(self._weights.values(), 1.0, foreach=True)
        self._optimiser.step()
        self._optimiser.zero_grad()

    def _resume(self) -> None:
        saved = load_file(self._path)
        self.steps_done = int(saved.pop(_STEP))
        for name, weights in self._weights.items():
            weights.data.copy_(saved.pop(name))
        for key, values in saved.items():
            name, moment = key.split(" ")
            weights = self._weights[name]
            self._optimiser.state[weights][moment] = values.to(weights.device, copy=True)

    def _save(self) -> None:
        tensors: dict[str, Any] = {_STEP: torch.tensor(self.steps_done)}
        for name, weights in self._weights.items():
            tensors[name] = weights.detach()
            for moment, values in self._optimiser.state.get(weights, {}).items():
                tensors[f"{name} {moment}"] = values
        with writing(self._path) as unfinished:
            try:
                save_file(tensors, unfinished)
            except SafetensorError as error:  # as when the disk is full
                raise OSError(0, str(error)) from error


def _loss(scores: Tensor, is_right: Tensor) -> Tensor:
    """Any tag is right that agrees with the layers that were given."""
    return -scores.masked_fill(~is_right, -torch.inf).logsumexp(1).sum()
