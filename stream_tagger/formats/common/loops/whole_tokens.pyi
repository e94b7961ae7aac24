from ....core.batch import Batch

class WholeTokens:
    def __call__(self, words: Batch) -> Batch: ...
