"""Checks the files that a step's options name, before a job file's first step runs."""

from ...model.model_set import Models, ModelSet
from ...pipeline.common.lexicons import read_lexicon
from ...pipeline.common.options import JobOptions
from ...stats.tagmap import TagMap
from .command import IsMade


def checked_model(options: JobOptions, is_made: IsMade) -> Models | None:
    """With the tables that go with it. None if it has yet to be trained."""
    TagMap(options.tag_map, options.ignore_tags)
    model = None if any(map(is_made, options.model_files())) else options.load_model()
    if options.lexicon and not isinstance(model, ModelSet):
        read_lexicon(options.lexicon, model)
    return model
