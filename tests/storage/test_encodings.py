"""An ordinary file gives the tags of a clean one, or a message that says what is wrong."""

import codecs
import json
import unicodedata

import pytest
from support import GOLD, run, tags_of, words_of, write

TEXT = 'The café didn\'t open.\n\nZoë said "hello" to us.\n'


@pytest.fixture(scope="module")
def clean():
    return run(stdin=TEXT).out


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32")),
        codecs.BOM_UTF16_BE + TEXT.replace("\n", "\r\n").encode("utf-16-be"),
        *(TEXT.replace("\n", end).encode() for end in ("\r\n", "\r", " \n", "\n\ufeff", "\t\n")),
        *(TEXT.replace(" ", space).encode() for space in "\t\xa0\u2003\u3000\u2028\x85\f"),
        TEXT.rstrip().encode(),
    ],
    ids=range(17),
)
def test_same_as_the_clean_file(data, clean):
    assert run(stdin=data).out == clean


@pytest.mark.parametrize("name", ["cp1252", "utf-16-le", "iso-8859-2"])
def test_a_named_encoding(name, clean):
    assert run("--encoding", name, stdin=TEXT.encode(name)).out == clean


def test_typography_is_kept_and_changes_no_tag(clean):
    fancy = unicodedata.normalize("NFD", TEXT).replace("'", "’").replace('"hello"', "“hello”")
    tagged = run(stdin=fancy).out
    assert tags_of(tagged) == tags_of(clean)
    assert "".join(words_of(tagged)) == "".join(fancy.split())


def test_windows_conllu(tmp_path):
    data = GOLD.read_text().replace("\n", "\r\n").encode("utf-16")
    assert run(write(tmp_path / "a.conllu", data)).out == run(GOLD).out


@pytest.mark.parametrize(
    ("data", "line"),
    [
        (b"ok\nok\ncaf\xe9\n", 3),
        (TEXT.encode("utf-16-le"), 1),
        (b"\x7fELF\2\1\0\0", 1),
        (b"a\n\xed\xa0\x80", 2),
    ],
)
def test_bad_bytes_name_the_place_and_the_way_out(tmp_path, data, line):
    done = run(write(tmp_path / "a.txt", data), "--chunk-bytes", 2, status=1)
    assert f"a.txt:{line}: " in done.err and "--encoding" in done.err


@pytest.mark.parametrize(
    ("way", "words", "counted"),
    [("skip", [], "skipped_lines"), ("replace", ["a\ufffd"], "replaced_lines")],
)
def test_going_on_is_counted_and_reported(tmp_path, way, words, counted):
    options = "--input-format", "tokens", "--on-error", way, "--stats", tmp_path / "s"
    done = run(*options, stdin=b"one\na\xff\nthree\n")
    assert list(map(words_of, done.out.splitlines())) == [["one"], words, ["three"]]
    assert "<stdin>:2: byte 0xff" in done.err
    assert json.loads((tmp_path / "s").read_text())["repairs"][counted] == 1
