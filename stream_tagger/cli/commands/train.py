"""stream-tag train"""

import time

from ..._errors import UsageError
from ..._log import log
from ...storage.guard import Files
from ...training.common.options import TrainingOptions
from ...training.trainer import check_output, files_of, train_to_file
from ..common.arguments import Arguments, Parser, given, known_inputs, listed_inputs, options_from
from ..common.progress import Display, duration, plural


def parser() -> Parser:
    parser = Parser(
        "train",
        "[options] CORPUS... -o MODEL",
        "Makes a model from annotated files, in any input format and compression.",
        """stream-tag train train.conllu -o my.model
        stream-tag train train.conllu --column all -o my.model
        stream-tag train --kind hmm --column xpos treebank/ -o hmm.model""",
        main_options={
            "-o MODEL": "the file to write",
            "--column all": "learn UPOS, XPOS, FEATS and lemmas (default: upos)",
            "--untagged INPUT": "also learn from this plain text; repeatable",
            "--dev FILE": "keep the best epoch on this, and calibrate confidence",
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


def files(arguments: Arguments) -> Files:
    return files_of(known_inputs(arguments), arguments.output, training_options(arguments))


def check(arguments: Arguments) -> None:
    if not arguments.inputs + listed_inputs(arguments):
        raise UsageError("name a corpus, as in: stream-tag train train.conllu -o my.model")
    check_output(arguments.output)


def run(arguments: Arguments) -> int:
    check(arguments)
    options, started = training_options(arguments), time.monotonic()
    paths = arguments.inputs + listed_inputs(arguments)
    with Display() as display:
        model = train_to_file(paths, arguments.output, options, display.show)
    log.info(
        "Trained %s (%s, %s, %.1f MB) on %s in %s",
        arguments.output,
        model.kind,
        plural(len(model.joint_tags), "tag")
        + (f" for {', '.join(model.layers)}" if len(model.layers) > 1 else ""),
        len(model.data) / 1e6,
        plural(model.header["tokens"], "token"),
        duration(time.monotonic() - started),
    )
    return 0
