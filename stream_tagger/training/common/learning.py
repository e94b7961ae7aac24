"""What the compiled learners are given: examples, the weights that they change, and settings."""

from dataclasses import dataclass

import numpy as np

from ..corpus.data import Array


@dataclass(frozen=True, kw_only=True)
class TrainingSet:
    features: Array  # u32 [token, template]; 0 stands for none
    gold: Array  # i32 [token]
    bounds: Array  # u32; sentence i holds the tokens from bounds[i] to bounds[i + 1]
    combination_count: int = 0  # the last templates, which span words and are dropped together


@dataclass(frozen=True, kw_only=True)
class LearningSettings:
    rate: float
    damping: float  # added to AdaGrad's sum of squares
    margin: float  # in nats; a candidate this far below the best is left out
    tolerance: float = 0.0  # a smaller gradient is not followed
    dropout: float = 0.0
    combination_dropout: float = 0.0


@dataclass(frozen=True, kw_only=True)
class JointSettings(LearningSettings):
    most_choices: int  # a token's best candidates, which forward-backward runs over
    largest_weight: float  # that the model can store
    unary_share: float = 0.0  # the weight of each token's own softmax, beside the sentence's loss
    rest: int = 0  # epochs for which a token is not scored, once its tag wins by the margin
    head_cost: float = 0.0  # nats by which the right tag should beat one with another head
    word_dropout: float = 0.0  # the chance that a rare word is taken for a new one
    is_local: bool = False  # a MEMM


class TrainedWeights:
    """Each weight is kept with the sum of its squared gradients. All start at zero."""

    def __init__(self, features: int, tags: int, with_transitions: bool) -> None:
        self.values = np.zeros((features, tags), np.float32)
        self.squares = np.zeros_like(self.values)
        self.transitions: Array | None = None  # [previous tag, tag, value or squares]
        if with_transitions:
            self.transitions = np.zeros((tags + 1, tags + 1, 2), np.float32)

    def by_pair_of_tags(self) -> Array:
        """[previous tag, tag], the boundary last."""
        if self.transitions is None:
            return np.zeros((self.values.shape[1] + 1,) * 2, np.float32)
        return self.transitions[:, :, 0].copy()
