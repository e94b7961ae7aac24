"""stream-tag models"""

import json
from collections.abc import Iterable, Mapping

from ...model import catalogue
from ...model.catalogue import Card
from ...model.treebanks import Treebank, treebanks
from ...storage.guard import Files
from ..common.arguments import Parser
from ..common.command import Command
from ..common.tables import print_table

_ON_GOLD_TOKENS = {"upos": "UPOS", "xpos": "XPOS", "feats": "FEATS", "lemma": "Lemma"}
_FROM_RAW_TEXT = {
    "words": "Words",
    "sentences": "Sentences",
    "upos": "UPOS",
    "ufeats": "FEATS",
    "lemmas": "Lemma",
}


def parser() -> Parser:
    parser = Parser(
        "models",
        "[options]",
        "Lists the bundled and the installed models, with their scores in per cent.",
        "stream-tag models\nstream-tag models --all\nstream-tag models --json",
    )
    parser.add_argument("--all", action="store_true", help="also list all that can be installed")
    parser.add_argument("--json", action="store_true", help="print JSON")
    return parser


class ModelsCommand(Command):
    def files(self) -> Files:
        bundled = map(catalogue.path_of, catalogue.bundled_names())
        return Files(read=[*bundled, *map(catalogue.installed_path, catalogue.installed_names())])

    def run(self) -> int:
        bundled, installed = catalogue.bundled_cards(), catalogue.installed_cards()
        on_offer = treebanks() if self.arguments.all else []
        if self.arguments.json:
            print(json.dumps(_as_json(bundled, installed, on_offer), indent=1))
            return 0
        _print_bundled(bundled)
        if installed:
            _print_installed(installed)
        if on_offer:
            _print_treebanks(on_offer)
        else:
            print(f"\n{catalogue.HOW_TO_GET_MORE}")
        return 0


def _as_json(
    bundled: dict[str, Card], installed: dict[str, Card], on_offer: list[Treebank]
) -> list[Card]:
    found = {name: {"name": name, "status": "bundled", **card} for name, card in bundled.items()}
    for treebank in on_offer:
        genres = treebank.genres.split()
        found[treebank.name] = {**treebank._asdict(), "genres": genres, "status": "installable"}
    for name, card in installed.items():
        found[name] = {**found.get(name, {}), "name": name, "status": "installed", **card}
    return list(found.values())


def _figures(scores: Mapping[str, float], names: Iterable[str]) -> list[str]:
    return [f"{100 * scores[name]:.1f}" if name in scores else "" for name in names]


def _print_bundled(cards: dict[str, Card]) -> None:
    rows = []
    for name, card in cards.items():
        figures = _figures(card["accuracy"], _ON_GOLD_TOKENS)
        rows.append([name, card["language"], card["data"], card["tested_on"], *figures])
    print("Bundled, with their accuracy on gold tokens:\n")
    headings = ["Model", "Language", "Learned from", "Tested on", *_ON_GOLD_TOKENS.values()]
    print_table(headings, rows, left=4)
    print(
        f"\nA model has the layers that it has figures for. The default is "
        f"{catalogue.DEFAULT_MODEL}.\nstream-tag info MODEL gives its credit, licence and limits."
    )


def _print_installed(cards: dict[str, Card]) -> None:
    rows = []
    for name, card in cards.items():
        figures = _figures(card.get("raw_text", {}), _FROM_RAW_TEXT)
        rows.append([name, card["language"], card["data"], card.get("licence", ""), *figures])
    print(
        f"\nInstalled in {catalogue.installed_folder()},\n"
        "with their F1 from raw text like the treebank's:\n"
    )
    headings = ["Model", "Language", "Learned from", "Licence", *_FROM_RAW_TEXT.values()]
    print_table(headings, rows, left=4)


def _print_treebanks(on_offer: list[Treebank]) -> None:
    rows = [
        [
            treebank.name,
            treebank.code if treebank.default else "",
            treebank.language,
            treebank.licence,
            treebank.listed_genres,
            f"{treebank.train_words:,}",
        ]
        for treebank in on_offer
    ]
    print("\nFor stream-tag install NAME:\n")
    print_table(["Name", "Or", "Language", "Licence", "Genres", "Words"], rows, left=5)
    print("\nA licence with NC allows non-commercial use only.")
