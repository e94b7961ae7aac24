"""Runs an encoder's matrix products in 8-bit integers, which some processors do four at a time.

A few of a transformer's inputs are far larger than the rest, and would use up the whole range. So
some of their size moves into the weights (SmoothQuant; Xiao and others, 2023), and each piece gets
a scale of its own.
"""

from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor, nn

_LARGEST = 127
_MOVED = 0.6  # the power of an input's size that moves into the weights
_TINY = 1e-5


def is_faster(device: Any) -> bool:
    return device.type == "cpu" and bool(torch.cpu.get_capabilities().get("avx512_vnni"))


class EightBits:
    """While it is on, the encoder's linear layers use their 8-bit twins."""

    def __init__(self, encoder: Any, run_a_sample: Callable[[], object]) -> None:
        self._largest_inputs: dict[Any, Tensor] = {}
        layers = [layer for layer in encoder.modules() if type(layer) is nn.Linear]
        hooks = [layer.register_forward_pre_hook(self._note) for layer in layers]
        run_a_sample()
        for hook in hooks:
            hook.remove()

    def turn_on(self) -> None:
        for layer, largest in self._largest_inputs.items():
            layer.forward = _Twin(layer, largest)

    def turn_off(self) -> None:
        for layer in self._largest_inputs:
            del layer.forward

    def _note(self, layer: Any, inputs: tuple[Tensor]) -> None:
        largest = inputs[0].float().abs().flatten(0, -2).amax(0)
        self._largest_inputs[layer] = largest.maximum(self._largest_inputs.get(layer, largest))


class _Twin:
    def __init__(self, layer: Any, largest_inputs: Tensor) -> None:
        weights = layer.weight.detach()
        largest_weights = weights.abs().amax(0).clamp(_TINY)
        moved = largest_inputs.clamp(_TINY) ** _MOVED / largest_weights ** (1 - _MOVED)
        self._shrinking = 1 / moved
        self._weights, scales = _rounded(weights * moved)
        self._scales = scales.T
        self._bias = torch.zeros(len(weights)) if layer.bias is None else layer.bias.detach()

    def __call__(self, inputs: Tensor) -> Tensor:
        rows, scales = _rounded(inputs.flatten(0, -2) * self._shrinking)
        sums = torch._int_mm(rows, self._weights.T).float().mul_(scales)
        return torch.addcmul(self._bias, sums, self._scales, out=sums).unflatten(
            0, inputs.shape[:-1]
        )


def _rounded(rows: Tensor) -> tuple[Tensor, Tensor]:
    """And each row's scale. It spoils `rows`."""
    largest = torch.maximum(rows.amax(1, keepdim=True), -rows.amin(1, keepdim=True)).clamp(_TINY)
    return rows.mul_(_LARGEST / largest).round_().to(torch.int8), largest / _LARGEST
