"""Has a fine-tuned network choose tags."""

from itertools import chain

import numpy as np
import torch
from torch import Tensor

from ..._log import log
from ..corpus.data import Array
from . import eight_bits
from .hints import Hints
from .network import Network
from .parts import TagParts, layer_values
from .pieces import Cutter, grouped

_BATCH = 384  # pieces, so that a layer's inputs stay in the processor's cache
_GPU_BATCH = 8192
_HINT = 4.0  # nats
_LEAST_AGREEMENT = 0.97  # of the tags in 8 bits, with those in floating point


class Labeller:
    def __init__(self, network: Network, cutter: Cutter, parts: TagParts, hints: Hints) -> None:
        self._network, self._cutter, self._hints = network.eval(), cutter, hints
        self._tag_parts = network.tensor(parts.of(hints.tags))
        self._values = network.tensor(layer_values(hints.tags))
        self._batch = _BATCH if network.device.type == "cpu" else _GPU_BATCH

    def speed_up(self, sample: list[list[str]]) -> None:
        """With 8 bits, if this processor gains by them and this encoder can bear them."""
        network = self._network
        if not eight_bits.is_faster(network.device):
            return
        used_bfloat16, network.uses_bfloat16 = network.uses_bfloat16, False
        twins = eight_bits.EightBits(network.encoder, lambda: self.label(sample[::2]))
        exact = self.label(sample[1::2] or sample)
        twins.turn_on()
        agreement = (self.label(sample[1::2] or sample) == exact).mean()
        log.debug("in 8 bits, the teacher gives %.2f%% of the same tags", 100 * agreement)
        if agreement < _LEAST_AGREEMENT:
            twins.turn_off()
            network.uses_bfloat16 = used_bfloat16

    def label(self, sentences: list[list[str]]) -> Array:
        """For each token, its place among the hints' tags."""
        tags = np.zeros(sum(map(len, sentences)), np.int32)
        for windows in grouped(list(chain(*self._cutter.windows(sentences))), self._batch):
            batch = self._cutter.batch(windows)
            allowed = self._hints.of([word for window in windows for word in window.words])
            with torch.inference_mode():
                scores = self._network(batch, self._tag_parts)
                tags[batch.tokens] = self._best(scores, self._network.tensor(allowed)).cpu().numpy()
        return tags

    def _best(self, scores: Tensor, allowed: Tensor) -> Tensor:
        """The first layer is settled alone, since a dictionary often lacks a word's other uses."""
        firsts = self._values[0]
        of_firsts = torch.zeros_like(scores).index_add_(1, firsts, scores.exp())
        is_possible = of_firsts.argmax(1, keepdim=True) == firsts
        return (scores + _HINT * allowed).masked_fill(~is_possible, -torch.inf).argmax(1)
