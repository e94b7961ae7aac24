"""stream-tag translate"""

from ... import Tagger
from ...apps.glossary import Glossary
from ...apps.translator import Translator
from ...formats.tables import text_lines
from ...model.catalogue import path_of
from ...storage.guard import Files
from ..common.arguments import Parser
from ..common.command import Command


def parser() -> Parser:
    parser = Parser(
        "translate",
        "[options]",
        "Glosses Italian in English, word by word, from standard input to standard output. This\n"
        "is not machine translation. A word that the dictionary lacks comes through as *word.",
        'echo "Ha fatto una mossa leale" | stream-tag translate',
    )
    parser.add_argument(
        "--model", default="it-upos", metavar="NAME_OR_PATH", help="default: it-upos"
    )
    for name, what in (
        ("--dictionary", "words"),
        ("--multiwords", "multiword entries"),
        ("--persons", "persons"),
    ):
        parser.add_argument(name, metavar="FILE", help=f"replaces the bundled {what}")
    return parser


class TranslateCommand(Command):
    def files(self) -> Files:
        arguments = self.arguments
        tables = [arguments.dictionary, arguments.multiwords, arguments.persons]
        return Files(read=["-", path_of(arguments.model), *tables], to_stdout=True)

    def run(self) -> int:
        arguments = self.arguments
        tagger = Tagger.load(arguments.model)
        glossary = Glossary(tagger, arguments.dictionary, arguments.multiwords, arguments.persons)
        translator = Translator(tagger, glossary)
        for _, line in text_lines("-"):
            print(translator.translate(line), flush=True)
        return 0
