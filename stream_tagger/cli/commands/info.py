"""stream-tag info"""

import json
from typing import Any

from ..._escaping import visible
from ..._version import __version__
from ...model.catalogue import DEFAULT_MODEL, bundled_names, path_of
from ...model.citation import card_of, citation
from ...model.layout import PREFIX
from ...model.mapped import Model
from ...storage.guard import Files
from ..common.arguments import Parser
from ..common.cards import card_rows
from ..common.command import Command
from ..common.progress import at_most
from ..common.tables import print_table

_FACTS = (
    "kind",
    "column",
    "tags",
    "sentences",
    "tokens",
    "known_words",
    "options",
    "learned",
    "credit",
    "hash",
)
_TAGS_SHOWN = 60


def parser() -> Parser:
    parser = Parser(
        "info",
        "[options] [MODEL]",
        "Says what a model is and what it was trained on, with a paragraph to cite.",
        "stream-tag info en-xpos\nstream-tag info my.model --json",
    )
    parser.add_argument("name", nargs="?", metavar="MODEL", help=f"default: {DEFAULT_MODEL}")
    parser.add_argument("--model", metavar="NAME_OR_PATH", help="the same as MODEL")
    parser.add_argument("--json", action="store_true", help="print JSON")
    return parser


class InfoCommand(Command):
    def files(self) -> Files:
        return Files(read=[path_of(self.arguments.name or self.arguments.model or DEFAULT_MODEL)])

    def run(self) -> int:
        arguments = self.arguments
        name = arguments.name or arguments.model
        model = Model.load(name or DEFAULT_MODEL)
        facts = {
            "name": model.name,
            "bytes": len(model.data),
            "format_version": PREFIX.unpack_from(model.data)[1],
            **{fact: model.header[fact] for fact in _FACTS},
            "tags": model.tags,
            "layers": list(model.layers),
            "joint_tags": len(model.joint_tags),
            "temperature": model.temperature,
            "teachers": model.header.get("teachers", []),
            "card": card_of(model),
            "version": __version__,
            "citation": citation(model),
        }
        if arguments.json:
            print(json.dumps(facts, indent=1))
            return 0
        tags = sorted(model.tags)
        rows = [
            [
                "Model",
                f"{model.name} ({len(model.data) / 1e6:.1f} MB, format {facts['format_version']})",
            ],
            ["Kind", model.kind],
            ["Layers", f"{', '.join(model.layers)}; {len(model.joint_tags):,} joint tags"]
            if len(model.layers) > 1
            else ["Column", model.column],
            [
                f"Tags ({len(tags):,})",
                " ".join(at_most(_TAGS_SHOWN, tags)),
            ],
            [
                "Trained on",
                f"{facts['tokens']:,} tokens, {facts['sentences']:,} sentences, "
                f"{facts['known_words']:,} different words",
            ],
            *(
                ["Teacher", f"{each['name']}; {each['tokens']:,} more tokens, model-labelled by it"]
                for each in facts["teachers"]
            ),
            ["Options", _shown(facts["options"])],
            *(
                [f"Learned {key.replace('_', ' ')}", _shown(value)]
                for key, value in facts["learned"].items()
            ),
            ["Temperature", f"{model.temperature:g}" if model.temperature != 1 else ""],
            *card_rows(facts["card"]),
            ["Credit", facts["credit"]],
            ["Hash", model.hash],
            ["Bundled models", "" if name else ", ".join(bundled_names())],
        ]
        print_table(None, [row for row in rows if row[1]])
        print(f"\nTo cite, as in a methods section:\n{visible(facts['citation'])}")
        return 0


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key.replace('_', '-')} {_shown(item)}" for key, item in value.items())
    if isinstance(value, list):
        return " ".join(map(_shown, value))
    return f"{value:.4g}" if isinstance(value, float) else str(value)
