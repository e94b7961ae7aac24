from ....core.memory import Array
from ...common.learning import JointSettings
from .block_weights import BlockWeights
from .choices import Choices
from .examples import JointExamples
from .parts import Parts

class JointLearner:
    def __init__(
        self,
        examples: JointExamples,
        parts: Parts,
        weights: BlockWeights,
        lattice: Choices,
        settings: JointSettings,
    ) -> None: ...
    def learn(self, order: Array, seed: int, rate: float) -> float: ...
