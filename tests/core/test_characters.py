"""Classes of characters: right for the tokeniser, and unchanged for the features."""

import hashlib
import unicodedata

import pytest
from support import ROOT

from stream_tagger.core.characters import forms, is_clean
from stream_tagger.model.mapped import Model
from stream_tagger.tagging.features import FeatureExtractor
from stream_tagger.tagging.guesser import affix_keys

CHARACTERS = [chr(point) for point in range(1, 0x110000) if not 0xD800 <= point <= 0xDFFF]
IN_UNICODE_3 = [c for c in CHARACTERS[:0xD000] if unicodedata.ucd_3_2_0.category(c) != "Cn"]


def words_in(tagger, text):
    return [token.text for token in tagger.tag_text(text)]


@pytest.mark.parametrize(
    "marked",
    [
        "100|€",
        "100|฿",
        "100|֏",
        "100|៛",
        "100|﷼",
        "ສະບາຍດີ|។",
        "မင်္ဂလာပါ|။",
        "\u202a|John|\u202c",
        "צה״ל",  # a script's own punctuation inside a word
        "ինչո՞ւ",
        "፲፱፻",
        "हिन्दी",
        "\U00011f04\U00011f05",  # Kawi, which is newer than Python 3.11
    ],
)
def test_cuts(tagger, marked):
    assert words_in(tagger, marked.replace("|", "")) == marked.split("|")


def test_every_symbol_leaves_a_number_and_every_mark_stays(tagger):
    for character in IN_UNICODE_3[0x100:]:
        category = unicodedata.category(character)
        if category[0] in "PS":
            assert words_in(tagger, f"100{character}") == ["100", character], ascii(character)
        elif category[0] == "M":
            assert words_in(tagger, f"ab{character}") == [f"ab{character}"], ascii(character)


def test_features_are_those_of_the_first_release():
    """The digest is that release's, on Python 3.11, for the first two planes.

    The acute accent, the ligatures and the long s are left out: they stand for plain characters.
    """
    model = Model.load(ROOT / "tests/release-1/crf.model")
    words = [
        character.encode() for character in CHARACTERS[:0x1F7FF] if character not in "´ﬀﬁﬂﬃﬄﬅﬆſ"
    ]
    digest = hashlib.sha256(FeatureExtractor(model.sections, 0).attributes(words))
    for word in words:
        digest.update(b"".join([*affix_keys(word), forms(word)[1]]))
    assert digest.hexdigest()[:16] == "060873ce9ea5cff1"


@pytest.mark.parametrize("bad", [b"\0", b"\x80", b"\xc3", b"\xff", b"\xef\xbb\xbf"])
def test_a_bad_byte_is_found_wherever_it_stands(bad):
    assert is_clean(b"a" * 70 + "é".encode() + b"\x01\x7f" * 40)
    assert not any(is_clean(b"a" * at + bad + b"a" * (80 - at)) for at in range(81))
