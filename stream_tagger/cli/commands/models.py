"""stream-tag models"""

import json

from ...model.catalogue import DEFAULT_MODEL, HOW_TO_TRAIN, bundled_cards, bundled_names, path_of
from ...storage.guard import Files
from ..common.arguments import Parser
from ..common.command import Command
from ..common.tables import print_table

_SCORED = {"upos": "UPOS", "xpos": "XPOS", "feats": "FEATS", "lemma": "Lemma"}


def parser() -> Parser:
    parser = Parser(
        "models",
        "[options]",
        "Lists the bundled models, with their accuracy in per cent on gold tokens.",
        "stream-tag models\nstream-tag models --json",
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    return parser


class ModelsCommand(Command):
    def files(self) -> Files:
        return Files(read=list(map(path_of, bundled_names())))

    def run(self) -> int:
        cards = bundled_cards()
        if self.arguments.json:
            print(json.dumps([{"name": name, **card} for name, card in cards.items()], indent=1))
            return 0
        rows = []
        for name, card in cards.items():
            scores = (card["accuracy"].get(layer) for layer in _SCORED)
            figures = ["" if score is None else f"{100 * score:.1f}" for score in scores]
            rows.append([name, card["language"], card["data"], card["tested_on"], *figures])
        print_table(
            ["Model", "Language", "Learned from", "Tested on", *_SCORED.values()], rows, left=4
        )
        print(f"\nA model has the layers that it has figures for. The default is {DEFAULT_MODEL}.")
        print("stream-tag info MODEL gives its credit, its licence and its limits.\n")
        print(HOW_TO_TRAIN)
        return 0
