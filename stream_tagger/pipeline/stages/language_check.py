"""Notices text that seems not to be in the model's language: whole shards, and documents."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from ...core.batch import Batch
from ...model.engine import Engine
from ...model.mapped import Model
from ...stats.counting import count_words
from ...stats.counts import UNTAGGED_LANGUAGES, Counts, commonest

if TYPE_CHECKING:
    from ...text.guessing.guesser import Guesser

ENOUGH_OF_A_SHARD, ENOUGH_OF_A_JOB = 100, 4  # words to judge by
_SAMPLE = 200  # tokens of a chunk
_COMMONEST = 200  # a language's own text is about two fifths these, and another's a tenth
_MANY_UNKNOWN, _FEW_COMMON = 0.3, 0.15
_ENOUGH_FOR_A_COMMON_ONE = 6  # words
_FOREIGN_WORTH_A_WARNING = 0.001  # of the documents; any large corpus has a few quotations
_LANGUAGES_NAMED = 5


class WordSample:
    """Only words of letters count, since numbers and punctuation belong to every language."""

    __slots__ = ("common", "unknown", "words")

    def __init__(self, words: int = 0, unknown: int = 0, common: int = 0) -> None:
        self.words, self.common = words, common
        self.unknown = unknown  # in any case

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
            "another language; see stream-tag models, and choose one with --model "
            "(or, for records in several, with --models)"
        )


def sample_words(engine: Engine) -> WordSample:
    step = 1 + engine.batch.token_count // _SAMPLE
    return WordSample(*count_words(engine.batch, engine.lexicon, engine.spelling, step, _COMMONEST))


class ForeignDocuments:
    def __init__(self, model: Model) -> None:
        self._model = model

    def count(self, batch: Batch) -> int:
        """Of a tagged batch. Most of its own language's are not looked at."""
        from ...text.guessing.guesser import doubtful_records

        return sum(self._guesser.is_foreign(batch, *tokens) for tokens in doubtful_records(batch))

    @cached_property
    def _guesser(self) -> "Guesser":
        from ...text.guessing.guesser import Guesser

        return Guesser([self._model.word_list()])


def foreign_warning(counts: Counts, language_field: str | None) -> str | None:
    foreign = counts.total("foreign_documents")
    if not foreign or foreign < _FOREIGN_WORTH_A_WARNING * counts.total("documents"):
        return None
    if language_field is not None:
        return (
            f'{_share(foreign, counts)} plainly in another language than "{language_field}" says, '
            "and so wrongly tagged; without --language-field, the words choose the model"
        )
    return (
        f"{_share(foreign, counts)} plainly in another language than the model's, and so "
        "wrongly tagged; give each language its own model, as with --models en,it"
    )


def routing_warnings(counts: Counts, language_field: str | None) -> Iterator[str]:
    if unsaid := counts.total("documents_without_language"):
        yield (
            f'{_share(unsaid, counts)} without a language in "{language_field}" '
            "(see --language-field), and so judged by the words"
        )
    if untagged := counts.total("untagged_documents"):
        said = commonest(counts[UNTAGGED_LANGUAGES], _LANGUAGES_NAMED).items()
        named = ", ".join(f"{count:,} {language}" for language, count in said)
        yield (
            f"{_share(untagged, counts)} for none of the models, and so left untagged"
            f"{f' ({named})' if named else ''}; add their languages to --models "
            "(see stream-tag models --all)"
        )


def _share(count: int, counts: Counts) -> str:
    return f"{count:,} of {counts.total('documents'):,} documents {'is' if count == 1 else 'are'}"
