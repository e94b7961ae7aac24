"""Finding the right model: the list, an unknown name, and the warning about another language."""

import json

import pytest
from support import made_up_text, outputs, run, stats_of, write

from stream_tagger import __version__

NAMES = ["cs", "en", "en-upos", "en-xpos", "it", "it-upos", "pt"]
WARNING = "may be in another language"
# Written for these tests.
TEXTS = {
    "en": "The old ferry leaves the harbour at noon, and it is back before the shops close.\n",
    "cs": "Starý přívoz odplouvá z přístavu v poledne a vrací se dříve, než se zavřou obchody.\n",
    "it": "Il vecchio traghetto lascia il porto a mezzogiorno e torna prima che il bar chiuda.\n",
    "pt": "O velho barco sai do porto ao meio-dia e volta antes que as lojas fechem.\n",
    "fr": "Le vieux bac quitte le port à midi et revient avant la fermeture des magasins.\n",
    "de": "Die alte Fähre verlässt mittags den Hafen und ist zurück, bevor die Läden schließen.\n",
    "ru": "Старый паром уходит из гавани в полдень и возвращается до закрытия магазинов.\n",
}


def test_the_list():
    cards = json.loads(run("models", "--json").out)
    assert [card["name"] for card in cards] == NAMES
    rows = {line.split()[0]: line for line in run("models").out.splitlines() if line}
    for card in cards:
        assert set(card["layers"]) <= set(card["accuracy"]) and card["note"]
        first = card["accuracy"][card["layers"][0]]
        assert card["language"] in rows[card["name"]] and f"{100 * first:.1f}" in rows[card["name"]]
    facts = run("info", "cs").out
    assert "Czech" in facts and "CC BY-SA 4.0" in facts and "full treebank" in facts


def test_an_unknown_name_shows_the_list_and_how_to_train():
    error = run("--model", "fr", stdin="Bonjour\n", status=1).err
    assert all(f"\n  {name} " in error for name in NAMES) and "Portuguese" in error
    assert "universaldependencies.org" in error and "--column all" in error
    assert "did you mean en-upos?" in run("info", "en_upos", status=1).err


def test_a_folder_called_models_is_still_tagged(tmp_path):
    write(tmp_path / "models/a.txt", TEXTS["en"])
    run("models", "out", cwd=tmp_path)
    assert list(outputs(tmp_path / "out")) == ["a.txt"]
    assert "Portuguese" in run("models", cwd=tmp_path).out


@pytest.mark.parametrize("model", ["en-upos", "cs", "it", "pt"])
def test_only_another_language_gets_the_warning(model):
    for language in {model[:2], "en", "cs", "fr", "de", "ru"}:
        said = run("--model", model, stdin=TEXTS[language]).err
        assert said.count(WARNING) == (language != model[:2]), language


@pytest.mark.parametrize(
    "text",
    [
        TEXTS["en"].upper(),
        "Zorp flimmed.\n",
        "Colourless green ideas sleep furiously\n",
        "12 + 7.5 = 19.5 !!\n" * 99,
    ],
)
def test_too_little_to_judge_by(text):
    assert WARNING not in run(stdin=text).err


@pytest.mark.parametrize("workers", [1, 2])
def test_one_warning_names_a_foreign_shard_among_others(tmp_path, workers):
    for number in range(3):
        write(tmp_path / f"in/{number}.txt", made_up_text(6000, number))
    for name in ("x", "y"):
        write(tmp_path / f"in/{name}.txt", TEXTS["de"] * 4000)
    said = run("in", "out", "--workers", workers, "--chunk-bytes", "64K", cwd=tmp_path).err
    [warning] = stats_of(tmp_path / "out")["warnings"]
    assert said.count(WARNING) == 1 and warning.startswith(("in/x.txt: ", "in/y.txt: "))


def test_info_gives_a_paragraph_to_cite(layered):
    facts = json.loads(run("info", "it", "--json").out)
    text, scores = facts["citation"], facts["card"]["raw_text"]
    assert f"stream-tagger {__version__}" in text and facts["hash"][:12] in text
    assert facts["credit"] in text and f"{scores['lemmas']:.2%} for lemmas" in text
    assert run("info", "it").out.endswith(f"\n{text}\n")
    assert "from raw text is not recorded" in run("info", layered.model).out


def test_a_citation_names_the_model_and_not_what_was_typed():
    assert "the Czech model cs (hash" in " ".join(run("info", "Czech").out.split())
