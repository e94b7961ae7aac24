"""The word-by-word translator. The expected glosses are model-written."""

import pytest
from support import run, write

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
