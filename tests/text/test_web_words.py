"""Words as the web and old novels write them. In the notation, a bar marks a cut."""

import html
import re
import unicodedata

import pytest
from support import FAULTS, read, run, write
from treebanks import french, german, treebank

from stream_tagger import Tagger, train


@pytest.fixture(scope="module")
def italian():
    return Tagger.load("it-upos")


def words_in(tagger, text):
    return [token.text for token in tagger.tag_text(text)]


def check_cuts(tagger, marked):
    for _ in range(2):  # the second time, the cuts are remembered
        assert words_in(tagger, marked.replace("|", "")) == marked.replace("|", " ").split()


@pytest.mark.parametrize(
    "marked",
    [
        "'|No|, thanks|,|' he said|.",
        "‘|Well|, I think so|,|’ she said|.",
        "He said|—|'|Zorblat|' and (|'|yes|'|) to the '|dead|'|.",
        "‘|Cause of death|,|’ he wrote on book.club|, too late|.|we left",
        "You have|nt met the sub-zero|, socio-political|, well|-|known '|Zorblat|'",
        "In the 80's -> Q1 B2B sales rose ###=--- by 5|%",
        "Get 'em|, 'Tis the '90s and ’68|.",
        "It was late|.|We left at noon|.|They stayed|.|I did|.",
        "Open report.pdf or Node.js at example.io today|.",
        "See README.md|, my-file_v2.docx|, a.tar.gz|, song.mp3 and bbc.co.uk/news?id=3|.",
        "Tom &amp; Ann said &quot;|no|&quot; and it|&#39;s fine|.",
        "A caf&eacute; by AT&amp;T costs &euro;|4|, &amp;quot;|so|&amp;quot; they|&#x2019;ll go",
        "&quot;|https://example.org/?a=1&amp;b=2|&quot; is 5|&nbsp;|km off",
        "That is|n´t true and it|`s late|.",
        "You should|n't|'ve gone|, and I|'d|'ve stayed|.",
        "The ofﬁce|'s door is|n′t shut",
        "Prof. Lee cited Smith v. Jones|, see Fig. 3 and p.|12 of J. K. Ash|'s .25 rule",
        "Ask Mr.|Smith about W.H.S. now",
        "Thanks @walker123 (|@a1b2|) for #Euro2020 and #2late|, our #|1 fan",
        "Under 42 U.S.C. and 29 C.F.R.|, A.C. Milan met F.P. Ramsey",
        "So am I|! It was a surprise|,|--|a real one|. Not I|?",
    ],
)
def test_english(tagger, marked):
    check_cuts(tagger, marked)


def test_an_opening_quote_is_punctuation():
    assert run(FAULTS / "opening-quote.txt").out.splitlines()[1].startswith("'/PUNCT No/INTJ ,/")


@pytest.mark.parametrize("model", ["en-upos", "en"])
@pytest.mark.parametrize("name", ["entities.txt", "apostrophes-ligatures.txt"])
def test_other_spellings_are_analysed_as_the_plain_one(model, name):
    def plain(text):
        return re.sub("[´`]", "'", html.unescape(text)).replace("ﬁ", "fi").replace("ﬂ", "fl")

    tagger, text = Tagger.load(model), read(FAULTS / name)
    tokens = tagger.tag_text(text)
    assert all(token.text == text[token.start : token.end] for token in tokens)
    assert [(plain(t.text), t.tag, t.lemma) for t in tokens] == [
        (t.text, t.tag, t.lemma) for t in tagger.tag_text(plain(text))
    ]


def test_entities_in_columns_stay_well_formed():
    rows = run(FAULTS / "entities.vrt", "--model", "en").out.splitlines()
    assert "&amp;\tCCONJ\t&amp;" in rows and rows.count("&quot;\tPUNCT\t&quot;") == 2


@pytest.mark.parametrize(
    ("model", "start"), [("en-upos", "It costs"), ("en", "It costs"), ("it-upos", "Il libro costa")]
)
def test_every_currency_sign_is_a_symbol(model, start):
    tagger = Tagger.load(model)
    signs = [c for c in map(chr, range(0x10000)) if unicodedata.category(c) == "Sc"]
    for sign in signs:
        tokens = tagger.tag_text(f"{start} 350{sign}, {sign}20.")
        found = [(token.text, token.tag) for token in tokens[-6:-1]]
        assert found == [
            ("350", "NUM"),
            (sign, "SYM"),
            (",", "PUNCT"),
            (sign, "SYM"),
            ("20", "NUM"),
        ]


@pytest.mark.parametrize("model", ["en-upos", "en", "it-upos"])
@pytest.mark.parametrize("emoji", ["😍", "🙏🏽", "❤️", "🇮🇹", "1️⃣", "👨‍👩‍👧", "🏳️‍🌈", "★", "&#128512;"])
def test_emoji_are_symbols(model, emoji):
    tagger = Tagger.load(model)
    for line in read(FAULTS / "emoji.txt").splitlines():
        tags = {token.text: token.tag for token in tagger.tag_text(re.sub("[😍🙏]", emoji, line))}
        assert tags[emoji] == "SYM"


def test_words_that_only_look_like_a_verb_and_clitic(italian):
    others = "segnala legami portale tarlo sberla Carlo sparsi "
    others += "comparsi scomparsi allarmi lanterne madreperla Giancarlo "
    for word in (read(FAULTS / "italian-false-clitics.txt").replace(".", "") + others).split():
        assert words_in(italian, word) == [word]


def test_a_verb_and_its_clitics(italian):
    check_cuts(italian, "Dam|me|lo subito|, vuole portar|se|lo e dir|glie|lo|.")
    check_cuts(italian, "mangiar|lo scriver|ti comprar|me|la finendo|lo Dim|mi ANDAR|SE|NE")
    check_cuts(italian, "Prendi|lo Aiuta|mi porta|me|lo guardate|lo")
    assert words_in(italian, "dell`anno") == words_in(italian, "dell'anno") == ["di", "l'", "anno"]
    tags = [token.tag for token in italian.tag_text(read(FAULTS / "italian-unsplit.txt"))]
    assert tags[:3] == tags[6:9] == tags[10:13] == ["VERB", "PRON", "PRON"]


@pytest.mark.parametrize("language", [french, german])
def test_elision_and_contractions_are_learned(tmp_path, language):
    data = write(tmp_path / "a.conllu", treebank(language(30_000, seed=0)))
    tagger = train(data, tmp_path / "m", kind="baseline")
    sentences, right = language(3000, seed=1), 0
    for sentence in sentences:
        text = re.sub(r"=\S+?(?=[ |])|\|", "", sentence)
        words = re.sub(r"[^ |]+=|[+|]", " ", sentence).lower().split()
        right += [word.lower() for word in words_in(tagger, text)] == words
    assert right >= 0.99 * len(sentences)
