"""The stream-tag command."""

import atexit
import gc
import sys
from collections.abc import Sequence

_OBJECTS_BEFORE_A_SEARCH = 50_000  # for garbage; a job keeps many for each shard, and makes little


def main(argv: Sequence[str] | None = None) -> int:
    # Modules are never garbage, and searching them for some took a tenth of a short run.
    gc.disable()
    try:
        from .commands import tag  # noqa: F401  # most commands need most of what it does
        from .dispatch import dispatch

        if argv is None:  # the process is ours
            gc.freeze()
            atexit.register(gc.freeze)
            gc.set_threshold(_OBJECTS_BEFORE_A_SEARCH)
    finally:
        gc.enable()
    return dispatch(list(sys.argv[1:] if argv is None else argv))
