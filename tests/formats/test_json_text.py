"""The compiled halves of JSON against Python's parser."""

import json

from hypothesis import example, given
from hypothesis import strategies as st
from support import run

from stream_tagger.formats.jsonl.loops import lifted_text

NAMES = st.sampled_from(["text", "a", 'te"xt', "text ", ""])
VALUES = st.recursive(
    st.none() | st.integers() | st.text() | NAMES,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(NAMES, inner, max_size=3),
    max_leaves=6,
)
FRAGMENTS = [
    *'{}[],:" \t\\',
    '"text"',
    '"text":"',
    '"te\\u0078t":',
    "\\ud83d",
    "\\uDE00",
    "\\u00",
    "é",
    "1",
]


@given(st.dictionaries(st.sampled_from("ab"), VALUES), st.text(max_size=80), st.booleans())
def test_the_text_is_lifted(others, text, ensure_ascii):
    record = {"a": 0, "text": text, **others}
    rest, lifted = lifted_text(json.dumps(record, ensure_ascii=ensure_ascii).encode(), b"text")
    assert (json.loads(rest), lifted.decode()) == ({**record, "text": ""}, text)


@given(st.lists(st.sampled_from(FRAGMENTS), max_size=8).map("".join))
@example('","text":"b')
@example('",\t"text"\r:"b')
@example('","te\\u0078t":"b')
@example('","text":["b"],"a":"')
@example("\\ud83d\\uDE00")
def test_whatever_is_lifted_is_what_python_reads(middle):
    line = '{"text":"a' + middle + '"}'

    def parsed(text):
        try:
            return json.loads(text)
        except ValueError:
            return None

    if found := lifted_text(line.encode(), b"text"):
        rest = parsed(found[0])
        assert parsed(line) == (rest and {**rest, "text": found[1].decode()})


def test_offsets_of_every_length():
    text = "".join(
        f'{"é" * (at % 700 == 0)}a{at % 13 * "b"}"{"." * (at % 9 == 0)} The ' for at in range(9000)
    )
    record = json.loads(run("--input-format", "jsonl", stdin=json.dumps({"text": text})).out)
    assert [text[start:end] for start, end in record["offsets"]] == record["tokens"]
    assert record["offsets"][-1][1] > 100_000
