"""XML and TEI."""

import random
import re
import socket
from xml.etree import ElementTree

import pytest
from support import FAULTS, outputs, run, stats_of, write

from stream_tagger._errors import InputError

TEI = """<?xml version="1.0"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0" xml:id="n1"><teiHeader><fileDesc>
<titleStmt><title>A <hi>Sea</hi> Tale</title>
<author><forename>Ann</forename><surname>Lee</surname></author><author>Bo</author></titleStmt>
<sourceDesc><bibl><title>First edition</title><date when="1890"/></bibl></sourceDesc>
</fileDesc></teiHeader><text><body>{}</body></text></TEI>"""
FIELDS = {"id": "n1", "title": "A Sea Tale", "author": "Ann Lee; Bo", "date": "1890"}


def sentences(element):
    rows = (re.findall(r"(?m)^(.*?)\t", "".join(s.itertext())) for s in element.iter("s"))
    return [" ".join(words) for words in rows]


def tree(vrt):
    return ElementTree.fromstring(f"<all>{vrt}</all>")


def test_the_text_is_tagged_and_the_elements_are_kept(tmp_path):
    run(FAULTS / "tei.xml", tmp_path)
    assert outputs(tmp_path)["tei.vrt"].decode().split("\n") == [
        *("<TEI>", '<text id="tei.xml">', "<body>", "<p>", '<s id="1">', "The\tDET", "ferry\tNOUN"),
        *("left\tVERB", "<hi>", "early\tADV", "</hi>", "<g/>", ".\tPUNCT", "</s>", "</p>"),
        *("</body>", "</text>", "</TEI>", ""),
    ]
    assert stats_of(tmp_path)["documents"] == 1


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("<p><hi>T</hi>he fer<hi>r</hi>y <odd>left</odd>.</p>", ["The ferry left ."]),
        (
            "<head>Part One</head><p>we left</p><p>it rained</p>",
            ["Part One", "we left", "it rained"],
        ),
        ("<p>We met\n\n   Ann\n<name>Lee</name>\nToday.</p>", ["We met Ann Lee Today ."]),
        ('<p>A fer-\n <lb break="no"/>\n ry<lb/>left<pb/>us.</p>', ["A ferry left us ."]),
        ("<p>A fer<note>Old. Slow.</note>ry left.</p>", ["A ferry left .", "Old .", "Slow ."]),
        (
            "<p>In <choice><sic>teh</sic><corr>the</corr></choice> <fw>12</fw>bay</p>",
            ["In the bay"],
        ),
        ("<p><s>We left. So.</s><s><w>It</w><w>is</w></s></p>", ["We left . So .", "It is"]),
        ("<p>He said <q>go <l>far</l></q> twice</p>", ["He said go", "far", "twice"]),
        (
            "<p>In mice<sup><xref>12</xref></sup> I go<stage>Exit</stage>now</p>",
            ["In mice 12 I go Exit now"],
        ),
        ("<p>A <app><rdg>big</rdg><rdg>old</rdg></app> dog</p>", ["A big dog"]),
        ("<p>A <choice><unclear>hat</unclear><unclear>cat</unclear></choice></p>", ["A hat"]),
        (
            "<p>A <gap><desc>torn</desc></gap></p><lamp><desc>It shines</desc></lamp>",
            ["A", "It shines"],
        ),
        (
            "<p><hi>We left. <q>It rained. <pb/></q></hi> So.</p>",
            ["We left .", "It rained .", "So ."],
        ),
        ("<x><odd>The</odd> ferry left.</x>", ["The ferry left ."]),
        ("<x>\n<odd>A title</odd>\nthe text</x>", ["A title", "the text"]),
        ("<item><a1>one</a1><a2>two</a2></item>", ["one", "two"]),
        ("<p>A<!-- b --> <![CDATA[< c]]> &amp; &#233;<?d e?></p>", ["A < c & é"]),
    ],
)
def test_what_ends_a_word_or_a_sentence(written, body, expected):
    assert sentences(tree(written("a.xml", TEI.format(body)))) == expected


def test_an_element_across_sentences_is_split_unless_it_holds_them_whole(written):
    body = '<p>Café <q n="1">is open. We left</q> it.</p><p><q>It rained. We left.</q></p>'
    first, second = tree(written("a.xml", TEI.format(body))).iter("p")
    assert [(q.get("n"), q.text.split()[0]) for q in first.findall("s/q")] == [
        ("1", "is"),
        ("1", "We"),
    ]
    assert len(second.findall("q/s")) == 2


def test_the_header_is_metadata_in_every_format(written):
    given = TEI.format("<p>We left.</p><p>It rained.</p>")
    text = tree(written("a.xml", given)).find("TEI/text")
    assert text.attrib == {**FIELDS, "bibl_title": "First edition"}
    assert sentences(text) == ["We left .", "It rained ."]
    records = written("a.xml", given, "jsonl")
    assert len(records) == 2 and all(record.items() >= FIELDS.items() for record in records)
    comments = written("a.xml", given, "conllu")
    assert comments.startswith("# newdoc id = n1\n# title = A Sea Tale\n# author = Ann Lee; Bo\n")
    assert comments.count("# newpar") == 2 and comments.count("# newdoc") == 1


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        ("<teiCorpus>" + 2 * TEI[22:].format("<p>Hi</p>") + "</teiCorpus>", ["n1", "n1"]),
        ('<doc id="a"><title>Hi</title><text>Go</text></doc><doc id="b">Hi</doc>', ["a", "b"]),
        ("<all><article>Hi</article><article>Go</article></all>", ["a.xml", "a.xml:2"]),
        ('<all><tweet id="7">Hi</tweet><tweet id="8">Go</tweet></all>', ["7", "8"]),
        ("<book><chapter>Hi</chapter><chapter>Go</chapter></book>", ["a.xml"]),
    ],
)
def test_documents(written, content, ids):
    assert re.findall("# newdoc id = (.*)", written("a.xml", content, "conllu")) == ids


def test_a_named_element_holds_the_text(written):
    rows = "<r><id>7</id><m><by>Ann</by></m><body>We <b>left</b></body><year>1999</year></r>"
    given = f"<all>{rows}<r><id>8</id><body>Go</body></r></all>"
    first, second = written("a.xml", given, "jsonl", chunk_bytes=1, text_field="body")
    assert list(first.values())[:4] == ["7", "Ann", "1999", "We left"] and "by" not in second
    with pytest.raises(InputError, match='no element "story"'):
        written("a.xml", given, text_field="story")


@pytest.mark.parametrize(
    "content",
    [
        '<?xml version="1.0" encoding="ISO-8859-1"?><p>café</p>'.encode("latin-1"),
        '<?xml version="1.0" encoding="GB18030"?><p>café</p>'.encode("gb18030"),
        '<?xml version="1.0" encoding="UTF-16"?><p>café</p>'.encode("utf-16"),
        '<?xml version="1.0" encoding="UTF-16"?><p>café</p>',
        "\ufeff<x:p xmlns:x='u'>café</x:p>",
        '<!DOCTYPE p SYSTEM "p.dtd"><p>caf&eacute;</p>',
        '<!DOCTYPE p [<!ENTITY e "é"><!ENTITY c "caf&e;">]><p>&c;</p>',
    ],
)
def test_encodings_and_entities(written, content):
    assert sentences(tree(written("a.xml", content))) == ["café"]


def test_nothing_is_fetched(written, tmp_path):
    secret = write(tmp_path / "secret", "hidden")
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/a"
        for address in (url, secret.as_uri()):
            start = f'<!DOCTYPE p SYSTEM "{address}" [<!ENTITY e SYSTEM "{address}">'
            start += f'<!ENTITY % more SYSTEM "{address}">%more;]>\n'
            assert sentences(tree(written("a.xml", start + "<p>Hi</p>"))) == ["Hi"]
            with pytest.raises(InputError, match="none is ever fetched") as caught:
                written("a.xml", start + "<p>&e;</p>")
            assert caught.value.line == 2
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def entities(count, uses, order=list):
    inner = (f'<!ENTITY e{at} "{f"&e{at - 1};" * uses}">' for at in range(1, count))
    declarations = "".join(order(['<!ENTITY e0 "ha">', *inner]))
    return f"<!DOCTYPE p [{declarations}]><p>&e{count - 1};</p>"


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("<a>\n<b>Hi\n</a>", 3, "the <b> of line 2 is still open"),
        ("<a>\n<b>Hi</b>\n<b>Go", 3, "the file ends inside the <b> of line 3"),
        ("<a>\nA & B</a>", 2, "&amp;"),
        ("<a>\n&nbsp;</a>", 2, "undefined entity"),
        ('<!DOCTYPE a SYSTEM "a.dtd">\n<a>&own;</a>', 2, "&own; is not declared"),
        ('<?xml version="1.0"?><a/>\n<a/>', 2, "junk after document element"),
        ("\nJust text\n", 2, "this is not XML"),
        (b"<a>\ncaf\xe9 au</a>", 2, "0xe9 is not valid UTF-8"),
        ("<a>\n" * 257, 257, "nested more than 256 deep"),
        (entities(10, 10), 1, "expands to over 4,096 characters"),
        (entities(20, 1), 1, "over 16 levels"),
        (entities(10, 10, reversed), 1, "declared after an entity that uses it"),
        ("<a>\n<p>" + "word " * 12_000, 2, "no element ends a paragraph in 50,000 bytes"),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_faults_name_their_line(written, content, line, cause):
    with pytest.raises(InputError) as caught:
        written("a.xml", content, max_line_bytes=50_000)
    assert cause in caught.value.cause and caught.value.line == line


def test_the_greatest_depth_is_read(written):
    assert sentences(tree(written("a.xml", "<a>" * 256 + "Hi" + "</a>" * 256))) == ["Hi"]


@pytest.mark.parametrize("element", ["<row/>", "<pb/>", "<meta/>"])
def test_elements_without_text_do_not_pile_up(written, element):
    vrt = written("a.xml", f"<a>{element * 5000}Hi</a>", max_line_bytes=200_000)
    assert sentences(tree(vrt)) == ["Hi"]


def test_a_file_without_text_gets_a_warning():
    assert "no element has any text" in run(stdin='<?xml version="1.0"?><row body="Hi"/>').err


def test_entities_cannot_make_an_attribute_fill_the_memory(written):
    start = f'<!DOCTYPE a [<!ENTITY e "{"a" * 4000}">]>\n<a b="'
    with pytest.raises(InputError, match="a tag or a comment goes on") as caught:
        written("a.xml", start + "&e;" * 100_000 + '"/>')
    assert caught.value.line == 2


def test_bad_bytes_can_be_replaced(tmp_path):
    done = run(write(tmp_path / "a.xml", b"<a>\ncaf\xe9s \x01</a>"), "--on-error", "replace")
    assert "a.xml:2: " in done.err and done.out.count("\ufffd") == 2


def test_what_only_looks_like_xml_is_read_as_before(written):
    article = (FAULTS / "wikiextractor.txt").read_text()
    assert written("a.xml", article) == written("a.txt", article)
    vertical = '<?xml version="1.0"?>\n<s>\nDogs\tNOUN\nbark\tVERB\n</s>\n'
    assert written("a.xml", vertical) == written("a", vertical) == written("a.vert", vertical)


NAMES = ["p", "l", "div", "text", "doc", "hi", "q", "name", "w", "s", "note", "lb", "odd"]
NAMES += ["title", "teiHeader", "del"]
TEXTS = [
    "We left. ",
    "It",
    " rained",
    "é",
    ". ",
    " ",
    "\n",
    "\n\n",
    "don't",
    "-",
    "&amp;",
    "\u00ad",
]


def random_xml(chance, depth=0):
    parts = []
    for _ in range(chance.randrange(5 - depth)):
        if chance.random() < 0.5:
            parts.append(chance.choice(TEXTS))
        else:
            name, more = chance.choice(NAMES), chance.choice(["", "", ' break="no"'])
            inside = random_xml(chance, depth + 1)
            parts.append(f'<{name} n="{chance.getrandbits(40)}"{more}>{inside}</{name}>')
    return "".join(parts)


def text_elements(element):
    yield element
    for child in element:
        if child.tag not in ("teiHeader", "del"):
            yield from text_elements(child)


def letters(texts):
    return sorted(letter for text in texts for letter in text or "" if letter.isalpha())


@pytest.mark.parametrize("options", [{}, {"whole_tokens": True, "join_hyphens": True}])
def test_any_tree_keeps_its_letters_and_its_elements(written, options):
    chance = random.Random(0)
    for _ in range(400):
        given = f"<all>{random_xml(chance)}{random_xml(chance)}</all>"
        vrt = written("a.xml", given, **options)
        assert written("a.xml", given, chunk_bytes=1, **options) == vrt, given
        ours, theirs = tree(vrt), list(text_elements(ElementTree.fromstring(given)))
        texts = (text for each in theirs for text in (each.text, *(child.tail for child in each)))
        assert letters(sentences(ours)) == letters(texts), given
        kept = {each.get("n") for each in ours.iter()}
        assert kept >= {each.get("n") for each in theirs if each.tag != "s"}, given
        assert not ours.findall(".//s//s"), given
