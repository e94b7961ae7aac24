"""Notices text that seems not to be in the model's language, from a sample of its words."""

from dataclasses import dataclass

from ...model.engine import Engine
from ...stats.counting import count_words

ENOUGH_OF_A_SHARD, ENOUGH_OF_A_JOB = 100, 4  # words to judge by
_SAMPLE = 200  # tokens of a chunk
_COMMONEST = 200  # a language's own text is about two fifths these, and another's a tenth
_MANY_UNKNOWN, _FEW_COMMON = 0.3, 0.15
_ENOUGH_FOR_A_COMMON_ONE = 6  # words


@dataclass(frozen=True)
class WordSample:
    """Only words of letters count, since numbers and punctuation belong to every language."""

    words: int = 0
    unknown: int = 0  # in any case
    common: int = 0

    def __add__(self, other: "WordSample") -> "WordSample":
        return WordSample(
            self.words + other.words, self.unknown + other.unknown, self.common + other.common
        )

    def warning(self, least_words: int) -> str | None:
        """A large lexicon has many foreign words, so a lack of the commonest ones counts too."""
        if self.words < least_words:
            return None
        unknown, common = self.unknown / self.words, self.common / self.words
        lacks_common = common <= _FEW_COMMON and self.words >= _ENOUGH_FOR_A_COMMON_ONE
        if not (unknown > 0.5 or (unknown >= _MANY_UNKNOWN and lacks_common)):
            return None
        return (
            f"about {unknown:.0%} of the words are unknown to the model, so the text may be in "
            "another language; see stream-tag models, and choose one with --model"
        )


def sample_words(engine: Engine) -> WordSample:
    step = 1 + engine.batch.token_count // _SAMPLE
    return WordSample(*count_words(engine.batch, engine.lexicon, engine.spelling, step, _COMMONEST))
