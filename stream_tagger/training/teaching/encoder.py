"""Finds a pretrained encoder, by its name at Hugging Face or its folder, and loads it safely."""

import json
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from glob import glob
from typing import Any

import huggingface_hub
import torch
import transformers
from huggingface_hub import errors as hub_errors
from transformers.models.auto.modeling_auto import MODEL_FOR_MASKED_LM_MAPPING_NAMES

from ..._errors import StreamTaggerError, UsageError
from ..._log import log
from ...storage.files import measure
from .pieces import Cutter

_SUCH_AS = "such as FacebookAI/xlm-roberta-base"
_CONFIG = "config.json"
_WEIGHTS = ("model.safetensors", "model-*.safetensors")
_OTHER_FILES = (
    _CONFIG,
    "model.safetensors.index.json",
    "tokenizer*.json",
    "special_tokens_map.json",
    "added_tokens.json",
    "vocab.*",
    "merges.txt",
    "sp*.model",
    "sentencepiece*.model",
)
# The top third of a deep encoder serves its pretraining task, and adds little to tagging.
_KEPT_SHARE, _SHALLOW = 2 / 3, 6
_MOST_PIECES, _LEAST_PIECES = 512, 8  # of a window
_RESERVED_POSITIONS = 2  # RoBERTa's


class Encoder:
    def __init__(self, name: str) -> None:
        """All that can be wrong with it is found here."""
        self.name = name
        self._folder = name if os.path.isdir(name) else self._downloaded(_CONFIG)
        self._config = self._checked_config()
        if self._folder != name:
            log.info("Fetching %s, unless it is in Hugging Face's cache", name)
            self._folder = self._downloaded(*_OTHER_FILES, *_WEIGHTS)
        if not self._files(*_WEIGHTS):
            raise self._unfit("it has no model.safetensors, and other weights could run code")
        self.cutter = self._cutter()

    def digest(self) -> bytes:
        files = self._files(*_OTHER_FILES, *_WEIGHTS)
        return ascii([(os.path.basename(path), measure(path)) for path in files]).encode()

    def network(self) -> Any:
        with self._loading("weights"):
            network, report = transformers.AutoModel.from_pretrained(
                self._folder,
                config=self._config,
                dtype=torch.float32,
                use_safetensors=True,
                trust_remote_code=False,
                output_loading_info=True,
            )
        if missing := sorted(key for key in report["missing_keys"] if "pooler" not in key):
            raise self._unfit(f"its weights lack {missing[0]}")
        if getattr(network, "pooler", None) is not None and hasattr(network.pooler, "dense"):
            network.pooler.requires_grad_(False)
        return network

    def _files(self, *patterns: str) -> list[str]:
        names = {name for pattern in patterns for name in glob(pattern, root_dir=self._folder)}
        return [os.path.join(self._folder, name) for name in sorted(names)]

    def _downloaded(self, *patterns: str) -> str:
        try:
            with _quiet():
                return str(huggingface_hub.snapshot_download(self.name, allow_patterns=patterns))
        except hub_errors.HFValidationError as error:
            raise UsageError(
                f"--teacher {self.name}: there is no such folder, and that is not a model's name "
                f"at Hugging Face, {_SUCH_AS}"
            ) from error
        except Exception as error:  # the client raises its HTTP library's too
            raise self._not_downloaded(error) from error

    def _not_downloaded(self, error: BaseException) -> StreamTaggerError:
        cause: BaseException | None = error
        while cause:
            if getattr(getattr(cause, "response", None), "status_code", 0) in (401, 403, 404):
                return UsageError(
                    f"--teacher {self.name}: there is no such folder, and Hugging Face has no "
                    f"model of that name that is open to you; name one {_SUCH_AS}"
                )
            error, cause = cause, cause.__cause__
        return StreamTaggerError(
            f"--teacher {self.name}: cannot fetch it from Hugging Face: {_first_sentence(error)}. "
            "Without a network, name a folder that holds a copy"
        )

    def _checked_config(self) -> Any:
        if not self._files(_CONFIG):
            raise self._unfit(f"it has no {_CONFIG}")
        with self._loading(_CONFIG), open(self._files(_CONFIG)[0], "rb") as file:
            kind = json.load(file).get("model_type")
        if kind not in transformers.CONFIG_MAPPING:
            raise self._unfit(f"its kind, {kind!r}, needs code of its own, which is never run")
        no_encoder = self._unfit(f"a model of the kind {kind!r} is not an encoder of text")
        if kind not in MODEL_FOR_MASKED_LM_MAPPING_NAMES:
            raise no_encoder
        with self._loading(_CONFIG):
            config = transformers.AutoConfig.from_pretrained(self._folder, trust_remote_code=False)
        decodes = any(getattr(config, name, False) for name in ("is_decoder", "is_encoder_decoder"))
        is_of_text = hasattr(config, "max_position_embeddings") and hasattr(config, "vocab_size")
        if decodes or not is_of_text:
            raise no_encoder
        if config.num_hidden_layers > _SHALLOW:
            config.num_hidden_layers = math.ceil(_KEPT_SHARE * config.num_hidden_layers)
            if getattr(config, "layer_types", None):
                config.layer_types = config.layer_types[: config.num_hidden_layers]
        return config

    def _cutter(self) -> Cutter:
        with self._loading("tokeniser"):
            tokenizer = transformers.AutoTokenizer.from_pretrained(
                self._folder, trust_remote_code=False, split_special_tokens=True
            )
        # Without its files a tokeniser is still made, of the special pieces alone.
        if not tokenizer.is_fast or len(tokenizer) <= 2 * len(tokenizer.all_special_ids):
            raise self._unfit("it has no fast tokeniser, as in a file tokenizer.json")
        if len(tokenizer) > self._config.vocab_size:
            raise self._unfit("its tokeniser has more pieces than its weights")
        positions = self._config.max_position_embeddings - _RESERVED_POSITIONS
        most_pieces = min(positions, tokenizer.model_max_length, _MOST_PIECES)
        if most_pieces < _LEAST_PIECES:
            raise self._unfit(f"it takes only {most_pieces} pieces at once")
        return Cutter(tokenizer, most_pieces)

    @contextmanager
    def _loading(self, part: str) -> Iterator[None]:
        try:
            with _quiet():
                yield
        except MemoryError:
            raise
        except Exception as error:  # a damaged file may raise anything
            raise self._unfit(f"its {part} cannot be read: {_first_sentence(error)}") from error

    def _unfit(self, cause: str) -> UsageError:
        return UsageError(f"--teacher {self.name}: {cause}; name an encoder {_SUCH_AS}")


@contextmanager
def _quiet() -> Iterator[None]:
    """The libraries would draw bars in logs, and list the layers that are left out on purpose."""
    logging = transformers.utils.logging
    verbosity, had_bars = logging.get_verbosity(), logging.is_progress_bar_enabled()
    logging.set_verbosity_error()
    logging.disable_progress_bar()
    try:
        yield
    finally:
        logging.set_verbosity(verbosity)
        if had_bars:
            logging.enable_progress_bar()


def _first_sentence(error: BaseException) -> str:
    return " ".join(str(error).split()).split(". ")[0].rstrip(".") or type(error).__name__
