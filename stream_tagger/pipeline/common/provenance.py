"""What a methods section says of a job: the program, the models and the user's own tables."""

import os

from ..._version import __version__
from ...model.model_set import Models, ModelSet
from ...stats.shape import Provenance
from ...storage.shards import printable
from .options import TABLE_SUFFIXES, JobOptions


def provenance_of(model: Models | None, options: JobOptions) -> Provenance:
    """Files are named without their folders, so it is the same wherever the work ran."""
    if isinstance(model, ModelSet):
        models = [(member.source, member.hash) for member in model.members]
    else:
        models = [(model.name, model.hash)] if model else []
    tables = {name: getattr(options, name) for name in (*TABLE_SUFFIXES, "metadata")}
    return {
        "version": __version__,
        "models": [{"name": _file_name(name), "hash": hash} for name, hash in models],
        "tables": {name: _file_name(path) for name, path in tables.items() if path},
    }


def _file_name(path: str) -> str:
    return os.path.basename(printable(path))
