"""Learns a treebank's tokenisation, with a trainer for each pass."""

from collections.abc import Mapping
from typing import Any

from ...core.spelling import Spelling
from ...core.words import Words
from ...text.common.conventions import Conventions, vocabulary_of
from ...text.common.languages import language_of, listed_stops, listed_usages
from ...text.common.vocabulary import Vocabulary
from ...text.segmenting.spans import SpanFinder
from ...text.tokeniser import Tokeniser
from .gaps import learn_gaps
from .multiwords import learn_multiwords
from .sample import Sentence
from .segments import joined_sides, learn_joins, learn_segments, segmented_scripts
from .sentence_ends import learn_sentence_ends, with_sentence_ends
from .usages import learn_usages, learn_usual_tags


def learn_conventions(
    sample: list[Sentence], lexicon: Mapping[str, Any], known_count: int, seed: int
) -> dict[str, bytes]:
    """`lexicon` has only its own sections. Each pass learns from what the earlier ones make."""
    sample = [tokens for s in sample if (tokens := [token for token in s if token.text.strip()])]
    language, spelling = language_of(Words.mapped(lexicon, "lexicon")), Spelling(lexicon)
    usages, detaches_stops = learn_usages(sample, language)
    usages |= listed_usages(language)
    conventions = Conventions(
        usages={spelling.forms(word.encode())[0].decode(): use for word, use in usages.items()},
        stops=listed_stops(),
        detaches_stops=detaches_stops,
        scripts=segmented_scripts(sample),
        joins=joined_sides(sample),
    )
    conventions = with_sentence_ends(conventions, sample)
    learned = learn_usual_tags(sample, spelling)

    def words() -> Vocabulary:
        return vocabulary_of({**lexicon, **learned, **conventions.sections()}, known_count)

    if conventions.scripts:
        learned |= learn_segments(sample, words(), seed)
    has_raw_text = not all(token.space_after for sentence in sample for token in sentence)
    gaps = learn_gaps(sample if has_raw_text else [], SpanFinder(learned, words()), words(), seed)
    learned |= gaps.sections
    conventions = conventions._replace(firm_gap_rules=gaps.firm_rules)
    if conventions.joins:
        learned |= learn_joins(sample, Tokeniser(learned, words()), seed)
    learned |= learn_multiwords(sample, words(), language, seed)
    ends = learn_sentence_ends(sample, Tokeniser(learned, words()), seed)
    conventions = conventions._replace(firm_end_rules=ends.firm_rules)
    return learned | ends.sections | conventions.sections()
