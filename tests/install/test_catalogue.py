"""The catalogue that ships, the names in it, and the script that keeps it current."""

import json
import shutil

import pytest
from mirror import commit, git, make_clone, make_entry
from support import corpus, run, write

from stream_tagger.model.languages import code_of, language_tag
from stream_tagger.model.treebanks import CATALOGUE, treebank_named, treebanks
from stream_tagger.treebanks.fetching import address_of
from stream_tagger.treebanks.parts import named


def test_every_treebank_has_its_parts_and_every_language_one_default():
    for treebank in treebanks():
        parts = [named(part, treebank.files) for part in ("train", "dev", "test")]
        assert parts[0] and parts[2] and sum(map(len, parts)) == len(treebank.files)
        assert treebank_named(treebank.name) is treebank is treebank_named(treebank.repository)
        default = treebank_named(treebank.code)
        assert default.default and default.code == treebank.code
        assert treebank_named(treebank.language.upper()) is default
        assert (default is treebank) == treebank.default
        assert code_of(treebank.language) == code_of(treebank.code) is not None


def test_an_address():
    welsh = treebank_named("cym")
    assert address_of("a.conllu", welsh, None) == (
        f"https://raw.githubusercontent.com/UniversalDependencies/UD_Welsh-CCG/{welsh.commit}/a.conllu"
    )


@pytest.mark.parametrize(
    ("code", "spellings"),
    [
        ("it", "it|ita|it-CH|ita_Latn|IT|Italian|__label__it|it_IT.UTF-8|ita,eng| it "),
        ("zh", "zho_Hans|cmn_Hani|chi|zh-TW"),
        ("he", "iw|heb_Hebr"),
        ("grc", "grc_Grek|Ancient Greek|ancient_greek"),
        ("legal", "Legal"),
    ],
)
def test_the_ways_to_write_a_language(code, spellings):
    assert {language_tag(spelled).code for spelled in spellings.split("|")} == {code}


def test_the_list_of_all():
    lines = {line.split()[0]: line for line in run("models", "--all").out.splitlines() if line}
    listed = {item["name"]: item for item in json.loads(run("models", "--all", "--json").out)}
    for treebank in treebanks():
        told = treebank.language, treebank.licence, f"{treebank.train_words:,}"
        assert all(fact in lines[treebank.name] for fact in (*told, *treebank.genres.split()))
        assert listed[treebank.name]["status"] == "installable"
    assert listed["cs"]["status"] == "bundled" and "de-hdt" not in run("models").out


def test_the_script_makes_the_entry_that_ships(tmp_path):
    welsh = treebank_named("cy")
    clone = shutil.copytree(corpus("ud") / welsh.repository, tmp_path / welsh.repository)
    clone.chmod(0o755)
    facts = f"License: {welsh.licence}\nGenre: {welsh.genres}\nContributors: {welsh.contributors}\n"
    write(clone / "README.md", f"=== Machine-readable metadata ===\n{facts}")
    git(clone, "init")
    commit(clone, welsh.release)
    catalogue = shutil.copy(CATALOGUE, tmp_path)
    make_entry(clone, "--update", catalogue)
    entry = json.loads(make_entry(clone).out)
    with open(CATALOGUE, encoding="utf-8") as before, open(catalogue, encoding="utf-8") as after:
        assert after.read() == before.read().replace(welsh.commit, entry["commit"])


def test_the_script_refuses_what_cannot_be_installed(tmp_path):
    clone = make_clone(tmp_path, "UD_German-PUD", "de_pud", ["test"])
    assert "no train part" in make_entry(clone, status=1).err
