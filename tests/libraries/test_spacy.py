"""The component, as spaCy finds it: by its entry point, with no import of ours."""

import pickle
import shutil
import sys

import pytest
from support import ROOT, gold_sentences, run, write

from stream_tagger import StreamTaggerError, Tagger

pytestmark = pytest.mark.libraries
TEXTS = ["The mice ran home. They  don't\nmind.", "", "An old ferry left."]


def pipeline(language="en", **config):
    import spacy

    nlp = spacy.blank(language)
    nlp.add_pipe("stream_tagger", config={"model": language, **config})
    return nlp


def layers(doc):
    return [(token.text, token.pos_, token.tag_, str(token.morph), token.lemma_) for token in doc]


@pytest.fixture(scope="module")
def nlp():
    return pipeline()


def test_every_layer_is_filled_on_spacys_own_tokens(nlp):
    doc = nlp(TEXTS[0])
    assert [token.text for token in doc] == [token.text for token in nlp.make_doc(TEXTS[0])]
    assert layers(doc)[1] == ("mice", "NOUN", "NNS", "Number=Plur", "mouse")
    assert layers(doc)[4] == (".", "PUNCT", ".", "", ".")
    assert layers(doc)[6] == (" ", "SPACE", "_SP", "", " ")
    assert [token.lemma_ for token in doc[7:9]] == ["do", "not"]


def test_given_sentences_get_the_tags_that_the_api_gives(nlp):
    from spacy.tokens import Doc

    sentences = [[word for word, _ in sentence] for sentence in gold_sentences()]
    starts = [not at for words in sentences for at in range(len(words))]
    doc = nlp(Doc(nlp.vocab, [word for words in sentences for word in words], sent_starts=starts))
    tagger = Tagger.load("en")
    expected = [token for words in sentences for token in tagger.annotate(words)]
    assert [(t.pos_, t.tag_, t.lemma_) for t in doc] == [(t.tag, t.xpos, t.lemma) for t in expected]


def test_a_contraction_is_tagged_as_its_words():
    della = pipeline("it")("Parlo della città.")[1]
    assert (della.pos_, della.tag_, della.lemma_) == ("ADP", "E+RD", "di+il")
    assert della.morph.get("Gender") == ["Fem"]


def test_a_model_fills_only_what_it_has():
    assert layers(pipeline(model="en-upos")("Dogs"))[0][3:] == ("", "")
    assert layers(pipeline(model="en-xpos")("the"))[0][1:3] == ("", "DT")


@pytest.mark.parametrize("options", [{"batch_size": 2}, {"n_process": 2, "batch_size": 1}])
def test_batches_and_processes_change_nothing(nlp, options):
    texts = TEXTS * 3
    assert list(map(layers, pipeline().pipe(texts, **options))) == [layers(nlp(t)) for t in texts]


def test_the_matcher_sees_the_layers(nlp):
    from spacy.matcher import Matcher

    matcher = Matcher(nlp.vocab)
    plural = {"LEMMA": "mouse", "MORPH": {"IS_SUPERSET": ["Number=Plur"]}}
    matcher.add("found", [[{"POS": "ADJ"}, plural, {"TAG": "VBD"}]])
    doc = nlp("A small mouse hid, and the hungry mice ran.")
    assert [span.text for span in matcher(doc, as_spans=True)] == ["hungry mice ran"]


def test_a_saved_pipeline_carries_its_files(tmp_path):
    model = shutil.copy(ROOT / "models/en.model", write(tmp_path / "own/my.model", ""))
    lexicon = write(tmp_path / "own/terms.tsv", "mice\tmus\tNOUN\n")
    nlp = pipeline(model=str(model), lexicon=str(lexicon))
    nlp.to_disk(tmp_path / "saved")
    assert layers(pickle.loads(pickle.dumps(nlp))(TEXTS[0])) == layers(nlp(TEXTS[0]))
    shutil.rmtree(tmp_path / "own")
    script = (
        "import spacy; n = spacy.load('saved'); n.to_disk('saved'); print(n('The mice')[1].lemma_)"
    )
    assert run("-c", script, command=[sys.executable], cwd=tmp_path).out == "mus\n"


def test_a_named_model_is_saved_by_its_name(nlp, tmp_path):
    import spacy

    nlp.to_disk(tmp_path)
    assert not list((tmp_path / "stream_tagger").iterdir())
    assert layers(spacy.load(tmp_path)(TEXTS[0])) == layers(nlp(TEXTS[0]))
    with pytest.raises(StreamTaggerError, match="no such model"):
        pipeline(model="nonesuch")


def test_the_manuals_example():
    page = (ROOT / "docs/libraries.md").read_text("utf-8")
    scope = {}
    exec(page.partition("## spaCy")[2].split("```")[1].removeprefix("python"), scope)
    assert scope["lemmas"] == ["the", "mouse", "run", "home", "."]
