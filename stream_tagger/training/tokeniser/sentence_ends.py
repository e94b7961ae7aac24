"""Learns where a treebank's sentences end, from its paragraphs as the earlier passes cut them."""

import random
from collections import Counter
from collections.abc import Iterator
from itertools import chain, pairwise

import numpy as np

from ...core.batch import Batch
from ...core.words import Words
from ...text.common.conventions import Conventions
from ...text.common.vocabulary import Usage
from ...text.segmenting.joiner import side_for
from ...text.sentences.rules import FIRM_RULES, Unmarked
from ...text.sentences.splitter import FEATURES, QUICK_FEATURES, VETO, Splitter
from ...text.tokeniser import Tokeniser
from .decisions import Decision, Learned, learn_decision
from .sample import Sentence, joined

SENTENCE_ENDS = Decision(
    "breaks",
    FEATURES,
    FIRM_RULES,
    least_wrong=4,
    least_share_wrong=0.1,
    vetoing=QUICK_FEATURES,
    veto=VETO,
)
_LEAST_ENDS, _LEAST_SHARE_OF_MARK = 3, 0.05  # of a mark's uses, that end a sentence
_CLOSERS = "\"')]»«”“’」』"
_FEW, _MANY = 0.02, 0.1  # of the ends
# Caution suits edited text, whose sentences have a stop and a capital. Where hardly any end is
# marked, few are clear either, and it would leave whole pages as one sentence.
_SHARES, _CAUTION = (0, 0.25, 1), (1, 0, -1)

_Rendering = list[tuple[str, bool]]  # sentences, and whether a space follows each


def with_sentence_ends(conventions: Conventions, sample: list[Sentence]) -> Conventions:
    """With the marks and the other places at which the treebank's sentences may end."""
    ends = [pair for paragraph in _paragraphs(sample) for pair in pairwise(paragraph)]
    uses = Counter(token.text[-1] for sentence in sample for token in sentence)
    marks = Counter(_last_mark(sentence) for sentence, _ in ends)
    others = [
        mark
        for mark, count in marks.items()
        if mark and mark not in conventions.stops
        if count >= max(_LEAST_ENDS, _LEAST_SHARE_OF_MARK * uses[mark])
    ]
    places = Counter(
        _place_between(sentence, following)
        for sentence, following in ends
        if not _last_mark(sentence)
    )
    share = places.total() / max(len(ends), 1)
    unmarked = Unmarked.BEFORE_STARTERS if share >= _FEW else Unmarked.NOWHERE
    for place in (Unmarked.BEFORE_CAPITALS, Unmarked.AT_SPACES, Unmarked.ANYWHERE):
        if places[place] >= max(_LEAST_ENDS, _MANY * len(ends)):
            unmarked = place
    in_lower_case = sum(following[0].text[0].islower() for _, following in ends) / max(len(ends), 1)
    caution = min(
        np.interp(share, _SHARES, _CAUTION), np.interp(in_lower_case, _SHARES[:2], _CAUTION[:2])
    )
    return conventions._replace(
        other_marks="".join(sorted(others)),
        unmarked_ends=int(unmarked),
        caution=round(conventions.caution * caution),
    )


def _last_mark(sentence: Sentence) -> str:
    """Before the closing quotes and brackets that touch it; empty if it ends with a word."""
    last = sentence[-1].text[-1]
    for token in reversed(sentence[:-1]):
        if last not in _CLOSERS or token.space_after or not _is_mark(token.text[-1]):
            break
        last = token.text[-1]
    return last if _is_mark(last) else ""


def _is_mark(character: str) -> bool:
    return side_for(character) == side_for(".")


def _place_between(sentence: Sentence, following: Sentence) -> Unmarked:
    if not sentence[-1].space_after:
        return Unmarked.ANYWHERE
    return Unmarked.AT_SPACES if following[0].text[0].islower() else Unmarked.BEFORE_CAPITALS


def learn_sentence_ends(sample: list[Sentence], tokeniser: Tokeniser, seed: int) -> Learned:
    renamed = _with_starters_in_names(sample, tokeniser.words.conventions, seed)
    renderings = chain(_renderings(sample), ([(_text_of(each), False)] for each in renamed))
    return learn_decision(SENTENCE_ENDS, _examples(renderings, tokeniser), seed)


def _examples(renderings: Iterator[_Rendering], tokeniser: Tokeniser) -> Iterator[bytes]:
    splitter, batch = Splitter(tokeniser.words), Batch(Words())
    for text, ends in map(joined, renderings):
        batch.load(b"")
        tokeniser.add_document(batch, text, 0, False)
        yield splitter.examples(batch, ends)


def _renderings(sample: list[Sentence]) -> Iterator[_Rendering]:
    """Where the treebank mostly has no space between sentences, users' text may have one."""
    is_unspaced = 2 * sum(sentence[-1].space_after for sentence in sample) < len(sample)
    for paragraph in _paragraphs(sample):
        yield [(_text_of(sentence), sentence[-1].space_after) for sentence in paragraph]
        if is_unspaced:
            yield [(_text_of(sentence), True) for sentence in paragraph]
    for sentence in sample:
        if (titled := _with_titles(sentence)) != sentence:
            yield [(_text_of(titled), False)]


def _text_of(sentence: Sentence) -> str:
    return "".join(token.text + " " * token.space_after for token in sentence).rstrip()


def _with_titles(sentence: Sentence) -> Sentence:
    """With a capital on each article before a name, as in "read The Times".

    Treebanks of news quote their titles, and so would teach that such a capital starts a sentence.
    """
    titled = list(sentence)
    for at, (token, following) in enumerate(pairwise(sentence[1:]), 1):
        is_article = token.words[0].upos == "DET" and token.text.islower()
        if is_article and sentence[at - 1].text.isalpha() and following.text.istitle():
            titled[at] = token._replace(text=token.text.capitalize())
    return titled


def _with_starters_in_names(
    sample: list[Sentence], conventions: Conventions, seed: int
) -> Iterator[Sentence]:
    """Copies with names such as "Bob Hope" and "Mars One".

    A treebank has few, and many a signature or heading that runs on into such a word.
    """
    starters = sorted(word for word, use in conventions.usages.items() if use == Usage.STARTER)
    if not starters or conventions.unmarked_ends == Unmarked.NOWHERE:
        return
    chance = random.Random(seed)
    for sentence in sample:
        tags, renamed = [token.words[0].upos for token in sentence], list(sentence)
        for at, (before, token) in enumerate(pairwise(sentence), 1):
            is_after_a_word = before.space_after and before.text.isalpha()  # and not "U.S."
            if tags[at - 1] == tags[at] == "PROPN" and is_after_a_word and token.text.istitle():
                renamed[at] = token._replace(text=chance.choice(starters))
        if renamed != sentence and {"VERB", "AUX"} & set(tags):
            yield renamed


def _paragraphs(sample: list[Sentence]) -> list[list[Sentence]]:
    """A comment that opens one before most sentences says nothing of paragraphs."""
    starts = [at for at, sentence in enumerate(sample) if at and sentence[0].opens_paragraph]
    bounds = [0, *(starts if 2 * len(starts) < len(sample) else []), len(sample)]
    return [sample[start:end] for start, end in pairwise(bounds)]
