from ...core.memory import Array
from .learning import LearningSettings, TrainedWeights, TrainingSet

class Learner:
    def __init__(
        self, examples: TrainingSet, weights: TrainedWeights, settings: LearningSettings
    ) -> None: ...
    def learn(self, order: Array, seed: int) -> float: ...
