"""What a model says of how it was trained."""

import json

from support import GOLD, run, write

from stream_tagger import train


def test_files_go_by_name_and_only_options_that_apply_are_shown(tmp_path):
    places = write(tmp_path / "private/places.txt", "Oslo\n")
    train(GOLD, tmp_path / "m", gazetteer=places, epochs=1)
    options = json.loads(run("info", "--json", tmp_path / "m").out)["options"]
    assert options["gazetteer"] == ["places.txt"]
    assert options["epochs"] == 1 and "order" not in options
