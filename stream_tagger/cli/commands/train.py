"""stream-tag train"""

import time
from itertools import filterfalse

from ..._errors import StreamTaggerError, UsageError
from ..._log import log
from ...formats.registry import ReadingOptions
from ...model.mapped import Model
from ...stats.tagmap import TagMap
from ...storage.guard import Files
from ...storage.shards import find_shards
from ...training.common.options import TrainingOptions
from ...training.trainer import check_output, files_of, train_to_file
from ..common.arguments import Arguments, Parser, given, options_from
from ..common.cards import raw_text_figures
from ..common.command import Command, IsMade
from ..common.progress import Display, duration, plural

# Until this share is done, the time so far says little of how long the rest will take.
_TRAINING_SETTLED, _TEACHING_SETTLED = 0.25, 0.05


def parser() -> Parser:
    parser = Parser(
        "train",
        "[options] CORPUS... -o MODEL",
        "Makes a model from annotated files, in any input format and compression.",
        """stream-tag train train.conllu -o my.model
        stream-tag train train.conllu --column all -o my.model
        stream-tag train mine.conllu --base cs -o mine.model
        stream-tag train train.conllu --untagged text/ --teacher ENCODER -o my.model
        stream-tag train --kind hmm --column xpos treebank/ -o hmm.model""",
        main_options={
            "-o MODEL": "the file to write",
            "--column all": "learn UPOS, XPOS, FEATS and lemmas (default: upos)",
            "--untagged INPUT": "also learn from this plain text; repeatable",
            "--dictionary FILE": "also learn from this list of forms and lemmas; repeatable",
            "--teacher NAME": "a Hugging Face encoder, which labels that text for the model",
            "--base MODEL": "adapt this model to the corpus, which may be a few sentences",
            "--dev FILE": "keep the best epoch on this, calibrate, and score from raw text",
            "--kind KIND": "crf (default), memm, hmm or baseline",
            "--epochs N": "passes over the data (default: 15)",
            "--max-size SIZE": "of the model, as in 12M",
            "--input-format NAME": "default: by the file's name, or else its content",
        },
    )
    parser.add_inputs("CORPUS", "files, folders, quoted globs or URLs")
    parser.add_argument("-o", "--output", metavar="MODEL", required=True, help="the file to write")
    parser.add_options(TrainingOptions)
    return parser


def training_options(arguments: Arguments) -> TrainingOptions:
    options = options_from(arguments, TrainingOptions)
    options.check_given(list(given(arguments, TrainingOptions)))
    return options


def training_display(options: TrainingOptions) -> Display:
    return Display(estimates_from=_TEACHING_SETTLED if options.teacher else _TRAINING_SETTLED)


def _report_raw_text(model: Model, options: TrainingOptions) -> None:
    """A score on gold tokens says nothing of how well the model finds words and sentences."""
    from ...pipeline.common.options import JobOptions
    from ...pipeline.raw_text import NoTreebank, score_raw_text

    reading = JobOptions(**{name: getattr(options, name) for name in ReadingOptions.specs()})
    try:
        scores = score_raw_text(find_shards(options.dev), model, reading, not options.tag_map)
    except NoTreebank:
        return
    except StreamTaggerError as error:  # the model is trained and saved all the same
        log.warning("--dev is not scored from raw text: %s", error)
        return
    figures = {name: matches.figures()["f1"] for name, matches in scores.items()}
    log.info("F1 on --dev from raw text: %s", raw_text_figures(figures))


class TrainCommand(Command):
    def files(self) -> Files:
        return files_of(
            self.inputs.known(), self.arguments.output, training_options(self.arguments)
        )

    def run(self) -> int:
        arguments = self.arguments
        self._check()
        options, started = training_options(arguments), time.monotonic()
        paths = self.inputs.complete()
        with training_display(options) as display:
            model = train_to_file(paths, arguments.output, options, display.show)
        log.info(
            "Trained %s (%s, %s, %.1f MB) on %s in %s",
            arguments.output,
            model.kind,
            plural(len(model.joint_tags), "tag")
            + (f" for {', '.join(model.layers)}" if len(model.layers) > 1 else ""),
            len(model.data) / 1e6,
            f"{options.base} and {plural(model.header['learned']['from_tokens'], 'token')}"
            if options.base
            else plural(model.header["tokens"], "token"),
            duration(time.monotonic() - started),
        )
        # An adapted model keeps its base's tokeniser, and its gold may lack layers.
        if options.dev and not options.base:
            _report_raw_text(model, options)
        return 0

    def _check(self) -> None:
        if not self.inputs.complete() and training_options(self.arguments).base:
            raise UsageError("--base needs a corpus to adapt to, though one sentence is enough")
        if not self.inputs.complete():
            raise UsageError("name a corpus, as in: stream-tag train train.conllu -o my.model")
        check_output(self.arguments.output)

    def check_options(self) -> None:
        training_options(self.arguments)

    def check_step(self, is_made: IsMade) -> None:
        options = training_options(self.arguments)
        TagMap(options.tag_map)
        find_shards(filterfalse(is_made, options.replace(tag_map=None).files()))
        self._check()
