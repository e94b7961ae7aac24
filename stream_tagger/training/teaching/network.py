"""The teacher's network: a word is its first and last piece, and one layer scores a tag's parts."""

import os
from typing import Any

import torch
from torch import Tensor, nn

from ...pipeline.executors.cpus import usable_cpus
from .pieces import CASES, Batch

_DROPOUT = 0.1
_MOST_TRAINED = 64_000_000  # weights; each takes 16 bytes while it learns
# PyTorch keeps code for each shape of a batch, and that fragments the heap by a GB or more.
_SHAPES_KEPT = dict.fromkeys(("LRU_CACHE_CAPACITY", "ONEDNN_PRIMITIVE_CACHE_CAPACITY"), "32")


class Network(nn.Module):
    def __init__(self, encoder: Any, part_count: int) -> None:
        super().__init__()
        for name, value in _SHAPES_KEPT.items():
            os.environ.setdefault(name, value)
        self.encoder = encoder
        width = 2 * encoder.config.hidden_size
        self.cases = nn.Embedding(CASES, width)  # which some encoders never see
        self.parts = nn.Linear(width, part_count)
        for weights in (*self.cases.parameters(), *self.parts.parameters()):
            nn.init.zeros_(weights)
        # Pieces that the corpus lacks must stay comparable with those that it has.
        encoder.get_input_embeddings().requires_grad_(False)
        trained = 0
        for weights in reversed([each for each in encoder.parameters() if each.requires_grad]):
            trained += weights.numel()
            weights.requires_grad_(trained <= _MOST_TRAINED)
        torch.set_num_threads(min(torch.get_num_threads(), usable_cpus()))
        self.device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
        self.uses_bfloat16 = _has_bfloat16(self.device)
        self.to(self.device)

    def trained_weights(self) -> dict[str, Tensor]:
        return {name: weights for name, weights in self.named_parameters() if weights.requires_grad}

    def hardware(self) -> str:
        if self.device.type == "cuda":
            return "the GPU"
        cores = f"{torch.get_num_threads()} core{'s' * (torch.get_num_threads() > 1)}"
        return cores if self.uses_bfloat16 else f"{cores} without bfloat16"

    def finish(self) -> None:
        """Waits for the work that a GPU still has to do."""
        if self.device.type == "cuda":
            torch.cuda.synchronize()

    def tensor(self, array: Any) -> Tensor:
        return torch.as_tensor(array, device=self.device)

    def forward(self, batch: Batch, tag_parts: Tensor) -> Tensor:
        """[word, tag]: log probabilities."""
        with torch.autocast(self.device.type, torch.bfloat16, enabled=self.uses_bfloat16):
            pieces = self.encoder(
                input_ids=self.tensor(batch.pieces),
                attention_mask=self.tensor(batch.is_piece).long(),
            )[0]
        words = pieces.float().flatten(0, 1)[self.tensor(batch.ends)].flatten(1)
        words = nn.functional.dropout(words, _DROPOUT, self.training)
        parts = self.parts(words + self.cases(self.tensor(batch.cases)))
        scores = nn.functional.embedding_bag(
            tag_parts, parts.T.contiguous(), mode="sum", padding_idx=0
        )
        return scores.T.log_softmax(1)


def _has_bfloat16(device: Any) -> bool:
    """In its own instructions: where it is emulated, it is slower than 32 bits."""
    if device.type == "cuda":
        return bool(torch.cuda.is_bf16_supported(including_emulation=False))
    return any(map(torch.cpu.get_capabilities().get, ("avx512_bf16", "amx_bf16")))
