"""Scores the bundled models from raw text, for `stream-tag info`. It needs no training."""

import argparse
import json
from pathlib import Path

from stream_tagger.model.catalogue import bundled_names
from stream_tagger.model.citation import BUNDLED_SCORES
from stream_tagger.model.mapped import Model
from stream_tagger.treebanks.card import raw_text_scores


def measured(corpora: Path) -> dict[str, dict[str, object]]:
    """By each model's hash."""
    found = {}
    for model in map(Model.load, bundled_names()):
        folder, part = model.header["card"]["tested_on"].split()
        scores = raw_text_scores([str(corpora / folder / f"{part}.conllu")], model, None)
        found[model.hash] = {"name": model.name, "raw_text": scores}
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    text = json.dumps(measured(parser.parse_args().corpora), indent=1)
    Path(BUNDLED_SCORES).write_text(text + "\n", "utf-8")
