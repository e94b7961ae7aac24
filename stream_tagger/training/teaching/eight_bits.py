"""Runs an encoder's matrix products in 8-bit integers, which x86 processors do faster than floats.

A few of a transformer's inputs are far larger than the rest, and would use up the whole range. So
some of their size moves into the weights (SmoothQuant; Xiao and others, 2023), and each piece gets
a scale of its own.
"""

from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor, nn

_LARGEST, _ZERO = 127, 128  # inputs have no sign, so they are counted from the middle
_LARGEST_WEIGHT_WITHOUT_VNNI = 63  # two products are then added in 16 bits, and must fit
_MOVED = 0.6  # the power of an input's size that moves into the weights
_TINY = 1e-5
_PLAIN_FLOATS: tuple[Any, ...] = None, 1.0, 0, torch.float32, "none", [], ""  # no bias, no function


def is_faster(device: Any) -> bool:
    return device.type == "cpu" and bool(torch.cpu.get_capabilities().get("avx2"))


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
        has_vnni = any(map(torch.cpu.get_capabilities().get, ("avx512_vnni", "avx_vnni")))
        weights, scales = _scaled(
            weights * moved, _LARGEST if has_vnni else _LARGEST_WEIGHT_WITHOUT_VNNI
        )
        packed = torch.ops.onednn.qlinear_prepack(weights.round_().to(torch.int8), None)
        self._weights = packed, scales.flatten(), torch.zeros(len(weights), dtype=torch.int64)
        self._bias = torch.zeros(len(weights)) if layer.bias is None else layer.bias.detach()

    def __call__(self, inputs: Tensor) -> Tensor:
        rows, scales = _scaled(inputs.flatten(0, -2) * self._shrinking, _LARGEST)
        whole = rows.add_(_ZERO + 0.5).to(torch.uint8)
        sums = torch.ops.onednn.qlinear_pointwise(whole, 1.0, _ZERO, *self._weights, *_PLAIN_FLOATS)
        return torch.addcmul(self._bias, sums, scales, out=sums).unflatten(0, inputs.shape[:-1])


def _scaled(rows: Tensor, limit: int) -> tuple[Tensor, Tensor]:
    """So that each row reaches the limit; and the scales. It spoils `rows`."""
    largest = torch.maximum(rows.amax(1, keepdim=True), -rows.amin(1, keepdim=True)).clamp(_TINY)
    return rows.mul_(limit / largest), largest / limit
