"""Text that is taken for plain without asking the formats."""

import random

from stream_tagger.formats.common.base import first_lines
from stream_tagger.formats.registry import FORMATS, ReadingOptions, is_plain_text

LINES = [
    *("The dog slept.", "It was late, and we left early.", "Hello", "他来了。", "", " ", "\ufeff"),
    *("dog NN", "slept VBD", "New B-LOC", "dog\tNN", "a/DT dog/NN", "a_DT dog_NN", "and/or so"),
    *("1\tdog\tdog\tNOUN\tNN\t_\t0\troot\t_\t_", "# sent_id = 1", "# text = A dog.", "%% a"),
    *("# global.columns = ID FORM", "#FORMAT=WebAnno TSV 3.3", "<s>", "<f>dog<l>dog", "<TEI>"),
    *('<?xml version="1.0"?>', '{"text": "A dog."}', "id,text", "1,A dog slept.", "id;text"),
    *("WARC/1.0", "PAR1\x15 a b", "id\ttext", "1\tThe dog slept all day long."),
]


def test_no_format_would_have_had_it():
    chance, plain = random.Random(0), 0
    choices = [{}, {}, {"separator": "_"}, {"text_field": "text"}, {"text_column": 2}]
    choices = [ReadingOptions(**keywords) for keywords in choices]
    for _ in range(20_000):
        lines = chance.choices(chance.sample(LINES, 3), k=chance.choice([1, 2, 3, 12]))
        start = chance.choice(["", "", "", " ", "\t", "\ufeff", "\ufeff\ufeff"])
        head = (start + "\n".join(lines) + chance.choice(["\n", ""])).encode()
        if is_plain_text(head, options := chance.choice(choices)):
            plain += 1
            for format in FORMATS.values():
                assert not any(format.claims(suffix, head, options) for suffix in (None, ".txt"))
                assert not format.recognises(first_lines(head), options), head
    assert plain > 1000
