"""What a CRF or MEMM can learn, and the options that change it."""

from statistics import fmean, pstdev

import pytest
from inflected import MANY_TAGS, pairs, stems
from support import write

from stream_tagger import train

STEMS = stems(200)
either_size = pytest.mark.parametrize("others", [[], MANY_TAGS], ids=["few tags", "many tags"])
# Neither word tells the first one's tag by itself, and the second's tag never changes.
# Here and below, each word has one tag that is clearly its commonest, as most words do.
CROSSED = ["saw/N up/P", "cut/V up/P"] * 2 + ["saw/V off/P", "cut/N off/P"]


@pytest.fixture
def learn(tmp_path):
    return lambda lines, **options: train(pairs(lines), tmp_path / "m", **options)


def gets_right(tagger, lines):
    return all(tagger.tag([w for w, _ in line]) == [t for _, t in line] for line in pairs(lines))


def test_two_words_may_tell_together_what_neither_does_alone(learn):
    assert gets_right(learn(CROSSED * 30), CROSSED)


def test_a_large_tag_set_gets_pairs_of_words_from_a_large_corpus(tmp_path):
    crossed = write(tmp_path / "a.tagged", "\n".join(CROSSED * 10))
    paths = [crossed, write(tmp_path / "b.tagged", "\n".join(MANY_TAGS))]
    assert gets_right(train(paths, tmp_path / "m", weight=f"{crossed}=900", epochs=1), CROSSED)


def test_a_memm_joins_a_word_with_the_previous_tag(learn):
    def lines(group):
        """The first word is always new, so only its tag can stand for it."""
        ends = ["ly/A saw/N", "ly/A cut/V"] * 2 + ["er/B saw/V", "er/B cut/N"]
        return [stem + ends[at % 6] for at, stem in enumerate(group)]

    assert gets_right(learn(lines(STEMS[12:]), kind="memm"), lines(STEMS[:12]))


@either_size
def test_word_features_do_not_see_the_next_word(learn, others):
    lines = ["saw/N up/P", "saw/N up/P", "saw/V off/P"]
    assert gets_right(learn(lines * 30 + others), lines)
    assert not gets_right(learn(lines * 30 + others, features="word"), lines)


@either_size
def test_a_cutoff_drops_what_is_seen_less_often(learn, others):
    rare = ["saw/N yyy/P", "saw/V zzz/P"]
    lines = ["saw/N up/P"] * 12 + rare * 9 + others
    assert gets_right(learn(lines, cutoff=9), rare)
    assert not gets_right(learn(lines, cutoff=10), rare)


@either_size
def test_case_copies_teach_text_in_lower_case_and_in_capitals(learn, others):
    """In the corpus, case alone tells names and acronyms from nouns."""
    lines = [f"{stem.title()}son/NAME" for stem in STEMS[:70]]
    lines += [f"{stem}son/NOUN" for stem in STEMS[70:80]]
    lines += [f"{stem}ment/NOUN" for stem in STEMS[80:170]]
    lines += [f"{stem.upper()}MENT/ACRONYM" for stem in STEMS[170:180]]
    words = [[stem + "son"] for stem in STEMS[180:]], [[f"{s}ment".upper()] for s in STEMS[180:]]

    def commonest_tags(**options):
        tagger = learn(lines + others, **options)
        found = ([tag for [tag] in tagger.pipe(group)] for group in words)
        return [max(tags, key=tags.count) for tags in found]

    assert commonest_tags() == ["NOUN", "ACRONYM"]
    assert commonest_tags(case_copies=1) == ["NAME", "NOUN"]


def test_the_mean_of_several_runs_depends_less_on_the_seed(learn):
    lines = [f"{stem}/{'NV'[at % 2]}" for at, stem in enumerate(STEMS[:100])]

    def spread(runs):
        taggers = (learn(lines, runs=runs, seed=seed, epochs=4, dropout=0.6) for seed in range(3))
        found = [[t.annotate([w], confidence=True)[0].confidence for w in STEMS] for t in taggers]
        return fmean(map(pstdev, zip(*found, strict=True)))

    assert spread(16) < 0.7 * spread(1)


@either_size
def test_dropout_makes_each_of_two_cues_do_without_the_other(learn, others):
    lines = ["the/X saw/N up/X", "the/X saw/N up/X", "to/X saw/V off/X"] * 30 + others

    def doubt(dropout):
        token = learn(lines, dropout=dropout).annotate(["the", "saw", "zzz"], confidence=True)[1]
        return 1 - token.confidence

    assert doubt(0.6) < 0.7 * doubt(0)


@pytest.mark.parametrize("kind", ["crf", "memm"])
def test_spans_may_open_with_inside_if_the_corpus_does_so(learn, kind):
    lines = ["in/O Oslo/I-LOC", "Oslo/I-LOC Rome/B-LOC"]
    assert gets_right(learn(lines * 30, kind=kind), lines)


def test_a_word_seen_once_is_not_trusted_more_than_its_context(learn):
    """Each word keeps to one tag, but no word comes twice to bear that out."""
    lines = [f"the/X {stem}/N" for stem in STEMS[:100]] + [f"to/X {stem}/V" for stem in STEMS[100:]]
    lines += [f"so/X {stem}s/{'NV'[at % 2]}" for at, stem in enumerate(STEMS)]
    tags = [tags[1] for tags in learn(lines).pipe(["to", stem] for stem in STEMS[:100])]
    assert tags.count("V") > len(tags) / 2


def test_another_form_of_its_stem_tells_the_tag_of_a_new_word(learn):
    genders = {stem: ("Fem", "Masc")[at % 2] for at, stem in enumerate(STEMS)}
    lines = [f"{stem}{'a' if g == 'Fem' else 'o'}/{g}Sing" for stem, g in genders.items()]
    plurals = [f"{stem}i/{gender}Plur" for stem, gender in genders.items()]
    tagger = learn(lines + plurals[40:] + MANY_TAGS)
    assert fmean(gets_right(tagger, [line]) for line in plurals[:40]) > 0.9


def test_a_very_common_word_keeps_to_the_tags_it_was_seen_with(learn):
    lines = [f"the/D {stem}/N" for stem in STEMS[:100]] + [f"to/T {stem}/V" for stem in STEMS[100:]]
    tagger = learn(lines + ["the/D saw/N"] * 100 + ["the/D cut/N"] * 99 + MANY_TAGS)
    saw, cut = (tagger.annotate(["to", word], confidence=True)[1] for word in ("saw", "cut"))
    assert (saw.tag, saw.confidence) == ("N", 1) and cut.confidence < 1
