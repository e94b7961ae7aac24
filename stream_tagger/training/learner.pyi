from ..core.memory import Array
from ..core.tally import Tally

class Learner:
    sparse: Tally
    rate: float
    damping: float
    tolerance: float
    margin: float
    dropout: float
    combination_dropout: float
    def __init__(
        self,
        features: Array,
        bounds: Array,
        gold: Array,
        parts: Array,
        first_combination: int,
        lists: tuple[Array, Array, Array] | None,
        dense: tuple[Array, Array],
        transitions: Array | None,
    ) -> None: ...
    def learn(self, order: Array, seed: int) -> float: ...
