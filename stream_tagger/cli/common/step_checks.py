"""Checks the files that a step's options name, before a job file's first step runs."""

from ...model.mapped import Model
from ...pipeline.common.lexicons import read_lexicon
from ...pipeline.common.options import JobOptions
from ...stats.tagmap import TagMap
from .command import IsMade


def checked_model(options: JobOptions, is_made: IsMade) -> Model | None:
    """With the tables that go with it. None if it has yet to be trained."""
    TagMap(options.tag_map, options.ignore_tags)
    model = None if is_made(options.model) else Model.load(options.model)
    if options.lexicon:
        read_lexicon(options.lexicon, model)
    return model
