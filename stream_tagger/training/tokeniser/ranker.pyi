from typing import Any

from ..corpus.data import Array

class Ranker:
    def __init__(self, examples: Any, weights: Array, settings: Any) -> None: ...
    def learn(self, order: Array, seed: int) -> None: ...
