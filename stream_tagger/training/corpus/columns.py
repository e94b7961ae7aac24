"""Refuses a column that cannot be learned as tags."""

from collections.abc import Iterable

from ..._errors import StreamTaggerError

NO_TAG = "a token has no tag to learn (see --column and --tag-column)"
MOST_TAGS = 65_000  # a model numbers them with 16 bits
_NEARLY_UNIQUE, _FEW_VALUES = 0.75, 200  # different values a token; and too few to judge by
_FEW_TAGS = 4000  # past this, a column may well be one of words or lemmas


class BadToken(Exception):
    def __init__(self, token: int, cause: str) -> None:
        self.token, self.cause = token, cause


def checked_tag(tag: str, token: int) -> str:
    if tag.split() != [tag]:
        raise BadToken(token, f"{tag!r} cannot be a tag: it is blank or holds white space")
    return tag


def too_many(name: str) -> str:
    return f"{name} has more than {MOST_TAGS:,} different values; is this the right column?"


def refuse_unique(where: str, name: str, values: Iterable[str], token_count: int) -> None:
    """Features are counted one by one, since each is learned whatever it comes with."""
    count = len({feature for value in values for feature in value.split("|")})
    if count > max(_NEARLY_UNIQUE * token_count, _FEW_VALUES):
        raise StreamTaggerError(
            f"{where}: {name} is nearly unique for each token ({count:,} different values in "
            f"{token_count:,} tokens), so it cannot be learned; is this the right column?"
        )


def refuse_words(where: str, name: str, tag_count: int, share_like_their_words: float) -> None:
    if tag_count > _FEW_TAGS and share_like_their_words > 0.5:
        raise StreamTaggerError(
            f"{where}: {name} has {tag_count:,} different values, which mostly begin as their "
            "words do; is this the right column?"
        )
