"""A batch's layers, as Python sees them."""

from stream_tagger.model.engine import Engine
from stream_tagger.model.mapped import Model
from stream_tagger.tagging.analyser import Analyser


def test_layers_are_there_only_when_something_fills_them():
    analyser = Analyser()
    analyser.add(b"dogs", b"dog", b"NOUN")
    model = Model.load("en-upos")
    plain, rich = Engine(model), Engine(model, confidence=True, analyser=analyser)
    for engine in (plain, rich):
        engine.batch.add_words(["The", "dogs"])
        engine.batch.add_words(["zorkled"], tags=["VERB"])
        engine.tag()
        batch = engine.batch
        assert batch.words.strings() == ["The", "dogs", "zorkled"]
        assert batch.tags.strings()[:2] == ["DET", "NOUN"]
        assert batch.gold_tags.strings() == [None, None, "VERB"]
        assert list(batch.known.numbers()) == [True, True, False]
        assert list(batch.sentence_bounds()) == [0, 2, 3]
    assert not plain.batch.lemmas.present and not plain.batch.confidence.present
    assert rich.batch.lemmas.strings() == ["", "dog", ""]
    assert [0 < share <= 1 for share in rich.batch.confidence.numbers()] == [True] * 3
    rich.batch.load(b"")
    assert not rich.batch.lemmas.present and not rich.batch.gold_tags.present
