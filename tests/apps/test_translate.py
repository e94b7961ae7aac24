"""The word-by-word translator. The expected glosses are model-written."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, run, write

from stream_tagger import Tagger
from stream_tagger.apps.glossary import Glossary
from stream_tagger.apps.translator import Translator

PAIRS = dict(
    line.split(" = ")
    for line in """È la spada laser di tuo padre = It is your father's lightsaber
Ha fatto una mossa leale = He made a fair move
Gli ultimi avanzi della vecchia repubblica sono stati spazzati via = \
The last remnants of the old republic have been swept away
Il gatto nero dorme sul letto. = The black cat sleeps on the bed.
Mangio una mela. = I eat an apple.
Abbiamo comprato una macchina rossa. = We bought a red car.
La casa di mia madre è grande. = My mother's house is big.
Il libro di Maria è sul tavolo. = Maria's book is on the table.
La porta della chiesa è verde. = The door of the church is green.
Non parlo con tuo fratello. = I do not speak with your brother.
Marco non beve vino. = Marco does not drink wine.
Non abbiamo visto il treno. = We did not see the train.
È andata al mercato. = She went to the market.
Sono arrivati ieri. = They arrived yesterday.
Sono stanco. = I am tired.
I bambini sono felici. = The children are happy.
Ti amo. = I love you.
Il ponte è stato costruito dal re. = The bridge has been built by the king.
Hai perso la carta di credito? = You lost the credit card?
Leggono un libro molto interessante. = They read a very interesting book.
Aveva già scritto la lettera. = He had already written the letter.
Non posso dormire. = I cannot sleep.
Penso che siete gentili. = I think that you are kind.
Viviamo in Italia. Andiamo a Milano. = We live in Italy. We go to Milan.
L'uomo apre la finestra, e la donna canta. = The man opens the window, and the woman sings.
Il cane del fratello di Anna corre. = Anna's brother's dog runs.
Vedo 3 ornitorinchi. = I see 3 *ornitorinchi.
Questo libro è il mio = This book is mine
Vedo (la mia casa). = I see (my house).
Vedo la casa (vecchia), "il gatto nero". = I see the house (old), "the black cat".
Vedo (gatti neri). = I see (black cats).
("Non ti vedo"). = ("I do not see you").
il cane bianco = the white dog""".splitlines()
)


@pytest.fixture(scope="module")
def glosses():
    return dict(zip(PAIRS, run("translate", stdin="\n".join(PAIRS)).out.splitlines(), strict=True))


@pytest.mark.parametrize("italian", PAIRS)
def test_gloss(glosses, italian):
    assert glosses[italian] == PAIRS[italian]


def test_the_data_files_can_be_replaced(tmp_path):
    files = {
        "--dictionary": "il\tDET\tthe\ndi\tADP\tof\ngatto\tNOUN\tmoggy\n",
        "--multiwords": "filo rosso\tNOUN\tclue\n",
        "--persons": "gatto\n",
    }
    words = [
        part for flag, text in files.items() for part in (flag, write(tmp_path / flag[2:], text))
    ]
    assert (
        run("translate", *words, stdin="Il filo rosso del gatto\n\ncane\n").out
        == "The moggy's clue\n\n*cane\n"
    )
    write(tmp_path / "dictionary", "# ok\ngatto moggy\n")
    assert "dictionary:2: expected" in run("translate", *words, status=1).err


@pytest.fixture(scope="module")
def translator():
    tagger = Tagger.load("it-upos")
    return Translator(tagger, Glossary(tagger, None, None, None))


LINES = (ROOT / "stream_tagger/apps/data/dictionary.tsv").read_text("utf-8").splitlines()
FORMS = [form for line in LINES if line[:1].isalpha() for form in line.split("\t")[0].split(",")]
GRAMMAR = "il la mio tua di del non ti è sono ha stato andata padre casa rossa molto e da Anna"
WORDS = st.one_of(
    st.sampled_from(GRAMMAR.split()),
    st.sampled_from([form for form in FORMS if form.isalpha()]),
    st.just("ornitorinco"),
)
PHRASES = st.lists(WORDS, min_size=1, max_size=6).map(" ".join)
MARKS = st.sampled_from(["{}", "({})", '"{}"', "{},", "{}.", "[{}]?", "«{}»", "{} -"])


@settings(max_examples=1000)
@given(st.lists(st.builds(str.format, MARKS, PHRASES), min_size=1, max_size=3).map(" ".join))
def test_any_sentence_keeps_its_punctuation_spacing_and_unknown_words(translator, italian):
    def skeleton(text):
        return re.sub(r"[\w*']+( [\w*']+)*", "w", text)

    english = translator.translate(italian)
    assert skeleton(english) == skeleton(italian)
    assert english.lower().count("*ornitorinco") == italian.count("ornitorinco")
