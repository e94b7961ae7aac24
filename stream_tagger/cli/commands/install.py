"""stream-tag install"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, partial

from ..._errors import StreamTaggerError, UsageError
from ..._log import log
from ...model.catalogue import path_of
from ...model.mapped import Model
from ...storage.guard import Files
from ...training.common.options import TrainingOptions
from ...training.corpus.data import ShowProgress
from ...treebanks.installation import Installation, chosen_treebank
from ..common import messages
from ..common.arguments import Parser
from ..common.cards import raw_text_figures
from ..common.command import Command, IsMade
from ..common.outcome import FAILED
from ..common.progress import duration
from .train import training_display, training_options


def parser() -> Parser:
    parser = Parser(
        "install",
        "[options] NAME...",
        "Fetches a language's treebank, trains every layer on it, and stores the model for\n"
        "--model. NAME is de, German or de-hdt; stream-tag models --all lists them.\n"
        "The variable STREAM_TAGGER_MODELS says where models are kept.",
        """stream-tag install de
        stream-tag install cy th --from ud-treebanks-v2.17/
        stream-tag install de-hdt --max-size 20M""",
        main_options={
            "--from PLACE": "an unpacked release, or a URL that stands in for the host",
            "--force": "train again, though nothing has changed",
            "--untagged INPUT": "also learn from this plain text; repeatable",
            "--teacher NAME": "a Hugging Face encoder, which labels that text for the model",
            "--max-size SIZE": "of the model, as in 12M",
        },
    )
    parser.add_argument("inputs", nargs="*", metavar="NAME", help="a language, or a treebank")
    parser.add_argument(
        "--from",
        dest="source",
        metavar="PLACE",
        help="a folder with UD_German-GSD/, or a URL that /REPOSITORY/COMMIT/FILE can follow",
    )
    parser.add_argument("--force", action="store_true", help="train again, whatever is installed")
    parser.add_options(TrainingOptions)
    return parser


class InstallCommand(Command):
    @cached_property
    def _installations(self) -> list[Installation]:
        if not self.inputs.named:
            raise UsageError("name a language, as in: stream-tag install de (see models --all)")
        chosen = {each.name: each for each in map(chosen_treebank, self.inputs.named)}
        options = training_options(self.arguments)
        return [Installation(each, self.arguments.source, options) for each in chosen.values()]

    def files(self) -> Files:
        found = [installation.files() for installation in self._installations]
        read = [path for files in found for path in files.read]
        return found[0]._replace(read=read, written=self.models_made())

    def models_made(self) -> list[str]:
        return [installation.path for installation in self._installations]

    def run(self) -> int:
        """One that fails does not keep the others from being installed."""
        status = 0
        for installation in self._installations:
            try:
                self._install(installation)
            except UsageError:
                raise
            except StreamTaggerError as error:
                messages.report(error, str(error))
                status = FAILED
        return status

    def _install(self, installation: Installation) -> None:
        treebank, started = installation.treebank, time.monotonic()
        if model := None if self.arguments.force else installation.installed_model():
            log.info("%s is already installed, in %s", treebank.name, installation.path)
            if not model.header["card"]["is_pinned"]:
                log.info("It is not from the pinned files; --force without --from fetches those")
        else:
            model = installation.run(partial(_stage, training_options(self.arguments)))
            _describe(model, time.monotonic() - started)
        name = treebank.code if path_of(treebank.code) == installation.path else treebank.name
        log.info("Use it with: stream-tag --model %s --split-sentences in/ out/", name)

    def check_options(self) -> None:
        self.models_made()

    def check_step(self, is_made: IsMade) -> None:
        """Its treebank is looked for only if the model is not installed."""


@contextmanager
def _stage(options: TrainingOptions) -> Iterator[ShowProgress]:
    with training_display(options) as display:
        yield display.show


def _describe(model: Model, seconds: float) -> None:
    log.info(
        "Installed %s (%s; %.1f MB) in %s, as %s",
        model.name,
        ", ".join(model.layers),
        len(model.data) / 1e6,
        duration(seconds),
        model.path,
    )
    card = model.header["card"]
    if card["raw_text"]:
        log.info("F1 from the test part's raw text: %s", raw_text_figures(card["raw_text"]))
    log.info("%s", card["note"])
