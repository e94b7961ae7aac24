"""Training sees which rule spoke at each place, and what it proposed."""

import pytest

from stream_tagger.core.batch import Batch
from stream_tagger.core.words import Words
from stream_tagger.text.common.conventions import Conventions, vocabulary_of
from stream_tagger.text.common.languages import listed_stops
from stream_tagger.text.common.vocabulary import Usage
from stream_tagger.text.cutting.gaps import Gaps
from stream_tagger.text.cutting.rules import GapRule, Proposal
from stream_tagger.text.segmenting.spans import SpanFinder
from stream_tagger.text.sentences.rules import EndRule
from stream_tagger.text.sentences.splitter import Splitter
from stream_tagger.text.tokeniser import Tokeniser
from stream_tagger.training.tokeniser.gaps import GAPS, learn_gaps
from stream_tagger.training.tokeniser.sentence_ends import SENTENCE_ENDS

COMMON = ["we", "late", "-il", "and/or", "ca."]
USAGES = {
    "dr.": Usage.TITLE,
    "etc.": Usage.ABBREVIATION,
    "no.": Usage.BEFORE_NUMBER,
    "'em": Usage.ELISION,
    ".pdf": Usage.EXTENSION,
    "The": Usage.STARTER,
    "-tu": Usage.ENCLITIC,
    "asked": Usage.REPORTING,
}
# A text, and for each of its gaps the rule and its proposal.
GAP_CASES = {
    "->": "DRAWING KEEP",
    "hi:)": "BESIDE_WHOLE CUT",
    "$5": "PRICE CUT",
    "3-5": "INNER_SYMBOL KEEP, BOTH_OR_NEITHER KEEP",
    "3.5": "IN_NUMBER KEEP, IN_NUMBER KEEP",
    "veux-tu": "LISTED_ENCLITIC CUT, LISTED_ENCLITIC KEEP",
    "so--we": "OUTER_SYMBOL CUT, REPEATED_SYMBOL KEEP, DASH CUT",
    "so!": "MARK_AFTER_WORD CUT",
    "Leser:innen": "MARK_IN_WORD KEEP, MARK_IN_WORD KEEP",
    "U.S. law": "DOTTED_LETTERS KEEP, DOTTED_LETTERS KEEP, DOTTED_LETTERS KEEP",
    "Q1": "CODE KEEP",
    "'90": "YEAR KEEP",
    "'em": "ELIDED_WORD KEEP",
    "'so'": "OPENING_QUOTE CUT, CLOSING_QUOTE CUT",
    "dit-il": "INNER_SYMBOL KEEP, HYPHENATED_WORD KEEP",
    ".25": "LEADING_STOP KEEP",
    "Dr. Li": "LISTED_ABBREVIATION KEEP",
    "No. We": "NOT_BEFORE_NUMBER CUT",
    "J. Li": "INITIAL KEEP",
    "a.pdf": "FILE_OR_DOMAIN KEEP, FILE_OR_DOMAIN KEEP",
    "late.We": "MISSING_SPACE CUT, MISSING_SPACE CUT",
    "late.": "LAST_STOP CUT",
    "J. and": "STOP_AFTER_LETTER KEEP",
    "ca. five late. We": "STOP_AFTER_WORD KEEP, STOP_AFTER_WORD CUT",
    "and/or": "KNOWN_SPAN KEEP, BOTH_OR_NEITHER KEEP",
    "5km": "LETTERS_AND_DIGITS KEEP",
    "!! ))": "REPEATED_SYMBOL KEEP, REPEATED_SYMBOL CUT",
    "?!": "EXCLAMATION KEEP",
    "@ann": "HANDLE KEEP",
    "so,": "OUTER_SYMBOL CUT",
}
# Likewise for the places where a sentence may end.
END_CASES = {
    "so!, we": "BEFORE_COMMA on",
    "2. we": "LIST_LABEL on",
    "ask dr. Li": "AFTER_TITLE on",
    "see no. 5": "NUMBERED_ABBREVIATION on",
    "late.[4] We": "FOOTNOTE end",
    "so etc. The": "ABBREVIATION_OR_INITIAL end",
    "so。so": "WIDE_STOP end",
    "late.We": "MISSING_SPACE end",
    "late. The": "BEFORE_STARTER end",
    "late The": "NO_STOP on",
    "so ca. five": "STOP_IN_TOKEN on",
    "so... we": "BEFORE_LOWER_CASE on",
    "so. We": "PLAIN_STOP end",
    "late. We": "BETWEEN_WORDS end",
    'so?" Li asked': "DIALOGUE_TAG on",
    "गई।वह": "SCRIPT_STOP end",
    "Bus tägl. so": "CAPITAL_MISSING on",
    "Bus late. so": "CAPITAL_MISSING end",
    "so; we": "OTHER_MARK on",
}


@pytest.fixture(scope="module")
def words():
    lexicon = Words([word.encode() for word in [*COMMON, *map(str, range(1000))]])
    conventions = Conventions(USAGES, listed_stops(), other_marks=";")
    return vocabulary_of(lexicon.sections("lexicon") | conventions.sections(), len(lexicon))


@pytest.mark.parametrize(("text", "said"), GAP_CASES.items())
def test_each_gap_has_a_rule_and_a_proposal(words, text, said):
    batch = Batch(Words())
    batch.load(text.encode())
    gaps = GAPS.examples_in(Gaps(words).examples(batch, SpanFinder({}, words), set()))
    names = [f"{GapRule(gap['rule']).name} {Proposal(gap['proposal']).name}" for gap in gaps]
    assert ", ".join(names) == said


@pytest.mark.parametrize(("text", "said"), END_CASES.items())
def test_each_place_where_a_sentence_may_end_has_them_too(words, text, said):
    batch = Batch(Words())
    untrained = learn_gaps([], SpanFinder({}, words), words, seed=0).sections
    Tokeniser(untrained, words).add_document(batch, text.encode(), 0, False)
    [place] = SENTENCE_ENDS.examples_in(Splitter(words).examples(batch, set()))
    assert f"{EndRule(place['rule']).name} {'end' if place['proposal'] else 'on'}" == said


@pytest.mark.parametrize(("rules", "cases"), [(GapRule, GAP_CASES), (EndRule, END_CASES)])
def test_every_rule_has_a_case(rules, cases):
    assert set(rules.__members__) - {"NO_RULE"} <= set(" ".join(cases.values()).split())
